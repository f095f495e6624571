//! The pieces of work that a run hands to threads.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use semlens_language::{Query, Rule, RuleId};
use semlens_lint::{Analysis, Fact, Probe};
use semlens_oracle::{Oracle, Stop};
use semlens_synth::{Examination, Failure, Learner, Library, Outcome, Refutation, Rigor, Search, cvc5};

use super::futile::{Behaviour, Futile};
use crate::options::{Backend, Options, Scope};

/// Rules and terms are walked recursively, to depths that the reader and the evaluator limit. The deepest file that is
/// allowed fits in an unoptimized build. Each thread reserves this much address space, which `ulimit -v` counts.
pub const STACK_SIZE: usize = 16 << 20;

#[derive(Clone)]
pub(super) enum Task {
    Test {
        id: RuleId,
        rule: Arc<Rule>,
        written: bool,
        rigor: Rigor,
    },
    /// One stage of a search.
    Search {
        id: RuleId,
        limit: Option<Duration>,
        /// The user asked for it, or their edit refuted its rule.
        is_awaited: bool,
        stage: usize,
        progress: Progress,
    },
    /// Sees whether the interpreter answers as it did when a search failed.
    Compare {
        id: RuleId,
        futile: Arc<Futile>,
    },
    Audit {
        rules: BTreeMap<RuleId, Arc<Rule>>,
        round: u64,
    },
    Probe {
        learned: Vec<(RuleId, Arc<Rule>)>,
        mismatched: Vec<RuleId>,
    },
}

/// A search between its stages, with the time that it has had.
#[derive(Clone, Default)]
pub(super) struct Progress(Arc<Mutex<Option<(Search, Duration)>>>);

impl Progress {
    fn lock(&self) -> MutexGuard<'_, Option<(Search, Duration)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What it has found so far, if it has begun.
    pub fn abandon(&self) -> Option<Outcome> {
        Some(self.lock().as_ref()?.0.abandon())
    }
}

pub(super) enum Done {
    Tested(Examination),
    /// A search has a rule under test, or has it no longer. The task goes on.
    Candidate(Option<Rule>),
    /// A search has more stages to come.
    Paused,
    /// After a search that may be worth remembering as futile, it has what the interpreter answered.
    Searched(Box<Outcome>, Option<Behaviour>),
    Compared {
        is_unchanged: bool,
    },
    Audited {
        found: Vec<Refutation>,
        is_complete: bool,
    },
    Probed(Vec<Arc<dyn Fact>>),
    Panicked(String),
}

impl Task {
    pub fn id(&self) -> Option<RuleId> {
        match self {
            Task::Test { id, .. } | Task::Search { id, .. } | Task::Compare { id, .. } => Some(*id),
            Task::Audit { .. } | Task::Probe { .. } => None,
        }
    }
}

pub(super) struct Worker<'a> {
    pub analysis: &'a Analysis,
    pub learner: Learner,
    pub oracle: Arc<dyn Oracle>,
    pub has_interpreter: bool,
    pub options: &'a Options,
}

/// What a task is given besides.
pub(super) struct Supplies {
    pub witnesses: Vec<Query>,
    pub library: Arc<Library>,
    pub stop: Stop,
}

impl Worker<'_> {
    pub fn perform(&self, task: &Task, supplies: &Supplies, tell: &dyn Fn(Done)) -> Done {
        catch_unwind(AssertUnwindSafe(|| self.attempt(task, supplies, tell))).unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Done::Panicked(message.unwrap_or("it panicked").to_owned())
        })
    }

    fn attempt(&self, task: &Task, Supplies { witnesses, library, stop }: &Supplies, tell: &dyn Fn(Done)) -> Done {
        match task {
            Task::Test { id, rule, rigor, .. } => {
                Done::Tested(self.learner.examine(*id, rule, witnesses, *rigor, stop))
            }
            Task::Search { id, limit, progress, .. } => {
                let outcome = match self.options.backend {
                    Backend::Native => {
                        let (mut progress, start) = (progress.lock(), Instant::now());
                        let (search, spent) =
                            progress.get_or_insert_with(|| (self.learner.begin(*id, witnesses), Duration::ZERO));
                        let stop = stop.child(limit.map(|limit| limit.saturating_sub(*spent)));
                        let outcome =
                            self.learner.advance(search, library, &stop, &|rule| tell(Done::Candidate(rule.cloned())));
                        *spent += start.elapsed();
                        outcome
                    }
                    Backend::Cvc5 => Some(cvc5::learn(&self.learner, *id, &stop.child(*limit)).into()),
                };
                let Some(outcome) = outcome else { return Done::Paused };
                let is_futile = matches!(outcome.report.result, Err(Failure::Unsolved(_) | Failure::HiddenState(_)));
                let witnesses = [&outcome.report.witnesses[..], witnesses].concat();
                let behaviour = is_futile.then(|| Behaviour::observe(&self.learner, *id, &witnesses, stop));
                Done::Searched(Box::new(outcome), behaviour.flatten())
            }
            Task::Compare { futile, .. } => {
                Done::Compared { is_unchanged: futile.behaviour.is_unchanged(&self.learner, stop) }
            }
            Task::Audit { rules, round } => {
                let rigor = if self.options.scope == Scope::Everything { Rigor::Standard } else { Rigor::Quick };
                let stop = stop.child(self.options.rule_limit);
                Done::Audited {
                    found: self.learner.audit(rules, rigor, *round, &stop),
                    is_complete: stop.check().is_ok(),
                }
            }
            Task::Probe { learned, mismatched } => {
                let limit =
                    self.options.rule_limit.map(|limit| semlens_lint::time_limit(self.analysis.language(), limit));
                let probe = Probe {
                    analysis: self.analysis,
                    learner: &self.learner,
                    oracle: &self.oracle,
                    has_interpreter: self.has_interpreter,
                    learned,
                    mismatched,
                    seed: self.options.seed,
                    stop: &stop.child(limit),
                };
                Done::Probed(semlens_lint::probe(&probe))
            }
        }
    }
}
