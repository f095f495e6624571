//! Findings about a semantics: those that only read the file ([`Analysis`]), and those that run terms or a solver
//! ([`probe()`]).

mod ambiguous;
mod analysis;
mod answer;
mod class;
mod context;
mod implicit;
mod induction;
mod invariant;
mod latitude;
mod merge;
mod mismatch;
mod modes;
mod overlap;
mod probe;
mod relational;
mod survey;
mod synthesis;
#[cfg(test)]
mod tests;
mod unchecked;
mod unconstrained;
mod words;

use std::sync::Arc;
use std::time::Duration;

pub use analysis::Analysis;
use context::Context;
pub use mismatch::{mismatch, with_replacement};
pub use probe::{Fact, Probe};
use semlens_language::{Helpers, Language};
use semlens_smt::{NoSolver, Solver};
pub use unchecked::{cut_short, failed};

/// The checks get the time of one search for each so many productions.
const PRODUCTIONS_PER_LIMIT: usize = 500;

/// How long the checks of a language may take, where the search for one rule may take `rule_limit`.
pub fn time_limit(language: &Language, rule_limit: Duration) -> Duration {
    rule_limit.saturating_mul(language.rule_ids().count().div_ceil(PRODUCTIONS_PER_LIMIT).max(1) as u32)
}

/// The checks that run terms or a solver. What they leave open, as when `probe.stop` ends them, is a fact too.
pub fn probe(probe: &Probe) -> Vec<Arc<dyn Fact>> {
    probe_with(probe, Solver::find())
}

fn probe_with(probe: &Probe, solver: Result<Solver, NoSolver>) -> Vec<Arc<dyn Fact>> {
    // Rules that were learned apart may give one name to two helpers.
    let mut helpers = Helpers::new(probe.analysis.language());
    let learned: Vec<_> = probe.learned.iter().map(|(id, rule)| (*id, Arc::new(helpers.adopt(rule)))).collect();
    let probe = &Probe { learned: &learned, ..*probe };
    let context = Context::new(probe, solver.clone().ok());
    let mut facts = implicit::find(&context);
    facts.extend(overlap::find(&context));
    let invariants = induction::settle(&context, survey::survey(&context));
    facts.extend(invariants.iter().flat_map(|invariant| invariant.facts(&context)));
    facts.extend(ambiguous::find(&context, &invariants));
    facts.extend(answer::find(&context, &solver));
    // Last, since the search for a replacement may take all the time that is left.
    facts.extend(relational::find(&context));
    facts.extend(context.into_gaps().facts(solver.as_ref().err()));
    facts
}
