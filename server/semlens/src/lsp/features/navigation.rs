//! Where a name is declared and used.

use semlens_language::Span;
use tower_lsp::lsp_types::{DocumentHighlight, DocumentHighlightKind, Location, Position};

use super::Context;

pub fn definition(context: &Context, position: Position) -> Option<Location> {
    let symbols = &context.snapshot.analysis.source().symbols;
    let found = symbols.at(context.snapshot.text.offset(position))?;
    Some(location(context, symbols.get(found.symbol).span))
}

pub fn references(context: &Context, position: Position, with_declaration: bool) -> Option<Vec<Location>> {
    let wanted = places(context, position)?.filter(|&(_, is_declaration)| with_declaration || !is_declaration);
    Some(wanted.map(|(span, _)| location(context, span)).collect())
}

pub fn highlights(context: &Context, position: Position) -> Option<Vec<DocumentHighlight>> {
    let highlight = |(span, is_declaration)| DocumentHighlight {
        range: context.snapshot.text.range(span),
        kind: Some(if is_declaration { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
    };
    Some(places(context, position)?.map(highlight).collect())
}

/// Each place of the name at the cursor, and whether that is its declaration.
fn places(context: &Context, position: Position) -> Option<impl Iterator<Item = (Span, bool)>> {
    let symbols = &context.snapshot.analysis.source().symbols;
    let id = symbols.at(context.snapshot.text.offset(position))?.symbol;
    Some(symbols.references(id).map(move |span| (span, span == symbols.get(id).span)))
}

fn location(context: &Context, span: Span) -> Location {
    Location::new(context.snapshot.uri.clone(), context.snapshot.text.range(span))
}
