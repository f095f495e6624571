//! Questions about rules as SMT problems, and the two ways to answer them: trying values, and a solver process.

pub mod clause;
mod declarations;
pub mod horn;
mod implication;
mod logic;
mod problem;
mod scene;
mod solver;
mod text;
mod trial;
mod values;

pub use implication::Atom;
pub use logic::{all, definedness, equal, not};
pub use problem::{Decider, Outcome, Problem};
pub use scene::{Applied, Scene};
pub use solver::{Reach, Solver};
pub use values::Values;
