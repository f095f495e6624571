//! Starts, replaces and ends a driver's runs. There is at most one at a time.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use semlens_language::{Language, RuleId};
use semlens_oracle::Stop;
use semlens_session::{Ending, Event, Options, STACK_SIZE};
use tower_lsp::lsp_types::MessageType;

use super::progress::Progress;
use super::state::{PAUSE, State};
use super::{Again, Message};
use crate::lsp::extensions::InterpreterState;
use crate::lsp::memory;
use crate::lsp::settings::When;
use crate::lsp::snapshot::Snapshot;

/// An interpreter that writes to a file which counts as its source would restart itself for ever. That is suspected
/// when a source changes this soon after the start of a run, time after time, and never in a pause between two.
const SOON: Duration = Duration::from_secs(2);
const UPSETS_BEFORE_PAUSE: usize = 3;
const UPSETS_BEFORE_HALT: usize = 6;
const TRIAL_PAUSE: Duration = Duration::from_millis(700);
const WRITES_ITS_SOURCES: &str = "Each run of the interpreter changes a file that counts as its source, which starts \
    another run. List its real sources with (set-info :interpreter-sources (\"GLOB\" ...)), and name that file in \
    a .gitignore or .ignore.";

pub struct Run {
    snapshot: Arc<Snapshot>,
    again: Vec<Again>,
    has_interpreter: bool,
    started: Instant,
    /// The interpreter's sources changed soon after the start.
    was_upset: bool,
    stop: Stop,
    thread: JoinHandle<()>,
}

impl Again {
    fn find(&self, language: &Language) -> Option<RuleId> {
        language.rule_id(language.relation_named(&self.relation)?, &self.production)
    }
}

impl State {
    /// Has a run made, unless the one under way does all that it would.
    pub fn want_run(&mut self) {
        // A user who answers at once is spared a run without the interpreter.
        let delay = if self.ask_once() { PAUSE } else { Duration::ZERO };
        if self.run.is_none() || self.is_winding_down() || !self.is_covered() {
            self.supersede(delay);
        }
    }

    /// Ends the run, and has another follow.
    pub fn supersede(&mut self, delay: Duration) {
        self.interrupt();
        self.due = Some(Instant::now() + delay);
    }

    pub fn on_interpreter_change(&mut self) {
        if !self.notice_interpreter() {
            return;
        }
        match self.run.as_mut().filter(|run| run.was_upset || run.started.elapsed() < SOON) {
            Some(run) if run.was_upset => return,
            Some(run) => (run.was_upset, self.upsets) = (true, self.upsets + 1),
            None => self.upsets = 0,
        }
        match self.upsets {
            _ if self.mode == When::Manual => self.cancel(),
            ..UPSETS_BEFORE_PAUSE => self.supersede(Duration::ZERO),
            UPSETS_BEFORE_PAUSE..UPSETS_BEFORE_HALT => self.supersede(TRIAL_PAUSE),
            _ => {
                self.editor.tell(MessageType::WARNING, WRITES_ITS_SOURCES);
                self.upsets = 0;
                self.cancel();
            }
        }
    }

    pub fn cancel(&mut self) {
        self.interrupt();
        self.due = None;
        self.again.clear();
        match &mut self.run {
            Some(run) => run.again.clear(),
            None => self.come_to_rest(),
        }
    }

    pub fn interrupt(&mut self) {
        self.idle.end();
        self.run.iter().for_each(|run| run.stop.cancel());
    }

    pub fn is_winding_down(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.stop.check().is_err())
    }

    /// Whether the run under way, or else the last one, does all that the latest text needs.
    pub fn is_covered(&self) -> bool {
        let text = self.run.as_ref().map(|run| &run.snapshot).or(self.covered.as_ref());
        let covers = |text: &Arc<Snapshot>| {
            text.serial == self.snapshot.serial || self.document.session.covers(&text.analysis, &self.snapshot.analysis)
        };
        text.is_some_and(covers)
    }

    /// A wish for each rule that a search has failed to find.
    pub fn unsolved(&self) -> Vec<Again> {
        let (language, limit) = (self.snapshot.analysis.language(), self.editor.settings().options.rule_limit);
        let rules = self.document.session.rules(&self.snapshot.analysis);
        let unsolved =
            rules.iter().filter(|status| status.state == semlens_session::State::Unsolved && !status.written);
        let again = unsolved.map(|status| Again {
            relation: language.relation(status.id.relation).name.to_string(),
            production: language.production(status.id).name.to_string(),
            limit: limit.unwrap_or(Duration::MAX),
        });
        again.collect()
    }

    pub fn start_if_due(&mut self) {
        if self.run.is_some() || self.due.take_if(|due| *due <= Instant::now()).is_none() {
            return;
        }
        self.review_trust();
        let (snapshot, interpreter) = (self.snapshot.clone(), self.allowed_interpreter().cloned());
        let has_interpreter = interpreter.is_some();
        let again = if has_interpreter { std::mem::take(&mut self.again) } else { Vec::new() };
        let options = self.options(&again);
        let title = format!("Checking {}", self.document.name());
        let progress = self.progress.get_or_insert_with(|| Progress::begin(&self.editor, &title, Some(0)));
        let (document, reporter, inbox) = (self.document.clone(), self.reporter.clone(), self.inbox.clone());
        let (stop, mut meter) = (Stop::default(), progress.meter());
        let (text, run_stop) = (snapshot.clone(), stop.clone());
        let work = move || {
            let on_event = |event: Event| {
                meter.note(&event);
                reporter.publish_states();
                let _ = inbox.send(Message::Progressed);
            };
            let run = || document.session.run(&text.analysis, interpreter.as_ref(), &options, &run_stop, on_event);
            let _ = inbox.send(Message::Ended(catch_unwind(AssertUnwindSafe(run)).unwrap_or(Ending::Cancelled)));
        };
        self.reporter.expect_run();
        match std::thread::Builder::new().name("run".into()).stack_size(STACK_SIZE).spawn(work) {
            Ok(thread) => {
                self.run = Some(Run {
                    snapshot,
                    again,
                    has_interpreter,
                    started: Instant::now(),
                    was_upset: false,
                    stop,
                    thread,
                })
            }
            Err(error) => {
                self.editor.tell(MessageType::ERROR, &format!("Cannot start a run: {error}"));
                self.come_to_rest();
            }
        }
    }

    fn options(&self, again: &[Again]) -> Options {
        let language = self.snapshot.analysis.language();
        let again = again.iter().filter_map(|again| Some((again.find(language)?, again.limit))).collect();
        Options { again, ..self.editor.settings().options }
    }

    pub fn on_end(&mut self, ending: Ending) {
        // The interpreter may have changed in the run's last moment, or between our look at it and the run's.
        self.on_interpreter_change();
        let Some(run) = self.run.take() else { return };
        if !run.was_upset {
            self.upsets = 0;
        }
        let _ = run.thread.join();
        if ending == Ending::Cancelled {
            let (session, analysis) = (&self.document.session, &self.snapshot.analysis);
            let is_open = |id| {
                let status = session.status(analysis, id);
                !(status.searched
                    && status.state.is_settled()
                    && status.limit >= run.again.iter().map(|it| it.limit).min())
            };
            let open = run.again.iter().filter(|again| again.find(analysis.language()).is_some_and(is_open));
            self.again.extend(open.cloned());
        } else if run.has_interpreter && self.is_allowed {
            let is_broken = ending == Ending::Broken;
            self.reporter.set_interpreter(if is_broken { InterpreterState::Broken } else { InterpreterState::Trusted });
        }
        self.covered = Some(run.snapshot).filter(|_| ending != Ending::Cancelled);
        if self.due.is_none() {
            if ending == Ending::Finished && run.has_interpreter {
                self.idle.begin();
            }
            self.come_to_rest();
        }
    }

    /// To the client, runs that replace each other are one.
    fn come_to_rest(&mut self) {
        if let Some(progress) = self.progress.take() {
            drop(progress);
            self.reporter.end_run();
            memory::release();
        }
    }

    pub fn close(mut self) {
        self.interrupt();
        self.progress = None;
        self.end_solving();
        self.idle.join();
        if let Some(run) = self.run {
            let _ = run.thread.join();
        }
    }
}
