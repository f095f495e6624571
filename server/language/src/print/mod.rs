//! Sorts, values, expressions and rules as text: SMT-LIB for files and solvers, infix for people.

mod atom;
mod case;
mod file;
mod function;
mod infix;
mod layout;
mod names;
mod patterns;
mod smt;
#[cfg(test)]
mod tests;

pub use atom::Symbol;
pub use case::{case, case_with_helpers};
pub use file::file;
pub use function::definitions;
pub use layout::Layout;
pub use names::Names;
pub use patterns::with_patterns;
