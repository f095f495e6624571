//! Writes rules into the matches of a file.

use std::collections::BTreeMap;

use semlens_language::print::{self, Layout};
use semlens_language::read::RuleState;
use semlens_language::{Helpers, RelationId, Rule, RuleId, Source};
use semlens_syntax::{Sexp, Span, Tree};

use super::{definitions, style};
use crate::TextEdit;

/// Whether [`accept`] has a place for this production's rule: its case, or a well-formed match that lacks one.
pub fn can_accept(source: &Source, id: RuleId) -> bool {
    case_list(source, id.relation).is_some()
        && (source.case(id).is_some() || source.rule_state(id) == RuleState::Absent)
}

/// The edits, in the order of the text, that make these the written rules of their productions.
///
/// A new case goes after the case of the nearest earlier production, and a written one is replaced. Accepting rules one
/// at a time, in any order, gives the same text as accepting them at once. The functions that they call and that the
/// file lacks are defined before the relations, in the order in which they come to be needed.
pub fn accept(source: &Source, rules: &[(RuleId, &Rule)]) -> Vec<TextEdit> {
    let rules: BTreeMap<RuleId, &Rule> = rules.iter().copied().filter(|(id, _)| can_accept(source, *id)).collect();
    let indent = style::indent(&source.tree);
    let mut helpers = Helpers::for_file(source);
    let rules: Vec<(RuleId, Rule)> = rules.into_iter().map(|(id, rule)| (id, helpers.adopt(rule))).collect();
    let mut edits = definitions::write(source, &helpers, &indent);
    for relation in source.language.relation_ids() {
        let own: Vec<_> =
            rules.iter().filter(|(id, _)| id.relation == relation).map(|(id, rule)| (*id, rule)).collect();
        if let Some(list) = case_list(source, relation).filter(|_| !own.is_empty()) {
            edits.extend(Match::new(source, relation, list, &indent).write(&own));
        }
    }
    edits.sort_by_key(|edit| edit.span);
    edits
}

fn case_list(source: &Source, relation: RelationId) -> Option<Sexp<'_>> {
    source.tree.find(source.relation(relation).case_list?).filter(|list| list.is_closed())
}

/// The list of one relation's cases.
struct Match<'a> {
    source: &'a Source,
    list: Sexp<'a>,
    /// The margin of the line that closes the list, once it has a line of its own.
    base: String,
    layout: Layout,
}

impl<'a> Match<'a> {
    fn new(source: &'a Source, relation: RelationId, list: Sexp<'a>, indent: &str) -> Match<'a> {
        let tree = &source.tree;
        let (start, body) = (list.span().start, source.relation(relation).body.start);
        let shares_line = tree.lines().line(body) == tree.lines().line(start);
        let base = style::under(tree, body).filter(|_| shares_line && indent != "\t");
        let base = base.unwrap_or_else(|| style::margin(style::before(tree, start)).into());
        let comments = tree.comments().iter().copied().filter(|comment| list.span().covers(*comment));
        let mut written = list.children().map(Sexp::span).chain(comments);
        let margin =
            written.find_map(|span| style::under(tree, span.start)).unwrap_or_else(|| format!("{base}{indent}"));
        let layout = Layout { margin, indent: indent.into(), line_end: tree.lines().line_end(), ..Layout::default() };
        Match { source, list, base, layout }
    }

    /// `rules` are in the order of their productions.
    fn write(&self, rules: &[(RuleId, &Rule)]) -> Vec<TextEdit> {
        let tree = &self.source.tree;
        let mut edits = Vec::new();
        let mut new: BTreeMap<Option<Span>, Vec<String>> = BTreeMap::new();
        for &(id, rule) in rules {
            let text = |layout: &Layout| print::case(&self.source.language, id, rule, layout);
            if let Some(case) = self.source.case(id) {
                let margin = style::under(tree, case.span.start).unwrap_or_else(|| self.layout.margin.clone());
                edits.push(TextEdit { span: case.span, text: text(&Layout { margin, ..self.layout.clone() }) });
                edits.extend(case.repeats.iter().map(|&repeat| removal(tree, repeat)));
            } else {
                let earlier =
                    (0..id.production).rev().find_map(|production| self.source.case(RuleId { production, ..id }));
                new.entry(earlier.map(|case| case.span)).or_default().push(text(&self.layout));
            }
        }
        edits.extend(new.into_iter().map(|(earlier, cases)| self.insertion(earlier, &cases)));
        edits
    }

    /// Puts cases after the case at `earlier`, or first in the list.
    fn insertion(&self, earlier: Option<Span>, cases: &[String]) -> TextEdit {
        let tree = &self.source.tree;
        let Span { start, end } = self.list.span();
        let new_line = format!("{}{}", self.layout.line_end, self.layout.margin);
        let cases = cases.join(&new_line);
        let first = self.list.children().next().map(|case| case.span().start);
        let opening = style::past_comments(tree, start + 1);
        let at = match (earlier, first) {
            (Some(case), _) => style::past_comments(tree, case.end),
            (None, Some(first))
                if !style::before(tree, first).trim().is_empty() && style::under(tree, first).is_some() =>
            {
                // The first case shares its line with the list's parenthesis, and so will the new first case.
                return TextEdit { span: Span::empty(first), text: cases + &new_line };
            }
            (None, Some(first)) => self.heading_end(first).unwrap_or(opening),
            (None, None) => self.comments_before(end).next_back().map_or(opening, |comment| comment.end),
        };
        // An empty line keeps comments on the whole match apart from its first case.
        let apart = if first.is_none() && at > opening { self.layout.line_end } else { "" };
        let rest = style::after(tree, at);
        let gap = style::margin(rest);
        let next_margin = match at + gap.len() == end - 1 {
            true => first.is_none().then_some(&self.base),
            false => (rest != gap).then_some(&self.layout.margin),
        };
        // What follows on the line moves to a new one, where the blanks before it count toward its margin.
        let tail =
            next_margin.map(|margin| format!("{}{}", self.layout.line_end, margin.strip_suffix(gap).unwrap_or(margin)));
        TextEdit { span: Span::empty(at), text: format!("{apart}{new_line}{cases}{}", tail.unwrap_or_default()) }
    }

    /// The end of the last empty line that follows a comment before the first case.
    fn heading_end(&self, first: usize) -> Option<usize> {
        let tree = &self.source.tree;
        let line = tree.lines().line(first);
        let next_lines = self.comments_before(first).map(|comment| tree.lines().line(comment.end) + 1);
        let spans = next_lines.filter(|&next| next < line).map(|next| tree.lines().span(next));
        let is_free = |span: &Span| !self.comments_before(first).any(|comment| comment.covers(*span));
        spans.filter(is_free).rfind(|span| tree.slice(*span).trim().is_empty()).map(|span| span.end)
    }

    fn comments_before(&self, end: usize) -> impl DoubleEndedIterator<Item = Span> {
        let within = Span::new(self.list.span().start, end);
        self.source.tree.comments().iter().copied().filter(move |comment| within.covers(*comment))
    }
}

/// Takes out a case with the white space before it, unless a comment needs that to end.
pub(super) fn removal(tree: &Tree, case: Span) -> TextEdit {
    let start = tree.text()[..case.start].trim_end().len();
    let after_comment = tree.comments().iter().any(|comment| comment.touches(start));
    TextEdit { span: if after_comment { case } else { Span::new(start, case.end) }, text: String::new() }
}
