//! Writes the functions that accepted rules call and that the file lacks.

use std::collections::{BTreeMap, HashMap};

use semlens_language::print::Layout;
use semlens_language::{Helpers, Name, Source};
use semlens_syntax::{Sexp, Span};

use super::style;
use crate::TextEdit;

/// Each definition goes before the first relations that come after all that it uses.
pub(super) fn write(source: &Source, helpers: &Helpers, indent: &str) -> Vec<TextEdit> {
    let tree = &source.tree;
    let line_end = tree.lines().line_end();
    let definitions = helpers.definitions(&Layout { indent: indent.into(), line_end, ..Layout::default() });
    if definitions.is_empty() {
        return vec![];
    }
    let global = source.symbols.iter().filter(|(_, symbol)| symbol.scope.is_none());
    let mut known_from: HashMap<Name, usize> = global.map(|(_, it)| (it.name.clone(), it.span.start)).collect();
    let mut groups = helpers.added().iter();
    let mut places: BTreeMap<usize, String> = BTreeMap::new();
    for definition in definitions {
        let needed = semlens_syntax::parse(&definition).roots().map(|form| last_needed(form, &known_from)).max();
        let needed = needed.unwrap_or(0);
        let group = groups.next().into_iter().flat_map(|it| it.recursive_group().unwrap_or_else(|| vec![it.clone()]));
        let group: Vec<_> = group.collect();
        groups.by_ref().take(group.len() - 1).for_each(drop);
        known_from.extend(group.iter().map(|function| (function.name.clone(), needed)));
        match source.relations.iter().map(|relation| relation.command.start).filter(|&start| start >= needed).min() {
            Some(start) => places.entry(heading(source, start)).or_default().extend([&definition, line_end, line_end]),
            None => {
                let end = tree.roots().map(|command| command.span().end).find(|&end| end > needed).unwrap_or(needed);
                places.entry(style::past_comments(tree, end)).or_default().extend([line_end, line_end, &definition]);
            }
        }
    }
    places.into_iter().map(|(at, text)| TextEdit { span: Span::empty(at), text }).collect()
}

/// Where the last of the names in a form is declared.
fn last_needed(form: Sexp, known_from: &HashMap<Name, usize>) -> usize {
    let own = form.symbol().and_then(|name| known_from.get(name)).copied();
    form.children().map(|child| last_needed(child, known_from)).chain(own).max().unwrap_or(0)
}

/// The start of the comments that stand on the lines right above a command, or else its own.
pub(super) fn heading(source: &Source, mut start: usize) -> usize {
    let tree = &source.tree;
    for comment in tree.comments()[..tree.comments().partition_point(|comment| comment.start < start)].iter().rev() {
        let is_above = tree.lines().line(comment.end) + 1 >= tree.lines().line(start)
            && tree.text()[comment.end..start].trim().is_empty();
        if !is_above || !style::before(tree, comment.start).trim().is_empty() {
            break;
        }
        start = comment.start;
    }
    start
}
