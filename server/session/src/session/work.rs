//! The pieces of work that a run hands to threads.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use semlens_language::{Query, Rule, RuleId};
use semlens_lint::{Analysis, Fact, Probe};
use semlens_oracle::{Oracle, Stop};
use semlens_synth::{Depth, Failure, Learner, Report, Verdict, cvc5};

use super::futile::{Behaviour, Futile};
use crate::audit::{Audit, Effort, Refutation};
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
        depth: Depth,
    },
    Search {
        id: RuleId,
        limit: Option<Duration>,
        reason: Reason,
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

/// Why a search is made. The most pressing is first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    /// The user is waiting for this one: they asked for it, or their edit refuted its rule.
    Awaited,
    New,
    /// It has taken long before.
    Hard,
}

pub(super) enum Done {
    Tested(Verdict),
    /// After a search that may be worth remembering as futile, it has what the interpreter answered.
    Searched(Report, Option<Behaviour>),
    Compared {
        is_unchanged: bool,
    },
    Audited(Vec<Refutation>),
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

impl Worker<'_> {
    pub fn perform(&self, task: &Task, witnesses: &[Query], stop: &Stop) -> Done {
        catch_unwind(AssertUnwindSafe(|| self.attempt(task, witnesses, stop))).unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Done::Panicked(message.unwrap_or("it panicked").to_owned())
        })
    }

    fn attempt(&self, task: &Task, witnesses: &[Query], stop: &Stop) -> Done {
        match task {
            Task::Test { id, rule, depth, .. } => Done::Tested(self.learner.check(*id, rule, witnesses, *depth, stop)),
            Task::Search { id, limit, .. } => {
                let report = match self.options.backend {
                    Backend::Native => self.learner.learn(*id, witnesses, &stop.child(*limit)),
                    Backend::Cvc5 => cvc5::learn(&self.learner, *id, &stop.child(*limit)),
                };
                let is_futile = matches!(report.result, Err(Failure::Unsolved(_) | Failure::HiddenState(_)));
                let witnesses = [&report.witnesses, witnesses].concat();
                let behaviour = is_futile.then(|| Behaviour::observe(&self.learner, *id, &witnesses, stop));
                Done::Searched(report, behaviour.flatten())
            }
            Task::Compare { futile, .. } => {
                Done::Compared { is_unchanged: futile.behaviour.is_unchanged(&self.learner, stop) }
            }
            Task::Audit { rules, round } => {
                let (seed, stop) = (self.options.seed ^ round << 32, &stop.child(self.options.rule_limit));
                let effort = if self.options.scope == Scope::Everything { Effort::FULL } else { Effort::LIGHT };
                Done::Audited(Audit { learner: &self.learner, rules, seed, stop }.run(effort))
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
