//! All that can be known of a text without running anything.

use std::sync::Arc;

use semlens_ide::{Code, Finding, TextEdit, rule_name};
use semlens_language::read::{Problem, RuleState};
use semlens_language::{Language, RuleId, Source, Span};

use super::{modes, synthesis, unconstrained};

/// One version of a file, read and checked.
#[derive(Debug)]
pub struct Analysis {
    source: Source,
    findings: Vec<Finding>,
}

impl Analysis {
    pub fn new(text: impl AsRef<str>) -> Analysis {
        let source = semlens_language::read(text.as_ref());
        let findings = source.problems.iter().map(|problem| of_problem(&source, problem)).collect();
        let mut analysis = Analysis { source, findings };
        let missing: Vec<Finding> = analysis.missing_rules().map(|id| analysis.missing_rule(id)).collect();
        analysis.findings.extend(missing);
        analysis.findings.extend(modes::check(&analysis.source));
        analysis.findings.extend(unconstrained::check(&analysis.source));
        analysis.findings.extend(synthesis::check(&analysis.source));
        analysis.findings.sort_by_key(|finding| (finding.span, finding.code));
        analysis
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn text(&self) -> &str {
        self.source.text()
    }

    pub fn language(&self) -> &Arc<Language> {
        &self.source.language
    }

    /// By position.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The productions for which no rule is written.
    pub fn missing_rules(&self) -> impl Iterator<Item = RuleId> {
        self.language().rule_ids().filter(|&id| self.source.rule_state(id) == RuleState::Absent)
    }

    /// The productions that have no written rule and cannot be given one, as when a sort has no values here.
    pub fn unlearnable_rules(&self) -> impl Iterator<Item = RuleId> {
        let is_blocked =
            |&id: &RuleId| self.source.case(id).is_none() && self.source.rule_state(id) != RuleState::Absent;
        self.language().rule_ids().filter(is_blocked)
    }

    /// The productions whose declaration or written case touches a span.
    pub fn rules_at(&self, span: Span) -> Vec<RuleId> {
        let touches = |other: Span| other.start <= span.end && span.start <= other.end;
        let here = |&id: &RuleId| {
            touches(self.source.production(id).span) || self.source.case(id).is_some_and(|case| touches(case.span))
        };
        self.language().rule_ids().filter(here).collect()
    }

    fn missing_rule(&self, id: RuleId) -> Finding {
        let language = self.language();
        let message = format!("{} has no written rule yet", rule_name(language, id));
        Finding::new(Code::MissingRule, self.source.production(id).name, message)
            .with_production(&language.production(id).name)
    }
}

fn of_problem(source: &Source, problem: &Problem) -> Finding {
    let Some(parentheses) = source.extra_parentheses(problem) else { return problem.into() };
    let edits = parentheses.map(|span| TextEdit { span, text: String::new() });
    Finding::from(problem).with_fix("Remove these parentheses", edits.into())
}
