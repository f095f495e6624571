//! The baseline of `semlens-baseline`, with this crate's sampler and verifier.

use std::sync::Arc;

use semlens_baseline as baseline;
use semlens_language::{Answer, Language, Query, Rule, RuleId};
use semlens_oracle::{Oracle, Stop};

use crate::{Counterexample, Depth, Failure, Learner, Report, Stats, Unsolved, Verdict};

/// Checks that cvc5 runs. The error says how to get it.
pub fn require() -> Result<(), String> {
    baseline::require()
}

/// Like `Learner::learn`, with cvc5 as the search.
pub fn learn(learner: &Learner, id: RuleId, stop: &Stop) -> Report {
    let baseline::Report { result, stats, witnesses } = baseline::learn(&Teacher(learner), id, stop);
    let baseline::Stats { rounds, examples, queries, agreeing } = stats;
    Report { result: result.map_err(from_baseline), stats: Stats { rounds, examples, queries, agreeing }, witnesses }
}

struct Teacher<'a>(&'a Learner);

type Outcome<T> = Result<T, baseline::Failure<Failure>>;

impl baseline::Teacher for Teacher<'_> {
    type Error = Failure;

    fn language(&self) -> &Arc<Language> {
        self.0.language()
    }

    fn oracle(&self) -> &dyn Oracle {
        &**self.0.oracle()
    }

    fn sample(&self, id: RuleId, count: usize, stop: &Stop) -> Outcome<Vec<(Query, Answer)>> {
        self.0.sample(id, count, stop).map_err(to_baseline)
    }

    fn check(
        &self,
        id: RuleId,
        rule: &Rule,
        first: &[Query],
        thorough: bool,
        stop: &Stop,
    ) -> Outcome<baseline::Verdict> {
        match self.0.check(id, rule, first, if thorough { Depth::Thorough } else { Depth::Quick }, stop) {
            Verdict::Agrees(Stats { queries, agreeing, .. }) => Ok(baseline::Verdict::Agrees { queries, agreeing }),
            Verdict::Mismatch(Counterexample { query, oracle, rule }) => {
                Ok(baseline::Verdict::Mismatch { query, by_oracle: oracle, by_rule: rule })
            }
            Verdict::Failed(failure) => Err(to_baseline(failure)),
        }
    }
}

fn to_baseline(failure: Failure) -> baseline::Failure<Failure> {
    match failure {
        Failure::Halted(halt) => baseline::Failure::Halted(halt),
        Failure::Unsolved(unsolved) => baseline::Failure::Unsolved { refuted: None, timed_out: unsolved.timed_out },
        other => baseline::Failure::Teacher(other),
    }
}

fn from_baseline(failure: baseline::Failure<Failure>) -> Failure {
    match failure {
        baseline::Failure::Halted(halt) => Failure::Halted(halt),
        baseline::Failure::Interpreter { query, fault } => Failure::Interpreter { query, fault },
        baseline::Failure::Unsolved { refuted, timed_out } => {
            let (partial, example) = refuted.map(|it| (it.0, (it.1, it.2))).unzip();
            Failure::Unsolved(Box::new(Unsolved { partial, example, timed_out, ..Unsolved::default() }))
        }
        baseline::Failure::Unsupported(why) => Failure::Unsupported(why),
        baseline::Failure::Teacher(failure) => failure,
    }
}
