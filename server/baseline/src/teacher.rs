//! What the baseline needs of its surroundings, and what it gives back.

use std::sync::Arc;

use semlens_language::{Answer, Fault, Language, Query, Rule, RuleId};
use semlens_oracle::{Halt, Oracle, Stop};

/// The sampler and the verifier. The baseline shares them with the search that it is compared to.
pub trait Teacher: Sync {
    /// Why it has no samples or no verdict, where `Failure` has no word for that.
    type Error: Send;

    fn language(&self) -> &Arc<Language>;

    fn oracle(&self) -> &dyn Oracle;

    /// Up to `count` varied runs of one production.
    fn sample(&self, id: RuleId, count: usize, stop: &Stop) -> Result<Vec<(Query, Answer)>, Failure<Self::Error>>;

    /// Tests a rule on `first`, and then on a few fresh runs, or on enough to accept it if `thorough`.
    fn check(
        &self,
        id: RuleId,
        rule: &Rule,
        first: &[Query],
        thorough: bool,
        stop: &Stop,
    ) -> Result<Verdict, Failure<Self::Error>>;
}

pub enum Verdict {
    Agrees { queries: usize, agreeing: usize },
    Mismatch { query: Query, by_oracle: Answer, by_rule: Answer },
}

pub struct Report<E> {
    /// A rule here has passed a thorough check.
    pub result: Result<Rule, Failure<E>>,
    pub stats: Stats,
    /// The queries that refuted earlier candidates.
    pub witnesses: Vec<Query>,
}

#[derive(Clone, Copy, Default)]
pub struct Stats {
    pub rounds: usize,
    pub examples: usize,
    pub queries: usize,
    pub agreeing: usize,
}

pub enum Failure<E> {
    Halted(Halt),
    /// The interpreter fails on every sample that ends.
    Interpreter {
        query: Query,
        fault: Arc<Fault>,
    },
    Unsolved {
        /// The last candidate, and a run that it gets wrong.
        refuted: Option<Box<(Rule, Query, Answer)>>,
        timed_out: bool,
    },
    Unsupported(String),
    Teacher(E),
}

impl<E> From<Halt> for Failure<E> {
    fn from(halt: Halt) -> Failure<E> {
        Failure::Halted(halt)
    }
}

impl<E> From<Failure<E>> for Report<E> {
    fn from(failure: Failure<E>) -> Report<E> {
        Report { result: Err(failure), stats: Stats::default(), witnesses: Vec::new() }
    }
}
