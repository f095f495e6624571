//! Turns a solution into rules.
//!
//! The paper's rules run every child and always have a result. Ours must have none exactly where the interpreter has
//! none, which examples of results cannot tell. So a solution is read in several ways, and the verifier picks.

use std::collections::BTreeSet;

use semlens_language::{Clause, Expr, Op, Param, Rule, Run, Step, Value, Var};

use crate::solution::{Solution, total_division};
use crate::template::{Hole, Template};

/// The readings of a solution, the likeliest first. There is at least one.
pub(crate) fn readings(template: &Template, solution: &Solution) -> Vec<Rule> {
    let mut rules = Vec::new();
    for divides_by_zero in [false, true] {
        for skips_children in [true, false] {
            let reading = Reading { template, solution, skips_children };
            let cases =
                reading.cases().into_iter().map(|case| if divides_by_zero { case } else { case.guard_divisions() });
            let rule = Rule {
                clauses: cases.flat_map(|case| reading.split(case)).map(|case| reading.clause(&case)).collect(),
            };
            rules.extend((!rules.contains(&rule)).then_some(rule));
        }
    }
    rules
}

#[derive(Clone)]
struct Case {
    guards: Vec<Expr>,
    outputs: Vec<Expr>,
    /// How many of the template's calls it may make.
    calls: usize,
}

impl Case {
    /// This case with no result where a divisor is zero.
    fn guard_divisions(mut self) -> Case {
        let guards = &mut self.guards;
        let mut guard = |expr: Expr| {
            if let Expr::App(Op::Ite, parts) = &expr
                && let Expr::App(op @ (Op::Div | Op::Mod), args) = &parts[2]
                && expr == total_division(op.clone(), &args[0], &args[1])
            {
                let guard = negation(&parts[0]);
                let is_needed = !matches!(&args[1], Expr::Const(divisor) if *divisor != Value::int(0));
                guards.extend((is_needed && !guards.contains(&guard)).then_some(guard));
                return parts[2].clone();
            }
            expr
        };
        self.outputs = self.outputs.iter().map(|output| rewrite(output, &mut guard)).collect();
        self
    }

    fn assuming(&self, test: &Expr, holds: bool) -> Case {
        let mut decide = |expr: Expr| match &expr {
            Expr::App(Op::Ite, parts) if parts[0] == *test => parts[if holds { 1 } else { 2 }].clone(),
            _ => expr,
        };
        let guards = self.guards.iter().cloned().chain([if holds { test.clone() } else { negation(test) }]).collect();
        Case { guards, outputs: self.outputs.iter().map(|output| rewrite(output, &mut decide)).collect(), ..*self }
    }
}

struct Reading<'a> {
    template: &'a Template,
    solution: &'a Solution,
    /// Whether a child runs only where its result is used.
    skips_children: bool,
}

impl Reading<'_> {
    fn cases(&self) -> Vec<Case> {
        let outputs = |hole: fn(usize) -> Hole| {
            (0..self.template.outputs.len()).map(|output| self.solution[&hole(output)].clone()).collect()
        };
        let base = |guards| Case { guards, outputs: outputs(Hole::Base), calls: self.template.children };
        match self.solution.get(&Hole::Recurs) {
            None | Some(Expr::Const(Value::Bool(false))) => vec![base(Vec::new())],
            Some(recurs) => vec![
                Case { guards: vec![recurs.clone()], outputs: outputs(Hole::Step), calls: self.template.calls.len() },
                base(vec![negation(recurs)]),
            ],
        }
    }

    /// Makes a case of each branch of an `ite`, where that spares a child.
    fn split(&self, case: Case) -> Vec<Case> {
        let mut tests = Vec::new();
        for output in case.outputs.iter().filter(|_| self.skips_children) {
            output.walk(&mut |expr| {
                if let Expr::App(Op::Ite, parts) = expr {
                    tests.push(&parts[0]);
                }
            });
        }
        let count = |case: &Case| self.needed(case.guards.iter().chain(&case.outputs)).len();
        let mut splits = tests.into_iter().map(|test| [true, false].map(|holds| case.assuming(test, holds)));
        match splits.find(|branches| branches.iter().any(|branch| count(branch) < count(&case))) {
            Some(branches) => branches.into_iter().flat_map(|branch| self.split(branch)).collect(),
            None => vec![case.clone()],
        }
    }

    /// The calls that these expressions depend on.
    fn needed<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> BTreeSet<usize> {
        let mut vars: Vec<Var> = exprs.into_iter().flat_map(Expr::vars).collect();
        let mut needed = BTreeSet::new();
        for (place, call) in self.template.calls.iter().enumerate().rev() {
            if call.outputs.clone().any(|local| vars.contains(&Var::Local(local))) {
                needed.insert(place);
                vars.extend(self.template.input_holes(place).flat_map(|hole| self.solution[&hole].vars()));
            }
        }
        needed
    }

    /// Each guard comes right after the calls that it needs.
    fn clause(&self, case: &Case) -> Clause {
        let mut clause = Clause::default();
        // For each local of the clause, the template's local that it is.
        let (mut locals, mut made) = (Vec::new(), BTreeSet::new());
        let renumber = |expr: &Expr, locals: &[usize]| {
            let place = |var| locals.iter().position(|&local| Var::Local(local) == var);
            expr.substitute(&|var| Expr::Var(place(var).map_or(var, Var::Local)))
        };
        let last = if self.skips_children { self.needed(&case.outputs) } else { (0..case.calls).collect() };
        for (calls, guard) in case.guards.iter().map(|guard| (self.needed([guard]), Some(guard))).chain([(last, None)])
        {
            for place in calls.into_iter().filter(|&place| made.insert(place)) {
                let (call, first) = (&self.template.calls[place], locals.len());
                let inputs =
                    self.template.input_holes(place).map(|hole| renumber(&self.solution[&hole], &locals)).collect();
                locals.extend(call.outputs.clone());
                let outputs = (first..locals.len()).collect();
                clause.steps.push(Step::Run(Run {
                    relation: call.relation,
                    term: Expr::Var(call.term),
                    inputs,
                    outputs,
                }));
            }
            clause.steps.extend(guard.map(|guard| Step::Guard(renumber(guard, &locals))));
        }
        clause.outputs = case.outputs.iter().map(|output| renumber(output, &locals)).collect();
        clause.locals =
            locals.iter().map(|&it| Param { name: "".into(), sort: self.template.locals[it].clone() }).collect();
        clause
    }
}

fn negation(test: &Expr) -> Expr {
    match test {
        Expr::App(Op::Not, args) => args[0].clone(),
        _ => Expr::app(Op::Not, [test.clone()]),
    }
}

/// Applies `change` to every subexpression, children first.
fn rewrite(expr: &Expr, change: &mut impl FnMut(Expr) -> Expr) -> Expr {
    let expr = match expr {
        Expr::App(op, args) => Expr::app(op.clone(), args.iter().map(|arg| rewrite(arg, change))),
        _ => expr.clone(),
    };
    change(expr)
}
