use std::sync::Arc;

use semlens_language::{Answer, Language, Query, RelationId, Rule, RuleId};
use semlens_oracle::{Oracle, Stop};

use crate::{Failure, Report, Stats, Verdict};

/// How hard a check looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// A few dozen runs: finds a changed operator at once, but is no evidence that a rule is right.
    Quick,
    Thorough,
}

/// Learns and checks the rules of one language against one oracle.
///
/// Share one between threads, one production to a call. Results depend on the seed and on the oracle's answers,
/// and not on the order of calls.
pub struct Learner {
    language: Arc<Language>,
}

impl Learner {
    /// Asks nothing yet: sample terms are bred when a call first needs them.
    pub fn new(language: Arc<Language>, _oracle: Arc<dyn Oracle>, _seed: u64) -> Learner {
        Learner { language }
    }

    pub fn language(&self) -> &Arc<Language> {
        &self.language
    }

    /// Searches for a rule until one passes a thorough check, there is nothing left to try, or `stop` says so.
    /// `witnesses` are queries that told rules apart before.
    pub fn learn(&self, _id: RuleId, _witnesses: &[Query], _stop: &Stop) -> Report {
        Report { result: Err(Failure::Unsolved(Box::default())), stats: Stats::default(), witnesses: Vec::new() }
    }

    /// Tests a rule against the oracle, on `witnesses` first. Children are run by the oracle, so only this
    /// production can be at fault.
    pub fn check(&self, _id: RuleId, _rule: &Rule, _witnesses: &[Query], _depth: Depth, _stop: &Stop) -> Verdict {
        Verdict::Failed(Failure::Unsolved(Box::default()))
    }

    /// Up to `count` varied runs of one production, with the oracle's answers.
    pub fn sample(&self, _id: RuleId, _count: usize, _stop: &Stop) -> Result<Vec<(Query, Answer)>, Failure> {
        Ok(Vec::new())
    }

    /// Up to `count` varied runs of a relation, over all its productions.
    pub fn sample_relation(
        &self,
        _id: RelationId,
        _count: usize,
        _stop: &Stop,
    ) -> Result<Vec<(Query, Answer)>, Failure> {
        Ok(Vec::new())
    }
}
