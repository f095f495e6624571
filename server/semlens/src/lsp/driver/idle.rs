//! Goes on testing the rules that have passed, while the user is not waiting for anything.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use semlens_ide::rule_name;
use semlens_oracle::Stop;
use semlens_session::{self as session, Ending, Event, Options, RuleStatus, STACK_SIZE};
use tower_lsp::lsp_types::MessageType;

use super::Message;
use super::state::State;
use crate::lsp::memory;
use crate::lsp::settings::When;

/// How long nothing must have happened before the first round. The others follow at once.
const REST: Duration = Duration::from_secs(5);
/// The most time for one round.
const ROUND_LIMIT: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct Idle {
    /// How many rounds the present rules have had.
    rounds: u32,
    due: Option<Instant>,
    running: Option<(Stop, JoinHandle<()>)>,
}

impl Idle {
    /// For rules that a run has just settled.
    pub fn begin(&mut self) {
        (self.rounds, self.due) = (0, Some(Instant::now() + REST));
    }

    pub fn end(&mut self) {
        self.due = None;
        self.running.iter().for_each(|(stop, _)| stop.cancel());
    }

    pub fn join(&mut self) {
        self.running.take().into_iter().for_each(|(_, thread)| drop(thread.join()));
    }
}

impl State {
    /// Starts a round if one is due, or else says when it will be.
    pub fn test_if_idle(&mut self) -> Option<Instant> {
        let settings = self.editor.settings();
        let due = self.idle.due.filter(|_| self.idle.running.is_none())?;
        if due > Instant::now() {
            return Some(due);
        }
        self.idle.due = None;
        let is_wanted = self.idle.rounds < settings.idle_rounds && self.mode != When::Manual;
        let snapshot = self.covered.clone().filter(|_| is_wanted && self.run.is_none() && self.due.is_none())?;
        let interpreter = self.allowed_interpreter()?.clone();
        self.idle.rounds += 1;
        let (document, inbox, round) = (self.document.clone(), self.inbox.clone(), self.idle.rounds);
        let (options, stop) = (Options { jobs: 1, run_limit: Some(ROUND_LIMIT), ..settings.options }, Stop::default());
        let own_stop = stop.clone();
        let work = move || {
            lower_priority();
            let has_passed =
                |status: &RuleStatus| matches!(status.state, session::State::Learned | session::State::Agrees);
            let (before, mut withdrawn) = (document.session.rules(&snapshot.analysis), None);
            let on_event = |event| {
                let Event::Rule { status, .. } = event else { return };
                // The search for a better rule is left to an ordinary run, which the user can see and cancel.
                if !has_passed(&status) && before.iter().any(|old| old.id == status.id && has_passed(old)) {
                    withdrawn.get_or_insert_with(|| rule_name(snapshot.analysis.language(), status.id));
                    own_stop.cancel();
                }
            };
            let (analysis, interpreter) = (&snapshot.analysis, Some(&interpreter));
            let run = || document.session.deepen(analysis, interpreter, (&options, round), &own_stop, on_event);
            let ending = catch_unwind(AssertUnwindSafe(run)).unwrap_or(Ending::Cancelled);
            let _ = inbox.send(Message::Tested { ending, withdrawn });
        };
        let thread = std::thread::Builder::new().name("idle".into()).stack_size(STACK_SIZE).spawn(work);
        self.idle.running = thread.ok().map(|thread| (stop, thread));
        None
    }

    pub fn on_tested(&mut self, ending: Ending, withdrawn: Option<String>) {
        let was_ended = self.idle.running.as_ref().is_none_or(|(stop, _)| stop.check().is_err());
        self.idle.join();
        memory::release();
        self.reporter.touch();
        if let Some(name) = withdrawn {
            self.editor.tell(MessageType::WARNING, &format!("The rule for {name} has failed a longer test."));
        } else if ending != Ending::Broken {
            self.idle.due = self.idle.due.or((!was_ended).then(Instant::now));
            return;
        }
        self.supersede(Duration::ZERO);
    }
}

/// Of this thread, and so of the threads and processes that it starts. Elsewhere than on Linux a priority is the whole
/// process's. It is not the lowest, since the next run waits for this one to stop.
fn lower_priority() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes a number, and changes only how this thread is scheduled.
    unsafe {
        libc::nice(10);
    }
}
