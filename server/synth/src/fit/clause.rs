//! Puts a branch's runs, guards and binds in an order in which they can be run.

use std::collections::BTreeMap;

use semlens_language::{Clause, Expr, Op, Param, Run, Step, Var};

use super::branches::{Branch, Runs, Shaper};
use crate::flow::columns_of;

struct Assembly<'a> {
    shaper: &'a Shaper<'a>,
    clause: Clause,
    /// The local that stands for each column so far.
    locals: BTreeMap<usize, usize>,
    made: Runs,
}

pub fn assemble(shaper: &Shaper, branch: &Branch) -> Clause {
    let mut assembly = Assembly { shaper, clause: Clause::default(), locals: BTreeMap::new(), made: Runs::new() };
    for test in &branch.path {
        shaper.runs_of([test]).into_iter().for_each(|run| assembly.run(run));
        assembly.guard(test);
    }
    // The guard for having a result comes as early as it can, since later runs may rely on it.
    let mut domain = branch.domain.as_ref();
    for run in branch.runs.iter().map(Some).chain([None]) {
        if let Some(test) = domain.take_if(|test| shaper.runs_of([*test]).is_subset(&assembly.made)) {
            assembly.guard(test);
        }
        run.into_iter().for_each(|&run| assembly.run(run));
    }
    assembly.clause.outputs = branch.outputs.iter().map(|output| assembly.translate(output)).collect();
    assembly.clause
}

impl Assembly<'_> {
    fn run(&mut self, run: usize) {
        if self.made.insert(run) {
            let planned = &self.shaper.observed.plan.runs[run];
            let inputs = planned.inputs.iter().map(|input| self.translate(input)).collect();
            let outputs = self.shaper.observed.runs[run].columns.clone().map(|place| self.declare(place)).collect();
            self.clause.steps.push(Step::Run(Run {
                relation: planned.relation,
                term: planned.term.clone(),
                inputs,
                outputs,
            }));
        }
    }

    fn guard(&mut self, test: &Expr) {
        match test {
            Expr::App(Op::And, parts) => parts.iter().for_each(|part| self.guard(part)),
            _ => {
                let test = self.translate(test);
                self.clause.steps.push(Step::Guard(test));
            }
        }
    }

    fn declare(&mut self, column: usize) -> usize {
        self.clause.locals.push(Param { name: "".into(), sort: self.shaper.context.table.column(column).sort });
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
                self.shaper.wiring.given.get(column).map_or_else(|| Var::Local(self.locals[&column]), |(var, _)| *var),
            )
        })
    }
}
