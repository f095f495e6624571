//! An expression for each output, over the fewest columns that will do.

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort, Var};

use super::alike::common;
use super::choice::Choice;
use super::kept::Kept;
use super::problem::Problem;
use crate::expr::{columns_of, cost, parts, unfolded};
use crate::order::Order;
use crate::schedule::Effort;
use crate::simplify::rewrite;
use crate::solver::Scope;
use crate::table::{Goal, Term};

/// Outputs of at most this cost are solved first, so that harder ones can build on them and on their conditions.
const EASY: usize = 8;
/// An expression of at most this cost is not searched for again in a wider view, nor with the flags solved so far.
const GOOD: usize = 12;
const GOOD_FLAG: usize = 4;
/// The cost of a choice between an expression and a column or a constant, by one test.
const EXCEPTION: usize = 10;
/// How many parts of the solved outputs count as columns for the others.
const PARTS: usize = 4;
/// Functions of up to this size are looked into for such parts.
const OPENED: usize = 16;

/// An output's expression, which may name the columns of other outputs.
#[derive(Clone)]
pub struct Solved {
    pub expr: Expr,
    pub technique: &'static str,
}

const COPY: &str = "copy";
const ALIKE: &str = "like the other outputs";
const KEPT: &str = "kept flag";
const CHOICE: &str = "choice of states";

impl Solved {
    /// Whether it is always one of the columns.
    pub fn is_copied(&self) -> bool {
        [COPY, CHOICE].contains(&self.technique)
    }
}

struct Outputs<'a> {
    problem: &'a Problem<'a>,
    solved: Vec<Option<Solved>>,
    earlier: &'a [Option<Solved>],
    choice: Option<Choice>,
    /// Conditions that one output turns on, and that others likely do too.
    hints: Vec<Term>,
}

/// What an earlier fit found is kept where it still fits. Unless `persists`, gives up soon after an output has none.
pub fn solve(problem: &Problem, earlier: &[Option<Solved>], persists: bool) -> Vec<Option<Solved>> {
    let mut outputs =
        Outputs { problem, solved: vec![None; problem.observed.goals.len()], earlier, choice: None, hints: Vec::new() };
    outputs.copies();
    if !problem.observed.runs.is_empty() {
        outputs.choose();
    }
    outputs.keep();
    if outputs.open().len() > 1 {
        for output in outputs.open() {
            outputs.search(output, Scope::new(Effort::Light).within(EASY));
        }
    }
    // An output that fails may need one that comes later. With several runs, it is likelier that the plan is wrong.
    let (mut failed, patience) = (Vec::new(), if problem.observed.runs.len() > 2 { 1 } else { 2 });
    for output in outputs.open() {
        if (persists || failed.len() < patience) && !outputs.search(output, Scope::new(problem.context.effort)) {
            failed.push((output, outputs.open().len()));
        }
    }
    for (output, open) in failed {
        if !(outputs.open().len() < open && outputs.search(output, Scope::new(problem.context.effort)) || persists) {
            break;
        }
    }
    outputs.generalize();
    outputs.solved
}

impl Outputs<'_> {
    fn goal(&self, output: usize) -> &Goal {
        &self.problem.observed.goals[output]
    }

    /// Plain values show the conditions that larger structures also turn on, and flags describe values.
    fn open(&self) -> Vec<usize> {
        let rank = |output: &usize| {
            (self.goal(*output).sort == Sort::Bool, matches!(self.goal(*output).sort, Sort::Array(..)))
        };
        self.solved.iter().positions(Option::is_none).ordered_by(rank).collect()
    }

    /// Of columns that are alike so far, the output's own variable is likeliest, and an input needs the fewest runs.
    fn copies(&mut self) {
        let observed = self.problem.observed;
        for (output, goal) in observed.goals.iter().enumerate() {
            let places = self.problem.related(Some(output)).into_iter().chain(0..observed.width);
            // What a loop gives when it ends, its next turn may give too, but a rule that always needs that never ends.
            let places = places.filter(|&place| !observed.is_of_next_turn(place));
            let copy = places.map(|place| observed.table.column(place)).find(|column| goal.is_met_by(column));
            let constant = || match goal.commonest()[..] {
                [] => Some(self.problem.wiring.zero(&goal.sort)),
                [(word, _)] => observed.table.value(word, &goal.sort).map(Expr::Const),
                _ => None,
            };
            // One or two rows are no evidence for a constant.
            let expr = if goal.rows.count() > 2 {
                constant().or(copy.map(|it| it.expr))
            } else {
                copy.map(|it| it.expr).or_else(constant)
            };
            self.solved[output] = expr.map(|expr| Solved { expr, technique: COPY });
        }
    }

    fn choose(&mut self) {
        self.choice = Choice::find(self.problem, &self.open()).or_else(|| Choice::of_base_case(self.problem));
        for output in self.open() {
            let copied = self.choice.as_ref().and_then(|choice| choice.copied(output));
            if let Some(term) = copied.and_then(|expr| self.problem.observed.table.meeting(self.goal(output), &expr)) {
                self.accept(output, &term.expr, CHOICE);
            }
        }
    }

    fn generalize(&mut self) {
        let exprs = self.solved.iter().map(|solved| Some(&solved.as_ref()?.expr)).collect_vec();
        for (output, expr) in common(self.problem.observed, &exprs).into_iter().flatten().enumerate() {
            let own = self.solved[output].as_ref().map(|solved| &solved.expr);
            // Which of several copies is meant is settled with the rule's branches.
            let is_new = own != Some(&expr) && (matches!(expr, Expr::App(..)) || matches!(own, Some(Expr::Const(_))));
            if is_new && self.problem.observed.table.meeting(self.goal(output), &expr).is_some() {
                self.solved[output] = Some(Solved { expr, technique: ALIKE });
            }
        }
    }

    fn keep(&mut self) {
        let (table, width) = (&self.problem.observed.table, self.problem.observed.width);
        let fitting = self.earlier.iter().enumerate().filter_map(|(output, solved)| Some((output, solved.as_ref()?)));
        let fitting = fitting.filter(|(output, it)| {
            self.solved[*output].is_none() && table.meeting(self.goal(*output), &it.expr).is_some()
        });
        for (output, Solved { expr, technique }) in fitting.collect_vec() {
            // It may name outputs that are open again, but only earlier ones, which will not name it in turn.
            let is_sound = |other: usize| self.solved[other].is_some() || self.may_use(output, other);
            if columns_of(expr).filter_map(|place| place.checked_sub(width)).all(is_sound) {
                self.accept(output, expr, technique);
            }
        }
    }

    /// Whether a flag may build on another output: on any value, or on a flag that is declared before it. Drawing on
    /// both sides gives mixtures of two recurrences, which fit all but the rarest cases.
    fn may_use(&self, output: usize, other: usize) -> bool {
        self.goal(output).sort == Sort::Bool && (self.goal(other).sort != Sort::Bool || other < output)
    }

    /// Whether an output's expression names another output, however indirectly.
    fn rests_on(&self, output: usize, other: usize) -> bool {
        let (mut pending, mut seen) = (vec![output], vec![false; self.solved.len()]);
        while let Some(next) = pending.pop() {
            let named = self.solved[next]
                .iter()
                .flat_map(|it| columns_of(&it.expr))
                .filter_map(|it| it.checked_sub(self.problem.observed.width));
            pending.extend(named.filter(|&named| !std::mem::replace(&mut seen[named], true)));
        }
        seen[other]
    }

    fn accept(&mut self, output: usize, expr: &Expr, technique: &'static str) {
        let table = &self.problem.observed.table;
        // The outputs of one choice keep the same tests, by which the rule is split into clauses.
        let expr = table.spelled_out(expr);
        let expr = if technique == CHOICE { expr } else { rewrite(&self.aligned(output, &expr)) };
        let is_choice = matches!(&expr, Expr::App(Op::Ite, _));
        if let (true, Expr::App(_, args)) = (is_choice, &expr)
            && self.hints.iter().all(|hint| table.spelled_out(&hint.expr) != args[0])
        {
            self.hints.splice(..0, table.eval(&args[0]));
        }
        self.solved[output] = Some(Solved { expr, technique });
    }

    /// Of a child's outputs that are always equal, names the one in the place of the output being defined.
    fn aligned(&self, output: usize, expr: &Expr) -> Expr {
        let observed = self.problem.observed;
        expr.substitute(&|var| {
            let Var::Local(place) = var else { return Expr::Var(var) };
            let run = observed
                .owner(place)
                .filter(|&run| observed.plan.runs[run].relation == self.problem.wiring.sampler.id.relation);
            let (twin, given) = (
                run.map(|run| observed.table.column(observed.runs[run].columns.start + output)),
                observed.table.column(place),
            );
            twin.filter(|twin| twin.sort == given.sort && twin.words == given.words).unwrap_or(given).expr
        })
    }

    /// The solved outputs that are computed and that this one may build on: the values with their parts, and the flags.
    fn known(&self, output: usize) -> [Vec<Term>; 2] {
        let table = &self.problem.observed.table;
        let solved = self.solved.iter().enumerate().filter_map(|(other, solved)| Some((other, &solved.as_ref()?.expr)));
        let usable = solved.filter(|(other, expr)| matches!(expr, Expr::App(..)) && !self.rests_on(*other, output));
        let is_flag = |other: usize| self.goal(other).sort == Sort::Bool;
        let (flags, values): (Vec<_>, Vec<_>) = usable.partition(|(other, _)| is_flag(*other));
        let flags =
            flags.into_iter().filter(|(other, _)| !is_flag(output) || self.may_use(output, *other)).collect_vec();
        let columns = |outputs: &[(usize, &Expr)]| {
            self.problem.observed.columns(outputs.iter().map(|(other, _)| self.problem.column_of(*other)))
        };
        // A function may hide what its flags turn on, as a rotation does its count.
        let opened = values.iter().map(|(_, expr)| rewrite(&unfolded(expr, OPENED))).collect_vec();
        let inner = values.iter().flat_map(|(_, expr)| parts(expr).into_iter().skip(1));
        let hidden = opened.iter().flat_map(|expr| parts(expr).into_iter().skip(1)).filter(|part| cost(part) > 2);
        let inner = inner.chain(hidden.min_by_key(|part| cost(part))).filter(|part| cost(part) > 2).unique();
        let inner = inner.filter_map(|part| table.eval(part)).filter(|part| part.sort != Sort::Bool);
        let is_scalar = |term: &Term| !matches!(term.sort, Sort::Array(..));
        let inner =
            inner.filter(is_scalar).take(if is_flag(output) { PARTS } else { 0 }).map(|part| table.abbreviate(&part));
        [columns(&values).into_iter().filter(is_scalar).chain(inner).collect(), columns(&flags)]
    }

    /// The refuted expression, with one plain exception. A light search is quick enough to start afresh.
    fn patched(&self, output: usize, scope: Scope) -> Option<(Term, &'static str)> {
        let Solved { expr, technique } = self.earlier.get(output)?.as_ref().filter(|_| scope.effort > Effort::Light)?;
        let (table, goal) = (&self.problem.observed.table, self.goal(output));
        columns_of(expr).all(|place| place < self.problem.observed.width).then_some(())?;
        let first = [table.abbreviate(&table.eval(expr)?)];
        let solver = self.problem.solver(&first, self.problem.views(Some(output)).first()?, &goal.sort);
        let term = solver.solve(goal, scope.light().within(EXCEPTION))?;
        Some((table.eval(&table.spelled_out(&term.expr))?, technique))
    }

    /// True if it is solved.
    fn search(&mut self, output: usize, scope: Scope) -> bool {
        let ([values, flags], goal) = (self.known(output), self.goal(output));
        // Tricks with the flag's old value are often shorter, and nobody could read them.
        if let Some(kept) = Kept::find(self.problem, output, &values) {
            match kept.solve(&[&flags[..], &values].concat(), scope) {
                Some(term) => {
                    self.accept(output, &term.expr, KEPT);
                    return true;
                }
                None if scope.limit == EASY => return false,
                None => {}
            }
        }
        let mut best = self.patched(output, scope);
        for view in self.problem.views(Some(output)) {
            let attempts = [(values.clone(), GOOD), ([&flags[..], &values].concat(), GOOD_FLAG)];
            for (first, good) in attempts.into_iter().take(if flags.is_empty() { 1 } else { 2 }) {
                let before = self.problem.observed.table.meter.spent();
                let cost = best.as_ref().map_or(usize::MAX, |(term, _)| term.cost());
                let solver = (cost > good).then(|| self.problem.solver(&first, &view, &goal.sort));
                let Some(solver) = solver.filter(|solver| solver.suffices_for(goal)) else { continue };
                let flags = first.iter().filter(|term| term.sort == Sort::Bool && goal.sort != Sort::Bool);
                *solver.hints.borrow_mut() = flags.chain(&self.hints).take(PARTS).cloned().collect();
                let scope = scope.within(if cost == usize::MAX { cost } else { cost - 1 });
                let in_branches = || {
                    let scope = Scope { has_cases: self.choice.as_ref()?.is_open(), ..scope };
                    let mut branch = |rows: &_| Some(solver.solve(&goal.within(rows), scope)?.expr);
                    let term = solver.meeting(goal, &self.choice.as_ref()?.around(self.problem, &mut branch)?)?;
                    (term.cost() <= scope.limit).then_some((term, CHOICE))
                };
                best = in_branches().or_else(|| solver.solve_named(goal, scope)).or(best);
                let (found, work) =
                    (best.as_ref().map(|(term, by)| (term.cost(), by)), solver.table.meter.spent() - before);
                tracing::trace!(output, columns = first.len() + view.len(), ?found, work);
            }
            // A formula that the children's flags give alone only gains accidents from the inputs.
            let is_flags = view.iter().all(|&place| self.problem.observed.table.column(place).sort == Sort::Bool);
            if is_flags && !view.is_empty() && (best.is_some() || scope.limit == EASY) {
                break;
            }
        }
        best.map(|(term, technique)| self.accept(output, &term.expr, technique)).is_some()
    }
}
