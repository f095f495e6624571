//! Expressions without cases: by enumeration, by meeting it in the middle, and by templates.

use rustc_hash::FxHashSet;
use semlens_language::{Op, Sort};

use super::bank::Bank;
use super::kernel;
use super::table::{Goal, Term};
use super::words::{MISSING, Word};
use super::{Blocks, Effort, Solver, smallest};
use crate::build::{binary, collected};

/// The rows that enumeration looks at. What fits them is then tried on the others.
const WORKING_ROWS: usize = 20;
/// No template beats an enumerated expression of this cost.
const CHEAP: usize = 4;

/// What a look through the bank gave.
#[derive(Default)]
struct Look {
    found: Option<(Term, usize)>,
    /// Rows that refuted expressions which fit the working rows.
    refuting: Vec<usize>,
}

impl Solver<'_> {
    /// An expression for a goal of any sort but Bool.
    pub fn direct(&self, goal: &Goal) -> Option<Term> {
        self.direct_with(goal, self.effort)
    }

    pub fn direct_with(&self, goal: &Goal, effort: Effort) -> Option<Term> {
        if let Some(term) = self.trivial(goal) {
            return Some(term);
        }
        if matches!(goal.sort, Sort::Array(..) | Sort::Datatype(_)) && self.table.language.functions.is_empty() {
            return self.deduced(goal, effort);
        }
        let enumerated = self.enumerate(goal, Effort::Glance);
        if enumerated.as_ref().is_some_and(|(_, cost)| *cost > 3)
            && let Some(term) = self.by_plain_cases(goal)
        {
            return Some(term);
        }
        if let Some((term, ..=CHEAP)) = enumerated {
            return Some(term);
        }
        // An idiom is spelled at length, but counts as one operator.
        let solved = self.by_template(goal, effort).map(|term| (term.expr.size(), term));
        let best = enumerated.map(|(term, cost)| (cost, term)).into_iter().chain(solved).min_by_key(|(cost, _)| *cost);
        let deeper = || (effort > Effort::Glance).then(|| self.enumerate(goal, effort))?;
        best.map(|(_, term)| term).or_else(|| deeper().map(|(term, _)| term))
    }

    fn by_template(&self, goal: &Goal, effort: Effort) -> Option<Term> {
        match goal.sort {
            Sort::Int => self.polynomial(goal).or_else(|| self.scaled(goal)),
            Sort::BitVec(_) => smallest([self.rearranged(goal), self.polynomial(goal)].into_iter().flatten())
                .or_else(|| self.scaled(goal)),
            Sort::String => self.concatenation(goal).or_else(|| self.replacement(goal)),
            _ => self.deduced(goal, effort),
        }
    }

    pub(super) fn bank(&self, goal: &Goal, rows: Vec<usize>, effort: Effort) -> Bank<'_> {
        let Blocks { operators, leaves } = self.blocks();
        let leaves = leaves.iter().cloned().chain(self.mined(goal).into_iter().map(|constant| (constant, 2))).collect();
        Bank::grow(self.table, operators, leaves, rows, effort.pick(1_500, 40_000, 400_000), self.context.stop)
    }

    /// Rows with distinct wanted values come first, and rows with huge numbers last.
    pub(super) fn working_rows(&self, goal: &Goal, count: usize) -> Vec<usize> {
        let mut seen = FxHashSet::default();
        let mut rows: Vec<usize> = goal.rows.iter().collect();
        rows.sort_by_cached_key(|&row| (!self.is_modest(row), !seen.insert(goal.words[row])));
        rows.truncate(count);
        rows
    }

    fn enumerate(&self, goal: &Goal, effort: Effort) -> Option<(Term, usize)> {
        let mut rows = self.working_rows(goal, WORKING_ROWS);
        // The right expression may have been dropped as the twin of a wrong one, so tell them apart and start over.
        for _ in 0..effort.pick(3, 3, 2) {
            let bank = self.bank(goal, rows.clone(), effort);
            let look = self.look(goal, &bank);
            if look.found.is_some() || look.refuting.is_empty() || self.is_stopped() {
                let scaled = || (effort > Effort::Glance).then(|| self.scaled_entry(goal, &bank))?;
                return look.found.or_else(|| scaled().map(|term| (term.clone(), term.expr.size())));
            }
            rows.extend(look.refuting);
        }
        None
    }

    fn look(&self, goal: &Goal, bank: &Bank) -> Look {
        let wanted: Vec<Word> = bank.rows.iter().map(|&row| goal.words[row]).collect();
        let whole = bank.find(&goal.sort, &wanted).map(|entry| (bank.cost(entry), bank.expr(entry)));
        let mut candidates: Vec<_> = whole.into_iter().collect();
        if candidates.first().is_none_or(|(cost, _)| *cost > CHEAP) {
            let mut halves = self.halves(goal, bank, &wanted);
            halves.sort_by_key(|&(_, left, right)| bank.cost(left) + bank.cost(right));
            candidates.extend(halves.into_iter().take(12).map(|(op, left, right)| {
                (bank.cost(left) + bank.cost(right) + 1, binary(op, &bank.expr(left), &bank.expr(right)))
            }));
            candidates.sort_by_key(|(cost, _)| *cost);
        }
        let mut look = Look::default();
        for (term, cost) in candidates.iter().filter_map(|(cost, expr)| Some((self.table.eval(expr)?, *cost))) {
            let wrong = |row: &usize| term.words[*row] != goal.words[*row];
            if !goal.rows.iter().any(|row| wrong(&row)) {
                look.found = Some((Term { expr: collected(&term.expr), ..term }, cost));
                break;
            } else if !look.refuting.iter().any(wrong) {
                look.refuting.extend(self.working_rows(&goal.within(goal.rows.filter(|row| wrong(&row))), 2));
            }
        }
        look
    }

    /// Pairs of entries that one more operator takes to the wanted vector.
    fn halves(&self, goal: &Goal, bank: &Bank, wanted: &[Word]) -> Vec<(Op, u32, u32)> {
        use Op::*;
        // Each operator with the one that gives its left argument from its result and its right argument.
        let inverses = match goal.sort {
            Sort::Int => vec![(Add, Sub), (Sub, Add), (Mul, Div)],
            Sort::BitVec(..=64) => vec![(BvAdd, BvSub), (BvSub, BvAdd), (BvXor, BvXor)],
            _ => return Vec::new(),
        };
        let (mut found, mut left) = (Vec::new(), vec![MISSING; wanted.len()]);
        if goal.sort != Sort::Int {
            found.extend(bitwise_halves(bank, &goal.sort, wanted, BvOr, |a, b| a | b));
            found.extend(bitwise_halves(bank, &goal.sort, wanted, BvAnd, |a, b| a & b));
        }
        let mut interner = self.table.interner.borrow_mut();
        for right in bank.of_sort(&goal.sort).take_while(|&entry| bank.cost(entry) <= 7).take(20_000) {
            let columns = [(&goal.sort, wanted), (&goal.sort, bank.vector(right))];
            let divides = || wanted.iter().zip(bank.vector(right)).all(|(whole, by)| whole.checked_rem(*by) == Some(0));
            for (op, inverse) in inverses.iter().filter(|(op, _)| *op != Mul || divides()) {
                kernel::apply(inverse, &columns, &mut left, &mut interner);
                found.extend(bank.find(&goal.sort, &left).map(|left| (op.clone(), left, right)));
            }
        }

        found
    }
}

/// `and` and `or` have no inverse, but both of their arguments are absorbed by their result.
fn bitwise_halves(
    bank: &Bank,
    sort: &Sort,
    wanted: &[Word],
    op: Op,
    join: fn(Word, Word) -> Word,
) -> Vec<(Op, u32, u32)> {
    let joins = |left: &[Word], right: &[Word]| (0..wanted.len()).all(|row| join(left[row], right[row]) == wanted[row]);
    let absorbed: Vec<u32> = bank.of_sort(sort).filter(|&entry| joins(bank.vector(entry), wanted)).take(400).collect();
    let pairs = absorbed
        .iter()
        .enumerate()
        .flat_map(|(place, &right)| absorbed[..place].iter().map(move |&left| (left, right)));
    let pairs = pairs.filter(|&(left, right)| joins(bank.vector(left), bank.vector(right)));
    pairs.take(4).map(|(left, right)| (op.clone(), left, right)).collect()
}
