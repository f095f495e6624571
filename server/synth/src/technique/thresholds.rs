//! Tests against constants that are read off the examples.

use std::cmp::Reverse;

use dashu_int::IBig;
use itertools::Itertools;
use semlens_language::{Expr, Op, Sort, Value};

use crate::build::number;
use crate::expr::{cost, number_in};
use crate::order::Order;
use crate::schedule::Effort;
use crate::solver::{Literal, Scope, Solver, commonest};
use crate::table::{Goal, MISSING, Rows, Term, is_small};

/// Numbers are ranked as if none had more bits than this.
const RANK_BITS: u32 = 120;
/// How many of an atom's commonest values it is compared with, and the largest that is worth writing out.
const VALUES: usize = 3;
const MAX_VALUE_SIZE: u32 = 2;
/// The texts in which common parts are looked for, how long a part may be, and how many are tried.
const TEXTS: usize = 50;
const PART_LENGTH: usize = 5;
const PARTS: usize = 4;
/// A known constant is as natural a threshold as a number of this oddness, and an odder one costs more.
const KNOWN_ODDNESS: usize = 2;
const VERY_ODD: usize = 4;
/// Past a billion, people do not count zeros, so each such row of them makes a number odder.
const MANY_ZEROS: usize = 10;

/// A number, and how many rows that have it are wanted true and wanted false.
type Tally = (i128, usize, usize);

/// Tests that hold on many of `yes` and few of `no`.
pub fn thresholds(solver: &Solver, yes: &Rows, no: &Rows, scope: Scope) -> Vec<Literal> {
    let budget = scope.budget();
    let compounds = if scope.effort == Effort::Light { &[] } else { solver.compounds() };
    let atoms =
        solver.atoms.iter().filter(|atom| atom.sort != Sort::Bool).take(budget.compounds).map(|atom| (atom, true));
    let mut literals = Vec::new();
    for (term, is_atom) in atoms.chain(compounds.iter().take(budget.compounds).map(|compound| (compound, false))) {
        let tests = Tests { solver, term, yes, no };
        solver.table.meter.spend(yes.count() / 2 + no.count() / 2);
        literals.extend(tests.equalities(if is_atom { VALUES } else { 1 }));
        if term.sort == Sort::String && is_atom {
            literals.extend(tests.text_tests());
        }
        literals.extend(tests.bounds(is_atom).into_iter().flatten());
    }
    literals
}

/// The rows in which the term has a number, each after that number, in ascending order.
pub fn order(solver: &Solver, term: &Term, rows: &Rows) -> Option<Vec<(i128, usize)>> {
    solver.toolbox.values.theory(&term.sort)?.order()?;
    let ranked = |row: usize| match (&term.sort, term.words[row]) {
        (_, MISSING) => None,
        (Sort::Int, word) if is_small(word) => Some((word.into(), row)),
        (Sort::BitVec(..=u64::BITS), word) => Some(((word as u64).into(), row)),
        _ => Some((rank(&solver.table.value_at(term, row)?)?, row)),
    };
    Some(rows.iter().filter_map(ranked).sorted_unstable().collect())
}

fn rank(value: &Value) -> Option<i128> {
    let limit = IBig::ONE << RANK_BITS as usize;
    number_in(value).or_else(|| Some(value.as_real()?.floor()))?.clamp(-&limit, limit).try_into().ok()
}

struct Tests<'a> {
    solver: &'a Solver<'a>,
    term: &'a Term,
    yes: &'a Rows,
    no: &'a Rows,
}

impl Tests<'_> {
    /// `term = c` for the commonest values where the test should hold, and its negation for those where it should not.
    fn equalities(&self, most: usize) -> Vec<Literal> {
        let (term, mut literals) = (self.term, Vec::new());
        for (rows, negate) in [(self.yes, false), (self.no, true)] {
            let values = Goal { sort: term.sort.clone(), rows: rows.clone(), words: term.words.clone() }.commonest();
            for (word, _) in values.into_iter().filter(|(_, count)| *count >= rows.count().min(2)).take(most) {
                let is_simple = |value: &Value| match value {
                    Value::Array(array) => array.entries().is_empty(),
                    Value::Node(node) => node.size() <= MAX_VALUE_SIZE,
                    _ => true,
                };
                let value = self.solver.table.value(word, &term.sort).filter(is_simple);
                let literal = value.and_then(|value| self.compared(Op::Eq, value, 0));
                literals.extend(literal.map(|literal| if negate { literal.negated() } else { literal }));
            }
        }
        literals
    }

    /// Bounds around all wanted rows, and around the longest stretches that hold only wanted rows.
    fn bounds(&self, with_stretches: bool) -> Option<Vec<Literal>> {
        let (term, order) = (self.term, order(self.solver, self.term, &self.yes.or(self.no))?);
        let [at_least, above] = self.solver.toolbox.values.theory(&term.sort)?.order()?;
        let tally = |equal: &[(i128, usize)]| {
            let wanted = equal.iter().filter(|(_, row)| self.yes.has(*row)).count();
            (equal[0].0, wanted, equal.len() - wanted)
        };
        let tallies: Vec<Tally> = order.chunk_by(|a, b| a.0 == b.0).map(tally).collect();
        let whole = (tallies.iter().position(|tally| tally.1 > 0)?, tallies.iter().rposition(|tally| tally.1 > 0)? + 1);
        let (mut stretches, mut start) = (Vec::new(), 0);
        for chunk in tallies.chunk_by(|a, b| (a.2 == 0) == (b.2 == 0)) {
            let end = start + chunk.len();
            if chunk[0].2 == 0 && chunk.len() > 1 && (with_stretches || start == 0 || end == tallies.len()) {
                stretches.push((Reverse(chunk.iter().map(|tally| tally.1).sum::<usize>()), (start, end)));
            }
            start = end;
        }
        // Above the least value that a term can have, `!= 0` says it better.
        let is_natural =
            matches!(term.sort, Sort::BitVec(_)) || matches!(term.expr, Expr::App(Op::Mod | Op::Abs | Op::StrLen, _));
        let is_equality = |cut: usize| is_natural && cut == 1 && tallies[0].0 == 0 && tallies[0].1 + tallies[0].2 > 1;
        let stretches = stretches.into_iter().ordered().take(2).map(|(_, stretch)| stretch).chain([whole]);
        let cuts = stretches.flat_map(|(start, end)| [(start, true), (end, false)]).unique();
        let bound = |(cut, is_above): (usize, bool)| {
            let (low, high) = (tallies[cut - 1].0, tallies[cut].0);
            // The same cut can be spelled `>= c` or `> c`.
            let options = [(self.roundest(low + 1, high), &at_least), (self.roundest(low, high - 1), &above)];
            let ((oddness, constant), op) = options.into_iter().min_by_key(|((oddness, _), _)| *oddness)?;
            let literal =
                self.compared(op.clone(), number(&term.sort, constant.into()), usize::from(oddness >= VERY_ODD))?;
            Some(if is_above { literal } else { literal.negated() })
        };
        Some(cuts.filter(|&(cut, _)| cut > 0 && cut < tallies.len() && !is_equality(cut)).filter_map(bound).collect())
    }

    fn compared(&self, op: Op, value: Value, surcharge: usize) -> Option<Literal> {
        let table = self.solver.table;
        let test = table.apply(op, &[self.term, &table.constant(value, self.term.sort.clone())])?;
        Some(Literal::new(&test, cost(&test.expr) + surcharge))
    }

    /// The number from `low` to `high` that a person would most likely have written, after how odd it is.
    fn roundest(&self, low: i128, high: i128) -> (usize, i128) {
        let known = self.solver.toolbox.values.constants.iter().filter_map(rank).map(|number| (KNOWN_ODDNESS, number));
        let powers = (3..RANK_BITS).flat_map(|bit| [1 << bit, -(1 << bit), (1 << bit) - 1]);
        let middle = low + (high - low) / 2;
        let steps = (0..=middle.unsigned_abs().max(1).ilog10()).rev().map(|zeros| 10i128.pow(zeros));
        let rounded = steps.map(|step| (middle + step / 2).div_euclid(step) * step);
        // An address is as likely round in hexadecimal.
        let aligned =
            matches!(self.term.sort, Sort::BitVec(_)).then(|| high & -(1 << ((low - 1) ^ high).max(1).ilog2()));
        let aligned = aligned.map(|number| (number.count_ones() as usize + KNOWN_ODDNESS, number));
        let round = rounded.chain(powers).filter(|number| (low..=high).contains(number)).map(|it| (oddness(it), it));
        let options = [(0, 0)].into_iter().chain(known).chain(aligned).chain(round);
        options
            .filter(|(_, it)| (low..=high).contains(it))
            .min_by_key(|(oddness, _)| *oddness)
            .unwrap_or((usize::MAX, middle))
    }

    /// Tests for the text that the strings on one side have most in common.
    fn text_tests(&self) -> Vec<Literal> {
        let (table, term, mut literals) = (self.solver.table, self.term, Vec::new());
        for rows in [self.yes, self.no] {
            let parts = |row: usize| {
                let Some(Value::String(text)) = table.value_at(term, row) else { return Vec::new() };
                let letters = text.chars().take(TEXTS).collect_vec();
                (1..=PART_LENGTH).flat_map(|length| letters.windows(length)).map(String::from_iter).unique().collect()
            };
            for part in commonest(rows.iter().take(TEXTS).flat_map(parts), PARTS) {
                let part = &table.constant(Value::String(part.into()), Sort::String);
                for (op, args) in
                    [(Op::StrContains, [term, part]), (Op::StrPrefixOf, [part, term]), (Op::StrSuffixOf, [part, term])]
                {
                    let literal = table.apply(op, &args).map(|test| Literal::new(&test, test.cost()));
                    literals.extend(literal.into_iter().flat_map(|literal| [literal.negated(), literal]));
                }
            }
        }
        literals
    }
}

/// About how many digits must be chosen to write the number, in decimal or as a power of two.
fn oddness(number: i128) -> usize {
    let size = number.unsigned_abs();
    let digits = size.to_string();
    let significant = digits.trim_end_matches('0');
    let zeros = digits.len() - significant.len();
    let decimal = 2 * significant.len() + usize::from(zeros == 0) + zeros / MANY_ZEROS
        - usize::from(significant.ends_with(['1', '5']));
    let binary = [size, size + 1].into_iter().position(|size| size >= 8 && size.is_power_of_two());
    let whole_bytes = matches!((size + 1).ilog2() % 8, 0 | 7);
    binary.map_or(decimal, |less_one| decimal.min(less_one + if whole_bytes { 2 } else { 3 }))
}
