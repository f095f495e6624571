//! Questions about rules as SMT problems, and the two ways to answer them: trying values, and a solver process.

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

pub(crate) use implication::Atom;
pub(crate) use logic::{all, definedness, equal, not};
pub(crate) use problem::{Decider, Outcome, Problem};
pub(crate) use scene::{Applied, Scene};
pub(crate) use solver::{Reach, Solver};
pub(crate) use values::Values;
