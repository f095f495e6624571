//! The answers to requests, a file for each.

mod accept;
pub mod actions;
pub mod commands;
pub mod completion;
pub mod diagnostics;
mod evaluate;
pub mod folding;
pub mod formatting;
pub mod goals;
pub mod hints;
pub mod hover;
pub mod navigation;
pub mod notices;
mod page;
pub mod rename;
mod rule;
pub mod semantics;
pub mod signature;
pub mod symbols;
pub mod tokens;
mod traceback;

use std::sync::mpsc::Sender;

use semlens_session::Session;

use super::document::Document;
use super::driver::Message;
use super::editor::Editor;
use super::snapshot::Snapshot;

/// What a request is answered from.
pub struct Context<'a> {
    pub snapshot: &'a Snapshot,
    pub session: &'a Session,
    pub editor: &'a Editor,
    pub document: &'a Document,
    pub driver: Sender<Message>,
}

impl Context<'_> {
    pub fn send(&self, message: Message) {
        let _ = self.driver.send(message);
    }
}
