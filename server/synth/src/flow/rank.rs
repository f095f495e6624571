//! Picks the few plans that explain the most from many, with few queries.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_language::Sort;
use semlens_oracle::Halt;

use super::lab::Lab;
use super::observe::Observed;
use super::plan::{Plan, PlannedRun};
use super::score::score;
use crate::ask::Example;
use crate::order::Order;

/// The examples that plans are scored on, and the unexplained ones among them that each is tried on first.
pub const ROWS: usize = 96;
const SCREEN_ROWS: usize = 16;
/// How many of the plans that pass that screen are scored in full.
pub const FINALISTS: usize = 8;

/// The plans with their points, the best first.
pub fn ranked(lab: &Lab, plans: Vec<Plan>, examples: &[Example]) -> Result<Vec<(usize, Plan)>, Halt> {
    let mut scored = Vec::new();
    for plan in plans.into_iter().take_while(|_| !lab.is_spent()) {
        let points = score(lab, &lab.observe(&plan, examples)?).points;
        tracing::trace!(rows = examples.len(), points, %plan);
        scored.push((points, plan));
    }
    Ok(scored.into_iter().ordered_by(|(points, _)| Reverse(*points)).collect())
}

/// The best of the plans that might explain what the one `observed` on the examples does not.
pub fn best_of(
    lab: &Lab,
    observed: &Observed,
    examples: &[Example],
    plans: Vec<Plan>,
) -> Result<Vec<(usize, Plan)>, Halt> {
    let unexplained = score(lab, observed).unexplained;
    let screen = unexplained.iter().take(SCREEN_ROWS).map(|row| examples[row].clone()).collect_vec();
    // A run that only gives truth values explains nothing itself. It sorts the rows, which only all of them show.
    let is_test = |run: &PlannedRun| {
        observed.plan.runs.contains(run)
            || lab.wiring.relation(run.relation).output_params().all(|it| it.sort == Sort::Bool)
    };
    let (tests, others): (Vec<Plan>, Vec<Plan>) = plans.into_iter().partition(|new| new.runs.iter().all(is_test));
    let screened = if screen.is_empty() { Vec::new() } else { ranked(lab, others, &screen)? };
    let finalists = screened.into_iter().map(|(_, plan)| plan).take(FINALISTS).chain(tests.into_iter().take(FINALISTS));
    ranked(lab, finalists.collect(), examples)
}
