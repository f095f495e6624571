//! What an editor asks about a text, and shows of it: navigation, edits, findings and rendering.
//!
//! All of it works without IO, and in a file that has errors.

mod carry;
mod complete;
mod describe;
pub mod edit;
mod finding;
mod fold;
mod format;
mod highlight;
mod outline;
mod rename;
pub mod render;
#[cfg(test)]
mod tests;
mod words;

pub use carry::{Held, anonymous};
pub use complete::{Completion, Completions, complete};
pub use describe::{Description, describe};
pub use finding::{Code, Finding, Fix, Related, Severity, TextEdit};
pub use fold::{Fold, folds};
pub use format::format;
pub use highlight::{Highlight, highlights};
pub use outline::{Entry, outline};
pub use rename::{RenameError, rename};
pub use render::rule_name;
pub use words::Class;
