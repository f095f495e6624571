//! Learns and checks the rules of one file, run after run, doing again only what a change calls for.

mod explain;
mod faults;
mod fresh;
mod futile;
mod landmarks;
mod memory;
mod record;
mod results;
mod run;
mod schedule;
mod skeleton;
mod unsolved;
mod view;
mod work;

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

pub use fresh::Scrutiny;
pub(crate) use futile::Futile;
use memory::Memory;
pub(crate) use record::Key;
pub use results::{Ending, Event, Results, RuleReport, RuleStatus, State};
use semlens_ide::problem::{self, Digest};
use semlens_language::{Language, RuleId, Span};
use semlens_lint::Analysis;
use semlens_oracle::Stop;
pub use skeleton::Skeleton;
use view::View;
pub use work::STACK_SIZE;

use crate::options::Options;
use crate::sources::{self, Tracker};
use crate::{Cache, Change, Interpreter, Watch};

/// What is known of one file's rules. Any thread may ask for results while another runs.
#[derive(Default)]
pub struct Session {
    memory: Mutex<Memory>,
    /// Held for the length of a run.
    turn: Mutex<()>,
    cache: Option<Cache>,
    sources: Arc<Tracker>,
}

impl Session {
    pub fn new(cache: Option<Cache>) -> Session {
        Session { cache, ..Session::default() }
    }

    /// Takes in the cached rules, as stale results. Only the first call does anything, and `run` makes one.
    pub fn recall(&self, options: &Options) {
        let Some(cache) = self.cache(options) else { return };
        if !self.memory().recalled {
            let (cached, failures) = (cache.load(options), cache.load_failures(options));
            self.memory().take_in(cached, failures);
        }
    }

    /// Learns and checks rules until all are settled or `stop` says so. The interpreter is started afresh, and has
    /// ended when this returns. Without one, only the checks that need none are made.
    ///
    /// A run waits for an earlier one to end, so cancel that first.
    pub fn run(
        &self,
        analysis: &Analysis,
        interpreter: Option<&Interpreter>,
        options: &Options,
        stop: &Stop,
        on_event: impl FnMut(Event),
    ) -> Ending {
        self.run_as(analysis, interpreter, (options, None), stop, on_event)
    }

    /// Tests the rules that have passed a run again, on several times as many runs and on other ones for each `round`.
    /// A rule that fails is withdrawn, and searched for again. If this is stopped, the others stay as they were.
    pub fn deepen(
        &self,
        analysis: &Analysis,
        interpreter: Option<&Interpreter>,
        (options, round): (&Options, u32),
        stop: &Stop,
        on_event: impl FnMut(Event),
    ) -> Ending {
        self.run_as(analysis, interpreter, (options, Some(round)), stop, on_event)
    }

    fn run_as(
        &self,
        analysis: &Analysis,
        interpreter: Option<&Interpreter>,
        (options, deep): (&Options, Option<u32>),
        stop: &Stop,
        mut on_event: impl FnMut(Event),
    ) -> Ending {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        self.recall(options);
        let (began, version) = (SystemTime::now(), self.sources.version(interpreter));
        let running = interpreter.map(|_| self.sources.running());
        let ending = run::run(self, analysis, interpreter.zip(version), (options, deep), stop, &mut on_event);
        if let Some((interpreter, version)) = interpreter.zip(version)
            && ending != Ending::Cancelled
            && self.sources.wants_trace(version)
        {
            let queries = self.memory().one_witness_each(analysis.language());
            // The time of a run that waited for a hanging interpreter says nothing of how long that needs.
            let run_time = began.elapsed().ok().filter(|_| self.memory().faults.is_empty()).unwrap_or_default();
            if let Some(files) = sources::files_read(interpreter, analysis.language(), &queries, run_time, stop) {
                self.sources.add_read(version, files, began);
            }
        }
        running.into_iter().filter(|_| ending != Ending::Cancelled).for_each(|running| running.complete());
        ending
    }

    /// The rule states and findings for any version of the text.
    pub fn results(&self, analysis: &Analysis) -> Results {
        let memory = self.memory().clone();
        View::new(&memory, analysis).results()
    }

    /// Like `results`, without the work of making findings.
    pub fn rules(&self, analysis: &Analysis) -> Vec<RuleStatus> {
        let memory = self.memory().clone();
        View::new(&memory, analysis).rules()
    }

    /// Where one production stands.
    pub fn status(&self, analysis: &Analysis, id: RuleId) -> RuleStatus {
        let memory = self.memory().clone();
        View::new(&memory, analysis).status(id)
    }

    /// Like `rules`, with all that there is to show of each.
    pub fn reports(&self, analysis: &Analysis) -> Vec<RuleReport> {
        let memory = self.memory().clone();
        let view = View::new(&memory, analysis);
        analysis.language().rule_ids().map(|id| view.report(id)).collect()
    }

    /// Like `status`, with all that there is to show.
    pub fn report(&self, analysis: &Analysis, id: RuleId) -> RuleReport {
        let memory = self.memory().clone();
        View::new(&memory, analysis).report(id)
    }

    /// Whether a run on one version does all that another needs: they differ only in comments, in layout, in
    /// written rules that are known to agree with the interpreter, and in constraints that no solution is stated for.
    pub fn covers(&self, running: &Analysis, edited: &Analysis) -> bool {
        let (old, new) = (running.language(), edited.language());
        let is_covered = |status: &RuleStatus| {
            let is_same = |id| {
                old.written_rule(id) == new.written_rule(status.id)
                    && running.source().rule_state(id) == edited.source().rule_state(status.id)
            };
            status.state == State::Agrees || Key::of(new, status.id).find(old).is_some_and(is_same)
        };
        let [before, after] = [running, edited].map(|analysis| analysis.source());
        // The constraints matter to a run only where a solution is held to them.
        let is_same_problem = problem::solutions(after).next().is_none() || Digest::of(before) == Digest::of(after);
        is_same_problem
            && same_grammar(old, new)
            && old.functions == new.functions
            && self.rules(edited).iter().all(is_covered)
    }

    /// How many requests the latest run sent to the interpreter.
    pub fn requests_sent(&self) -> usize {
        self.memory().requests
    }

    /// Marks results as stale if the interpreter is no longer the one that they were reached with, and says so.
    pub fn notice(&self, interpreter: Option<&Interpreter>) -> bool {
        self.sources.follow_project();
        let fingerprint = self.sources.version(interpreter);
        let mut memory = self.memory();
        let has_changed = memory.interpreter != fingerprint;
        memory.set_interpreter(fingerprint);
        has_changed
    }

    /// Reports changes to a file, and to the sources of whichever interpreter was last noticed or run. Unlike
    /// `Watch::start` it knows when that runs, so it can follow all of its folder and leave out what it writes there.
    pub fn watch(&self, file: Option<&Path>, on_change: impl FnMut(Change) + Send + 'static) -> Watch {
        self.sources.follow_project();
        Watch::with_tracker(file, Some(self.sources.clone()), on_change)
    }

    /// Puts the productions in this span first, also in a run that is under way.
    pub fn focus(&self, analysis: &Analysis, span: Span) {
        let keys: Vec<Key> = analysis.rules_at(span).into_iter().map(|id| Key::of(analysis.language(), id)).collect();
        let mut memory = self.memory();
        match keys.len() {
            0 => {}
            count if count == 1 || span.is_empty() => memory.pointed = keys,
            _ => memory.visible = keys,
        }
    }

    fn cache(&self, options: &Options) -> Option<&Cache> {
        self.cache.as_ref().filter(|_| options.cache)
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Whether what is learned about one version of a language holds for another: they differ at most in their written
/// rules, their functions and the order of their declarations.
pub fn same_grammar(first: &Language, second: &Language) -> bool {
    record::grammar(first) == record::grammar(second)
}
