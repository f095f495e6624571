//! One thread for each open document: it decides when to run, and keeps the client up to date.

mod goals;
mod idle;
mod inbox;
mod progress;
mod report;
mod runs;
mod state;
mod trust;

use std::io;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use report::Reporter;
use semlens_session::{Change, Ending, STACK_SIZE};
use state::State;
use tower_lsp::lsp_types::{ProgressToken, Range};

use super::attempt::Found;
use super::document::{Document, Revision};
use super::editor::Editor;
use crate::solving::Failure;

pub enum Message {
    Edited,
    Saved(Arc<Revision>),
    Configured,
    Focus(Range),
    Learn,
    LearnAgain(Again),
    /// Names a `synth-fun`.
    Solve(String),
    Solved(Result<Found, Failure>),
    Cancel,
    CancelProgress(ProgressToken),
    /// The user allows the interpreter that the text names, provided that it is this one.
    Trust(Option<Vec<String>>),
    RevokeTrust,
    Answered {
        question: u64,
        command: Vec<String>,
        yes: bool,
    },
    Disk(Change),
    /// The run has news, or the client has been given hints.
    Progressed,
    Ended(Ending),
    /// A round of idle testing is over. It names the first rule that failed.
    Tested {
        ending: Ending,
        withdrawn: Option<String>,
    },
    Close,
}

/// A wish to search afresh for one rule.
#[derive(Clone)]
pub struct Again {
    pub relation: String,
    pub production: String,
    pub limit: Duration,
}

/// Dropping it ends the document's run, and takes its diagnostics away.
pub struct Driver {
    inbox: mpsc::Sender<Message>,
    reporter: Arc<Reporter>,
}

impl Driver {
    /// `alive` is dropped when the driver and its last run have ended.
    pub fn start(
        document: Arc<Document>,
        editor: Arc<Editor>,
        awaits_settings: bool,
        alive: impl Send + 'static,
    ) -> io::Result<Driver> {
        let (inbox, messages) = mpsc::channel();
        let reporter = Arc::new(Reporter::new(document.clone(), editor.clone()));
        let driver = Driver { inbox: inbox.clone(), reporter: reporter.clone() };
        std::thread::Builder::new().name("driver".into()).stack_size(STACK_SIZE).spawn(move || {
            let _alive = alive;
            inbox::serve(&messages, || {
                State::new(document.clone(), editor.clone(), reporter.clone(), inbox.clone(), awaits_settings)
            });
        })?;
        Ok(driver)
    }

    pub fn mailbox(&self) -> mpsc::Sender<Message> {
        self.inbox.clone()
    }

    pub fn send(&self, message: Message) {
        let _ = self.inbox.send(message);
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        self.reporter.close();
        self.send(Message::Close);
    }
}
