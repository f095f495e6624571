//! From a table of observations to a rule: an expression for each output, then clauses and guards.

mod booleans;
mod branches;
mod clause;

mod outputs;
mod states;

use semlens_language::{Expr, Rule, Sort, Value};
use semlens_oracle::Stop;

use self::branches::Shaper;
use self::outputs::Outputs;
use crate::flow::{Observed, Wiring};
use crate::solve::{Context, Effort};

/// A rule that fits the table, but for the outputs that are `missing`.
pub struct Candidate {
    pub rule: Rule,
    /// The size of its largest expression.
    pub complexity: usize,
    /// Whether the oracle often gave up where the rule has a result. That speaks for a loop.
    pub ignores_divergence: bool,
    /// Whether every clause runs the term again. The examples then lack a case that shows where the loop ends.
    pub is_endless: bool,
    pub missing: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub effort: Effort,
    pub constants: &'a [Value],
    /// Whether a rule that lacks some outputs is of use.
    pub accepts_partial: bool,
    pub stop: &'a Stop,
}

fn sorts(observed: &Observed) -> Vec<Sort> {
    observed.goals.iter().map(|goal| goal.sort.clone()).collect()
}

pub fn fit(wiring: &Wiring, observed: &Observed, request: Request) -> Option<Candidate> {
    let Request { effort, constants, accepts_partial, stop } = request;
    let context = Context { table: &observed.table, effort, sorts: &sorts(observed), constants, stop };
    let outputs = Outputs::solve(wiring, observed, context, accepts_partial);
    let missing: Vec<usize> = (0..outputs.exprs.len()).filter(|&output| outputs.exprs[output].is_none()).collect();
    if !missing.is_empty() && !accepts_partial {
        return None;
    }
    let shaper = Shaper { wiring, observed, context, binds: &outputs.binds };
    let placeholder =
        |(expr, goal): (&Option<Expr>, &crate::solve::Goal)| expr.clone().unwrap_or_else(|| wiring.zero(&goal.sort));
    let branches = shaper.branches(outputs.exprs.iter().zip(&observed.goals).map(placeholder).collect())?;
    let rule = Rule { clauses: branches.iter().map(|branch| clause::assemble(&shaper, branch)).collect() };
    let complexity = rule.clauses.iter().flat_map(crate::verify::expressions).map(Expr::size).max().unwrap_or(0);
    let unexplained: usize = branches.iter().map(|branch| branch.unexplained).sum();
    let ignores_divergence =
        unexplained >= (observed.table.rows / 16).clamp(3, 8) && 2 * unexplained >= observed.parent.gave_up.count();
    let is_endless = shaper.loop_run().is_some_and(|run| branches.iter().all(|branch| branch.runs.contains(&run)));
    Some(Candidate { rule, complexity, ignores_divergence, is_endless, missing })
}

/// Whatever expressions a glance finds for the outputs, over the plan's own columns.
pub fn loose_outputs(wiring: &Wiring, observed: &Observed, stop: &Stop) -> Vec<Option<Expr>> {
    let context =
        Context { table: &observed.table, effort: Effort::Glance, sorts: &sorts(observed), constants: &[], stop };
    let outputs = Outputs::solve(wiring, observed, context, true);
    outputs.exprs.iter().map(|expr| Some(outputs::inlined(expr.as_ref()?, &outputs.binds, &|_| true))).collect()
}
