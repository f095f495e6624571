use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use semlens_ide::Finding;
use semlens_language::{Language, Rule, RuleId};
use semlens_synth::{Evidence, Stats};

use super::Skeleton;

/// All that a session knows, in terms of one version of the text.
#[derive(Clone, Debug, Default)]
pub struct Results {
    /// One for each of `Language::rule_ids`, in that order.
    pub rules: Vec<RuleStatus>,
    /// Those of the static analysis and those of runs, by position.
    pub findings: Vec<Finding>,
}

impl Results {
    /// The current learned rules of the productions that have no written one.
    pub fn acceptable(&self) -> Vec<(RuleId, &Rule)> {
        self.rules.iter().filter_map(|status| Some((status.id, status.acceptable()?))).collect()
    }

    /// The current learned rules of the productions whose written rule is wrong.
    pub fn replacements(&self) -> Vec<(RuleId, &Rule)> {
        let mismatched = self.rules.iter().filter(|status| status.state == State::Mismatch);
        mismatched.filter_map(|status| Some((status.id, status.learned.as_deref()?))).collect()
    }
}

/// Where one production stands.
#[derive(Clone, Debug)]
pub struct RuleStatus {
    pub id: RuleId,
    pub state: State,
    /// Whether the file has a case for this production.
    pub written: bool,
    /// The learned rule. It holds for today's interpreter only in the states `Learned` and `Mismatch`.
    pub learned: Option<Arc<Rule>>,
    /// Whether the latest run had to search.
    pub searched: bool,
    pub stats: Stats,
    /// The time that the latest run spent on this production.
    pub elapsed: Duration,
    /// The time that its last search was given.
    pub limit: Option<Duration>,
}

impl RuleStatus {
    /// The rule to show for the production: the written one, or else the learned one, which may be stale.
    pub fn shown<'a>(&'a self, language: &'a Language) -> Option<&'a Rule> {
        if self.written { language.written_rule(self.id) } else { self.learned.as_deref() }
    }

    /// The learned rule, if it is current and the file has none.
    pub fn acceptable(&self) -> Option<&Rule> {
        self.learned.as_deref().filter(|_| self.state == State::Learned && !self.written)
    }
}

/// A production's status, and what else there is to show of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleReport {
    pub status: RuleStatus,
    /// It is `Unsolved` because the interpreter fails on it or lacks it, and no search could help.
    pub is_failing: bool,
    /// What the rule was tested on, in the states `Learned` and `Agrees`.
    pub evidence: Option<Arc<Evidence>>,
    /// For each output, the technique that found its expression. Empty for a rule that no search of this session found.
    pub techniques: Vec<Option<&'static str>>,
    /// In the state `Running`: a rule that has passed a quick test, and is being tested further.
    pub candidate: Option<Arc<Rule>>,
    /// In the state `Unsolved`: what was found and what to do, and the rule to start from.
    pub finding: Option<Finding>,
    pub skeleton: Option<Skeleton>,
}

impl Deref for RuleReport {
    type Target = RuleStatus;

    fn deref(&self) -> &RuleStatus {
        &self.status
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    /// No run has come to this production, and none is on its way.
    Unchecked,
    Queued,
    Running,
    /// An earlier result stands in until it has been tested again.
    Stale,
    Learned,
    /// The written rule agrees with the interpreter.
    Agrees,
    Mismatch,
    Unsolved,
}

impl State {
    pub fn as_str(self) -> &'static str {
        match self {
            State::Unchecked => "unchecked",
            State::Queued => "queued",
            State::Running => "running",
            State::Stale => "stale",
            State::Learned => "learned",
            State::Agrees => "agrees",
            State::Mismatch => "mismatch",
            State::Unsolved => "unsolved",
        }
    }

    /// Whether a run has had its say on the production.
    pub fn is_settled(self) -> bool {
        matches!(self, State::Learned | State::Agrees | State::Mismatch | State::Unsolved)
    }
}

/// News from a run, given on the thread that called it.
#[derive(Clone, Debug)]
pub enum Event {
    /// The first event of a run: where every production stands, and how many the run will work on.
    Started { rules: Vec<RuleStatus>, total: usize },
    /// A production changed its state, or its findings. `finished` counts those that the run is done with.
    Rule { status: RuleStatus, finished: usize },
    /// Findings about the semantics as a whole changed.
    Findings,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    Cancelled,
    /// `Options::run_limit` passed. The productions that were left are `unsolved`.
    TimedOut,
    /// The interpreter answers nothing. A finding says why.
    Broken,
}
