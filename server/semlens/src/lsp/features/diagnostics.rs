use semlens_ide::{Code, Finding, Related, Severity, render};
use tower_lsp::lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString};

use super::traceback;
use crate::lsp::capabilities::Abilities;
use crate::lsp::snapshot::Snapshot;

pub fn diagnostic(snapshot: &Snapshot, finding: &Finding, abilities: &Abilities) -> Diagnostic {
    let mut message = finding.full_message();
    let link = |related: &Related| DiagnosticRelatedInformation {
        location: Location::new(snapshot.uri.clone(), snapshot.text.range(related.span)),
        message: render::plain(&related.message),
    };
    let mut links: Vec<_> = finding.related.iter().map(link).collect();
    for link in links.iter().filter(|_| !abilities.related_information) {
        message += &format!("\nline {}: {}", link.location.range.start.line + 1, link.message);
    }
    if let (Code::Interpreter, Ok(file)) = (finding.code, snapshot.uri.to_file_path()) {
        links.extend(file.parent().into_iter().flat_map(|folder| traceback::links(&message, folder)));
    }
    Diagnostic {
        range: snapshot.text.range(finding.span),
        severity: Some(match finding.severity() {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Info => DiagnosticSeverity::INFORMATION,
            Severity::Hint => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(finding.code.as_str().into())),
        source: Some("semlens".into()),
        message: render::plain(&message),
        related_information: Some(links).filter(|links| abilities.related_information && !links.is_empty()),
        ..Diagnostic::default()
    }
}
