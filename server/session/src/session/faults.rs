//! Findings about an interpreter that fails: one for each cause, however many productions it hits.

use std::collections::BTreeMap;

use semlens_ide::{Code, Finding, render, rule_name};
use semlens_language::{Fault, FaultKind, RuleId, Span};
use semlens_lint::Analysis;

/// How many productions a finding names before it only counts them.
const NAMED: usize = 6;

/// A production that has no result because the interpreter failed on a term whose root is `culprit`.
pub(super) struct Hit<'a> {
    pub id: RuleId,
    pub culprit: RuleId,
    pub fault: &'a Fault,
    /// The term and its inputs.
    pub run: &'a str,
}

/// A fault that is no production's own.
pub(super) fn whole(analysis: &Analysis, fault: &Fault) -> Finding {
    describe(fault, command_span(analysis), fault.message.clone(), None)
}

/// `working` are the productions that the interpreter is known to run.
pub(super) fn grouped(analysis: &Analysis, hits: &[Hit], working: &[RuleId]) -> Vec<Finding> {
    let mut groups: BTreeMap<(Option<RuleId>, u8), Vec<&Hit>> = BTreeMap::new();
    for hit in hits {
        let relation = hit.culprit.relation;
        let whole_relation = !working.iter().any(|id| id.relation == relation)
            && hits.iter().filter(|other| other.id.relation == relation).count()
                == analysis.language().productions(relation).len();
        let general =
            whole_relation || !matches!(hit.fault.kind, FaultKind::Reported | FaultKind::Crash | FaultKind::Hang);
        let key = if general { (None, hit.fault.kind as u8) } else { (Some(hit.culprit), 0) };
        groups.entry(key).or_default().push(hit);
    }
    groups.values().map(|group| of_group(analysis, group)).collect()
}

fn of_group(analysis: &Analysis, group: &[&Hit]) -> Finding {
    let (language, source) = (analysis.language(), analysis.source());
    let first = group.iter().find(|hit| hit.id == hit.culprit).unwrap_or(&group[0]);
    let message = &first.fault.message;
    if group.iter().all(|hit| hit.culprit == first.culprit) {
        let message = format!("the interpreter fails on {}: {message}", rule_name(language, first.culprit));
        return describe(first.fault, source.production(first.culprit).span, message, Some(first.run))
            .with_production(&language.production(first.culprit).name);
    }
    let relation = first.culprit.relation;
    let span = match group.iter().all(|hit| hit.culprit.relation == relation) && language.relations.len() > 1 {
        true => source.relation(relation).name,
        false => command_span(analysis),
    };
    let mut names: Vec<String> = group.iter().take(NAMED).map(|hit| rule_name(language, hit.id)).collect();
    if group.len() > NAMED {
        names.push(format!("and {} more", group.len() - NAMED));
    }
    let message = format!("the interpreter fails on {} productions: {message}", group.len());
    describe(first.fault, span, message, Some(first.run)).with_note(format!("productions: {}", names.join(", ")))
}

/// Where the file names its interpreter, or its start if the command came from elsewhere.
fn command_span(analysis: &Analysis) -> Span {
    let source = analysis.source();
    let named = source.interpreter.as_ref().map(|command| command.span);
    named.or(source.relations.first().map(|relation| relation.name)).unwrap_or_default()
}

fn describe(fault: &Fault, span: Span, message: String, run: Option<&str>) -> Finding {
    let code = if fault.kind == FaultKind::Limit { Code::Limit } else { Code::Interpreter };
    let (line, rest) = message.split_once('\n').unwrap_or((&message, ""));
    let mut finding = Finding::new(code, span, line);
    finding.notes.extend(Some(rest.trim_end().to_owned()).filter(|rest| !rest.is_empty()));
    // After a crash or a hang, terms like the one at fault get its fault without being sent.
    let run = run.filter(|_| fault.request.is_none() || !matches!(fault.kind, FaultKind::Crash | FaultKind::Hang));
    finding.notes.extend(run.map(|run| format!("on {run}")));
    finding.notes.extend(fault.request.as_ref().map(|it| format!("request: {}", render::shorten(it.trim_end(), 600))));
    if !fault.stderr.trim().is_empty() {
        finding.notes.push(format!("its standard error ends with:\n{}", fault.stderr.trim_end()));
    }
    finding.with_help(match fault.kind {
        FaultKind::Start => "check that the command runs in a terminal, from the folder that it is started in",
        FaultKind::Reported | FaultKind::Crash => {
            "handle this case in the interpreter; reply with \"undefined\" where the language gives no result"
        }
        FaultKind::Hang => "reply to every request, and flush; reply with \"gave_up\" when a term runs too long",
        FaultKind::Protocol => "reply on one line, with the request's id and each output of the relation by name",
        FaultKind::Limit => "reply with \"gave_up\" when a result grows this large",
    })
}
