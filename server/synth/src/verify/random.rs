//! General samples, and the neighbours of what refuted earlier rules.

use semlens_language::{Clause, Expr, Var};

use super::trial::{Probe, Trial};
use crate::expr::rule_cost;
use crate::report::Failure;
use crate::sample::mutants;

/// Enough to refute a rule whose operator has changed.
const FIRST: usize = 24;
/// For any rule, for each unit of its cost, and for each witness. A rule that took many tries has many rare cases.
const LEAST: usize = 40;
const PER_COST: usize = 4;
const PER_WITNESS: usize = 6;
/// The cases of a large rule also meet in pairs: one more sample for so many pairs of units.
const PAIRS: usize = 32;
const MOST: usize = 12_000;
/// Few children feel any one input, so it takes many samples to show that a computed one is wrong.
const COMPUTED_INPUTS: usize = 500;

pub struct First;

impl Probe for First {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        // Fitting a large rule again is dear, so each round must bring it many counterexamples.
        let count = if trial.fitted.is_empty() { FIRST } else { FIRST.max(rule_cost(trial.rule)) };
        let queries = [trial.witnesses.to_vec(), trial.fresh(count)].concat();
        trial.try_all(queries).map(drop)
    }
}

pub struct ForSize;

impl Probe for ForSize {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let mut inputs = trial.rule.clauses.iter().flat_map(Clause::runs).flat_map(|run| &run.inputs);
        let is_computed = inputs.any(|input| !matches!(input, Expr::Var(Var::Input(_) | Var::Local(_))));
        let cost = rule_cost(trial.rule);
        let count =
            (LEAST + PER_COST * cost + cost * cost / PAIRS).min(MOST) + usize::from(is_computed) * COMPUTED_INPUTS;
        let near =
            mutants(&trial.sampler, trial.witnesses, trial.scaled(PER_WITNESS * trial.witnesses.len()), &mut trial.rng);
        let queries = [near, trial.fresh(trial.scaled(count))].concat();
        trial.try_in_batches(queries).map(drop)
    }
}
