//! The counterexample-guided search for one production's rule, a stage at a time.

mod attempt;
mod leads;
mod lean;
mod stage;
mod state;

pub use self::attempt::Attempt;
pub use self::stage::advance;
pub use self::state::Search;
