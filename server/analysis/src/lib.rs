//! What a SemGuS file means to its user: findings, rule states, reuse and text edits.

mod analysis;
mod audit;
mod clause;
pub mod edit;
pub mod file;
mod finding;
pub mod ide;
mod interpreter;
mod lint;
pub mod render;
mod session;
mod smt;
mod store;
mod watch;

pub use analysis::{Analysis, rule_name};
pub use finding::{Code, Finding, Fix, Related, Severity, TextEdit};
pub use interpreter::Interpreter;
pub use session::{
    Backend, Ending, Event, Fact, Options, Probe, Results, RuleStatus, STACK_SIZE, Scope, Session, State, same_grammar,
};
pub use smt::horn;
pub use store::{Cache, Trust};
pub use watch::{Change, Watch};
