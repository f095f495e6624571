//! Questions about rules as SMT problems, and the two ways to answer them: trying values, and a solver process.
//! Also a semantics for other tools: as Horn clauses, and as the SemGuS that the reference parser reads.

mod decider;
mod declarations;
pub mod horn;
mod implication;
mod link;
mod logic;
pub mod portable;
mod problem;
mod scene;
mod solver;
mod spelling;
mod trial;
mod values;

pub use decider::Decider;
pub use implication::Atom;
pub use logic::{all, equal, not};
pub use problem::{Doubt, Outcome, Problem};
pub use scene::{Applied, Scene};
pub use solver::{NoSolver, Solver};
pub use values::Values;
