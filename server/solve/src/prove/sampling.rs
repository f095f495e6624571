//! Tries a constraint on samples.

use semlens_language::{Language, Value};
use semlens_oracle::Stop;

use crate::constraint::{Constraint, FUEL, Subject, Trial};
use crate::sample::Sampler;

/// The first samples are small, for a counterexample that is easy to read and quick to run.
const TYPICAL_SAMPLES: usize = 32;
/// How many rules a run on one of those may apply.
pub const SAMPLE_FUEL: usize = 20_000;
/// A run on a later sample may apply so many rules for each part of its term, and is passed over if it needs more.
const FUEL_PER_PART: usize = 16;
/// Runs that use up all their fuel take long and say little, so only so many get the full amount.
const MOST_CUT_SHORT: usize = 2;

pub struct Sampling<'a> {
    language: &'a Language,
    constraint: &'a Constraint,
    sampler: Sampler<'a>,
    short_fuel: usize,
    rounds: usize,
    cut_short: usize,
    /// On how many samples the constraint holds.
    pub passed: usize,
    /// A sample on which it fails unless a long run has a result, or on which it is unspecified.
    pub suspect: Option<Trial>,
}

impl<'a> Sampling<'a> {
    pub fn new(language: &'a Language, constraint: &'a Constraint, seed: u64) -> Sampling<'a> {
        let (mut sampler, mut short_fuel) = (Sampler::new(language, seed), 0);
        sampler.values.take_constants([&constraint.claim]);
        for call in &constraint.calls {
            if let Subject::Term(term) = &call.subject {
                sampler.values.take(&Value::Node(term.clone()));
                short_fuel = short_fuel.max(FUEL_PER_PART.saturating_mul(term.size() as usize).min(FUEL));
            }
        }
        Sampling { language, constraint, sampler, short_fuel, rounds: 0, cut_short: 0, passed: 0, suspect: None }
    }

    /// Goes on until `rounds` samples have been tried in all, or one refutes the constraint.
    pub fn refute(&mut self, rounds: usize, stop: &Stop) -> Option<Trial> {
        let vars = &self.constraint.vars;
        while self.rounds == 0 || self.rounds < rounds && !vars.is_empty() && stop.check().is_ok() {
            self.rounds += 1;
            let is_typical = self.rounds <= TYPICAL_SAMPLES;
            let is_patient = is_typical && self.cut_short < MOST_CUT_SHORT;
            let fuel = match (vars.is_empty(), is_patient) {
                (true, _) => FUEL,
                (_, true) => SAMPLE_FUEL.max(self.short_fuel),
                _ => self.short_fuel,
            };
            let Some(values) = (if is_typical { self.sampler.typical(vars) } else { self.sampler.varied(vars) }) else {
                continue;
            };
            let trial = self.constraint.try_on(self.language, values, fuel);
            self.cut_short += usize::from(!trial.is_definite());
            match trial.holds {
                _ if trial.refutes() => return Some(trial),
                Some(true) => self.passed += usize::from(trial.is_definite()),
                _ if is_patient || trial.is_definite() => _ = self.suspect.get_or_insert(trial),
                _ => {}
            }
        }
        None
    }
}
