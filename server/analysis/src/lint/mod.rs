//! Checks of a semantics as a whole, beyond whether it is well formed and agrees with its interpreter.

mod ambiguous;
mod class;
mod context;
mod implicit;
mod induction;
mod invariant;
mod latitude;
mod merge;
mod modes;
mod overlap;
mod relational;
mod survey;
#[cfg(test)]
mod tests;
mod unconstrained;
mod words;

use std::sync::Arc;

use semlens_language::read::Source;

use crate::Finding;
use crate::session::{Fact, Probe};
use crate::smt::Solver;
use context::Context;

/// The checks that only read the file. They are cheap enough for every keystroke.
pub(crate) fn check(source: &Source) -> Vec<Finding> {
    let mut findings = modes::check(source);
    findings.extend(unconstrained::check(source));
    findings
}

/// The checks that run terms or a solver. When `probe.stop` ends them, they give what was settled by then.
pub(crate) fn probe(probe: &Probe) -> Vec<Arc<dyn Fact>> {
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
