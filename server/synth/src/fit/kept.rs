//! A flag that stays as it was in one case, as after a shift by nothing, and is computed afresh in all others.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort};

use super::problem::Problem;
use crate::build::ite;
use crate::expr::columns_of;
use crate::order::Order;
use crate::solver::{Literal, Scope};
use crate::table::Term;

/// A flag that stays as it was on so many rows does so for a reason.
const EVIDENCE: usize = 8;
/// How many tests are tried as that case.
const TESTS: usize = 2;

pub struct Kept<'a> {
    problem: &'a Problem<'a>,
    output: usize,
    /// The input that the flag is the next value of.
    own: usize,
    tests: Vec<Literal>,
}

impl<'a> Kept<'a> {
    /// `known` are the other outputs that this one may build on, and their parts.
    pub fn find(problem: &'a Problem<'a>, output: usize, known: &[Term]) -> Option<Kept<'a>> {
        let (table, goal) = (&problem.observed.table, &problem.observed.goals[output]);
        let own = problem.related(Some(output)).into_iter().find(|it| problem.variable(*it).is_some());
        let own = own
            .or(Some(output).filter(|it| problem.wiring.given.get(*it).is_some_and(|(_, sort)| *sort == Sort::Bool)));
        let own = own.filter(|_| goal.sort == Sort::Bool && problem.observed.runs.is_empty())?;
        let (kept, solver) = (
            goal.rows_met_by(&table.column(own)),
            problem.solver(known, problem.views(Some(output)).first()?, &goal.sort),
        );
        let is_case = |test: &&Literal| {
            let is_zero_test = matches!(&test.expr, Expr::App(Op::Eq, sides) if matches!(sides[1], Expr::Const(_)) && sides[0].size() == 1);
            let is_zero_test = is_zero_test && !columns_of(&table.spelled_out(&test.expr)).contains(&own);
            let side = goal.within(&test.yes);
            is_zero_test && side.rows.count() >= EVIDENCE && side.rows.is_within(&kept) && side.commonest().len() > 1
        };
        let tests = solver.literals().iter().filter(is_case).ordered_by(|test| Reverse(test.yes.count()));
        let tests: Vec<Literal> = tests.take(TESTS).cloned().collect();
        (!tests.is_empty()).then_some(Kept { problem, output, own, tests })
    }

    pub fn solve(&self, known: &[Term], scope: Scope) -> Option<Term> {
        let (problem, goal) = (self.problem, &self.problem.observed.goals[self.output]);
        let mut view = problem.views(Some(self.output)).into_iter().next()?;
        view.retain(|place| problem.observed.table.column(*place).sort != Sort::Bool);
        self.tests.iter().find_map(|test| {
            let (solver, rest) = (problem.solver(known, &view, &goal.sort), goal.within(&test.no));
            let fresh = solver.suffices_for(&rest).then(|| solver.solve(&rest, scope))??;
            let whole = ite(&test.expr, &problem.observed.table.column(self.own).expr, &fresh.expr);
            solver.meeting(goal, &fresh.expr).or_else(|| solver.meeting(goal, &whole))
        })
    }
}
