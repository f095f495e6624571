//! Synthesis by counterexamples: search for a term that fits some cases, and add the case on which it fails.

use itertools::Itertools;
use semlens_language::{Node, Query, Value};

use crate::constraint::FUEL;
use crate::prove::SAMPLES;
use crate::sample::Sampler;
use crate::search::{self, Case};
use crate::{Constraint, Prover, Specification, Verdict};

/// The cases that a `forall` starts with. Each makes the search slower, and a term that fits by chance rarer.
const FIRST_CASES: usize = 10;

#[derive(Clone, Debug)]
pub struct Solution {
    pub term: Node,
    /// For each constraint that was not refuted or run outright: `Proved` by a solver, or `Unknown`.
    pub verdicts: Vec<Verdict>,
    /// The runs that the search went by.
    pub runs: Vec<Query>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsolved {
    /// Every term of the grammar fails: the search was exhaustive.
    Impossible,
    /// The search ran out of terms, but it left some out, or could not tell all apart.
    Exhausted,
    OutOfMemory,
    Stopped,
    /// A constraint is on this `synth-fun` and on another.
    Entangled,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// The terms that were tried.
    pub terms: u64,
    pub counterexamples: usize,
}

/// Finds a term for the `synth-fun` at this place that meets the constraints on it.
pub fn solve(
    prover: &Prover,
    specification: &Specification,
    goal: usize,
    on_progress: &mut dyn FnMut(Progress),
) -> Result<Solution, Unsolved> {
    let constraints = specification.constraints.iter().filter(|it| it.goals().contains(&goal)).collect_vec();
    if constraints.iter().any(|constraint| constraint.goals().len() > 1) {
        return Err(Unsolved::Entangled);
    }
    let mut sampler = Sampler::new(prover.language, prover.seed);
    let mut cases: Vec<Case> = Vec::new();
    for &constraint in &constraints {
        let count = if constraint.vars.is_empty() { 1 } else { FIRST_CASES };
        let drawn = (0..count).filter_map(|_| sampler.typical(&constraint.vars)).unique();
        cases.extend(drawn.map(|values| Case { constraint, values }));
    }
    let mut progress = Progress::default();
    loop {
        let mut count = |terms| {
            progress.terms += terms;
            on_progress(progress);
        };
        let term = search::search(prover, goal, &specification.goals[goal].grammar, &cases, &mut count)?;
        match check(prover, &constraints, goal, &term) {
            Ok(verdicts) => {
                let run = |case: &Case| {
                    case.constraint.with_term(goal, &term).try_on(prover.language, case.values.clone(), FUEL).runs
                };
                let runs = cases.iter().flat_map(run).map(|(query, _)| query).unique().collect();
                return Ok(Solution { term, verdicts, runs });
            }
            Err(None) => return Err(Unsolved::Stopped),
            Err(Some((constraint, values))) => {
                if cases.iter().any(|case| std::ptr::eq(case.constraint, constraint) && case.values == values) {
                    return Err(Unsolved::Exhausted);
                }
                cases.push(Case { constraint, values });
                progress.counterexamples += 1;
            }
        }
    }
}

/// The error has values on which the term fails or seems to, or none if time ran out before it was tested in full.
fn check<'c>(
    prover: &Prover,
    constraints: &[&'c Constraint],
    goal: usize,
    term: &Node,
) -> Result<Vec<Verdict>, Option<(&'c Constraint, Vec<Value>)>> {
    let mut verdicts = Vec::new();
    for &constraint in constraints {
        match prover.prove(&constraint.with_term(goal, term)) {
            Verdict::Proved(None) => {}
            Verdict::Refuted(trial) | Verdict::Unknown { suspect: Some(trial), .. } => {
                return Err(Some((constraint, trial.values)));
            }
            Verdict::Unknown { samples, .. } if samples == 0 || samples < SAMPLES && prover.stop.check().is_err() => {
                return Err(None);
            }
            verdict => verdicts.push(verdict),
        }
    }
    Ok(verdicts)
}
