//! Puts rules to work: proves constraints of terms, and finds terms that meet them.
//!
//! Everything here runs the rules of a `Language`. [`with_rules`] gives one that has the learned rules too.

mod constraint;
mod expr;
mod prove;
mod read;
mod rules;
mod sample;
mod search;
mod solve;

pub use constraint::{Constraint, Trial};
pub use prove::{Prover, Verdict};
pub use read::{Goal, Specification, Unsupported};
pub use rules::{blame, rules_used, with_rules};
pub use solve::{Progress, Solution, Unsolved, solve};
