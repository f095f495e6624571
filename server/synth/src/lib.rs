//! Learns the rule of each production from an oracle, and tests rules against one.

mod ask;
mod build;
pub mod cvc5;
mod diagnose;
mod fit;
mod flow;
mod learner;
mod random;
mod report;
mod sample;
mod search;
mod solve;
mod verify;

pub use learner::{Depth, Learner};
pub use report::{Counterexample, Failure, HiddenState, Report, Stats, Unsolved, Verdict};
