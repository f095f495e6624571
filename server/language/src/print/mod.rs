//! Sorts, values, expressions and rules as text: SMT-LIB for files and solvers, infix for people.

mod atom;
mod case;
mod file;
mod infix;
mod layout;
mod names;
mod smt;
#[cfg(test)]
mod tests;

pub use atom::Symbol;
pub use case::case;
pub use file::file;
pub use layout::Layout;
pub use names::Names;
