//! Whatever answers queries about a language: its interpreter, as a closed box, or its written rules.

mod command;
mod interpreter;
mod oracle;
mod os;
mod protocol;
mod rules;
mod stop;

pub use command::{Command, Dialogue, Output, RunError, run_program};
pub use interpreter::{Interpreter, TimeLimits};
pub use oracle::{Halt, Oracle};
pub use os::{fit_address_space, process_exists};
#[doc(hidden)]
pub use protocol::{Line, read_line};
pub use protocol::{decode_query, encode_query};
pub use rules::Rules;
pub use stop::Stop;
