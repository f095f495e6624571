use semlens_ide as ide;
use semlens_language::read::SymbolKind;
use semlens_language::{RuleId, Span};
use semlens_lint::Analysis;
use tower_lsp::lsp_types::{Hover, HoverContents, Position};

use super::page::Page;
use super::{Context, rule};

pub fn hover(context: &Context, position: Position) -> Option<Hover> {
    let Context { snapshot, session, editor, .. } = context;
    let (analysis, offset) = (&snapshot.analysis, snapshot.text.offset(position));
    session.focus(analysis, Span::empty(offset));
    let mut page = Page::new(editor.abilities.markdown);
    let symbols = &analysis.source().symbols;
    let is_production = symbols.at(offset).is_some_and(|it| symbols.get(it.symbol).kind == SymbolKind::Production);
    let word = ide::describe(analysis.source(), offset);
    let span = match rules_under(analysis, offset).filter(|_| is_production || word.is_none()) {
        Some((span, rules)) => {
            rules.into_iter().for_each(|id| rule::describe(&mut page, analysis, &session.report(analysis, id)));
            span
        }
        None => {
            let word = word?;
            page.code("semgus", &word.code);
            page.paragraph(&word.note);
            word.span
        }
    };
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
