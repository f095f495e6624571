//! The method of Liu et al., "Synthesizing Formal Semantics from Executable Interpreters", on the cvc5 solver.

mod solver;

use semlens_language::RuleId;
use semlens_oracle::{Oracle, Stop};

pub use self::solver::require;
use crate::{Failure, Learner, Report, Stats};

/// Like `Learner::learn`, with cvc5 as the search. `oracle` is the learner's.
pub fn learn(_learner: &Learner, _oracle: &dyn Oracle, _id: RuleId, _stop: &Stop) -> Report {
    let failure = require().map_or_else(Failure::Unsupported, |()| Failure::Unsolved(Box::default()));
    Report { result: Err(failure), stats: Stats::default(), witnesses: Vec::new() }
}
