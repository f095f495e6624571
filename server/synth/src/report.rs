//! What learning and checking give back.

use std::sync::Arc;

use semlens_language::{Answer, Fault, Node, Query, Rule};
use semlens_oracle::Halt;

/// The outcome of learning one rule.
#[derive(Clone, Debug)]
pub struct Report {
    /// A rule here has passed a thorough check.
    pub result: Result<Rule, Failure>,
    pub stats: Stats,
    /// The queries that refuted earlier candidates. They are the first to try when the interpreter changes.
    pub witnesses: Vec<Query>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    /// Candidates that were proposed.
    pub rounds: usize,
    /// Examples that the last search had to fit.
    pub examples: usize,
    /// Queries put to the oracle, counting those that it answered from memory.
    pub queries: usize,
    /// Distinct runs on which the rule and the oracle agree.
    pub agreeing: usize,
}

/// The outcome of testing one rule against the oracle.
#[derive(Clone, Debug)]
pub enum Verdict {
    Agrees(Stats),
    Mismatch(Counterexample),
    Failed(Failure),
}

/// A shrunk query on which a rule and the oracle differ. The rule's children were run by the oracle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    pub query: Query,
    pub oracle: Answer,
    /// `Answer::GaveUp` where the rule needs a run that never ends, though the oracle has a result.
    pub rule: Answer,
}

/// Why there is no rule, or no verdict.
#[derive(Clone, Debug)]
pub enum Failure {
    /// Cancelled, or the interpreter answers nothing. A search that runs out of time is `Unsolved`.
    Halted(Halt),
    /// The interpreter fails on this production, though it runs the children.
    Interpreter {
        query: Query,
        fault: Arc<Fault>,
    },
    Nondeterministic {
        query: Query,
        first: Answer,
        second: Answer,
    },
    HiddenState(Box<HiddenState>),
    Unsolved(Box<Unsolved>),
    /// The production cannot be sampled, for this reason: a sort has no values here, or no term can be built.
    Unsupported(String),
}

/// Two children that behaved alike on every input tried, under parents that differ in nothing else.
#[derive(Clone, Debug)]
pub struct HiddenState {
    pub children: [Node; 2],
    /// How many inputs the children were compared on.
    pub inputs_tried: usize,
    pub parents: [(Query, Answer); 2],
}

/// How far a search got.
#[derive(Clone, Debug, Default)]
pub struct Unsolved {
    /// The best candidate. Its expressions for the `missing` outputs are placeholders.
    pub partial: Option<Rule>,
    /// Places in the relation's outputs for which no expression was found.
    pub missing: Vec<usize>,
    /// A run that the best candidate gets wrong, with the oracle's answer.
    pub example: Option<(Query, Answer)>,
    /// Whether time ran out, rather than the things to try.
    pub timed_out: bool,
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Failure {
        Failure::Halted(halt)
    }
}
