//! Fits a whole rule to one plan's table.

use itertools::Itertools;
use semlens_language::{Expr, Rule, Var};

use super::branches::{Binds, Shaper};
use super::choice::explained;
use super::clause::assemble;
use super::outputs::{Solved, solve};
use super::problem::{Insight, Problem};
use crate::expr::{columns_of, has_cases};
use crate::flow::{Observed, Wiring};
use crate::simplify::tidy;
use crate::solver::Context;

pub struct Candidate {
    /// `None` where an output or a guard was not found, unless a partial rule was asked for. That has a placeholder for
    /// each output that is missing.
    pub rule: Option<Rule>,
    pub outputs: Vec<Option<Solved>>,
}

/// `earlier` is what the last fit to the same plan found.
pub fn fit(
    wiring: &Wiring,
    observed: &Observed,
    context: Context,
    insight: &Insight,
    earlier: &[Option<Solved>],
    is_partial: bool,
) -> Candidate {
    let problem = Problem::new(wiring, observed, context, insight);
    let outputs = solve(&problem, earlier, is_partial);
    if !is_partial && outputs.iter().any(Option::is_none) {
        return Candidate { rule: None, outputs };
    }
    let exprs = outputs
        .iter()
        .zip(&observed.goals)
        .map(|(solved, goal)| solved.as_ref().map_or_else(|| wiring.zero(&goal.sort), |it| it.expr.clone()));
    let (exprs, binds) = bound(&problem, &exprs.collect_vec());
    let shaper = Shaper { problem: &problem, binds: &binds, is_partial };
    let clauses = shaper
        .branches(exprs)
        .map(|branches| branches.iter().map(|branch| assemble(&shaper, branch, branches.len() == 1)).collect());
    Candidate { rule: clauses.map(|clauses| tidy(&wiring.sampler, &Rule { clauses })), outputs }
}

/// How many outputs the plan explains by choosing between copies, and what the choice costs.
pub fn copying(wiring: &Wiring, observed: &Observed, context: Context, insight: &Insight) -> Option<(usize, usize)> {
    explained(&Problem::new(wiring, observed, context, insight))
}

/// Gives a name to each output that others use, unless it hides a choice between runs.
fn bound(problem: &Problem, exprs: &[Expr]) -> (Vec<Expr>, Binds) {
    let width = problem.observed.width;
    let used = exprs.iter().flat_map(columns_of).filter_map(|place| place.checked_sub(width)).collect_vec();
    let is_named =
        |output: usize| used.contains(&output) && !(has_cases(&exprs[output]) && problem.observed.runs.len() > 1);
    fn inlined(expr: &Expr, definition: &dyn Fn(usize) -> Option<Expr>) -> Expr {
        expr.substitute(&|var| match var {
            Var::Local(place) => definition(place).map_or(Expr::Var(var), |own| inlined(&own, definition)),
            _ => Expr::Var(var),
        })
    }
    let own = |output: usize| {
        inlined(&exprs[output], &|place| {
            place.checked_sub(width).filter(|it| !is_named(*it)).map(|it| exprs[it].clone())
        })
    };
    let binds: Binds =
        (0..exprs.len()).filter(|&output| is_named(output)).map(|output| (width + output, own(output))).collect();
    let output = |output: usize| if is_named(output) { crate::expr::column(width + output) } else { own(output) };
    ((0..exprs.len()).map(output).collect(), binds)
}
