use semlens_analysis::Analysis;
use semlens_language::{RuleId, Span};
use tower_lsp::lsp_types::{Hover, HoverContents, Position};

use super::page::Page;
use super::{Context, rule};

pub fn hover(context: &Context, position: Position) -> Option<Hover> {
    let Context { snapshot, session, editor } = context;
    let (analysis, offset) = (&snapshot.analysis, snapshot.text.offset(position));
    session.focus(analysis, Span::empty(offset));
    let mut page = Page::new(editor.abilities.markdown);
    let (span, rules) = rules_under(analysis, offset)?;
    rules.into_iter().for_each(|id| rule::describe(&mut page, analysis, &session.status(analysis, id)));
    Some(Hover { contents: HoverContents::Markup(page.finish()), range: Some(snapshot.text.range(span)) })
}

/// The production, or the pattern of a case, that the cursor is on, and its rule under each relation.
fn rules_under(analysis: &Analysis, offset: usize) -> Option<(Span, Vec<RuleId>)> {
    let source = analysis.source();
    let spans = |id| [Some(source.production(id).span), source.case(id).map(|case| case.pattern)].into_iter().flatten();
    let near = analysis.rules_at(Span::empty(offset));
    // Of two neighbours that touch, the cursor is on the later one.
    let span = near.iter().flat_map(|&id| spans(id)).filter(|span| span.touches(offset)).max()?;
    Some((span, near.into_iter().filter(|&id| spans(id).any(|other| other == span)).collect()))
}
