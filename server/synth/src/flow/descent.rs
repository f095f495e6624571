//! Recursion over a value: the term runs again on the tail of a list or on one less. The interpreter gives that result,
//! so what the rule makes of it is a plain table.

use semlens_oracle::Halt;

use super::lab::{Lab, PlanSource};
use super::moves::Moves;
use super::plan::Plan;
use super::threaded::{again, parallel};
use crate::schedule::Price;

pub struct Descents;

impl PlanSource for Descents {
    fn price(&self, _: &Lab) -> Option<Price> {
        Some(Price::Searched)
    }

    fn plans(&self, lab: &Lab, most: usize) -> Result<Vec<Plan>, Halt> {
        descents(lab, &parallel(lab.wiring), most)
    }
}

pub fn descents(lab: &Lab, base: &Plan, most: usize) -> Result<Vec<Plan>, Halt> {
    let start = if base.next_turn().is_some() { base.clone() } else { again(lab.wiring, base) };
    let observed = lab.observe(&start, &lab.results(most))?;
    Ok(Moves::new(lab, &observed).descents().into_iter().take(most).collect())
}
