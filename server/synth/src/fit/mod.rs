//! From a table of observations to a rule: an expression for each output, then clauses and guards.

mod alike;
mod branches;
mod candidate;
mod choice;
mod clause;
mod copies;
mod kept;
mod outputs;
mod problem;
mod states;
mod tree;

pub use self::candidate::{Candidate, copying, fit};
pub use self::outputs::Solved;
pub use self::problem::Insight;
