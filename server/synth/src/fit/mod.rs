//! From a table of observations to a rule: an expression for each output, then clauses and guards.

mod branches;
mod candidate;
mod choice;
mod clause;
mod outputs;
mod problem;
mod states;

pub use self::candidate::{Candidate, fit};
pub use self::outputs::Solved;
pub use self::problem::Insight;
