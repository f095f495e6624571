//! Which interpreter a driver works with, and whether it may.

use std::time::{Duration, Instant};

use semlens_session::Interpreter;
use tower_lsp::lsp_types::MessageType;
use tower_lsp::lsp_types::request::ShowMessageRequest;

use super::Message;
use super::state::State;
use crate::lsp::consent::{self, Standing};
use crate::lsp::extensions::InterpreterState;
use crate::lsp::settings::When;
use crate::lsp::snapshot::Snapshot;

/// How often the trust store is read, which `semlens trust` and other editors change.
const TRUST_POLL: Duration = Duration::from_secs(1);
const CANNOT_ASK: &str =
    "The interpreter may not run yet. Allow it with a code action, or with `semlens trust FILE` in a terminal.";

impl State {
    pub fn allowed_interpreter(&self) -> Option<&Interpreter> {
        self.interpreter.as_ref().filter(|_| self.is_allowed)
    }

    /// Goes over to the interpreter that a text names.
    pub fn adopt_interpreter(&mut self, text: &Snapshot) {
        self.interpreter = self.document.path.as_ref().and_then(|path| Interpreter::named_by(&text.analysis, path));
        self.review_trust();
    }

    /// Looks again whether the interpreter may run, since another server can withdraw the answer too.
    pub fn review_trust(&mut self) {
        self.is_allowed = self.standing() == Some(Standing::Allowed);
        // Until then even the sources that the file names are left unread.
        let allowed = self.allowed_interpreter().cloned();
        let mut has_changed = self.notice_interpreter();
        if self.document.path.is_some() && self.watch.as_ref().is_none_or(|(_, watched)| *watched != allowed) {
            let inbox = self.inbox.clone();
            let on_change = move |change| drop(inbox.send(Message::Disk(change)));
            self.watch = Some((self.document.session.watch(self.document.path.as_deref(), on_change), allowed));
            // The watch reports only what happens from now on.
            has_changed |= self.notice_interpreter();
        }
        if has_changed {
            self.interrupt();
        }
    }

    /// Follows an answer that was given elsewhere, and says when to look again.
    pub fn poll_trust(&mut self) -> Option<Instant> {
        self.interpreter.as_ref()?;
        if self.trust_poll <= Instant::now() {
            self.trust_poll = Instant::now() + TRUST_POLL;
            if (self.standing() == Some(Standing::Allowed)) != self.is_allowed {
                self.review_trust();
                if self.is_allowed && self.mode != When::Manual {
                    self.supersede(Duration::ZERO)
                } else {
                    self.cancel()
                }
            }
        }
        Some(self.trust_poll)
    }

    /// A yes without a question. `shown` is the command that the user saw, if they were shown one.
    pub fn grant_trust(&mut self, shown: Option<Vec<String>>) {
        self.adopt_interpreter(&self.snapshot.clone());
        match self.interpreter.as_ref().map(|interpreter| interpreter.command.clone()) {
            Some(command) if shown.is_none_or(|shown| shown == command) => {
                self.question = None;
                self.on_answer(self.questions, &command, true);
            }
            _ => self.ask_again(),
        }
    }

    /// Whether the interpreter is another than at the last look. Results are then stale.
    pub fn notice_interpreter(&mut self) -> bool {
        let has_changed = self.document.session.notice(self.allowed_interpreter());
        let state = match (&self.interpreter, self.is_allowed) {
            (None, _) => InterpreterState::None,
            (Some(_), false) => InterpreterState::Untrusted,
            (Some(_), true) => InterpreterState::Trusted,
        };
        if has_changed || !self.is_allowed {
            self.reporter.set_interpreter(state);
        }
        if has_changed {
            self.covered = None;
            self.reporter.set_sources(self.allowed_interpreter());
        }
        has_changed
    }

    /// Asks about a command that the user has not been asked about. Says whether an answer is awaited.
    pub fn ask_once(&mut self) -> bool {
        if self.standing() != Some(Standing::Unknown) {
            return false;
        }
        if self.question.as_ref().map(|(_, command)| command) != self.interpreter.as_ref().map(|it| &it.command) {
            self.ask();
        }
        true
    }

    /// For a user who wants a run now, whatever they answered before.
    pub fn ask_again(&mut self) {
        if self.standing().is_some_and(|standing| standing != Standing::Allowed) {
            return self.ask();
        }
        let advice = match (&self.interpreter, &self.snapshot.analysis.source().interpreter) {
            (Some(_), _) => return,
            (None, Some(_)) => "Save this text as a file first: its interpreter runs in the file's folder.",
            (None, None) => "To learn rules, name an interpreter: (set-info :interpreter (\"python3\" \"calc.py\"))",
        };
        self.editor.tell(MessageType::INFO, advice);
    }

    fn ask(&mut self) {
        let (Some(path), Some(interpreter)) = (&self.document.path, &self.interpreter) else { return };
        let (question, command, inbox) = (self.questions, interpreter.command.clone(), self.inbox.clone());
        self.questions += 1;
        self.question = Some((question, command.clone()));
        let answer = self.editor.ask::<ShowMessageRequest>(consent::question(path, &command));
        let editor = self.editor.clone();
        self.editor.spawn(async move {
            let answer = answer.await;
            if matches!(answer, Ok(Err(_))) {
                editor.tell(MessageType::WARNING, CANNOT_ASK);
            }
            let yes = matches!(answer, Ok(Ok(Some(action))) if consent::is_yes(&action));
            let _ = inbox.send(Message::Answered { question, command, yes });
        });
    }

    pub fn on_answer(&mut self, question: u64, command: &[String], yes: bool) {
        let is_latest = self.question.take_if(|(latest, _)| *latest == question).is_some();
        let Some(path) = self.document.path.as_ref().filter(|_| question >= self.first_valid_question) else { return };
        if !yes {
            // An editor dismisses a question when the same one is asked again.
            if is_latest && !self.is_allowed {
                self.editor.consent.refuse(path, command);
            }
            return;
        }
        if let Err(error) = self.editor.consent.allow(path, command) {
            let message = format!("Your answer cannot be stored, so it holds only until the server ends: {error}");
            self.editor.tell(MessageType::WARNING, &message);
        }
        if !self.is_allowed && self.interpreter.as_ref().is_some_and(|interpreter| interpreter.command == command) {
            self.review_trust();
            self.supersede(Duration::ZERO);
        }
    }

    pub fn revoke_trust(&mut self) {
        let Some(path) = &self.document.path else { return };
        if let Err(error) = self.editor.consent.withdraw(path) {
            self.editor.tell(MessageType::ERROR, &format!("The stored answer cannot be removed: {error}"));
        }
        self.interpreter.iter().for_each(|interpreter| self.editor.consent.refuse(path, &interpreter.command));
        (self.question, self.first_valid_question) = (None, self.questions);
        self.cancel();
        self.review_trust();
    }

    fn standing(&self) -> Option<Standing> {
        Some(self.editor.consent.standing(self.document.path.as_ref()?, &self.interpreter.as_ref()?.command))
    }
}
