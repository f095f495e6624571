//! What an editor asks about a text. All of it works without an interpreter, and in a file that has errors.

mod complete;
mod describe;
mod fold;
mod format;
mod highlight;
mod outline;
mod rename;
#[cfg(test)]
mod tests;
mod words;

pub use complete::{Completion, Completions, complete};
pub use describe::{Description, describe};
pub use fold::{Fold, folds};
pub use format::format;
pub use highlight::{Highlight, highlights};
pub use outline::{Entry, outline};
pub use rename::{RenameError, rename};
pub use words::Class;
