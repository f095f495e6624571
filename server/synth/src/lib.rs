//! Learns the rule of each production from an oracle, and tests rules against one.

mod ask;
mod build;
pub mod cvc5;
mod evidence;
mod expr;
mod fit;
mod flow;
mod learner;
mod library;
mod order;
mod outcome;
mod random;
mod report;
mod sample;
mod schedule;
mod search;
mod simplify;
mod solver;
mod table;
mod technique;
mod theory;
mod verify;

pub use evidence::Evidence;
pub use learner::{Depth, Learner};
pub use library::Library;
pub use outcome::{Examination, Outcome};
pub use report::{Counterexample, Failure, HiddenState, Report, Stats, Unsolved, Verdict};
pub use search::Search;
pub use theory::Rigor;
pub use verify::{Generator, Refutation};
