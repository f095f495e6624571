//! Findings about a semantics: those that only read the file ([`Analysis`]), and those that run terms or a solver
//! ([`probe()`]).

mod ambiguous;
mod analysis;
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
#[cfg(test)]
mod tests;
mod unconstrained;
mod words;

use std::sync::Arc;

pub use analysis::Analysis;
use context::Context;
pub use mismatch::{mismatch, with_replacement};
pub use probe::{Fact, Probe};
use semlens_smt::Solver;

/// The checks that run terms or a solver. When `probe.stop` ends them, they give what was settled by then.
pub fn probe(probe: &Probe) -> Vec<Arc<dyn Fact>> {
    probe_with(probe, Solver::find())
}

fn probe_with(probe: &Probe, solver: Option<Solver>) -> Vec<Arc<dyn Fact>> {
    let context = Context::new(probe, solver);
    let mut facts = implicit::find(&context);
    facts.extend(overlap::find(&context));
    let invariants = induction::settle(&context, survey::survey(&context));
    facts.extend(invariants.iter().flat_map(|invariant| invariant.facts(&context)));
    facts.extend(ambiguous::find(&context, &invariants));
    // Last, since the search for a replacement may take all the time that is left.
    facts.extend(relational::find(&context));
    facts
}
