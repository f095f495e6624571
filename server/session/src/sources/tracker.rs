//! Counts the versions of an interpreter's files.
//!
//! Any file in the interpreter's folders may be a source. But the interpreter may write there too, and its log must not
//! start it again for ever. Nothing says who wrote a file, so that is judged by how the file changes while it runs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use super::Sources;
use super::stamp::Stamp;
use crate::Interpreter;

/// The most bytes that one look reads.
const READ_BUDGET: u64 = 8 << 20;
/// A file with this much suspicion is taken for the interpreter's output. Each run adds to it once: a file gets there by
/// being made as one starts, by growing in two in a row, or by being rewritten in three.
const OUTPUT: u8 = 6;
const MADE: u8 = OUTPUT;
const GROWN: u8 = OUTPUT / 2;
const REWRITTEN: u8 = OUTPUT / 3;
/// How long a start lasts. A file that appears later in a long run is as likely the user's.
const START: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(crate) struct Tracker {
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    interpreter: Option<Interpreter>,
    is_paused: bool,
    sources: Sources,
    /// Whether unlisted files count. A single run on the command line has no use for them.
    follows_project: bool,
    files: BTreeMap<PathBuf, Stamp>,
    histories: BTreeMap<PathBuf, History>,
    version: u64,
    /// The last version that was traced.
    traced: u64,
    /// How many interpreters are running, and how many were started.
    running: usize,
    runs: u64,
    last_start: Option<Instant>,
}

/// How an unlisted file has changed.
#[derive(Default)]
struct History {
    suspicion: u8,
    /// The last run in which it did.
    run: u64,
    /// It has changed while no interpreter ran.
    is_edited: bool,
}

pub(crate) struct Look {
    pub version: u64,
    /// A file has gone or is empty, as happens halfway through a save.
    pub lost_a_file: bool,
    /// The folders in which the next change would show.
    pub folders: BTreeSet<PathBuf>,
}

/// Lasts while an interpreter's processes do.
pub(crate) struct Running<'a> {
    tracker: &'a Tracker,
    run: u64,
    is_complete: bool,
}

impl Tracker {
    pub fn of_file(path: &Path) -> Tracker {
        Tracker { state: Mutex::new(State { sources: Sources::file(path), ..State::default() }) }
    }

    /// Goes over to an interpreter, and gives a number that changes with it and with any of its sources.
    pub fn version(&self, interpreter: Option<&Interpreter>) -> Option<u64> {
        let mut state = self.state();
        state.is_paused = interpreter.is_none();
        let interpreter = interpreter?;
        if state.interpreter.as_ref() != Some(interpreter) {
            (state.interpreter, state.sources) = (Some(interpreter.clone()), Sources::of(interpreter));
            state.start_afresh();
            state.version += 1;
            return Some(state.version);
        }
        Some(state.look().version)
    }

    pub fn interpreter(&self) -> Option<Interpreter> {
        let state = self.state();
        state.interpreter.clone().filter(|_| !state.is_paused)
    }

    /// From now on, the unlisted files in the interpreter's folders count too.
    pub fn follow_project(&self) {
        let mut state = self.state();
        if !state.follows_project {
            state.look();
            state.follows_project = true;
            state.start_afresh();
        }
    }

    /// Whether more runs are to be expected, each after a change.
    pub fn follows_project(&self) -> bool {
        self.state().follows_project
    }

    /// Whether the files that this version reads are wanted, and not known yet.
    pub fn wants_trace(&self, version: u64) -> bool {
        let state = self.state();
        state.follows_project && state.version == version && state.traced != version
    }

    /// Follows these files too. One that is new to us, and was written since the run began, has changed unseen.
    pub fn add_read(&self, version: u64, files: BTreeSet<PathBuf>, began: SystemTime) {
        let (mut state, mut budget) = (self.state(), READ_BUDGET);
        if state.version != version {
            return;
        }
        state.traced = version;
        for path in files {
            let is_known = state.files.contains_key(&path);
            if let Some(stamp) = (!is_known).then(|| Stamp::of(&path, None, &mut budget)).flatten() {
                state.version += u64::from(stamp.was_written_since(began));
                state.files.insert(path.clone(), stamp);
            }
            state.sources.read.insert(path);
        }
    }

    pub fn look(&self) -> Look {
        self.state().look()
    }

    /// For an interpreter that is seen to answer otherwise, though none of its known files has changed.
    pub fn outdate(&self) {
        self.state().version += 1;
    }

    pub fn running(&self) -> Running<'_> {
        let mut state = self.state();
        state.running += 1;
        state.runs += 1;
        state.last_start = Some(Instant::now());
        Running { tracker: self, run: state.runs, is_complete: false }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Running<'_> {
    /// Says that the interpreter has done all that it does, so a file that it left alone is not its output.
    pub fn complete(mut self) {
        self.is_complete = true;
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let mut state = self.tracker.state();
        state.look();
        state.running -= 1;
        if self.is_complete {
            let State { histories, files, .. } = &mut *state;
            histories.values_mut().filter(|history| history.run < self.run).for_each(|history| history.suspicion = 0);
            histories.retain(|path, history| history.suspicion > 0 || history.is_edited && files.contains_key(path));
        }
    }
}

impl State {
    /// Takes the files as they are now for the present version.
    fn start_afresh(&mut self) {
        let version = self.version;
        self.look();
        self.histories.clear();
        self.version = version;
    }

    fn look(&mut self) -> Look {
        if self.is_paused {
            return Look { version: self.version, lost_a_file: false, folders: BTreeSet::new() };
        }
        let survey = self.sources.survey(self.follows_project && self.interpreter.is_some());
        let (mut old_files, mut budget) = (std::mem::take(&mut self.files), READ_BUDGET);
        let (mut has_changed, is_starting) = (false, self.last_start.is_some_and(|start| start.elapsed() < START));
        for path in survey.listed.iter().chain(&survey.others) {
            let Some(stamp) = Stamp::of(path, old_files.get(path), &mut budget) else { continue };
            let (old, is_listed) = (old_files.remove(path), survey.listed.contains(path));
            has_changed |= match old {
                _ if is_listed => old.is_none_or(|old| stamp.differs(&old) || stamp.was_touched(&old)),
                None => self
                    .is_by_user(path, if is_starting && !self.histories.contains_key(path) { MADE } else { REWRITTEN }),
                Some(old) => {
                    stamp.differs(&old) && self.is_by_user(path, if stamp.has_grown { GROWN } else { REWRITTEN })
                }
            };
            self.files.insert(path.clone(), stamp);
        }
        let lost_a_file = old_files.keys().filter(|path| self.is_by_user(path, REWRITTEN)).count() > 0;
        self.version += u64::from(has_changed || lost_a_file);
        Look { version: self.version, lost_a_file, folders: survey.folders }
    }

    /// Notes a change to an unlisted file, and says whether it counts.
    fn is_by_user(&mut self, path: &Path, suspicion: u8) -> bool {
        let history = self.histories.entry(path.to_owned()).or_default();
        let was_output = history.suspicion >= OUTPUT;
        if self.running == 0 && !was_output {
            *history = History { is_edited: true, ..History::default() };
        } else if self.running > 0 && std::mem::replace(&mut history.run, self.runs) != self.runs && !was_output {
            // An editor that saves by itself rewrites a file in run after run too.
            history.suspicion += if history.is_edited && suspicion == REWRITTEN { 0 } else { suspicion };
            if history.suspicion >= OUTPUT {
                tracing::info!("{} changes while the interpreter runs, so it is no source", path.display());
            }
        }
        history.suspicion < OUTPUT
    }
}
