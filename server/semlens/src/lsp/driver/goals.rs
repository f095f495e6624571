//! Starts and ends the searches for terms that the user has asked for. There is at most one at a time.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;

use semlens_ide::render;
use semlens_language::print::Symbol;
use semlens_oracle::{Halt, Stop};
use semlens_session::{Change, STACK_SIZE};
use tower_lsp::lsp_types::{MessageType, ProgressToken};

use super::Message;
use super::progress::Progress;
use super::state::State;
use crate::lsp::attempt::{Attempt, Basis, Found, Standing};
use crate::lsp::document::lock;
use crate::lsp::memory;
use crate::solving::{self, Failure};

/// The most characters of a term in a message, which has to leave room for the evidence.
const SHOWN_LENGTH: usize = 200;

#[derive(Default)]
pub struct Goals {
    waiting: VecDeque<String>,
    search: Option<Search>,
    /// What the client's lenses were last told to show.
    shown: BTreeMap<String, Standing>,
}

struct Search {
    goal: String,
    basis: Arc<Basis>,
    stop: Stop,
    progress: Progress,
    thread: JoinHandle<()>,
}

impl Search {
    fn is_cancelled(&self) -> bool {
        self.stop.check() == Err(Halt::Cancelled)
    }
}

impl Goals {
    pub fn has_token(&self, token: &ProgressToken) -> bool {
        self.search.as_ref().is_some_and(|search| search.progress.has_token(token))
    }
}

impl State {
    /// As on the command line, the rules that the file lacks are learned first.
    pub fn want_solved(&mut self, goal: String) {
        let is_searched = self.goals.search.as_ref().is_some_and(|it| it.goal == goal && !it.is_cancelled());
        if is_searched || self.goals.waiting.contains(&goal) {
            return;
        }
        self.note(&goal, Standing::Waiting, None);
        self.goals.waiting.push_back(goal);
        if !self.is_covered() {
            self.on_command(Vec::new());
        }
    }

    pub fn cancel_solving(&mut self) {
        self.goals.waiting.clear();
        self.goals.search.iter().for_each(|search| search.stop.cancel());
        lock(&self.document.goals)
            .retain(|_, (standing, _)| !matches!(standing, Standing::Waiting | Standing::Searching));
    }

    /// A search whose problem or rules have changed starts again. Text with errors is taken to be halfway through an edit.
    pub fn tend_goals(&mut self) {
        let (session, analysis) = (&self.document.session, &self.snapshot.analysis);
        if let Some(search) =
            self.goals.search.as_ref().filter(|it| !it.is_cancelled() && !analysis.source().has_errors())
            && !search.basis.is_like(&Basis::new(session, analysis))
        {
            search.stop.cancel();
            self.note(&search.goal, Standing::Waiting, None);
            self.goals.waiting.push_front(search.goal.clone());
        }
        let is_free = self.goals.search.is_none() && self.run.is_none() && self.due.is_none();
        if let Some(goal) = is_free.then(|| self.goals.waiting.pop_front()).flatten() {
            self.start_search(goal);
        }
        let standings = self.document.standings(&self.snapshot.analysis);
        if standings != self.goals.shown {
            self.goals.shown = standings;
            self.editor.lenses_changed();
        }
    }

    fn start_search(&mut self, goal: String) {
        let (document, snapshot, inbox) = (self.document.clone(), self.snapshot.clone(), self.inbox.clone());
        let (basis, options) =
            (Arc::new(Basis::new(&document.session, &snapshot.analysis)), self.editor.settings().options);
        let stop = Stop::default();
        let progress = Progress::begin(&self.editor, &format!("Solving {}", Symbol(&goal)), None);
        let (name, own_basis, own_stop, meter) =
            (goal.clone(), basis.clone(), stop.child(options.run_limit), progress.meter());
        let work = move || {
            let (session, analysis) = (&document.session, &snapshot.analysis);
            let attempt = Attempt { session, analysis, basis: &own_basis, seed: options.seed, stop: &own_stop };
            let solve = || attempt.solve(&name, &mut |progress| meter.say(solving::counts(progress), None));
            let result = catch_unwind(AssertUnwindSafe(solve)).unwrap_or_else(|_| Err(Failure::open("semlens failed")));
            let _ = inbox.send(Message::Solved(result));
        };
        match std::thread::Builder::new().name("solve".into()).stack_size(STACK_SIZE).spawn(work) {
            Ok(thread) => {
                self.note(&goal, Standing::Searching, None);
                self.goals.search = Some(Search { goal, basis, stop, progress, thread });
            }
            Err(error) => {
                self.cancel_solving();
                self.editor.tell(MessageType::ERROR, &format!("Cannot start a search: {error}"));
            }
        }
    }

    pub fn on_solved(&mut self, result: Result<Found, Failure>) {
        let Some(search) = self.goals.search.take() else { return };
        let (is_cancelled, name) = (search.is_cancelled(), Symbol(&search.goal));
        let _ = search.thread.join();
        memory::release();
        // The interpreter may have shown a rule to be wrong.
        self.take(Message::Disk(Change::Interpreter));
        let (kind, news, standing) = match result {
            _ if is_cancelled => return,
            Ok(found) => {
                let term = render::shorten(&found.term, SHOWN_LENGTH);
                let news = format!("{name} = {term}: {}; {}.", found.evidence, found.remarks);
                (MessageType::INFO, news, Standing::Found(found))
            }
            Err(failure) => {
                let news = format!("{name}: {}: {}.", failure.heading(), failure.why);
                (MessageType::WARNING, news, Standing::Failed(failure.heading()))
            }
        };
        self.note(&search.goal, standing, Some(search.basis));
        self.editor.tell(kind, &news);
    }

    pub fn end_solving(&mut self) {
        self.cancel_solving();
        self.goals.search.take().into_iter().for_each(|search| drop(search.thread.join()));
    }

    fn note(&self, goal: &str, standing: Standing, basis: Option<Arc<Basis>>) {
        lock(&self.document.goals).insert(goal.into(), (standing, basis));
    }
}
