//! The relation that is being applied at the cursor.

use std::ops::Range;

use semlens_language::Source;
use semlens_language::print::Symbol;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// `(E.Sem (t E) (x Int) (r Int))`
    pub label: String,
    /// The bytes of each parameter in the label, and what it is for.
    pub params: Vec<(Range<usize>, &'static str)>,
    /// The place of the argument at the cursor, which may be past the last.
    pub active: usize,
}

/// The innermost application of a relation whose arguments the cursor is among.
pub fn call_at(source: &Source, offset: usize) -> Option<Call> {
    let language = &source.language;
    let is_inside =
        |span: semlens_language::Span, is_closed: bool| span.start < offset && (offset < span.end || !is_closed);
    let path = source.tree.path(offset);
    let mut lists = path.iter().rev().filter(|form| form.is_list() && is_inside(form.span(), form.is_closed()));
    let (list, id) = lists.find_map(|list| Some((list, language.relation_named(list.head()?)?)))?;
    if list.span() == source.relation(id).signature {
        return None;
    }
    let relation = language.relation(id);
    let mut label = format!("({}", Symbol(&relation.name));
    let mut params = Vec::new();
    for (place, param) in relation.params.iter().enumerate() {
        let start = label.len() + 1;
        label += &format!(" ({} {})", Symbol(&param.name), param.sort);
        let role = match place {
            _ if place == relation.subject => "the term",
            _ if relation.inputs.contains(&place) => "an input",
            _ => "an output",
        };
        params.push((start..label.len(), role));
    }
    let active = list.children().skip(1).take_while(|argument| argument.span().end < offset).count();
    Some(Call { label: label + ")", params, active })
}
