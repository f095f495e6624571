//! Removes the case of a production that has left the grammar.

use semlens_language::{Source, Span};
use semlens_syntax::Sexp;

use super::accept::removal;
use crate::Fix;

/// A fix for each case in a span whose pattern names no production of its relation's nonterminal.
pub fn remove_leftover_cases(source: &Source, span: Span) -> Vec<Fix> {
    let language = &source.language;
    let mut fixes = Vec::new();
    for relation in language.relation_ids() {
        let Some(list) = source.relation(relation).case_list.and_then(|list| source.tree.find(list)) else { continue };
        let is_here = |case: &Sexp| case.is_closed() && case.span().start <= span.end && span.start <= case.span().end;
        for case in list.children().filter(is_here) {
            let Some(pattern) = case.children().next() else { continue };
            let Some(name) = pattern.symbol().or(pattern.head()) else { continue };
            // A bare name that the reader takes for a variable makes a case for all other productions.
            let has_error = source.problems.iter().any(|it| it.is_error() && pattern.span().covers(it.span));
            if language.rule_id(relation, name).is_none() && (has_error || name.starts_with('$')) {
                let title = format!("Remove the case for {name}, which is not in the grammar");
                fixes.push(Fix { title, edits: vec![removal(&source.tree, case.span())] });
            }
        }
    }
    fixes
}
