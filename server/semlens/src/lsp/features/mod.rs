//! The answers to requests, a file for each.

pub mod actions;
pub mod commands;
pub mod completion;
pub mod diagnostics;
pub mod folding;
pub mod formatting;
pub mod hints;
pub mod hover;
pub mod navigation;
mod page;
pub mod rename;
mod rule;
pub mod semantics;
pub mod symbols;
pub mod tokens;

use semlens_session::Session;

use super::editor::Editor;
use super::snapshot::Snapshot;

/// What a request is answered from.
pub struct Context<'a> {
    pub snapshot: &'a Snapshot,
    pub session: &'a Session,
    pub editor: &'a Editor,
}
