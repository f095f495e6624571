//! Whatever answers queries about a language: its interpreter, as a closed box, or its written rules.

mod oracle;
mod rules;
mod stop;

pub use oracle::{Halt, Oracle};
pub use rules::Rules;
pub use stop::Stop;
