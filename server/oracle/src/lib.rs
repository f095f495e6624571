//! Whatever answers queries about a language: its interpreter, as a closed box, or its written rules.

mod oracle;
mod stop;

pub use oracle::{Halt, Oracle};
pub use stop::Stop;
