//! The driver's loop.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;
use std::time::Instant;

use super::Message;
use super::state::State;

/// Serves until the document is closed. A text that makes us panic must not end the service for later ones, so each
/// step is tried on its own.
pub fn serve(messages: &Receiver<Message>, open: impl Fn() -> State) {
    let mut state = loop {
        match attempt(&open) {
            Some(state) => break state,
            None if matches!(messages.recv(), Ok(Message::Close) | Err(_)) => return,
            None => {}
        }
    };
    loop {
        let first = match attempt(|| state.act()).flatten() {
            Some(deadline) => messages.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
            None => messages.recv().ok(),
        };
        // All that has queued up is taken in before anything is done about it.
        for message in first.into_iter().chain(messages.try_iter()) {
            if matches!(message, Message::Close) {
                return state.close();
            }
            attempt(|| state.take(message));
        }
    }
}

fn attempt<T>(step: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(step)).ok()
}
