//! What a search keeps from one stage to the next.

use rustc_hash::FxHashSet;
use semlens_language::{Answer, Query, Rule, RuleId};

use crate::ask::Example;
use crate::fit::Insight;
use crate::flow::Plan;
use crate::outcome::Outcome;
use crate::report::{Failure, Report, Stats, Unsolved};
use crate::schedule::{Effort, STAGES};

/// The latest witnesses are the ones worth keeping.
const MAX_WITNESSES: usize = 64;

/// The search for one rule. `Learner::advance` takes it through its stages.
pub struct Search {
    pub(crate) id: RuleId,
    pub(crate) stage: usize,
    /// The witnesses come first.
    pub(crate) examples: Vec<Example>,
    pub(crate) known: FxHashSet<Query>,
    pub(crate) witnesses: Vec<Query>,
    pub(crate) endless: FxHashSet<Query>,
    pub(crate) next_sample: usize,
    /// The fits that found nothing, each with the size of the library that it had.
    pub(crate) tried: FxHashSet<(Plan, Effort, usize)>,
    pub(crate) insight: Insight,
    /// How many witnesses there were when that was found.
    pub(crate) studied: Option<usize>,
    pub(crate) is_operator: Option<bool>,
    pub(crate) stats: Stats,
    /// What to tell if it finds nothing. It is made early, since there may be no time at the end.
    pub(crate) leads: Outcome,
}

impl Search {
    pub(crate) fn new(id: RuleId, witnesses: &[Query], outputs: usize) -> Search {
        let (examples, known, endless, tried, insight, studied, is_operator, stats) = Default::default();
        let unsolved = Unsolved { missing: (0..outputs).collect(), ..Unsolved::default() };
        let leads = Report { result: Err(Failure::Unsolved(Box::new(unsolved))), stats, witnesses: Vec::new() }.into();
        Search {
            id,
            stage: 0,
            examples,
            known,
            witnesses: witnesses.to_vec(),
            endless,
            next_sample: 0,
            tried,
            insight,
            studied,
            is_operator,
            stats,
            leads,
        }
    }

    /// How many stages it has had. Each is dearer than the last, so all searches should have one before any has the next.
    pub fn stage(&self) -> usize {
        self.stage
    }

    /// Ends it for lack of time, with what it has found so far.
    pub fn abandon(&self) -> Outcome {
        self.unsolved(true)
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.stage >= STAGES.len()
    }

    pub(crate) fn unsolved(&self, timed_out: bool) -> Outcome {
        let mut outcome = self.leads.clone();
        if let Err(Failure::Unsolved(unsolved)) = &mut outcome.report.result {
            unsolved.timed_out = timed_out;
        }
        Outcome { report: self.report(outcome.report.result), ..outcome }
    }

    pub(crate) fn report(&self, result: Result<Rule, Failure>) -> Report {
        let witnesses = self.witnesses.iter().take(MAX_WITNESSES).cloned().collect();
        Report { result, stats: Stats { examples: self.examples.len(), ..self.stats }, witnesses }
    }

    /// Adds the examples that are new, and gives how many those are.
    pub(crate) fn add(&mut self, examples: impl IntoIterator<Item = Example>) -> usize {
        let before = self.examples.len();
        for example in examples {
            if !matches!(example.answer, Answer::Error(_)) && self.known.insert(example.query.clone()) {
                self.examples.push(example);
            }
        }
        self.examples.len() - before
    }

    /// The same, at the front, where searches that take only some examples look.
    pub(crate) fn add_first(&mut self, examples: impl IntoIterator<Item = Example>) {
        let added = self.add(examples);
        self.examples.rotate_right(added);
    }
}
