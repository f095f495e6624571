use rustc_hash::FxHashMap;
use semlens_language::read::{Symbol, SymbolId, SymbolKind};
use semlens_language::{RuleId, Source, Span};

use super::words::detail;

/// A declaration, or a case of a relation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// As it is written.
    pub name: String,
    pub kind: SymbolKind,
    pub detail: String,
    /// All of it, from its name to its last child.
    pub span: Span,
    pub name_span: Span,
    pub children: Vec<Entry>,
}

/// Nonterminals with their productions, sorts, functions, and relations with their cases, in the order of the text.
pub fn outline(source: &Source) -> Vec<Entry> {
    let mut members: FxHashMap<Option<SymbolId>, Vec<(SymbolId, &Symbol)>> = FxHashMap::default();
    for (id, symbol) in source.symbols.iter().filter(|(_, symbol)| symbol.scope.is_none()) {
        members.entry(symbol.parent).or_default().push((id, symbol));
    }
    let mut entries = entries(source, &members, None);
    entries.sort_by_key(|entry| entry.name_span);
    for relation in source.language.relation_ids() {
        let written = source.relation(relation);
        if let Ok(place) = entries.binary_search_by_key(&written.name, |entry| entry.name_span) {
            let ids = (0..written.cases.len()).map(|production| RuleId { relation, production });
            let entry = &mut entries[place];
            entry.span = entry.span.to(written.body);
            entry.children.extend(ids.filter_map(|id| case(source, id)));
            entry.children.sort_by_key(|case| case.span);
        }
    }
    entries
}

fn entries(
    source: &Source,
    members: &FxHashMap<Option<SymbolId>, Vec<(SymbolId, &Symbol)>>,
    parent: Option<SymbolId>,
) -> Vec<Entry> {
    let entry = |&(id, symbol): &(SymbolId, &Symbol)| {
        let children = entries(source, members, Some(id));
        Entry {
            name: source.tree.slice(symbol.span).into(),
            kind: symbol.kind,
            detail: detail(source, symbol),
            span: children.iter().fold(symbol.declaration, |span, child| span.to(child.span)),
            name_span: symbol.span,
            children,
        }
    };
    members.get(&parent).into_iter().flatten().map(entry).collect()
}

fn case(source: &Source, id: RuleId) -> Option<Entry> {
    let case = source.case(id)?;
    Some(Entry {
        name: source.tree.slice(source.production(id).name).into(),
        kind: SymbolKind::Production,
        detail: "rule".into(),
        span: case.span,
        name_span: case.pattern,
        children: vec![],
    })
}
