//! What an editor asks about a text, and shows of it: navigation, edits, findings and rendering.
//!
//! All of it works without IO, and in a file that has errors.

mod call;
mod carry;
mod complete;
mod describe;
pub mod edit;
mod finding;
mod fold;
mod format;
mod highlight;
mod outline;
pub mod problem;
mod query;
mod rename;
pub mod render;
#[cfg(test)]
mod tests;
mod words;

pub use call::{Call, call_at};
pub use carry::{Held, anonymous};
pub use complete::{CaseCompletion, Completion, Completions, complete, complete_cases};
pub use describe::{Description, describe};
pub use finding::{Code, Finding, Fix, Related, Severity, TextEdit};
pub use fold::{Fold, folds};
pub use format::format;
pub use highlight::{Highlight, highlights};
pub use outline::{Entry, outline};
pub use query::{QueryError, QueryPart, read_query, read_query_line};
pub use rename::{RenameError, rename};
pub use render::rule_name;
pub use words::Class;
