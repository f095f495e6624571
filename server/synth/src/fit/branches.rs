//! Control: splits a rule into cases that make different runs, and guards it where the oracle has no result.

use std::collections::BTreeSet;

use semlens_language::{Expr, Op, Sort};

use super::outputs::Binds;
use super::states::states;
use crate::build::{assuming, not};
use crate::flow::{Observed, Wiring, column, columns_of};
use crate::solve::{Bits, Context, Solver};

const MAX_SPLITS: usize = 6;

pub type Runs = BTreeSet<usize>;

/// One clause to be.
#[derive(Clone, Default)]
pub struct Branch {
    /// The tests that choose this branch.
    pub path: Vec<Expr>,
    /// Where that is so, the test for having a result at all.
    pub domain: Option<Expr>,
    pub runs: Runs,
    pub outputs: Vec<Expr>,
    /// The rows in which the oracle gave up, though every run of the branch ended.
    pub unexplained: usize,
}

pub struct Shaper<'a> {
    pub wiring: &'a Wiring<'a>,
    pub observed: &'a Observed<'a>,
    pub context: Context<'a>,
    pub binds: &'a Binds,
}

impl Shaper<'_> {
    pub fn branches(&self, outputs: Vec<Expr>) -> Option<Vec<Branch>> {
        let parent = &self.observed.parent;
        self.shape(&parent.results.or(&parent.failed()), Vec::new(), outputs)
    }

    /// The runs that expressions need.
    pub fn runs_of<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Runs {
        let (mut pending, mut seen): (Vec<usize>, _) =
            (exprs.into_iter().flat_map(columns_of).collect(), BTreeSet::new());
        while let Some(place) = pending.pop() {
            pending.extend(self.binds.get(&place).filter(|_| seen.insert(place)).into_iter().flat_map(columns_of));
            seen.insert(place);
        }
        let owners = seen.into_iter().filter_map(|place| self.observed.owner(place));
        owners.flat_map(|run| self.observed.runs[run].needs.iter().copied()).collect()
    }

    pub fn loop_run(&self) -> Option<usize> {
        self.observed.plan.runs.iter().position(|run| run.child().is_none())
    }

    /// Whether making these runs loses none of the parent's results.
    fn are_safe(&self, runs: &Runs, rows: &Bits) -> bool {
        let results = rows.and(&self.observed.parent.results);
        runs.iter().all(|&run| results.is_within(&self.observed.runs[run].outcomes.results))
    }

    /// The rows in which the parent has no result, and none of these runs is the reason.
    fn unexplained(&self, runs: &Runs, rows: &Bits) -> Bits {
        runs.iter().fold(rows.and(&self.observed.parent.failed()), |rows, &run| {
            rows.minus(&self.observed.runs[run].outcomes.failed())
        })
    }

    fn shape(&self, rows: &Bits, path: Vec<Expr>, outputs: Vec<Expr>) -> Option<Vec<Branch>> {
        let outputs = self.uniform(rows, &path, outputs);
        let whole = || self.leaf(rows, path.clone(), outputs.clone());
        let tests = if path.len() < MAX_SPLITS { self.tests(rows, &path, &outputs) } else { Vec::new() };
        for test in tests {
            let (Some(truth), needed) = (self.context.table.eval(&test), self.runs_of(path.iter().chain([&test])))
            else {
                continue;
            };
            let sides = [true, false].map(|holds| {
                let path = [path.clone(), vec![if holds { test.clone() } else { not(&test) }]].concat();
                let rows = rows.and(&truth.rows_where(holds.into()));
                let outputs =
                    self.uniform(&rows, &path, outputs.iter().map(|output| assuming(output, &test, holds)).collect());
                (rows, path, outputs)
            });
            let [then, otherwise] = sides.each_ref().map(|(_, path, outputs)| self.runs_of(path.iter().chain(outputs)));
            if then == otherwise || !self.are_safe(&needed, rows) {
                continue;
            }
            let [Some(then), Some(otherwise)] = sides.map(|(rows, path, outputs)| self.shape(&rows, path, outputs))
            else {
                continue;
            };
            // The interpreter may run both sides and then choose.
            let is_eager = matches!((&then[..], &otherwise[..]), ([then], [otherwise]) if then.runs == otherwise.runs);
            return is_eager.then(whole).flatten().map(|branch| vec![branch]).or(Some([then, otherwise].concat()));
        }
        whole().map(|branch| vec![branch])
    }

    /// The conditions worth splitting on: those of `ite`s, and where a run must be avoided or a loop explained, more.
    fn tests(&self, rows: &Bits, path: &[Expr], outputs: &[Expr]) -> Vec<Expr> {
        let runs = self.runs_of(path.iter().chain(outputs));
        let must_avoid = !self.are_safe(&runs, rows) || self.loop_run().is_some_and(|run| runs.contains(&run));
        let mut tests: Vec<Expr> = Vec::new();
        for output in outputs {
            output.walk(&mut |part| match part {
                Expr::App(Op::Ite, args) => tests.push(args[0].clone()),
                Expr::App(Op::And | Op::Or, args) if must_avoid => tests.extend(args.iter().cloned()),
                _ => {}
            });
        }
        // Part of a condition may be all that can be told without a run that must be avoided.
        let parts = tests
            .iter()
            .filter_map(|test| if let Expr::App(Op::And | Op::Or, parts) = test { Some(parts.to_vec()) } else { None });
        tests.extend(parts.flatten().filter(|_| must_avoid).collect::<Vec<_>>());
        // A child's result may decide whether the parent loops, or runs a child for its failure alone.
        let open = self.unexplained(&runs, rows);
        if open.count() >= 3 && (self.loop_run().is_some() || self.observed.runs.len() > runs.len()) {
            let columns = self
                .observed
                .runs
                .iter()
                .flat_map(|run| run.columns.clone())
                .map(|place| self.context.table.column(place));
            let decides = |term: &crate::solve::Term| [0, 1].iter().any(|&word| open.is_within(&term.rows_where(word)));
            let loops = open.meets(&self.observed.parent.gave_up) && self.loop_run().is_some();
            tests.extend(
                columns.filter(|term| loops && term.sort == Sort::Bool && decides(term)).take(2).map(|term| term.expr),
            );
        }
        let mut distinct: Vec<Expr> = Vec::new();
        for test in
            tests.into_iter().map(|test| if let Expr::App(Op::Not, args) = &test { args[0].clone() } else { test })
        {
            if ![&test, &not(&test)].iter().any(|test| distinct.contains(test) || path.contains(test))
                && distinct.len() < 6
            {
                distinct.push(test);
            }
        }
        distinct
    }

    /// Takes as many outputs as possible from one state. The examples may not show, of a variable that few terms
    /// change, which of several states it comes from.
    fn uniform(&self, rows: &Bits, path: &[Expr], mut outputs: Vec<Expr>) -> Vec<Expr> {
        let observed = self.observed;
        let mut states = states(self.wiring, observed);
        for (output, goal) in observed.goals.iter().enumerate() {
            let goal = goal.within(goal.rows.and(rows));
            for state in &mut states {
                state[output] = state[output].filter(|&place| goal.is_met_by(&self.context.table.column(place)));
            }
        }
        // The next turn of a loop gives all outputs or none.
        if let Some(state) = self.loop_run().map(|run| &mut states[run + 1]).filter(|state| state.contains(&None)) {
            state.fill(None);
        }
        // A constant stays, unless the whole state is passed on.
        for state in states.iter_mut().filter(|state| state.len() == 1 || state.contains(&None)) {
            let constants = state.iter_mut().zip(&outputs).filter(|(_, output)| matches!(output, Expr::Const(_)));
            constants.filter(|_| rows.meets(&observed.parent.results)).for_each(|(place, _)| *place = None);
        }
        let diverges =
            self.unexplained(&self.runs_of(path), rows).count_common(&observed.parent.gave_up) >= 3 && !path.is_empty();
        let next_turn = self.loop_run().filter(|_| diverges).map(|run| run + 1);
        let is_known = rows.meets(&observed.parent.results);
        let best = (0..states.len())
            .rev()
            .max_by_key(|&place| (states[place].iter().flatten().count(), Some(place) == next_turn));
        for (output, place) in best
            .filter(|&best| is_known || Some(best) == next_turn)
            .into_iter()
            .flat_map(|best| states[best].iter().enumerate())
        {
            outputs[output] = place.map_or(outputs[output].clone(), column);
        }
        outputs
    }

    fn leaf(&self, rows: &Bits, path: Vec<Expr>, outputs: Vec<Expr>) -> Option<Branch> {
        let (observed, mut runs) = (self.observed, self.runs_of(path.iter().chain(&outputs)));
        self.are_safe(&runs, rows).then_some(())?;
        let is_optional =
            |run: &usize| Some(*run) != self.loop_run() && self.are_safe(&observed.runs[*run].needs, rows);
        let optional: Vec<usize> = (0..observed.runs.len()).filter(is_optional).collect();
        // A run whose result is not used is still made, if the parent fails with it.
        for &run in &optional {
            let (open, outcomes) = (self.unexplained(&runs, rows), &observed.runs[run].outcomes);
            if open.and(&observed.parent.undefined).meets(&outcomes.undefined)
                || open.count_common(&outcomes.gave_up) >= 2
            {
                runs.extend(&observed.runs[run].needs);
            }
        }
        let undefined = self.unexplained(&runs, rows).and(&observed.parent.undefined);
        let mut domain = None;
        if !undefined.is_empty() {
            let columns = optional.iter().flat_map(|&run| observed.runs[run].columns.clone());
            let columns: Vec<usize> =
                columns.chain((0..self.wiring.given.len()).rev()).chain(self.binds.keys().copied()).collect();
            let (results, limit) = (rows.and(&observed.parent.results), self.context.effort.pick(10, 24, 48));
            let test = Solver::new(self.context, &columns).separate(&results, &undefined, limit)?.0;
            runs.extend(self.runs_of([&test]));
            domain = Some(test);
        }
        let unexplained = self.unexplained(&runs, rows).count_common(&observed.parent.gave_up);
        Some(Branch { path, domain, runs, outputs, unexplained })
    }
}
