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
    /// All of it, from its name to its last child, unless other declarations stand between those.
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
    let mut bodies = FxHashMap::default();
    for relation in source.language.relation_ids() {
        let written = source.relation(relation);
        if let Ok(place) = entries.binary_search_by_key(&written.name, |entry| entry.name_span) {
            let ids = (0..written.cases.len()).map(|production| RuleId { relation, production });
            let entry = &mut entries[place];
            bodies.insert(written.name, (entry.span, written.body));
            entry.span = entry.span.to(written.body);
            entry.children.extend(ids.filter_map(|id| case(source, id)));
            entry.children.sort_by_key(|case| case.span);
        }
    }
    let (mut apart, mut reached) = (Vec::new(), 0);
    for (place, entry) in entries.iter().enumerate() {
        let overlaps =
            entry.span.start < reached || entries.get(place + 1).is_some_and(|it| it.span.start < entry.span.end);
        reached = reached.max(entry.span.end);
        match overlaps {
            true => apart.extend(parts(entry, bodies.get(&entry.name_span).copied())),
            false => apart.push(entry.clone()),
        }
    }
    apart.sort_by_key(|entry| entry.span);
    apart
}

/// A command that declares several things lists all their names first, and then all their members. An editor finds the
/// entry at the cursor by its span, so each entry is cut down to what is its own: a relation to its signature and its
/// body, and a sort to its members.
fn parts(entry: &Entry, relation: Option<(Span, Span)>) -> Vec<Entry> {
    let members = |span: Span| Entry { span, name_span: Span::empty(span.start), ..entry.clone() };
    match (relation, entry.children.iter().map(|child| child.span).reduce(Span::to)) {
        (Some((signature, body)), cases) => {
            let head = Entry { span: signature, children: Vec::new(), ..entry.clone() };
            [head].into_iter().chain(cases.map(|_| Entry { detail: "rules".into(), ..members(body) })).collect()
        }
        (None, Some(span)) => vec![members(span)],
        (None, None) => vec![entry.clone()],
    }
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
