//! `semlens/semantics`: every rule of a file, for a view beside it.

use semlens_ide::render;
use semlens_session::RuleStatus;

use super::{Context, rule};
use crate::lsp::extensions::{ProductionSemantics, ProductionStatus, Semantics};
use crate::lsp::snapshot::Snapshot;

/// A view has more room than a line of the file.
const HINT_LENGTH: usize = 120;

pub fn semantics(Context { snapshot, session, .. }: &Context) -> Semantics {
    let language = snapshot.analysis.language();
    let production = |status: &RuleStatus| {
        let rule = status.shown(language).filter(|_| !rule::is_too_long(&snapshot.analysis, status.id));
        ProductionSemantics {
            status: production_status(snapshot, status),
            written: status.written,
            runs: status.stats.agreeing,
            hint: rule::summary(&snapshot.analysis, status, HINT_LENGTH),
            inference: rule.map_or_else(Vec::new, |rule| render::inference(language, status.id, rule)),
        }
    };
    let productions = session.rules(&snapshot.analysis).iter().map(production).collect();
    Semantics { uri: snapshot.uri.clone(), version: snapshot.version, productions }
}

pub fn production_status(snapshot: &Snapshot, status: &RuleStatus) -> ProductionStatus {
    let language = snapshot.analysis.language();
    ProductionStatus {
        relation: language.relation(status.id.relation).name.to_string(),
        name: language.production(status.id).name.to_string(),
        range: snapshot.text.range(snapshot.analysis.source().production(status.id).span),
        state: status.state.as_str().into(),
        searched: status.searched,
    }
}
