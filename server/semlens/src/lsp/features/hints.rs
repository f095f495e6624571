use std::collections::HashMap;

use semlens_analysis::{RuleStatus, State, render};
use tower_lsp::lsp_types::{InlayHint, InlayHintLabel, InlayHintTooltip, Range};

use super::page::Page;
use super::{Context, rule};

/// However many hints share a line, each has room for `r = a + b` and a little more.
const SHORTEST: usize = 16;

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
        let rule = status.shown(language).filter(|_| span.touches(place(id)))?;
        let relation = match at_place[&place(id)] {
            1 => String::new(),
            _ => format!("{}: ", render::plain(&language.relation(id.relation).name).replace(['\n', '\t'], " ")),
        };
        // VS Code cuts the hints of a line short as a whole, so they share the length.
        let share = (length / on_line[&source.tree.lines().line(place(id))]).max(SHORTEST);
        let room = share.min(length.saturating_sub(mark.len() + relation.chars().count())).max(1);
        let label = format!("{relation}{}{mark}", render::hint(language, id, rule, room));
        let mut tooltip = Page::new(editor.abilities.markdown);
        rule::describe(&mut tooltip, analysis, status);
        Some(InlayHint {
            position: snapshot.text.position(place(id)),
            label: InlayHintLabel::String(render::shorten(&label, length)),
            tooltip: Some(InlayHintTooltip::MarkupContent(tooltip.finish())),
            padding_left: Some(true),
            kind: None,
            text_edits: None,
            padding_right: None,
            data: None,
        })
    };
    let mut hints: Vec<InlayHint> = session.rules(analysis).iter().filter_map(hint).collect();
    hints.sort_by_key(|hint| hint.position);
    hints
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
