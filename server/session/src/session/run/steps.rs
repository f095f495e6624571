//! The steps that one production goes through in a run.
//!
//! A written rule is tested, quickly and then thoroughly. Where there is none, or it is wrong, the remembered rule is
//! tested likewise. Only when that fails too is there a search.

use std::sync::Arc;
use std::time::{Duration, Instant};

use semlens_ide::Held;
use semlens_language::read::RuleState;
use semlens_language::{Query, Rule, RuleId};
use semlens_oracle::Halt;
use semlens_synth::{Depth, Failure, Report, Stats, Verdict};

use super::Run;
use crate::options::Scope;
use crate::session::Event;
use crate::session::explain::Explainer;
use crate::session::futile::{Behaviour, Explanation, Futile};
use crate::session::record::{Outcome, Phase, Record, Trouble, problem};
use crate::session::schedule::Active;
use crate::session::work::{Done, Reason, Task};

/// How many counterexamples are remembered for one production.
const WITNESSES_KEPT: usize = 48;

impl Run<'_> {
    pub(super) fn first_step(&self, id: RuleId, record: &mut Record) -> Option<Task> {
        if self.analysis.source().rule_state(id) == RuleState::Absent {
            return self.learning_step(id, record, Reason::New);
        }
        let rule = self.language.written_rule(id).filter(|_| self.options.scope == Scope::Everything)?;
        Some(Task::Test { id, rule: Arc::new(rule.clone()), written: true, depth: Depth::Quick })
    }

    fn learning_step(&self, id: RuleId, record: &mut Record, reason: Reason) -> Option<Task> {
        if let Some(&(_, limit)) = self.options.again.iter().find(|(other, _)| *other == id) {
            return Some(Task::Search { id, limit: Some(limit), reason: Reason::Awaited });
        }
        match record.futile.clone().filter(|futile| futile.covers(self.problem(id), self.options.rule_limit)) {
            Some(futile) => Some(Task::Compare { id, futile }),
            None => Some(self.test_or_search(id, record, reason)),
        }
    }

    fn test_or_search(&self, id: RuleId, record: &Record, reason: Reason) -> Task {
        match record.learned.as_ref().and_then(|learned| learned.carry(self.language, id)) {
            Some(rule) => Task::Test { id, rule, written: false, depth: Depth::Quick },
            None => self.search_step(id, record, reason),
        }
    }

    fn search_step(&self, id: RuleId, record: &Record, reason: Reason) -> Task {
        let reason = if record.futile.is_some() && reason == Reason::New { Reason::Hard } else { reason };
        Task::Search { id, limit: self.options.rule_limit, reason }
    }

    fn problem(&self, id: RuleId) -> u64 {
        problem(self.language, id, (self.options.seed, self.options.backend))
    }

    /// Notes that a task starts, and gives it its witnesses.
    pub(super) fn begin(&mut self, task: &Task) -> Vec<Query> {
        let Some(id) = task.id() else { return Vec::new() };
        let mut memory = self.session.memory();
        let record = memory.record_mut(self.language, id);
        let searching = matches!(task, Task::Search { .. });
        record.activity.phase = if searching { Phase::Searching } else { Phase::Testing };
        record.activity.searched |= searching;
        let witnesses = record.witnesses.as_ref().map_or_else(Vec::new, |held| held.carry(self.language));
        drop(memory);
        self.announce(id);
        witnesses
    }

    pub(super) fn conclude(&mut self, Active { task, started, put_off, .. }: Active, done: Done) {
        let spent = started.elapsed();
        if let Done::Tested(Verdict::Failed(failure)) | Done::Searched(Report { result: Err(failure), .. }, _) = &done {
            if let Failure::Halted(Halt::Broken(fault)) = failure {
                self.broken.get_or_insert_with(|| fault.clone());
                self.stop.cancel();
            }
            // What went wrong after a cancel may have gone wrong because of it.
            if self.stop.check() == Err(Halt::Cancelled) || self.broken.is_some() {
                return self.abandon(&task, spent);
            }
            if let (Task::Search { id, limit, .. }, true) = (&task, put_off) {
                let later = Task::Search { id: *id, limit: *limit, reason: Reason::Hard };
                return self.advance(*id, spent, |_, _| Some(later));
            }
        }
        match (task, done) {
            (Task::Test { id, rule, written, depth }, Done::Tested(verdict)) => {
                self.advance(id, spent, |run, record| run.tested(id, record, (rule, written, depth), verdict));
            }
            (Task::Search { id, limit, .. }, Done::Searched(report, behaviour)) => {
                self.advance(id, spent, |run, record| {
                    run.searched(id, record, (report, behaviour), limit, spent);
                    None
                });
            }
            (Task::Compare { id, futile }, Done::Compared { is_unchanged }) => {
                self.advance(id, spent, |run, record| {
                    if !is_unchanged {
                        return Some(run.test_or_search(id, record, Reason::New));
                    }
                    let trouble = Trouble::Other(futile.explanation.finding(run.language, id));
                    record.search = Some(Outcome { basis: run.basis, stats: Stats::default(), trouble: Some(trouble) });
                    record.limit = futile.limit;
                    None
                })
            }
            (Task::Audit { rules, .. }, Done::Audited(found)) if self.stop.check() != Err(Halt::Cancelled) => {
                self.audited(&rules, found);
            }
            (_, Done::Probed(facts)) if self.stop.check() != Err(Halt::Cancelled) => {
                self.session.memory().facts = facts;
                (self.on_event)(Event::Findings);
            }
            (Task::Probe { .. }, Done::Panicked(message)) => {
                self.session.memory().facts = vec![semlens_lint::failed(&message)];
                (self.on_event)(Event::Findings);
            }
            (task, Done::Panicked(message)) => {
                self.give_up(&task, spent, |explainer, _| Some(explainer.panic(&message)))
            }
            _ => {}
        }
    }

    /// Ends the work on a production because the run is over.
    pub(super) fn abandon(&mut self, task: &Task, spent: Duration) {
        let halt = self.broken.clone().map_or(self.stop.check().err(), |fault| Some(Halt::Broken(fault)));
        // An old result is better than none, unless the run was meant to be the last word.
        let keeps_old_result = self.broken.is_some() && matches!(task, Task::Test { .. });
        let halt = halt.filter(|halt| *halt != Halt::Cancelled && !keeps_old_result);
        self.give_up(task, spent, |explainer, written| {
            Some(explainer.failure(&Failure::Halted(halt?), written, spent))
        });
    }

    fn give_up(&mut self, task: &Task, spent: Duration, why: impl FnOnce(Explainer, bool) -> Option<Trouble>) {
        let Some(id) = task.id() else { return };
        let written = if let Task::Test { rule, written: true, .. } = task { Some(rule.clone()) } else { None };
        self.advance(id, spent, |run, record| {
            match why(run.explainer(id), written.is_some()) {
                Some(trouble) => run.settle(id, record, written, Stats::default(), Some(trouble)),
                None if run.broken.is_some() => run.mark_stale(record),
                None => {}
            }
            None
        });
    }

    /// Updates a production's record, queues its next task if it has one, and tells the listener.
    pub(super) fn advance(
        &mut self,
        id: RuleId,
        spent: Duration,
        step: impl FnOnce(&mut Self, &mut Record) -> Option<Task>,
    ) {
        let session = self.session;
        let mut record = session.memory().record(self.language, id).cloned().unwrap_or_default();
        record.activity.elapsed += spent;
        let next = step(self, &mut record);
        record.activity.phase = match &next {
            None => Phase::Idle,
            Some(Task::Test { depth: Depth::Thorough, .. }) => Phase::Testing,
            Some(_) => Phase::Waiting,
        };
        *session.memory().record_mut(self.language, id) = record;
        match next {
            Some(task) => self.schedule.add(task),
            None => self.finished += 1,
        }
        self.announce(id);
    }

    pub(super) fn tested(
        &mut self,
        id: RuleId,
        record: &mut Record,
        test: (Arc<Rule>, bool, Depth),
        verdict: Verdict,
    ) -> Option<Task> {
        let (rule, written, depth) = test;
        let as_written = written.then(|| rule.clone());
        match verdict {
            Verdict::Agrees(_) if depth == Depth::Quick => {
                Some(Task::Test { id, rule, written, depth: Depth::Thorough })
            }
            Verdict::Agrees(stats) => {
                self.settle(id, record, as_written, stats, None);
                None
            }
            Verdict::Failed(failure) => {
                let trouble = self.explainer(id).failure(&failure, written, record.activity.elapsed);
                self.settle(id, record, as_written, Stats::default(), Some(trouble));
                None
            }
            Verdict::Mismatch(found) => {
                self.remember(id, record, vec![found.query.clone()]);
                // The interpreter may have changed in a file that is not watched, so the basis says nothing here.
                record.search.take_if(|search| search.trouble.is_none());
                if !written {
                    return Some(self.search_step(id, record, Reason::Awaited));
                }
                self.settle(id, record, as_written, Stats::default(), Some(self.explainer(id).mismatch(&found)));
                self.learning_step(id, record, Reason::Awaited)
            }
        }
    }

    pub(super) fn searched(
        &mut self,
        id: RuleId,
        record: &mut Record,
        (report, behaviour): (Report, Option<Behaviour>),
        limit: Option<Duration>,
        spent: Duration,
    ) {
        self.remember(id, record, report.witnesses);
        let trouble = report.result.as_ref().err().map(|failure| self.explainer(id).failure(failure, false, spent));
        let explanation = if let Some(Trouble::Other(it)) = &trouble { Some(Explanation::of(it)) } else { None };
        self.settle(id, record, None, report.stats, trouble);
        record.limit = limit;
        if let Ok(rule) = report.result {
            record.learned = Some(self.hold(id, Arc::new(rule)));
        } else if let (Some(behaviour), Some(explanation), Ok(())) = (behaviour, explanation, self.stop.check()) {
            record.futile = Some(Arc::new(Futile { problem: self.problem(id), limit, behaviour, explanation }));
        } else {
            return;
        }
        self.unsaved.get_or_insert_with(Instant::now);
    }

    /// Records the outcome for the written rule if one is given, and else for the learned one.
    fn settle(
        &self,
        id: RuleId,
        record: &mut Record,
        written: Option<Arc<Rule>>,
        stats: Stats,
        trouble: Option<Trouble>,
    ) {
        let outcome = Outcome { basis: self.basis, stats, trouble };
        match written {
            Some(rule) => record.verdict = Some((outcome, self.hold(id, rule))),
            None => (record.search, record.futile) = (Some(outcome), None),
        }
    }

    fn mark_stale(&self, record: &mut Record) {
        let outcomes = record.search.iter_mut().chain(record.verdict.iter_mut().map(|(outcome, _)| outcome));
        outcomes.for_each(|outcome| outcome.basis.signatures = !self.basis.signatures);
    }

    fn remember(&self, id: RuleId, record: &mut Record, mut witnesses: Vec<Query>) {
        let mut older = record.witnesses.as_ref().map_or_else(Vec::new, |held| held.carry(self.language));
        older.retain(|query| !witnesses.contains(query));
        witnesses.extend(older);
        witnesses.truncate(WITNESSES_KEPT);
        record.witnesses = Some(self.hold(id, witnesses));
    }

    fn hold<T>(&self, id: RuleId, value: T) -> Held<T> {
        Held { language: self.language.clone(), id, value }
    }

    fn explainer(&self, id: RuleId) -> Explainer<'_> {
        Explainer { language: self.language, id }
    }
}
