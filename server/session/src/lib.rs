//! Runs that learn and check a file's rules, and what they need of the outside: files, stores and watching.

pub mod file;
mod interpreter;
#[cfg(test)]
mod mutation;
mod options;
mod session;
mod sources;
mod store;
mod watch;

pub use interpreter::{Interpreter, SOURCES_HELP};
pub use options::{Backend, Options, Scope};
pub use session::{
    Ending, Event, Results, RuleReport, RuleStatus, STACK_SIZE, Scrutiny, Session, Skeleton, State, same_grammar,
};
pub use store::{Cache, Trust};
pub use watch::{Change, Watch};
