use semlens_ide::{self as ide, Entry, render};
use semlens_language::read::SymbolKind as Declared;
use tower_lsp::lsp_types::{DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind};

use super::Context;

pub fn symbols(context: &Context) -> DocumentSymbolResponse {
    let entries = ide::outline(context.snapshot.analysis.source());
    if context.editor.abilities.nested_symbols {
        return entries.iter().map(|entry| nested(context, entry)).collect::<Vec<_>>().into();
    }
    let mut all = Vec::new();
    flatten(context, &entries, None, &mut all);
    all.into()
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn nested(context: &Context, entry: &Entry) -> DocumentSymbol {
    DocumentSymbol {
        name: render::plain(&entry.name),
        detail: Some(render::plain(&entry.detail)),
        kind: kind(entry.kind),
        tags: None,
        deprecated: None,
        range: context.snapshot.text.range(entry.span),
        selection_range: context.snapshot.text.range(entry.name_span),
        children: Some(entry.children.iter().map(|child| nested(context, child)).collect()),
    }
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn flatten(context: &Context, entries: &[Entry], parent: Option<&str>, all: &mut Vec<SymbolInformation>) {
    for entry in entries {
        all.push(SymbolInformation {
            name: render::plain(&entry.name),
            kind: kind(entry.kind),
            tags: None,
            deprecated: None,
            location: Location::new(context.snapshot.uri.clone(), context.snapshot.text.range(entry.span)),
            container_name: parent.map(render::plain),
        });
        flatten(context, &entry.children, Some(&entry.name), all);
    }
}

/// Only kinds that every client knows.
fn kind(declared: Declared) -> SymbolKind {
    match declared {
        Declared::TermType => SymbolKind::ENUM,
        Declared::Sort => SymbolKind::CLASS,
        Declared::Production | Declared::Constructor => SymbolKind::CONSTRUCTOR,
        Declared::Selector => SymbolKind::FIELD,
        Declared::Relation | Declared::Function => SymbolKind::FUNCTION,
        Declared::Parameter | Declared::Variable => SymbolKind::VARIABLE,
    }
}
