//! Lays what a session remembers over one version of the text.

use semlens_ide::{Code, Finding, Held};
use semlens_language::read::RuleState;
use semlens_language::{Rule, RuleId, Span};
use semlens_lint::{Analysis, with_replacement};

use super::faults::{self, Hit};
use super::memory::Memory;
use super::record::{Basis, Outcome, Phase, Record, Trouble, alike};
use super::{Results, RuleReport, RuleStatus, Skeleton, State};

const STALE_NOTE: &str = "this was found before the last change, and has not been tested again";

pub(super) struct View<'a> {
    memory: &'a Memory,
    analysis: &'a Analysis,
    basis: Basis,
}

impl<'a> View<'a> {
    pub fn new(memory: &'a Memory, analysis: &'a Analysis) -> View<'a> {
        View { memory, analysis, basis: Basis::new(memory.interpreter, analysis.language()) }
    }

    /// For a caller that makes a view for each production: the digest of the signatures takes a walk over them all.
    pub fn with_signatures(memory: &'a Memory, analysis: &'a Analysis, signatures: u64) -> View<'a> {
        View { memory, analysis, basis: Basis { interpreter: memory.interpreter, signatures } }
    }

    pub fn rules(&self) -> Vec<RuleStatus> {
        self.analysis.language().rule_ids().map(|id| self.status(id)).collect()
    }

    pub fn status(&self, id: RuleId) -> RuleStatus {
        self.assess(id).0
    }

    pub fn report(&self, id: RuleId) -> RuleReport {
        let (status, outcome) = self.assess(id);
        let trouble = outcome.and_then(|outcome| outcome.trouble.as_ref()).filter(|_| status.state == State::Unsolved);
        let (language, has_passed) = (self.analysis.language(), matches!(status.state, State::Learned | State::Agrees));
        let record = self.memory.record(language, id);
        let (finding, skeleton) = match trouble {
            Some(Trouble::Unsolved(finding, skeleton)) => (Some(finding.clone()), skeleton.as_ref()),
            Some(Trouble::Other(finding) | Trouble::NoSamples(finding)) => (Some(finding.clone()), None),
            _ => (None, None),
        };
        let carried = |held: &Held<Skeleton>| {
            let rule = Held { language: held.language.clone(), id: held.id, value: held.value.rule.clone() };
            Some(Skeleton { rule: rule.carry(language, id)?, ..held.value.clone() })
        };
        RuleReport {
            finding,
            skeleton: skeleton.and_then(carried),
            is_failing: matches!(trouble, Some(Trouble::Fault { .. } | Trouble::Broken)),
            evidence: outcome.filter(|_| has_passed).map(|outcome| outcome.evidence.clone()),
            techniques: record.map(|record| record.techniques.clone()).unwrap_or_default(),
            candidate: record.and_then(|record| record.candidate.as_ref()?.carry(language, id)),
            status,
        }
    }

    pub fn results(&self) -> Results {
        let assessed: Vec<_> = self.analysis.language().rule_ids().map(|id| self.assess(id)).collect();
        let mut findings = self.analysis.findings().to_vec();
        if self.memory.interpreter.is_some() {
            findings.extend(self.troubles(&assessed));
        }
        findings.extend(
            self.memory.facts.iter().chain(&self.memory.unaudited).filter_map(|fact| fact.finding(self.analysis)),
        );
        findings.sort_by_key(|finding| (finding.span, finding.code));
        Results { rules: assessed.into_iter().map(|(status, _)| status).collect(), findings }
    }

    /// A production's status, and the outcome that it rests on.
    fn assess(&self, id: RuleId) -> (RuleStatus, Option<&'a Outcome>) {
        let language = self.analysis.language();
        let written = self.analysis.source().rule_state(id) != RuleState::Absent;
        let record = self.memory.record(language, id);
        let activity = record.map(|record| record.activity).unwrap_or_default();
        let mut learned = record.and_then(|record| record.learned.as_ref()?.carry(language, id));
        let outcome = record.and_then(|record| match written {
            true => self.verdict(record, id, learned.as_deref()),
            false => record.search.as_ref().filter(|search| search.trouble.is_some() || learned.is_some()),
        });
        let current = outcome.filter(|outcome| outcome.basis == self.basis);
        let has_old_result = if written { outcome.is_some() } else { learned.is_some() };
        let state = match (current.map(|outcome| &outcome.trouble), activity.phase) {
            (Some(Some(Trouble::Mismatch(_))), _) => State::Mismatch,
            (_, Phase::Searching) => State::Running,
            (Some(Some(_)), Phase::Idle) => State::Unsolved,
            (Some(None), _) if written => State::Agrees,
            (Some(None), _) => State::Learned,
            _ if has_old_result => State::Stale,
            (_, Phase::Testing) => State::Running,
            (_, Phase::Waiting) => State::Queued,
            (_, Phase::Idle) if outcome.is_some() => State::Stale,
            (_, Phase::Idle) => State::Unchecked,
        };
        if matches!(state, State::Mismatch | State::Unsolved) && !record.is_some_and(|record| self.holds(record)) {
            learned = None;
        }
        let status = RuleStatus {
            id,
            state,
            written,
            learned,
            searched: activity.searched,
            stats: outcome.map(|outcome| outcome.stats).unwrap_or_default(),
            elapsed: activity.elapsed,
            limit: record.and_then(|record| record.limit),
        };
        (status, outcome)
    }

    /// Whether the learned rule is current.
    fn holds(&self, record: &Record) -> bool {
        record.search.as_ref().is_some_and(|search| search.basis == self.basis && search.trouble.is_none())
    }

    /// What is known of the rule that is written now. One that was just accepted inherits the learned rule's evidence.
    fn verdict(&self, record: &'a Record, id: RuleId, learned: Option<&Rule>) -> Option<&'a Outcome> {
        let language = self.analysis.language();
        let written = language.written_rule(id)?;
        let tested = record.verdict.as_ref().filter(|(_, rule)| rule.carry(language, id).as_deref() == Some(written));
        let tested = tested.map(|(outcome, _)| outcome);
        if tested.is_some_and(|outcome| outcome.basis == self.basis) {
            return tested;
        }
        let search = record.search.as_ref().filter(|search| search.trouble.is_none());
        search.filter(|_| learned.is_some_and(|learned| alike(language, id, [learned, written]))).or(tested)
    }

    fn troubles(&self, assessed: &[(RuleStatus, Option<&Outcome>)]) -> Vec<Finding> {
        if let Some(finding) = self.memory.faults.first().map(|fault| faults::whole(self.analysis, fault))
            && !assessed.iter().any(|(status, _)| matches!(status.state, State::Learned | State::Agrees))
        {
            return vec![finding];
        }
        let (mut findings, mut hits, mut unsampled) = (Vec::new(), Vec::new(), Vec::new());
        for (status, outcome) in assessed {
            let Some(Outcome { trouble: Some(trouble), basis, .. }) = outcome else { continue };
            let place = |finding: &Finding| {
                let finding = self.place(finding, status);
                if *basis == self.basis { finding } else { finding.with_note(STALE_NOTE) }
            };
            match trouble {
                Trouble::Fault { fault, culprit, run } => {
                    let culprit = culprit.find(self.analysis.language()).unwrap_or(status.id);
                    hits.push(Hit { id: status.id, culprit, fault, run });
                }
                Trouble::Broken => {}
                Trouble::NoSamples(finding) => unsampled.push(place(finding)),
                Trouble::Other(finding) | Trouble::Unsolved(finding, _) => findings.push(place(finding)),
                Trouble::Mismatch(finding) => {
                    findings.push(self.with_replacement(place(finding), status));
                    findings.extend(self.cause_of_mismatch(status));
                }
            }
        }
        let unplaced = self.memory.faults.iter().filter(|fault| hits.iter().all(|hit| hit.fault.kind != fault.kind));
        findings.extend(unplaced.map(|fault| faults::whole(self.analysis, fault)));
        // A nonterminal that derives no term has a finding of its own.
        if hits.is_empty() && self.analysis.findings().iter().all(|finding| finding.code != Code::Unsolved) {
            findings.append(&mut unsampled);
        }
        let working = assessed
            .iter()
            .filter(|(status, _)| matches!(status.state, State::Learned | State::Agrees | State::Mismatch));
        findings.extend(faults::grouped(self.analysis, &hits, &working.map(|(it, _)| it.id).collect::<Vec<_>>()));
        findings
    }

    /// Puts a finding on the written rule if there is one, and else on the production.
    fn place(&self, finding: &Finding, status: &RuleStatus) -> Finding {
        let source = self.analysis.source();
        let case = source.case(status.id).filter(|_| status.written);
        let span: Span = case.map_or(source.production(status.id).span, |case| case.pattern);
        Finding { span, ..finding.clone() }
    }

    fn with_replacement(&self, finding: Finding, status: &RuleStatus) -> Finding {
        let learned = status.learned.as_deref().filter(|_| status.state == State::Mismatch);
        with_replacement(finding, self.analysis.source(), status.id, learned)
    }

    /// The search for a replacement may show that no rule at all could be right.
    fn cause_of_mismatch(&self, status: &RuleStatus) -> Option<Finding> {
        let search = self.memory.record(self.analysis.language(), status.id)?.search.as_ref()?;
        let Some(Trouble::Other(finding)) = &search.trouble else { return None };
        let tells = matches!(finding.code, Code::HiddenState | Code::Nondeterministic);
        (tells && search.basis == self.basis).then(|| self.place(finding, status))
    }
}
