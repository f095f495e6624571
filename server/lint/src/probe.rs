//! The place of the checks that need to run terms, or a solver.

use std::sync::Arc;

use semlens_ide::Finding;
use semlens_language::{Rule, RuleId};
use semlens_oracle::{Oracle, Stop};
use semlens_synth::Learner;

use crate::Analysis;

/// What a check of the whole semantics has to work with, once a run has settled the rules.
pub struct Probe<'a> {
    pub analysis: &'a Analysis,
    /// Samples `oracle`.
    pub learner: &'a Learner,
    /// The interpreter, or the written rules where there is none.
    pub oracle: &'a Arc<dyn Oracle>,
    pub has_interpreter: bool,
    /// The learned rules that are current, for productions that lack a written rule or whose written rule is wrong.
    pub learned: &'a [(RuleId, Arc<Rule>)],
    /// The productions whose written rule disagrees with the interpreter.
    pub mismatched: &'a [RuleId],
    pub seed: u64,
    pub stop: &'a Stop,
}

/// Something that a probe found out. It holds names and no positions, so that it outlives edits to the text.
pub trait Fact: Send + Sync {
    /// How it shows in this version of the text, if it still applies there.
    fn finding(&self, analysis: &Analysis) -> Option<Finding>;
}
