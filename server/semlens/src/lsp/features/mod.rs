//! The answers to requests, a file for each.

pub mod actions;
pub mod commands;
pub mod diagnostics;
pub mod hints;
pub mod hover;
mod page;
mod rule;
pub mod semantics;

use semlens_analysis::Session;

use super::editor::Editor;
use super::snapshot::Snapshot;

/// What a request is answered from.
pub struct Context<'a> {
    pub snapshot: &'a Snapshot,
    pub session: &'a Session,
    pub editor: &'a Editor,
}
