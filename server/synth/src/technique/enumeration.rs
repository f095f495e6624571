//! Bottom-up enumeration, met from above by one more operator.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Sort};

use crate::build::{binary, bitvec, not, number, plus, ring, width};
use crate::expr::{cost, parts};
use crate::order::Order;
use crate::random::hash;
use crate::schedule::Effort;
use crate::solver::{Bank, Scope, Solver, Technique};
use crate::table::{Goal, MISSING, Operator, Role, Term, Word, fits_word, mask};

/// The rows that enumeration looks at. What fits them is then tried on the others. A row of truth values tells little.
const WORKING_ROWS: usize = 20;
const WORKING_TEST_ROWS: usize = 44;
/// How often it starts over with the rows that refuted its finds.
const RESTARTS: usize = 3;
/// How many finds are tried on all rows.
const FINDS: usize = 12;
/// Nothing that is met from above costs less than this.
const CHEAP: usize = 3;
/// One more operator goes over this share of the entries that the enumeration could have made.
const SCANNED_SHARE: usize = 16;
/// How many entries are tried in pairs under `and` and `or`.
const ABSORBED: usize = 400;

pub enum Enumeration {
    /// With the light budget, whatever the effort.
    Small,
    Deep,
}

impl Technique for Enumeration {
    fn applies(&self, solver: &Solver, goal: &Goal, scope: Scope) -> bool {
        let is_logic = goal.sort == Sort::Bool && solver.atoms.iter().all(|atom| atom.sort == Sort::Bool);
        let is_made = solver.operators().iter().any(|it| it.result == goal.sort && it.role == Role::Plain);
        is_made && !is_logic && (matches!(self, Enumeration::Small) || scope.effort > Effort::Light)
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let scope = if matches!(self, Enumeration::Small) { scope.light() } else { scope };
        // Arithmetic that gives only two values mostly mimics a conditional.
        let is_choice = goal.sort != Sort::Bool
            && scope.has_cases
            && goal.rows.count() >= WORKING_ROWS
            && goal.commonest().len() == 2;
        let scope = if is_choice && matches!(self, Enumeration::Small) { scope.within(CHEAP + 1) } else { scope };
        let mut rows =
            solver.working_rows(goal, if goal.sort == Sort::Bool { WORKING_TEST_ROWS } else { WORKING_ROWS });
        // The right expression may have been dropped as the twin of a wrong one, so tell them apart and start over.
        for _ in 0..RESTARTS {
            let bank = solver.bank(goal, rows.clone(), scope.effort);
            let wanted = rows.iter().map(|&row| goal.words[row]).collect();
            let look = Look { solver, bank: &bank, sort: &goal.sort, wanted, scope };
            let mut refuting: Vec<usize> = Vec::new();
            for finds in [Look::whole, Look::above] {
                let finds = finds(&look)
                    .into_iter()
                    .filter(|expr| cost(expr) <= scope.limit)
                    .ordered_by(|it| (cost(it), it.vars().into_iter().max(), disorder(it)));
                for term in finds.take(FINDS).filter_map(|expr| solver.table.eval(&expr)) {
                    let wrong = goal.rows.minus(&goal.rows_met_by(&term));
                    if wrong.is_empty() {
                        return Some(term);
                    } else if !refuting.iter().any(|&row| wrong.has(row)) {
                        refuting.extend(solver.working_rows(&goal.within(&wrong), 2));
                    }
                }
            }
            if refuting.is_empty() || solver.is_spent() {
                break;
            }
            rows.extend(refuting);
        }
        None
    }
}

/// How many pairs of columns are named in the other order than they come in.
fn disorder(expr: &Expr) -> usize {
    let columns = parts(expr).into_iter().filter(|part| matches!(part, Expr::Var(_))).collect_vec();
    columns.iter().tuple_combinations().filter(|(first, second)| first > second).count()
}

/// Looks in a bank for expressions that give the wanted vector.
struct Look<'a> {
    solver: &'a Solver<'a>,
    bank: &'a Bank<'a>,
    sort: &'a Sort,
    wanted: Vec<Word>,
    scope: Scope,
}

impl Look<'_> {
    fn whole(&self) -> Vec<Expr> {
        let entry = self.bank.find(self.sort, &self.wanted);
        entry.filter(|&entry| self.bank.cost(entry) <= CHEAP).map(|entry| self.bank.expr(entry)).into_iter().collect()
    }

    fn above(&self) -> Vec<Expr> {
        let entry = self.bank.find(self.sort, &self.wanted).map(|entry| self.bank.expr(entry));
        let mut finds = [entry.into_iter().collect(), self.sums(), self.bitwise(), self.masked()].concat();
        let is_known = finds.iter().any(|expr| cost(expr) < 2 * CHEAP);
        for operator in self.solver.operators().iter().filter(|it| it.result == *self.sort && !is_known) {
            if operator.role != Role::Step
                && operator.cost + operator.args.len() <= self.scope.limit
                && !self.solver.is_spent()
            {
                finds.extend(self.completed(operator, &self.wanted));
                if *self.sort == Sort::Bool {
                    let opposite = self.wanted.iter().map(|word| word ^ 1).collect_vec();
                    finds.extend(self.completed(operator, &opposite).iter().map(not));
                }
            }
        }
        finds
    }

    /// The operator on small entries, and in one place on any entry.
    fn completed(&self, operator: &Operator, wanted: &[Word]) -> Vec<Expr> {
        let (bank, budget, arity) = (self.bank, self.scope.budget(), operator.args.len());
        let many = budget.enumeration / SCANNED_SHARE / operator.kernel.work.isqrt() / arity.max(2).pow(2) * 4;
        let few = (3 * budget.beam / arity.saturating_sub(1).max(1)).max(2);
        let mut finds = Vec::new();
        for place in (0..arity).take(if operator.commutes { 1 } else { arity }) {
            let entries = bank.of_sort(&operator.args[place]).take(many).collect_vec();
            let leaves = entries.iter().copied().take_while(|&entry| bank.cost(entry) < CHEAP).collect_vec();
            let choices = operator.args.iter().enumerate().map(|(own, sort)| {
                // In a wide state every pair of columns must be compared, but only the first few meet every entry.
                let all = bank.of_sort(sort).enumerate();
                let usable = all.take_while(|&(rank, entry)| rank < few || arity == 2 && bank.cost(entry) < CHEAP);
                if own == place { vec![(0, 0)] } else { usable.collect_vec() }
            });
            for choice in choices.multi_cartesian_product() {
                let (ranks, mut args): (Vec<usize>, Vec<u32>) = choice.into_iter().unzip();
                let entries = if ranks.iter().all(|rank| *rank < few) { &entries } else { &leaves };
                for entry in bank.completing(operator, &args, place, entries.clone(), wanted).into_iter().take(2) {
                    args[place] = entry;
                    let is_swapped = operator.commutes && !bank.in_order(args[0], args[1]);
                    finds.push(bank.applied(operator, &if is_swapped { vec![args[1], args[0]] } else { args.clone() }));
                }
            }
        }
        finds
    }

    /// Two entries and a constant under an operator that has an inverse.
    fn sums(&self) -> Vec<Expr> {
        let (bank, table, sort) = (self.bank, self.solver.table, self.sort);
        let Some(ring) = ring(sort).filter(|_| fits_word(sort)) else { return Vec::new() };
        let ones = width(sort).map_or(-1, |width| mask(width) as Word);
        let entries = bank.of_sort(sort).filter(|&entry| !bank.vector(entry).contains(&MISSING)).collect_vec();
        table.meter.spend(2 * entries.len());
        // Vectors that differ by a constant have the same steps from their first word.
        let steps = |words: &mut dyn Iterator<Item = Word>| {
            let first = words.next().unwrap_or_default();
            words.fold(0, |steps, word| hash((steps, word.wrapping_sub(first) & ones)))
        };
        let by_steps: FxHashMap<u64, u32> =
            entries.iter().rev().map(|&entry| (steps(&mut bank.vector(entry).iter().copied()), entry)).collect();
        let mut finds = Vec::new();
        finds.extend(by_steps.get(&steps(&mut self.wanted.iter().copied())).map(|&left| (0, left, None)));
        let mut rest = self.wanted.clone();
        for &right in entries.iter().filter(|&&entry| !bank.is_constant(entry)) {
            let pairs = || self.wanted.iter().zip(bank.vector(right));
            let lefts = [
                (&ring.add, by_steps.get(&steps(&mut pairs().map(|(a, b)| a.wrapping_sub(*b))))),
                (&ring.sub, by_steps.get(&steps(&mut pairs().map(|(a, b)| a.wrapping_add(*b))))),
            ];
            finds
                .extend(lefts.into_iter().filter_map(|(op, left)| Some((bank.cost(right), *left?, Some((op, right))))));
            let op = match width(sort) {
                Some(_) => &Op::BvXor,
                None if pairs().all(|(whole, by)| whole.checked_rem(*by) == Some(0)) => &ring.mul,
                None => continue,
            };
            rest.iter_mut()
                .zip(pairs())
                .for_each(|(rest, (a, b))| *rest = if *op == Op::BvXor { a ^ b } else { a / b });
            finds.extend(bank.find(sort, &rest).map(|left| (bank.cost(right), left, Some((op, right)))));
        }
        finds = finds.into_iter().ordered_by(|(cost, left, _)| cost + bank.cost(*left)).collect();
        let spelled = |(_, left, right): (usize, u32, Option<(&Op, u32)>)| {
            let left = bank.expr(left);
            let expr = right.map_or(left.clone(), |(op, right)| binary(op.clone(), &left, &bank.expr(right)));
            let given = table.number(table.eval(&expr)?.words[bank.rows[0]], sort)?;
            let constant = match number(sort, table.number(self.wanted[0], sort)? - given) {
                semlens_language::Value::BitVec(vector) => vector.signed(),
                value => value.as_int()?.clone(),
            };
            Some(plus(sort, &expr, &constant))
        };
        finds.into_iter().take(FINDS).filter_map(spelled).collect()
    }

    /// `and` and `or` have no inverse, but both of their arguments are absorbed by their result.
    fn bitwise(&self) -> Vec<Expr> {
        let (bank, table, mut finds) = (self.bank, self.solver.table, Vec::new());
        for op in [Op::BvOr, Op::BvAnd] {
            let Some((kernel, _)) = table.kernel(&op, &[self.sort.clone(), self.sort.clone()]) else { continue };
            let joins = |left: &[Word], right: &[Word]| {
                (0..left.len()).all(|row| match (fits_word(self.sort), &op) {
                    (true, Op::BvOr) => left[row] | right[row] == self.wanted[row],
                    (true, _) => left[row] & right[row] == self.wanted[row],
                    (false, _) => {
                        let mut out = [MISSING];
                        table.run(&kernel, &[(self.sort, &left[row..=row]), (self.sort, &right[row..=row])], &mut out);
                        out[0] == self.wanted[row]
                    }
                })
            };
            let absorbed = bank.of_sort(self.sort).filter(|&entry| joins(bank.vector(entry), &self.wanted));
            let absorbed = absorbed.take(ABSORBED / kernel.work).collect_vec();
            let pairs = (0..absorbed.len()).flat_map(|last| (0..last).map(move |first| (first, last)));
            let pairs = pairs.map(|(first, last)| (absorbed[first], absorbed[last]));
            let pairs = pairs.filter(|&(left, right)| joins(bank.vector(left), bank.vector(right)));
            finds.extend(pairs.take(2).map(|(left, right)| binary(op.clone(), &bank.expr(left), &bank.expr(right))));
        }
        finds
    }

    /// An entry with some bits cleared, and some set or flipped.
    fn masked(&self) -> Vec<Expr> {
        let (bank, first) = (self.bank, self.wanted[0]);
        let Some(width) = width(self.sort).filter(|_| fits_word(self.sort)) else { return Vec::new() };
        let varying = self.wanted.iter().fold(0, |bits, word| bits | (word ^ first));
        let fits = |entry: &u32| {
            let own = bank.vector(*entry);
            own.iter().zip(&self.wanted).all(|(word, wanted)| (word ^ own[0]) & varying == wanted ^ first)
        };
        let spelled = |entry: u32| {
            let own = bank.vector(entry);
            // A bit that the entry has right in every row needs no mask.
            let wrong = own.iter().zip(&self.wanted).fold(0, |bits, (word, wanted)| bits | (word ^ wanted));
            let with = |expr: Expr, op, bits: Word, idle: u64| match bits as u64 & mask(width) {
                bits if bits == idle => expr,
                bits => binary(op, &expr, &bitvec(width, bits)),
            };
            let cleared = with(bank.expr(entry), Op::BvAnd, !(wrong & !varying & !first), mask(width));
            with(with(cleared, Op::BvOr, wrong & !varying & first, 0), Op::BvXor, wrong & varying, 0)
        };
        bank.of_sort(self.sort).filter(fits).take(2).map(spelled).collect()
    }
}
