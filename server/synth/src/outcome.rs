//! What a search or a test ends with, in full.

use semlens_language::{Answer, Query, Rule, Var};

use crate::evidence::Evidence;
use crate::report::{Report, Verdict};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    pub report: Report,
    /// What the rule, or else the draft, was tested on.
    pub evidence: Evidence,
    /// For each output, the technique that found its expression.
    pub techniques: Vec<Option<&'static str>>,
    /// Where there is no rule: one that nothing refuted, but that lacks evidence.
    pub draft: Option<Rule>,
    /// Where there is no rule: for each output, the inputs and children that it was seen to depend on.
    pub dependencies: Vec<Vec<Var>>,
    /// Where there is no rule: a few short runs with different results.
    pub runs: Vec<(Query, Answer)>,
}

impl From<Report> for Outcome {
    fn from(report: Report) -> Outcome {
        let (evidence, techniques, draft, dependencies, runs) = Default::default();
        Outcome { report, evidence, techniques, draft, dependencies, runs }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Examination {
    pub verdict: Verdict,
    pub evidence: Evidence,
}
