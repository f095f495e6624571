//! Learns the rule of each production from an oracle, and tests rules against one.

pub mod cvc5;
mod learner;
mod report;

pub use learner::{Depth, Learner};
pub use report::{Counterexample, Failure, HiddenState, Report, Stats, Unsolved, Verdict};
