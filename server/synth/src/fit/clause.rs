//! Puts a branch's runs, guards and binds in an order in which they can be run.

use std::collections::BTreeMap;

use semlens_language::{Clause, Expr, Param, Run, Step, Var};

use super::branches::{Branch, Runs, Shaper};
use crate::build::conjuncts;
use crate::expr::columns_of;

struct Assembly<'a> {
    shaper: &'a Shaper<'a>,
    clause: Clause,
    /// The local that stands for each column so far.
    locals: BTreeMap<usize, usize>,
    made: Runs,
    /// Guards that are still to come.
    guards: Vec<Expr>,
}

pub fn assemble(shaper: &Shaper, branch: &Branch, is_only: bool) -> Clause {
    let guards = branch.guards.iter().flat_map(conjuncts).collect();
    let mut assembly =
        Assembly { shaper, clause: Clause::default(), locals: BTreeMap::new(), made: Runs::new(), guards };
    // Each guard comes as early as it can, since later runs may rely on it.
    let mut needed: Vec<usize> = branch.guards.iter().flat_map(|guard| shaper.runs_of([guard])).collect();
    // In an only clause whose runs all end, the order tells nothing, and the plan's reads best.
    if is_only && shaper.problem.observed.runs.iter().all(|run| run.outcomes.gave_up.is_empty()) {
        needed.clear();
    }
    for run in needed.into_iter().chain(branch.runs.iter().copied()) {
        assembly.guard();
        assembly.run(run);
    }
    assembly.guard();
    assembly.clause.outputs = branch.outputs.iter().map(|output| assembly.translate(output)).collect();
    assembly.clause
}

impl Assembly<'_> {
    fn run(&mut self, run: usize) {
        if self.made.insert(run) {
            let observed = self.shaper.problem.observed;
            let planned = &observed.plan.runs[run];
            let (term, inputs) =
                (self.translate(&planned.term), planned.inputs.iter().map(|it| self.translate(it)).collect());
            let outputs = observed.runs[run].columns.clone().map(|place| self.declare(place)).collect();
            self.clause.steps.push(Step::Run(Run { relation: planned.relation, term, inputs, outputs }));
        }
    }

    /// Adds the guards whose runs have been made.
    fn guard(&mut self) {
        for test in std::mem::take(&mut self.guards) {
            if self.shaper.runs_of([&test]).is_subset(&self.made) {
                let guard = Step::Guard(self.translate(&test));
                self.clause.steps.extend((!self.clause.steps.contains(&guard)).then_some(guard));
            } else {
                self.guards.push(test);
            }
        }
    }

    fn declare(&mut self, column: usize) -> usize {
        self.clause
            .locals
            .push(Param { name: "".into(), sort: self.shaper.problem.observed.table.column(column).sort });
        self.locals.insert(column, self.clause.locals.len() - 1);
        self.clause.locals.len() - 1
    }

    /// From columns to the clause's variables, binding first what must be bound.
    fn translate(&mut self, expr: &Expr) -> Expr {
        for column in columns_of(expr) {
            if let Some(bound) = self.shaper.binds.get(&column).filter(|_| !self.locals.contains_key(&column)) {
                let value = self.translate(bound);
                let local = self.declare(column);
                self.clause.steps.push(Step::Bind(local, value));
            }
        }
        expr.substitute(&|var| {
            let Var::Local(column) = var else { return Expr::Var(var) };
            Expr::Var(
                self.shaper
                    .problem
                    .wiring
                    .given
                    .get(column)
                    .map_or_else(|| Var::Local(self.locals[&column]), |(var, _)| *var),
            )
        })
    }
}
