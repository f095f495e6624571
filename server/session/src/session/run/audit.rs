//! When the rules are tested together, and what becomes of one that fails there.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use semlens_language::{Rule, RuleId};
use semlens_synth::{Failure, Refutation, Report, Rigor, Stats, Verdict};

use super::Run;
use crate::options::{Backend, Scope};
use crate::session::work::Task;
use crate::session::{Event, RuleStatus, State};

/// How many audits one run makes, if each finds a wrong rule.
const MOST_AUDITS: u64 = 6;

impl Run<'_> {
    /// An audit comes once all productions are settled, so that its terms do not depend on the order of the work.
    pub(super) fn consider_audit(&mut self) {
        let is_wanted = self.needs_audit && self.audits < MOST_AUDITS && self.options.backend == Backend::Native;
        if !is_wanted || self.finished == 0 || !self.schedule.is_empty() {
            return;
        }
        let statuses = self.session.rules(self.analysis);
        let rules = statuses.iter().filter_map(|status| Some((status.id, self.best_rule(status)?)));
        self.queue(Task::Audit { rules: rules.collect(), round: self.audits });
        (self.needs_audit, self.audits) = (false, self.audits + 1);
    }

    /// The rule that is taken to be right. For a mismatch it is the replacement that the quick fix offers.
    fn best_rule(&self, status: &RuleStatus) -> Option<Arc<Rule>> {
        let is_trusted = status.state == State::Agrees || self.options.scope == Scope::MissingRules;
        match status.state {
            _ if status.written && is_trusted => self.language.written_rule(status.id).cloned().map(Arc::new),
            State::Learned | State::Mismatch => status.learned.clone(),
            _ => None,
        }
    }

    /// Records why the last audit did not end, if it did not.
    pub(super) fn note_audit(&mut self, trouble: Option<&str>) {
        let before = std::mem::replace(&mut self.session.memory().unaudited, trouble.map(semlens_lint::failed));
        if before.is_some() || trouble.is_some() {
            (self.on_event)(Event::Findings);
        }
    }

    pub(super) fn audited(&mut self, rules: &BTreeMap<RuleId, Arc<Rule>>, refutations: Vec<Refutation>) {
        for Refutation { id, counterexample, hidden, .. } in refutations {
            let written = self.language.written_rule(id) == Some(&rules[&id]);
            if written && self.options.scope == Scope::MissingRules {
                continue;
            }
            (self.needs_audit, self.probed) = (true, None);
            self.finished = self.finished.saturating_sub(1);
            self.advance(id, Duration::ZERO, |run, record| {
                let witnesses = record.witnesses.clone();
                let test = (rules[&id].clone(), written, Rigor::Standard);
                let next = run.tested(id, record, test, (Verdict::Mismatch(counterexample), Default::default()));
                let Some(hidden) = hidden else { return next };
                // No search could explain the counterexample, so a later one is not burdened with it.
                record.witnesses = witnesses;
                let result = Err(Failure::HiddenState(Box::new(hidden)));
                let report = Report { result, stats: Stats::default(), witnesses: Vec::new() };
                run.searched(id, record, (report.into(), None), run.options.rule_limit, Duration::ZERO);
                None
            });
        }
    }
}
