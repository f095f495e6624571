//! Diagnostics about the editor's set-up, which are no findings about the semantics.

use semlens_ide::render;
use semlens_language::Span;
use semlens_session::RuleReport;
use tower_lsp::lsp_types::{Diagnostic, DiagnosticSeverity, NumberOrString};

use super::hints;
use crate::lsp::document::{Document, lock};
use crate::lsp::snapshot::Snapshot;

pub fn untrusted(snapshot: &Snapshot) -> Option<Diagnostic> {
    let message = "this interpreter may not run until you allow it, so no rule is learned or tested\n\
        help: take the code action here, or run `semlens trust FILE`";
    let span = snapshot.analysis.source().interpreter.as_ref()?.span;
    Some(notice(snapshot, span, DiagnosticSeverity::INFORMATION, "untrusted", message))
}

pub fn unmatched_source(snapshot: &Snapshot, pattern: &str) -> Option<Diagnostic> {
    let source = snapshot.analysis.source();
    let list = source.tree.find(source.interpreter_sources.as_ref()?.span)?;
    let word = list.descendants().find(|word| word.string().as_deref() == Some(pattern))?;
    let message = format!("{} matches no file\nhelp: {}", word.text(), semlens_session::SOURCES_HELP);
    Some(notice(snapshot, word.span(), DiagnosticSeverity::WARNING, "unmatched-source", &message))
}

/// A production's rule, for a client that cannot be told that a hint has changed. Diagnostics do reach it.
pub fn rule(document: &Document, snapshot: &Snapshot, report: &RuleReport) -> Option<Diagnostic> {
    let analysis = &snapshot.analysis;
    let gist = hints::gist(analysis, report);
    let served = lock(&document.served_hints).get(&hints::names(analysis, report.id)).cloned();
    let (severity, message) = match (served.is_some_and(|served| Some(served) != gist), gist) {
        (true, Some(gist)) => (DiagnosticSeverity::INFORMATION, format!("{gist} (the hint is out of date)")),
        (true, None) => (DiagnosticSeverity::INFORMATION, "the hint is out of date".into()),
        (false, gist) => (DiagnosticSeverity::HINT, gist.filter(|_| !report.written)?),
    };
    Some(notice(snapshot, analysis.source().production(report.id).name, severity, "rule", &message))
}

fn notice(snapshot: &Snapshot, span: Span, severity: DiagnosticSeverity, code: &str, message: &str) -> Diagnostic {
    Diagnostic {
        range: snapshot.text.range(span),
        severity: Some(severity),
        code: Some(NumberOrString::String(code.into())),
        source: Some("semlens".into()),
        message: render::plain(message),
        ..Diagnostic::default()
    }
}
