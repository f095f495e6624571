//! `semlens/semantics`: every rule of a file, for a view beside it.

use semlens_ide::render;
use semlens_session::RuleReport;

use super::{Context, rule};
use crate::lsp::extensions::{ProductionSemantics, ProductionStatus, Proposal, Semantics};
use crate::lsp::snapshot::Snapshot;

pub fn semantics(Context { snapshot, session, .. }: &Context) -> Semantics {
    let language = snapshot.analysis.language();
    let production = |status: &RuleReport| {
        let rule = status.shown(language).filter(|_| !rule::is_too_long(&snapshot.analysis, status.id));
        ProductionSemantics {
            status: production_status(snapshot, status),
            written: status.written,
            runs: status.stats.agreeing,
            hint: rule::summary(&snapshot.analysis, status, usize::MAX),
            inference: rule.map_or_else(Vec::new, |rule| render::inference(language, status.id, rule)),
            notes: rule::notes(&snapshot.analysis, status),
            proposal: rule::proposal(status).map(|(title, rule)| Proposal {
                title,
                hint: render::hint(language, status.id, rule, usize::MAX),
                inference: render::inference(language, status.id, rule),
            }),
        }
    };
    let productions = session.reports(&snapshot.analysis).iter().map(production).collect();
    Semantics { uri: snapshot.uri.clone(), version: snapshot.version, productions }
}

pub fn production_status(snapshot: &Snapshot, status: &RuleReport) -> ProductionStatus {
    let language = snapshot.analysis.language();
    ProductionStatus {
        relation: language.relation(status.id.relation).name.to_string(),
        name: language.production(status.id).name.to_string(),
        range: snapshot.text.range(snapshot.analysis.source().production(status.id).span),
        state: status.state.as_str().into(),
        detail: detail(status).map(String::from),
        searched: status.searched,
    }
}

fn detail(status: &RuleReport) -> Option<&'static str> {
    match &status.skeleton {
        _ if status.is_failing => Some("failing"),
        Some(skeleton) if skeleton.is_draft => Some("draft"),
        _ => rule::candidate(status).map(|_| "testing"),
    }
}
