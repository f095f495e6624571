//! Control: splits a rule into cases that make different runs, and guards it where the oracle has no result.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort};

use super::alike::common;
use super::problem::Problem;
use super::states::states;
use crate::build::{assuming, not};
use crate::expr::{any, column, columns_of, cost, parts};
use crate::flow::Observed;
use crate::order::Order;
use crate::simplify::rewrite;
use crate::solver::Scope;
use crate::table::{Goal, Rows};

/// The most tests on the way to one clause, and the most that are tried at each.
const MAX_SPLITS: usize = 6;
/// A dearer condition for an expression to have a value is left for the search to put more plainly.
const PLAIN_GUARD: usize = 6;
/// The interpreter must have given up on so many rows, with the same child, before that counts as that child's doing.
const EVIDENCE: usize = 2;

pub type Runs = BTreeSet<usize>;
/// The columns of the outputs that others use, each with its expression.
pub type Binds = BTreeMap<usize, Expr>;

/// One clause to be.
#[derive(Clone)]
pub struct Branch {
    /// The tests that choose this branch, and those for its having a result, in the order in which they can be made.
    pub guards: Vec<Expr>,
    pub runs: Runs,
    pub outputs: Vec<Expr>,
}

pub struct Shaper<'a> {
    pub problem: &'a Problem<'a>,
    pub binds: &'a Binds,
    /// Whether a rule that lacks a guard is of use.
    pub is_partial: bool,
}

impl Shaper<'_> {
    fn observed(&self) -> &Observed<'_> {
        self.problem.observed
    }

    pub fn branches(&self, outputs: Vec<Expr>) -> Option<Vec<Branch>> {
        let parent = &self.observed().parent;
        self.shape(&parent.results.or(&parent.failed()), Vec::new(), outputs, MAX_SPLITS)
    }

    /// The runs that expressions need.
    pub fn runs_of<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Runs {
        let (mut pending, mut seen) = (exprs.into_iter().flat_map(columns_of).collect_vec(), BTreeSet::new());
        while let Some(place) = pending.pop() {
            if seen.insert(place) {
                pending.extend(self.binds.get(&place).into_iter().flat_map(columns_of));
            }
        }
        let owners = seen.into_iter().filter_map(|place| self.observed().owner(place));
        owners.flat_map(|run| self.observed().runs[run].needs.iter().copied()).collect()
    }

    /// Whether these runs have a result in all of these rows.
    fn succeed(&self, runs: &Runs, rows: &Rows) -> bool {
        runs.iter().all(|&run| rows.is_within(&self.observed().runs[run].outcomes.results))
    }

    /// The rows in which the parent has no result, and none of these runs is the reason.
    fn unexplained(&self, runs: &Runs, rows: &Rows) -> Rows {
        let failed = rows.and(&self.observed().parent.failed());
        runs.iter().fold(failed, |rows, &run| rows.minus(&self.observed().runs[run].outcomes.failed()))
    }

    /// Adds the plain conditions for the expressions and runs to have values, and gives the rows that meet them.
    fn guard(&self, exprs: &[Expr], runs: &Runs, guards: &mut Vec<Expr>, rows: &Rows) -> Rows {
        let planned = runs
            .iter()
            .map(|&run| &self.observed().plan.runs[run])
            .flat_map(|run| run.inputs.iter().chain([&run.term]));
        let bound = exprs.iter().flat_map(columns_of).filter_map(|place| self.binds.get(&place));
        let is_plain = |test: &Expr| {
            cost(test) <= PLAIN_GUARD && !any(test, &|it| matches!(it, Expr::App(op, _) if op.function().is_some()))
        };
        let mut rows = rows.clone();
        for test in planned.chain(bound).chain(exprs).flat_map(Expr::domain).map(|test| rewrite(&test)).filter(is_plain)
        {
            let failing = self.observed().table.eval(&test).map(|truth| rows.and(&truth.rows_where(0)));
            if let Some(failing) =
                failing.filter(|failing| !failing.is_empty() && !failing.meets(&self.observed().known))
            {
                rows = rows.minus(&failing);
                guards.push(test);
            }
        }
        rows
    }

    fn shape(&self, rows: &Rows, path: Vec<Expr>, outputs: Vec<Expr>, splits: usize) -> Option<Vec<Branch>> {
        let outputs = self.uniform(rows, outputs);
        let whole = std::cell::LazyCell::new(|| self.leaf(rows, path.clone(), outputs.clone()));
        let tests = if splits > 0 { self.tests(rows, &path, &outputs) } else { Vec::new() };
        let split = |test: &Expr, must_differ: bool| {
            let (truth, needed) = (self.observed().table.eval(test)?, self.runs_of(path.iter().chain([test])));
            let known = rows.and(&self.observed().known);
            (self.succeed(&needed, &known) && truth.is_known_on(&known)).then_some(())?;
            let mut path = path.clone();
            let rows = self.guard(std::slice::from_ref(test), &needed, &mut path, rows);
            let sides = [true, false].map(|holds| {
                let rows = rows.and(&truth.rows_where(holds.into()));
                let outputs = self.uniform(&rows, outputs.iter().map(|output| assuming(output, test, holds)).collect());
                (rows, [&path[..], &[if holds { test.clone() } else { not(test) }]].concat(), outputs)
            });
            let runs = sides.iter().map(|(_, path, outputs)| self.runs_of(path.iter().chain(outputs)));
            (!(must_differ && runs.clone().all_equal()) && sides.iter().all(|(own, ..)| !own.is_empty()))
                .then_some(())?;
            let splits = if must_differ { splits - 1 } else { splits.min(2) - 1 };
            // A side on which the parent never has a result needs no clause.
            let is_void = |rows: &Rows| {
                !rows.meets(&self.observed().parent.results) && rows.meets(&self.observed().parent.undefined)
            };
            let sides = sides.into_iter().filter(|(rows, ..)| !is_void(rows));
            sides.map(|(rows, path, outputs)| self.shape(&rows, path, outputs, splits)).collect::<Option<Vec<_>>>()
        };
        if let Some(sides) = tests.iter().find_map(|test| split(test, true)) {
            let branches = sides.concat();
            // The interpreter may run both sides and then choose.
            let is_eager = branches.iter().map(|branch| &branch.runs).all_equal();
            return is_eager.then(|| whole.clone()).flatten().map(|branch| vec![branch]).or(Some(branches));
        }
        // Which children are run for their failure alone, or where there is a result, may be plain on each side.
        whole.clone().map(|branch| vec![branch]).or_else(|| {
            let flags = self
                .observed()
                .columns(self.problem.related(None))
                .into_iter()
                .filter(|it| it.sort == Sort::Bool)
                .map(|it| it.expr);
            let tests = tests
                .iter()
                .cloned()
                .chain(flags.filter(|flag| splits > 0 && !path.contains(flag) && !path.contains(&not(flag))));
            Some(tests.unique().take(2).find_map(|test| split(&test, false))?.concat())
        })
    }

    /// The conditions worth splitting on: those of `ite`s, and where a run must be avoided, parts of formulas too.
    fn tests(&self, rows: &Rows, path: &[Expr], outputs: &[Expr]) -> Vec<Expr> {
        let runs = self.runs_of(path.iter().chain(outputs));
        let loops = self.observed().plan.next_turn().is_some_and(|run| runs.contains(&run));
        let must_avoid = loops || !self.succeed(&runs, &rows.and(&self.observed().parent.results));
        let operands = |expr: &Expr| match expr {
            Expr::App(Op::And | Op::Or, args) if must_avoid => args.to_vec(),
            Expr::App(Op::Ite, args) => vec![args[0].clone()],
            _ => Vec::new(),
        };
        let tests = outputs.iter().flat_map(parts).flat_map(operands);
        let positive = tests.map(|test| if let Expr::App(Op::Not, args) = &test { args[0].clone() } else { test });
        let new = positive.filter(|test| !path.contains(test) && !path.contains(&not(test)));
        // A test that needs few runs comes first, as it does in the interpreter.
        new.unique_by(|test| test.clone().min(not(test)))
            .ordered_by(|test| self.runs_of([test]).len())
            .take(MAX_SPLITS)
            .collect()
    }

    /// Takes as many outputs as possible from one state. The examples may not show, of a variable that few terms
    /// change, which of several states it comes from.
    fn uniform(&self, rows: &Rows, mut outputs: Vec<Expr>) -> Vec<Expr> {
        let (observed, mut states) = (self.observed(), states(self.problem));
        if observed.runs.is_empty() || !rows.meets(&observed.known) {
            return outputs;
        }
        for (output, goal) in observed.goals.iter().map(|goal| goal.within(rows)).enumerate() {
            for state in &mut states {
                state[output] = state[output].filter(|&place| goal.is_met_by(&observed.table.column(place)));
            }
        }
        // The next turn of a loop gives all outputs or none, and only where the rule has it already.
        if let Some(run) = observed
            .plan
            .next_turn()
            .filter(|run| states[run + 1].contains(&None) || !self.runs_of(&outputs).contains(run))
        {
            states[run + 1].fill(None);
        }
        // A constant stays, and so does what is computed as most outputs are, unless the whole state is passed on.
        let usual = common(observed, &outputs.iter().map(Some).collect_vec());
        let stays = |output: &usize| match &outputs[*output] {
            Expr::Const(_) => true,
            Expr::Var(_) => false,
            own => usual.as_ref().is_some_and(|usual| usual[*output] == *own),
        };
        for state in states.iter_mut().filter(|state| state.len() == 1 || state.contains(&None)) {
            (0..outputs.len()).filter(stays).for_each(|output| state[output] = None);
        }
        let best = states.iter().min_by_key(|state| std::cmp::Reverse(state.iter().flatten().count()));
        for (output, place) in outputs.iter_mut().zip(best.into_iter().flatten()) {
            *output = place.map_or(output.clone(), column);
        }
        outputs
    }

    fn leaf(&self, rows: &Rows, mut guards: Vec<Expr>, outputs: Vec<Expr>) -> Option<Branch> {
        let (observed, mut runs) = (self.observed(), self.runs_of(guards.iter().chain(&outputs)));
        self.succeed(&runs, &rows.and(&observed.known)).then_some(())?;
        let results = rows.and(&observed.parent.results);
        let is_optional = |run: &usize| {
            let own = &observed.runs[*run];
            // A child that was given up on now and then may still be run, if it was never seen to be skipped.
            let skipped = results.minus(&own.outcomes.results);
            let is_skipped =
                skipped.meets(&own.outcomes.undefined) || !self.succeed(&own.needs, &results.and(&observed.known));
            !observed.plan.runs[*run].is_next_turn() && !is_skipped && (skipped.is_empty() || runs.contains(run))
        };
        let optional = (0..observed.runs.len()).filter(is_optional).collect_vec();
        // A run whose result is not used is still made, if the parent fails with it.
        for &run in &optional {
            let (open, outcomes) = (self.unexplained(&runs, rows), &observed.runs[run].outcomes);
            if open.and(&observed.parent.undefined).meets(&outcomes.undefined)
                || open.count_common(&outcomes.gave_up) >= EVIDENCE
            {
                runs.extend(&observed.runs[run].needs);
            }
        }
        let rows = &self.guard(&outputs, &runs, &mut guards, rows);
        let undefined = self.unexplained(&runs, rows).and(&observed.parent.undefined);
        if !undefined.is_empty() && !self.is_partial {
            let test = self.domain(
                &Goal::test(&rows.and(&observed.known), &undefined, observed.table.rows),
                &optional,
                &outputs,
            )?;
            runs.extend(self.runs_of([&test]));
            guards.push(test);
        }
        Some(Branch { guards, runs, outputs })
    }

    /// The test for having a result, over what these runs give and what the outputs compute.
    fn domain(&self, goal: &Goal, runs: &[usize], outputs: &[Expr]) -> Option<Expr> {
        let (problem, table) = (self.problem, &self.observed().table);
        let computed = outputs.iter().flat_map(parts).filter(|part| cost(part) > 2).filter_map(|part| table.eval(part));
        let computed = computed
            .filter(|it| matches!(it.sort, Sort::Int | Sort::BitVec(_)) && it.is_known_on(&goal.rows))
            .take(2)
            .collect_vec();
        let scope = Scope::new(problem.context.effort);
        let attempts = problem
            .views(None)
            .into_iter()
            .cartesian_product([&[][..], &computed].into_iter().dedup_by(|a, b| a.len() == b.len()).collect_vec());
        let mut solvers = attempts.map(|(mut view, first)| {
            view.retain(|&place| self.observed().owner(place).is_none_or(|run| runs.contains(&run)));
            problem.solver(&first.iter().map(|term| table.abbreviate(term)).collect_vec(), &view, &Sort::Bool)
        });
        // Each operand may have a condition of its own.
        let test = solvers.find_map(|it| {
            it.suffices_for(goal).then(|| it.solve(goal, scope.within(2 * scope.budget().condition)))?
        })?;
        Some(rewrite(&table.spelled_out(&test.expr)))
    }
}
