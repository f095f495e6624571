//! Flows in which runs are given computed inputs, found one change at a time: each must explain more of the results.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_oracle::Halt;

use super::descent::descents;
use super::lab::{Lab, PlanSource};
use super::moves::Moves;
use super::plan::Plan;
use super::rank::{FINALISTS, ROWS, best_of, ranked};
use super::threaded::{Threaded, again, parallel};
use crate::ask::Example;
use crate::order::Order;
use crate::schedule::Price;

/// The most changes to one plan, and how many plain plans are started from.
const STEPS: usize = 5;
const STARTS: usize = 2;
/// For each plan that is asked for, how many moves are tried in one step.
const MOVES: usize = 12;

pub struct Climb;

impl PlanSource for Climb {
    fn price(&self, lab: &Lab) -> Option<Price> {
        (!lab.is_operator).then_some(Price::Searched)
    }

    fn plans(&self, lab: &Lab, most: usize) -> Result<Vec<Plan>, Halt> {
        let (wiring, examples) = (lab.wiring, lab.results(ROWS));
        // Where there is state, each start has a next turn, which the rule is free to leave out.
        let plain = Threaded::Once.listed(wiring, FINALISTS).into_iter().chain([parallel(wiring)]);
        let plain = plain.map(|plan| if wiring.has_state() { again(wiring, &plan) } else { plan });
        let starts =
            Threaded::Loops.listed(wiring, if wiring.has_state() { STARTS } else { 0 }).into_iter().chain(plain);
        let starts = ranked(lab, starts.unique().collect(), &examples)?;
        let mut found: Vec<(usize, Plan)> = Vec::new();
        for start in starts.into_iter().take(STARTS) {
            found.extend(climb(lab, start, &examples, most)?);
        }
        // What is carried from turn to turn explains the result only once the next turn is given it.
        if let Some((_, best)) = found.iter().min_by_key(|(points, _)| Reverse(*points)).filter(|_| !wiring.has_state())
        {
            let carrying = descents(lab, best, STARTS)?.into_iter().skip(1).collect();
            for start in ranked(lab, carrying, &examples)? {
                found.extend(climb(lab, start, &examples, most)?);
            }
        }
        // A next turn that is the rule itself in disguise adds nothing once the children have the right inputs.
        let best = found.iter().ordered_by(|(points, _)| Reverse(*points)).take(FINALISTS);
        let loopless = best.filter_map(|(_, plan)| plan.without_next_turn());
        found.splice(..0, ranked(lab, loopless.unique().collect(), &examples)?);
        let mut plans =
            found.into_iter().ordered_by(|(points, _)| Reverse(*points)).map(|(_, plan)| plan).unique().collect_vec();
        // A recursion whose result is computed with, as a sum is, explains nothing by copying.
        let recursions = plans.first().map(|best| descents(lab, best, most / 2)).transpose()?.unwrap_or_default();
        plans.truncate(most);
        Ok(recursions.into_iter().interleave(plans).take(most).collect())
    }
}

/// The plans that are met on the way up from one.
fn climb(lab: &Lab, mut best: (usize, Plan), examples: &[Example], most: usize) -> Result<Vec<(usize, Plan)>, Halt> {
    let mut found = Vec::new();
    for _ in 0..STEPS {
        let better = step(lab, &best.1, examples, MOVES * most)?;
        better.first().into_iter().for_each(|(points, plan)| tracing::trace!(from = best.0, points, %plan));
        found.extend(better.iter().cloned());
        match better.into_iter().next().filter(|(points, _)| *points > best.0 && !lab.is_spent()) {
            Some(next) => best = next,
            None => break,
        }
    }
    Ok(found)
}

/// The best of the plans that are one move away.
fn step(lab: &Lab, plan: &Plan, examples: &[Example], most: usize) -> Result<Vec<(usize, Plan)>, Halt> {
    let observed = lab.observe(plan, examples)?;
    best_of(lab, &observed, examples, Moves::new(lab, &observed).all().into_iter().take(most).collect())
}
