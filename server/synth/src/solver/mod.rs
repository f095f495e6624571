//! What techniques work with: the columns of one view, the small terms and tests over them, and enumeration.
//! Knows nothing of terms or interpreters.

mod bank;
mod blocks;
mod literal;
mod mined;
mod solve;
mod symmetric;

pub use self::bank::Bank;
pub use self::literal::Literal;
pub use self::mined::commonest;
pub use self::solve::{Context, Listed, Scope, Solver, Technique, cheapest};
