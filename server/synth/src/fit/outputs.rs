//! An expression for each output, over the fewest columns that will do.

use std::collections::BTreeMap;

use semlens_language::{Expr, Op, Sort, Var};

use super::states;
use crate::build::ite;
use crate::flow::{Observed, Wiring, column};
use crate::solve::{Context, Effort, Goal, Solver, Term};

/// Columns added for solved outputs, which other outputs may then use, each with its expression.
pub type Binds = BTreeMap<usize, Expr>;

pub struct Outputs {
    pub exprs: Vec<Option<Expr>>,
    pub binds: Binds,
}

pub(super) struct Search<'a> {
    pub wiring: &'a Wiring<'a>,
    pub observed: &'a Observed<'a>,
    pub context: Context<'a>,
    /// Over the children's results and values alone, if there are both those and inputs.
    pub children: Option<Solver<'a>>,
    pub all: Solver<'a>,
    /// The columns of `all`.
    columns: Vec<usize>,
    /// Conditions that one output turns on, and that others likely do too.
    tests: Vec<Term>,
    pub found: Outputs,
}

impl Outputs {
    /// Unless `persists`, gives up soon after an output has no expression.
    pub fn solve(wiring: &Wiring, observed: &Observed, context: Context, persists: bool) -> Outputs {
        let inputs = wiring.sampler.relation().inputs.len();
        // People write the state first; in a wide state, though, the children are likelier to matter than any one input.
        let columns: Vec<usize> = if inputs <= 4 {
            (0..observed.width).collect()
        } else {
            (inputs..observed.width).chain(0..inputs).collect()
        };
        let children = (inputs > 0 && inputs < observed.width)
            .then(|| Solver::new(context, &(inputs..observed.width).collect::<Vec<_>>()));
        let tests = columns
            .iter()
            .map(|&place| context.table.column(place))
            .filter(|term| term.sort == Sort::Bool)
            .take(3)
            .collect();
        // Of columns that are alike so far, an input needs the fewest runs.
        let plain = Solver::new(context, &(0..observed.width).collect::<Vec<_>>());
        let trivial = |goal: &Goal| {
            if goal.rows.is_empty() { Some(wiring.zero(&goal.sort)) } else { Some(plain.trivial(goal)?.expr) }
        };
        let found = Outputs { exprs: observed.goals.iter().map(trivial).collect(), binds: Binds::new() };
        let mut search =
            Search { wiring, observed, context, children, all: Solver::new(context, &columns), columns, tests, found };
        let is_choice =
            observed.goals.len() > 1 && !wiring.sampler.has_habitats() && search.found.exprs.contains(&None);
        if let Some(exprs) = is_choice.then(|| states::choice(wiring, observed, &search.all)).flatten() {
            return Outputs { exprs: exprs.into_iter().map(Some).collect(), binds: Binds::new() };
        }
        search.flags();
        if search.values(persists) || persists {
            search.booleans(persists);
        }
        search.finish()
    }
}

impl<'a> Search<'a> {
    pub fn open(&self, is_boolean: bool) -> Vec<usize> {
        let is_open = |output: &usize| {
            self.found.exprs[*output].is_none() && (self.observed.goals[*output].sort == Sort::Bool) == is_boolean
        };
        (0..self.found.exprs.len()).filter(is_open).collect()
    }

    /// Of a child's outputs that are always equal, names the one in the place of the output being defined.
    fn aligned(&self, output: usize, expr: &Expr) -> Expr {
        let (table, own) = (self.context.table, self.wiring.sampler.id.relation);
        expr.substitute(&|var| {
            let Var::Local(place) = var else { return Expr::Var(var) };
            let run = self.observed.owner(place).filter(|&run| self.observed.plan.runs[run].relation == own);
            let twin = run.map(|run| table.column(self.observed.runs[run].columns.start + output));
            let given = table.column(place);
            twin.filter(|twin| twin.sort == given.sort && twin.words == given.words).unwrap_or(given).expr
        })
    }

    pub fn accept(&mut self, output: usize, term: Term) {
        let term = Term { expr: self.aligned(output, &term.expr), ..term };
        if let Expr::App(Op::Ite, args) = &term.expr
            && self.tests.iter().all(|test| test.expr != args[0])
        {
            self.tests.splice(..0, self.context.table.eval(&args[0]));
        }
        let place = self.context.table.push(term.sort, term.words);
        self.found.binds.insert(place, term.expr);
        self.found.exprs[output] = Some(column(place));
    }

    /// A solver that also has the outputs solved so far, if there are any.
    pub fn with_solved(&self, with_inputs: bool) -> Option<Solver<'a>> {
        let inputs = if with_inputs { 0 } else { self.wiring.sampler.relation().inputs.len() };
        let columns = self.columns.iter().filter(|&&place| place >= inputs).chain(self.found.binds.keys());
        (!self.found.binds.is_empty()).then(|| Solver::new(self.context, &columns.copied().collect::<Vec<_>>()))
    }

    /// Solves a lone Boolean output early, if that is easy. It may say whether the other outputs count, as NULL does.
    fn flags(&mut self) {
        let ([flag], [_, ..]) = (&self.open(true)[..], &self.open(false)[..]) else { return };
        if let Some(term) = self.children.as_ref().and_then(|solver| solver.test(&self.observed.goals[*flag], 8)) {
            self.tests.insert(0, term.clone());
            self.accept(*flag, term);
        }
    }

    /// Solves the outputs that are not Boolean. True if all were.
    fn values(&mut self, persists: bool) -> bool {
        let (mut failures, mut open) = (0, self.open(false));
        // A plain value shows the conditions that a larger structure also turns on.
        open.sort_by_key(|&output| matches!(self.observed.goals[output].sort, Sort::Array(..)));
        for output in open {
            match self.value(output) {
                Some(term) => self.accept(output, term),
                None if failures == 1 && !persists => return false,
                None => failures += 1,
            }
        }
        for output in self.open(false) {
            let goal = &self.observed.goals[output];
            let again = |solver: Solver| {
                let split = || self.by_known_test(goal, &|side| solver.direct_with(side, Effort::Glance));
                split().or_else(|| solver.direct(goal)).or_else(|| solver.by_cases(goal))
            };
            match self.with_solved(true).and_then(again) {
                Some(term) => self.accept(output, term),
                None if !persists => return false,
                None => {}
            }
        }
        self.open(false).is_empty()
    }

    fn value(&self, output: usize) -> Option<Term> {
        let goal = &self.observed.goals[output];
        let related = self.related(output);
        let solvers = [self.children.as_ref(), related.as_ref(), Some(&self.all)].into_iter().flatten();
        let solvers: Vec<&Solver> = solvers.filter(|solver| solver.suffices_for(goal)).collect();
        let first = |find: &dyn Fn(&Solver) -> Option<Term>| solvers.iter().find_map(|solver| find(solver));
        let chosen = || self.by_known_test(goal, &|side| self.column_for(output, side));
        let split = || self.by_known_test(goal, &|side| first(&|solver| solver.direct_with(side, Effort::Glance)));
        let small = || first(&|solver| solver.direct_with(goal, Effort::Glance));
        // A deep enumeration can mimic a conditional with arithmetic, so the conditional goes first.
        let deep = || first(&|solver| solver.direct(goal).filter(|_| self.context.effort > Effort::Glance));
        let cases = || first(&|solver| solver.by_cases(goal)).or_else(|| self.all.by_switch(goal));
        let smaller = |term: Term, other: Option<Term>| {
            other.filter(|other| other.expr.size() < term.expr.size()).unwrap_or(term)
        };
        chosen().or_else(|| match small() {
            Some(term) if may_hide_cases(&term.expr) => {
                let is_short =
                    |other: &Term| other.expr.size() <= term.expr.size() + usize::from(!has_cases(&term.expr));
                Some(split().or_else(cases).filter(is_short).unwrap_or(term))
            }
            Some(term) => Some(term),
            None => split().or_else(|| match cases() {
                Some(term) if term.expr.size() > 24 => Some(smaller(term, deep())),
                found => found.or_else(deep),
            }),
        })
    }

    /// A constant or a column, and if possible one for the same variable.
    pub fn column_for(&self, output: usize, goal: &Goal) -> Option<Term> {
        let is_met = |place: usize| Some(self.context.table.column(place)).filter(|term| goal.is_met_by(term));
        self.related_columns(output).into_iter().flatten().find_map(is_met).or_else(|| self.all.trivial(goal))
    }

    fn related(&self, output: usize) -> Option<Solver<'a>> {
        let columns = self.related_columns(output).filter(|columns| columns.len() + 2 < self.observed.width)?;
        Some(Solver::new(self.context, &columns))
    }

    /// In a wide state, a variable's new value mostly depends on its old ones and on results that are no state.
    fn related_columns(&self, output: usize) -> Option<Vec<usize>> {
        let (wiring, observed) = (self.wiring, self.observed);
        let own = wiring.update(wiring.sampler.id.relation, output).filter(|update| update.is_likely)?.input;
        let mut columns: Vec<usize> =
            (wiring.sampler.relation().inputs.len()..wiring.given.len()).chain([own]).collect();
        for (planned, run) in observed.plan.runs.iter().zip(&observed.runs) {
            let sources = wiring.sources(planned.relation, true);
            let update = |place: usize| {
                wiring.update(planned.relation, place - run.columns.start).filter(|update| update.is_likely)
            };
            columns.extend(
                run.columns
                    .clone()
                    .filter(|&place| update(place).is_none_or(|update| sources[update.input] == Some(own))),
            );
        }
        Some(columns)
    }

    pub fn by_known_test(&self, goal: &Goal, solve: &dyn Fn(&Goal) -> Option<Term>) -> Option<Term> {
        self.tests.iter().take(3).find_map(|test| {
            let [then, otherwise] = [1, 0].map(|word| goal.within(goal.rows.and(&test.rows_where(word))));
            (!then.rows.is_empty() && !otherwise.rows.is_empty()).then_some(())?;
            self.context.table.meeting(goal, &ite(&test.expr, &solve(&then)?.expr, &solve(&otherwise)?.expr))
        })
    }

    /// Keeps as binds only the outputs that others use, and that hide no choice between runs.
    fn finish(self) -> Outputs {
        let Outputs { exprs, binds } = self.found;
        let is_used = |place: usize| binds.values().any(|expr| expr.vars().contains(&Var::Local(place)));
        let inlines = |place: usize| !is_used(place) || has_cases(&binds[&place]) && self.observed.runs.len() > 1;
        let exprs = exprs.iter().map(|expr| Some(inlined(expr.as_ref()?, &binds, &inlines))).collect();
        let kept = binds.iter().filter(|(place, _)| !inlines(**place));
        Outputs { exprs, binds: kept.map(|(&place, expr)| (place, inlined(expr, &binds, &inlines))).collect() }
    }
}

pub fn inlined(expr: &Expr, binds: &Binds, inlines: &dyn Fn(usize) -> bool) -> Expr {
    expr.substitute(&|var| match var {
        Var::Local(place) if binds.contains_key(&place) && inlines(place) => inlined(&binds[&place], binds, inlines),
        _ => Expr::Var(var),
    })
}

/// Whether arithmetic may be mimicking a conditional, by a factor of 0 or 1, a bound, or a division by a variable.
fn may_hide_cases(expr: &Expr) -> bool {
    let Expr::App(_, args) = expr else { return false };
    let mut found = false;
    for arg in args.iter() {
        arg.walk(&mut |part| match part {
            Expr::App(Op::Ite | Op::Abs, _) => found = true,
            Expr::App(Op::Div | Op::Mod | Op::BvUdiv | Op::BvUrem, sides) => {
                found |= !matches!(sides[1], Expr::Const(_))
            }
            _ => {}
        });
    }
    found && expr.size() > 5
}

fn has_cases(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |part| found |= matches!(part, Expr::App(Op::Ite, _)));
    found
}
