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
use semlens_synth::{Evidence, Examination, Failure, Rigor, Stats, Verdict};

use super::Run;
use crate::options::Scope;
use crate::session::Event;
use crate::session::explain::Explainer;
use crate::session::futile::{Behaviour, Explanation, Futile};
use crate::session::record::{Outcome, Phase, Record, Trouble, problem};
use crate::session::schedule::Active;
use crate::session::work::{Done, Task};

/// How many counterexamples are remembered for one production.
const WITNESSES_KEPT: usize = 48;

fn search(id: RuleId, limit: Option<Duration>, is_awaited: bool) -> Task {
    Task::Search { id, limit, is_awaited, stage: 0, progress: Default::default() }
}

impl Run<'_> {
    pub(super) fn first_step(&self, id: RuleId, record: &mut Record) -> Option<Task> {
        if self.deep.is_some() {
            return self.deep_step(id, record);
        }
        if self.analysis.source().rule_state(id) == RuleState::Absent {
            return self.learning_step(id, record, false);
        }
        let rule = self.language.written_rule(id).filter(|_| self.options.scope == Scope::Everything)?;
        Some(Task::Test { id, rule: Arc::new(rule.clone()), written: true, rigor: Rigor::Quick })
    }

    /// Only a rule that has passed is tested more deeply.
    fn deep_step(&self, id: RuleId, record: &Record) -> Option<Task> {
        let (rigor, has_passed) =
            (Rigor::Deep(self.deep?), |outcome: &Outcome| outcome.basis == self.basis && outcome.trouble.is_none());
        if self.analysis.source().rule_state(id) == RuleState::Absent {
            let rule = record.learned.as_ref().filter(|_| record.search.as_ref().is_some_and(has_passed))?;
            return Some(Task::Test { id, rule: rule.carry(self.language, id)?, written: false, rigor });
        }
        let is_refuted = record.verdict.as_ref().is_some_and(|(outcome, _)| !has_passed(outcome));
        let rule = self.language.written_rule(id).filter(|_| self.options.scope == Scope::Everything && !is_refuted)?;
        Some(Task::Test { id, rule: Arc::new(rule.clone()), written: true, rigor })
    }

    fn learning_step(&self, id: RuleId, record: &mut Record, is_awaited: bool) -> Option<Task> {
        if let Some(&(_, limit)) = self.options.again.iter().find(|(other, _)| *other == id) {
            return Some(search(id, Some(limit), true));
        }
        match record.futile.clone().filter(|futile| futile.covers(self.problem(id), self.options.rule_limit)) {
            Some(futile) => Some(Task::Compare { id, futile }),
            None => Some(self.test_or_search(id, record, is_awaited)),
        }
    }

    fn test_or_search(&self, id: RuleId, record: &Record, is_awaited: bool) -> Task {
        match record.learned.as_ref().and_then(|learned| learned.carry(self.language, id)) {
            Some(rule) => Task::Test { id, rule, written: false, rigor: Rigor::Quick },
            None => search(id, self.options.rule_limit, is_awaited),
        }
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

    /// Notes the rule that a running search has under test.
    pub(super) fn show_candidate(&mut self, ticket: u64, rule: Option<Rule>) {
        let Some(id) = self.schedule.task(ticket).and_then(Task::id) else { return };
        let candidate = rule.map(|rule| self.hold(id, Arc::new(rule)));
        let last =
            std::mem::replace(&mut self.session.memory().record_mut(self.language, id).candidate, candidate.clone());
        if last.is_some() || candidate.is_some() {
            self.announce(id);
        }
    }

    pub(super) fn conclude(&mut self, Active { task, started, .. }: Active, done: Done) {
        let spent = started.elapsed();
        let failure = match &done {
            Done::Tested(Examination { verdict: Verdict::Failed(failure), .. }) => Some(failure),
            Done::Searched(outcome, _) => outcome.report.result.as_ref().err(),
            _ => None,
        };
        if let Some(failure) = failure {
            if let Failure::Halted(Halt::Broken(fault)) = failure {
                self.broken.get_or_insert_with(|| fault.clone());
                self.stop.cancel();
            }
            // What went wrong after a cancel may have gone wrong because of it.
            if self.stop.check() == Err(Halt::Cancelled) || self.broken.is_some() {
                return self.abandon(&task, spent);
            }
        }
        match (task, done) {
            (Task::Test { id, rule, written, rigor }, Done::Tested(Examination { verdict, evidence, .. })) => {
                self.advance(id, spent, |run, record| {
                    run.tested(id, record, (rule, written, rigor), (verdict, evidence))
                });
            }
            (Task::Search { id, limit, is_awaited, stage, progress }, Done::Paused) => {
                self.advance(id, spent, |_, _| {
                    Some(Task::Search { id, limit, is_awaited, stage: stage + 1, progress })
                });
            }
            (Task::Search { id, limit, .. }, Done::Searched(outcome, behaviour)) => {
                self.advance(id, spent, |run, record| {
                    run.searched(id, record, (*outcome, behaviour), limit, record.activity.elapsed);
                    run.deep_step(id, record).filter(|task| matches!(task, Task::Test { written: false, .. }))
                });
            }
            (Task::Compare { id, futile }, Done::Compared { is_unchanged }) => {
                self.advance(id, spent, |run, record| {
                    if !is_unchanged {
                        return Some(run.test_or_search(id, record, false));
                    }
                    let trouble = futile.explanation.trouble(run.language, id);
                    record.search = Some(Outcome::of(run.basis, Default::default(), Some(trouble)));
                    record.limit = futile.limit;
                    None
                })
            }
            (Task::Audit { rules, .. }, Done::Audited { found, is_complete })
                if self.stop.check() != Err(Halt::Cancelled) =>
            {
                self.note_audit((!is_complete).then_some("the test of all rules together ran out of time"));
                self.audited(&rules, found);
            }
            (Task::Audit { .. }, Done::Panicked(message)) => self.note_audit(Some(&message)),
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
        if let (Task::Search { id, limit, progress, .. }, Some(Halt::TimedOut)) = (task, &halt)
            && let Some(outcome) = progress.abandon()
        {
            return self.advance(*id, spent, |run, record| {
                run.searched(*id, record, (outcome, None), *limit, record.activity.elapsed);
                None
            });
        }
        // An old result is better than none, unless the run was meant to be the last word.
        let keeps_old_result = self.broken.is_some() && matches!(task, Task::Test { .. });
        let is_extra = matches!(task, Task::Test { rigor: Rigor::Deep(_), .. });
        let halt = halt.filter(|halt| *halt != Halt::Cancelled && !keeps_old_result && !is_extra);
        self.give_up(task, spent, |explainer, written| {
            Some(explainer.failure(&Failure::Halted(halt?), written, spent))
        });
    }

    fn give_up(&mut self, task: &Task, spent: Duration, why: impl FnOnce(Explainer, bool) -> Option<Trouble>) {
        let Some(id) = task.id() else { return };
        let written = if let Task::Test { rule, written: true, .. } = task { Some(rule.clone()) } else { None };
        self.advance(id, spent, |run, record| {
            match why(run.explainer(id), written.is_some()) {
                Some(trouble) => run.settle(id, record, written, Default::default(), Some(trouble)),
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
        record.candidate = None;
        let next = step(self, &mut record);
        record.activity.phase = match &next {
            None => Phase::Idle,
            Some(Task::Test { rigor: Rigor::Standard, .. }) => Phase::Testing,
            Some(Task::Search { stage: 1.., .. }) => Phase::Searching,
            Some(_) => Phase::Waiting,
        };
        *session.memory().record_mut(self.language, id) = record;
        match next {
            Some(task) => self.queue(task),
            None => self.finished += 1,
        }
        self.announce(id);
    }

    pub(super) fn tested(
        &mut self,
        id: RuleId,
        record: &mut Record,
        test: (Arc<Rule>, bool, Rigor),
        (verdict, evidence): (Verdict, Evidence),
    ) -> Option<Task> {
        let (rule, written, rigor) = test;
        let as_written = written.then(|| rule.clone());
        match verdict {
            Verdict::Agrees(_) if rigor == Rigor::Quick => {
                Some(Task::Test { id, rule, written, rigor: Rigor::Standard })
            }
            // A remembered rule must have the evidence that a new one needs.
            Verdict::Agrees(_) if !written && rigor == Rigor::Standard && !evidence.untested.is_empty() => {
                record.search.take_if(|search| search.trouble.is_none());
                Some(search(id, self.options.rule_limit, false))
            }
            // A deep test that is cut short takes nothing from what the rule has passed.
            Verdict::Failed(Failure::Halted(_)) if matches!(rigor, Rigor::Deep(_)) => None,
            Verdict::Agrees(stats) => {
                self.settle(id, record, as_written, (stats, evidence), None);
                None
            }
            Verdict::Failed(failure) => {
                let trouble = self.explainer(id).failure(&failure, written, record.activity.elapsed);
                self.settle(id, record, as_written, Default::default(), Some(trouble));
                None
            }
            Verdict::Mismatch(found) => {
                self.remember(id, record, vec![found.query.clone()]);
                // The interpreter may have changed in a file that is not watched, so the basis says nothing here.
                record.search.take_if(|search| search.trouble.is_none());
                if !written {
                    return Some(search(id, self.options.rule_limit, true));
                }
                self.settle(id, record, as_written, Default::default(), Some(self.explainer(id).mismatch(&found)));
                self.learning_step(id, record, true)
            }
        }
    }

    pub(super) fn searched(
        &mut self,
        id: RuleId,
        record: &mut Record,
        (outcome, behaviour): (semlens_synth::Outcome, Option<Behaviour>),
        limit: Option<Duration>,
        spent: Duration,
    ) {
        let trouble = self.explainer(id).outcome(&outcome, spent);
        let semlens_synth::Outcome { report, evidence, techniques, .. } = outcome;
        self.remember(id, record, report.witnesses);
        let explanation = trouble.as_ref().and_then(Explanation::of);
        self.settle(id, record, None, (report.stats, evidence), trouble);
        (record.limit, record.techniques) = (limit, techniques);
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
        tested: (Stats, Evidence),
        trouble: Option<Trouble>,
    ) {
        let outcome = Outcome::of(self.basis, tested, trouble);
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
