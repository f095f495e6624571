use std::collections::HashMap;
use std::sync::Arc;

use semlens_ide::render;
use semlens_language::{Name, Rule, RuleId};
use semlens_lint::Analysis;
use semlens_session::{RuleReport, State};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{InlayHint, InlayHintLabel, InlayHintTooltip, Range, Url};

use super::page::Page;
use super::{Context, rule};
use crate::lsp::document::lock;
use crate::lsp::driver::Message;
use crate::lsp::workspace::Workspace;

/// However many hints share a line, each has room for `r = a + b` and a little more.
const SHORTEST: usize = 16;
/// The most characters of a hint that does not share a line with the text.
const GIST_LENGTH: usize = 120;
const ARROW: &str = " → ";

/// What a hint is about, by names, which outlast edits.
#[derive(Serialize, Deserialize)]
struct Subject {
    uri: Url,
    relation: Name,
    production: Name,
}

pub fn hints(context: &Context, range: Range) -> Vec<InlayHint> {
    let Context { snapshot, session, editor, document, .. } = context;
    let (analysis, span) = (&snapshot.analysis, snapshot.text.span(range));
    let (language, source, length) = (analysis.language(), analysis.source(), editor.settings().hint_length);
    session.focus(analysis, span);
    let place = |id| source.production(id).span.end;
    let (mut on_line, mut at_place) = (HashMap::new(), HashMap::new());
    for id in language.rule_ids() {
        *on_line.entry(source.tree.lines().line(place(id))).or_insert(0) += 1;
        *at_place.entry(place(id)).or_insert(0) += 1;
    }
    let hint = |status: &RuleReport| {
        let id = status.id;
        let relation = match at_place[&place(id)] {
            1 => String::new(),
            _ => format!("{}: ", render::plain(&language.relation(id.relation).name).replace(['\n', '\t'], " ")),
        };
        // VS Code cuts the hints of a line short as a whole, so they share the length.
        let share = (length / on_line[&source.tree.lines().line(place(id))]).max(SHORTEST);
        let label = label(analysis, status, share, length.saturating_sub(relation.chars().count()))?;
        let label = format!("{relation}{label}");
        let (relation, production) = names(analysis, id);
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
    let reports = session.reports(analysis);
    let asked = || reports.iter().filter(|status| span.touches(place(status.id)));
    if editor.abilities.keeps_hints {
        let served = asked().filter_map(|status| Some((names(analysis, status.id), gist(analysis, status)?)));
        *lock(&document.served_hints) = served.collect();
        context.send(Message::Progressed);
    }
    let mut hints: Vec<InlayHint> = asked().filter_map(hint).collect();
    hints.sort_by_key(|hint| hint.position);
    hints
}

/// The rule and its mark in `length` characters, of which one rule takes no more than `share`.
fn label(analysis: &Analysis, status: &RuleReport, share: usize, length: usize) -> Option<String> {
    let mark = mark(status);
    let room = length.saturating_sub(mark.len());
    let Some(learned) = status.learned.as_ref().filter(|_| status.state == State::Mismatch) else {
        let room = share.min(room).max(1);
        let unwritten = unwritten(status).filter(|_| !status.written);
        let unwritten = unwritten.map(|rule| render::hint(analysis.language(), status.id, rule, room));
        return Some(unwritten.or_else(|| rule::summary(analysis, status, room))? + mark);
    };
    // The old rule can be read in the file, so the new one gets most of the room.
    let room = room.saturating_sub(ARROW.chars().count());
    let new = render::hint(analysis.language(), status.id, learned, share.min(room - room / 4).max(1));
    let old = rule::summary(analysis, status, share.min(room.saturating_sub(new.chars().count())).max(1))?;
    Some(format!("{old}{mark}{ARROW}{new}"))
}

/// A production's hint, whatever room it has on its line.
pub fn gist(analysis: &Analysis, status: &RuleReport) -> Option<String> {
    label(analysis, status, GIST_LENGTH, GIST_LENGTH)
}

pub fn names(analysis: &Analysis, id: RuleId) -> (Name, Name) {
    let language = analysis.language();
    (language.relation(id.relation).name.clone(), language.production(id).name.clone())
}

pub async fn resolve(workspace: &Workspace, hint: InlayHint) -> Result<InlayHint> {
    let subject = hint.data.as_ref().and_then(|data| Subject::deserialize(data).ok());
    let Some(Subject { uri, relation, production }) = subject else { return Ok(hint) };
    let tooltip = workspace.read(&uri, move |context| {
        let analysis = &context.snapshot.analysis;
        let id = analysis.language().rule_id(analysis.language().relation_named(&relation)?, &production)?;
        Some(tooltip(context, &context.session.report(analysis, id)))
    });
    Ok(InlayHint { tooltip: tooltip.await?, ..hint })
}

fn tooltip(context: &Context, status: &RuleReport) -> InlayHintTooltip {
    let mut page = Page::new(context.editor.abilities.markdown);
    rule::describe(&mut page, &context.snapshot.analysis, status);
    InlayHintTooltip::MarkupContent(page.finish())
}

/// The rule of a hint that is not in the file: one under test, a draft, or else the learned one.
pub fn unwritten(status: &RuleReport) -> Option<&Arc<Rule>> {
    let draft = status.skeleton.as_ref().filter(|skeleton| skeleton.is_draft).map(|draft| &draft.rule);
    rule::candidate(status).or(draft).or(status.learned.as_ref())
}

/// What follows the rule in a hint.
pub fn mark(status: &RuleReport) -> &'static str {
    match status.state {
        State::Mismatch => " (mismatch)",
        State::Running if rule::candidate(status).is_some() => " (under test)",
        State::Unsolved if !status.written && unwritten(status).is_some() => " (draft)",
        State::Stale => " (stale)",
        State::Running if !status.written && status.learned.is_some() => " (stale)",
        _ => "",
    }
}
