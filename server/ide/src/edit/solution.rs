//! Writes a term as the `:solution` of a `synth-fun`.

use semlens_language::print::Symbol;
use semlens_language::{Source, Span};

use super::style;
use crate::{TextEdit, problem};

/// Replaces the term that is stated for `goal`, or else adds one. A new attribute follows the last constraint.
pub fn write_solution(source: &Source, goal: &str, term: &str) -> Vec<TextEdit> {
    let stated = problem::solutions(source).filter(|(name, _)| name.symbol() == Some(goal));
    let replaced: Vec<_> = stated.map(|(_, old)| TextEdit { span: old.span(), text: term.into() }).collect();
    if !replaced.is_empty() {
        return replaced;
    }
    let (tree, entry) = (&source.tree, format!("({} {term})", Symbol(goal)));
    let insert = |place, text| vec![TextEdit { span: Span::empty(place), text }];
    match problem::solution_lists(source).find(|list| list.is_list()) {
        Some(list) => match list.children().last() {
            Some(last) => insert(last.span().end, format!(" {entry}")),
            None => insert(list.span().start + "(".len(), entry),
        },
        None => {
            let end = problem::posing(source).last().map_or(tree.text().len(), |command| command.span().end);
            insert(
                style::past_comments(tree, end),
                format!("{}(set-info :solution ({entry}))", tree.lines().line_end()),
            )
        }
    }
}
