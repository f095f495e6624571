use std::collections::HashMap;

use semlens_ide::render;
use semlens_language::Name;
use semlens_session::{RuleStatus, State};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{InlayHint, InlayHintLabel, InlayHintTooltip, Range, Url};

use super::page::Page;
use super::{Context, rule};
use crate::lsp::workspace::Workspace;

/// However many hints share a line, each has room for `r = a + b` and a little more.
const SHORTEST: usize = 16;

/// What a hint is about, by names, which outlast edits.
#[derive(Serialize, Deserialize)]
struct Subject {
    uri: Url,
    relation: Name,
    production: Name,
}

pub fn hints(context: &Context, range: Range) -> Vec<InlayHint> {
    let Context { snapshot, session, editor } = context;
    let (analysis, span) = (&snapshot.analysis, snapshot.text.span(range));
    let (language, source, length) = (analysis.language(), analysis.source(), editor.settings().hint_length);
    session.focus(analysis, span);
    let place = |id| source.production(id).span.end;
    let (mut on_line, mut at_place) = (HashMap::new(), HashMap::new());
    for id in language.rule_ids() {
        *on_line.entry(source.tree.lines().line(place(id))).or_insert(0) += 1;
        *at_place.entry(place(id)).or_insert(0) += 1;
    }
    let hint = |status: &RuleStatus| {
        let (id, mark) = (status.id, mark(status));
        let relation = match at_place[&place(id)] {
            1 => String::new(),
            _ => format!("{}: ", render::plain(&language.relation(id.relation).name).replace(['\n', '\t'], " ")),
        };
        // VS Code cuts the hints of a line short as a whole, so they share the length.
        let share = (length / on_line[&source.tree.lines().line(place(id))]).max(SHORTEST);
        let room = share.min(length.saturating_sub(mark.len() + relation.chars().count())).max(1);
        let label = format!("{relation}{}{mark}", rule::summary(analysis, status, room)?);
        let (relation, production) =
            (language.relation(id.relation).name.clone(), language.production(id).name.clone());
        let is_lazy = editor.abilities.resolves_tooltips;
        Some(InlayHint {
            position: snapshot.text.position(place(id)),
            label: InlayHintLabel::String(render::shorten(&label, length)),
            tooltip: (!is_lazy).then(|| tooltip(context, status)),
            padding_left: Some(true),
            kind: None,
            text_edits: None,
            padding_right: None,
            data: is_lazy.then(|| json!(Subject { uri: snapshot.uri.clone(), relation, production })),
        })
    };
    let mut hints: Vec<InlayHint> =
        session.rules(analysis).iter().filter(|status| span.touches(place(status.id))).filter_map(hint).collect();
    hints.sort_by_key(|hint| hint.position);
    hints
}

pub async fn resolve(workspace: &Workspace, hint: InlayHint) -> Result<InlayHint> {
    let subject = hint.data.as_ref().and_then(|data| Subject::deserialize(data).ok());
    let Some(Subject { uri, relation, production }) = subject else { return Ok(hint) };
    let tooltip = workspace.read(&uri, move |context| {
        let analysis = &context.snapshot.analysis;
        let id = analysis.language().rule_id(analysis.language().relation_named(&relation)?, &production)?;
        Some(tooltip(context, &context.session.status(analysis, id)))
    });
    Ok(InlayHint { tooltip: tooltip.await?, ..hint })
}

fn tooltip(context: &Context, status: &RuleStatus) -> InlayHintTooltip {
    let mut page = Page::new(context.editor.abilities.markdown);
    rule::describe(&mut page, &context.snapshot.analysis, status);
    InlayHintTooltip::MarkupContent(page.finish())
}

/// What follows the rule in a hint.
pub fn mark(status: &RuleStatus) -> &'static str {
    match status.state {
        State::Mismatch => " (mismatch)",
        State::Stale => " (stale)",
        State::Running if !status.written && status.learned.is_some() => " (stale)",
        _ => "",
    }
}
