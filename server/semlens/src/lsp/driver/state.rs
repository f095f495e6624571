//! What a driver knows, and how each message changes that.

use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use semlens_session::file::SourceFile;
use semlens_session::{Change, Interpreter, Watch};

use super::goals::Goals;
use super::idle::Idle;
use super::progress::Progress;
use super::report::Reporter;
use super::runs::Run;
use super::{Again, Message};
use crate::lsp::document::Document;
use crate::lsp::editor::Editor;
use crate::lsp::settings::When;
use crate::lsp::snapshot::Snapshot;

/// How long typing must rest before it starts a run, or a status outside one.
pub const PAUSE: Duration = Duration::from_millis(300);
/// How long the first run waits for the client's settings, which may forbid it.
const SETTINGS_WAIT: Duration = Duration::from_secs(1);

pub struct State {
    pub document: Arc<Document>,
    pub editor: Arc<Editor>,
    pub reporter: Arc<Reporter>,
    pub inbox: Sender<Message>,
    pub snapshot: Arc<Snapshot>,
    /// The one that the file named when it was last opened or saved. A half-typed command must never run.
    pub interpreter: Option<Interpreter>,
    pub is_allowed: bool,
    /// When the trust store is next read.
    pub trust_poll: Instant,
    /// The number and the command of the question that the user has yet to answer.
    pub question: Option<(u64, Vec<String>)>,
    /// How many questions were asked. Answers to those before `first_valid_question` no longer count.
    pub questions: u64,
    pub first_valid_question: u64,
    /// The watch, and the interpreter that it covers.
    pub watch: Option<(Watch, Option<Interpreter>)>,
    pub run: Option<Run>,
    pub idle: Idle,
    pub goals: Goals,
    /// When the next run starts, once the one before it has ended.
    pub due: Option<Instant>,
    pub again: Vec<Again>,
    /// Lasts from a run's start until no other follows at once.
    pub progress: Option<Progress>,
    /// The text of the last run that was not cut short.
    pub covered: Option<Arc<Snapshot>>,
    /// The serial of the last text that is known to have been on disk.
    saved: u64,
    /// The file has changed on disk, and the buffer has yet to follow.
    disk_is_ahead: bool,
    /// Until when the first run waits for settings.
    opening: Option<Instant>,
    pub mode: When,
    /// How many runs in a row were cut short at once by a change to the interpreter.
    pub upsets: usize,
}

impl State {
    pub fn new(
        document: Arc<Document>,
        editor: Arc<Editor>,
        reporter: Arc<Reporter>,
        inbox: Sender<Message>,
        awaits_settings: bool,
    ) -> State {
        let (snapshot, settings) = (document.read_latest(), editor.settings());
        document.session.recall(&settings.options);
        reporter.show(snapshot.clone());
        let mut state = State {
            saved: snapshot.serial,
            opening: Some(Instant::now() + if awaits_settings { SETTINGS_WAIT } else { Duration::ZERO }),
            mode: settings.run,
            upsets: 0,
            interpreter: None,
            is_allowed: false,
            trust_poll: Instant::now(),
            question: None,
            questions: 0,
            first_valid_question: 0,
            watch: None,
            run: None,
            idle: Idle::default(),
            goals: Goals::default(),
            due: None,
            again: Vec::new(),
            progress: None,
            covered: None,
            disk_is_ahead: false,
            document,
            editor,
            reporter,
            inbox,
            snapshot: snapshot.clone(),
        };
        state.adopt_interpreter(&snapshot);
        state
    }

    pub fn take(&mut self, message: Message) {
        if !matches!(message, Message::Edited | Message::Progressed) {
            self.catch_up();
        }
        match message {
            Message::Edited | Message::Close => {}
            Message::Saved(revision) => {
                let saved = self.document.read(&revision);
                self.on_save(saved.as_deref());
            }
            Message::Configured => self.on_settings(),
            Message::Focus(range) => {
                self.document.session.focus(&self.snapshot.analysis, self.snapshot.text.span(range))
            }
            Message::Learn => {
                let unsolved = self.unsolved();
                self.on_command(unsolved);
            }
            Message::LearnAgain(again) => self.on_command(vec![again]),
            Message::Solve(goal) => self.want_solved(goal),
            Message::Solved(result) => self.on_solved(result),
            Message::CancelProgress(token) if self.goals.has_token(&token) => self.cancel_solving(),
            Message::CancelProgress(token) if !self.progress.as_ref().is_some_and(|it| it.has_token(&token)) => {}
            Message::Cancel | Message::CancelProgress(_) => {
                self.opening = None;
                self.cancel_solving();
                self.cancel();
            }
            Message::Trust(shown) => self.grant_trust(shown),
            Message::RevokeTrust => self.revoke_trust(),
            Message::Answered { question, command, yes } => self.on_answer(question, &command, yes),
            Message::Disk(Change::File) => {
                self.disk_is_ahead = true;
                self.compare_with_disk();
            }
            Message::Disk(Change::Interpreter) => self.on_interpreter_change(),
            Message::Progressed => self.reporter.touch(),
            Message::Tested { ending, withdrawn } => self.on_tested(ending, withdrawn),
            Message::Ended(ending) => self.on_end(ending),
        }
    }

    /// Does what is due, and says when there will be more.
    pub fn act(&mut self) -> Option<Instant> {
        self.catch_up();
        if self.opening.take_if(|until| *until <= Instant::now()).is_some() && self.mode != When::Manual {
            self.want_run();
        }
        let trust = self.poll_trust();
        self.start_if_due();
        self.tend_goals();
        let report = self.reporter.publish();
        [report, trust, self.test_if_idle(), self.opening, self.due.filter(|_| self.run.is_none())]
            .into_iter()
            .flatten()
            .min()
    }

    fn catch_up(&mut self) {
        let latest = self.document.read_latest();
        if latest.serial == self.snapshot.serial {
            return;
        }
        self.snapshot = latest;
        self.reporter.show(self.snapshot.clone());
        // Text is mostly broken halfway through an edit. What a run finds meanwhile holds again once it is whole.
        if !self.snapshot.analysis.source().has_errors() {
            let is_wanted = self.run.is_some() && !self.is_winding_down() || self.mode == When::OnChange;
            if self.due.is_some_and(|due| due > Instant::now()) || is_wanted && !self.is_covered() {
                self.supersede(PAUSE);
            }
        }
        self.compare_with_disk();
    }

    /// An editor that reloads a file which another program changed sends an edit, and no save.
    fn compare_with_disk(&mut self) {
        let Some(path) = self.document.path.as_ref().filter(|_| self.disk_is_ahead) else { return };
        let buffer = self.snapshot.analysis.text().trim_start_matches('\u{feff}');
        if SourceFile::read(path).is_ok_and(|file| file.text().lines().eq(buffer.lines())) {
            self.disk_is_ahead = false;
            if self.saved != self.snapshot.serial {
                self.on_save(Some(&self.snapshot.clone()));
            }
        }
    }

    fn on_save(&mut self, saved: Option<&Snapshot>) {
        if let Some(saved) = saved {
            self.saved = saved.serial;
            self.adopt_interpreter(saved);
        }
        if self.mode != When::Manual && self.opening.is_none() {
            self.want_run();
        }
    }

    fn on_settings(&mut self) {
        let was = std::mem::replace(&mut self.mode, self.editor.settings().run);
        if self.opening.is_some() || was == When::Manual {
            self.opening = Some(Instant::now());
        }
    }

    pub fn on_command(&mut self, again: Vec<Again>) {
        self.opening = None;
        self.adopt_interpreter(&self.snapshot.clone());
        self.ask_again();
        if again.is_empty() {
            self.want_run();
        } else {
            self.again.splice(..0, again);
            self.supersede(Duration::ZERO);
        }
    }
}
