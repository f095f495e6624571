//! Edits to s-expressions that leave comments and layout as they are.

use std::collections::BTreeSet;

use semlens_ide::TextEdit;
use semlens_syntax::{Sexp, Span, Tree};

const BLANKS: [char; 2] = [' ', '\t'];
const WHITE_SPACE: [char; 4] = [' ', '\t', '\r', '\n'];

pub(super) struct Editor<'a> {
    tree: &'a Tree,
    /// The starts and ends of the items that go.
    removed: BTreeSet<(usize, usize)>,
    edits: Vec<TextEdit>,
}

impl<'a> Editor<'a> {
    pub fn new(tree: &'a Tree) -> Editor<'a> {
        Editor { tree, removed: BTreeSet::new(), edits: Vec::new() }
    }

    /// The lists around a form, innermost first.
    pub fn ancestors(&self, span: Span) -> Vec<Sexp<'a>> {
        let holds = |form: &Sexp| form.span() != span && form.span().covers(span);
        let mut around: Vec<Sexp> =
            std::iter::successors(self.tree.roots().find(holds), |form| form.children().find(holds)).collect();
        around.reverse();
        around
    }

    /// An edit within a form that is removed or replaced has no effect.
    pub fn replace(&mut self, span: Span, text: String) {
        self.edits.push(TextEdit { span, text });
    }

    pub fn remove_item(&mut self, span: Span) {
        self.removed.insert((span.start, span.end));
    }

    /// Takes a condition out of its `and`. Elsewhere, or as the last that is left, it becomes `true`.
    pub fn remove_conjunct(&mut self, span: Span) {
        let stays = |item: Sexp| item.span() != span && !self.removed.contains(&(item.span().start, item.span().end));
        match self.conjunction(span) {
            Some(and) if and.children().skip(1).any(stays) => self.remove_item(span),
            _ => self.replace(span, "true".into()),
        }
    }

    /// Makes `conditions` hold along with a formula.
    pub fn conjoin(&mut self, span: Span, conditions: &str) {
        if self.conjunction(span).is_some() {
            self.replace(Span::empty(span.end), format!(" {conditions}"));
        } else {
            self.replace(Span::empty(span.start), "(and ".into());
            self.replace(Span::empty(span.end), format!(" {conditions})"));
        }
    }

    fn conjunction(&self, span: Span) -> Option<Sexp<'a>> {
        self.ancestors(span).first().copied().filter(|parent| parent.head() == Some("and"))
    }

    /// Edits in the order of the text, of which no two overlap.
    pub fn finish(mut self) -> Vec<TextEdit> {
        let text = self.tree.text();
        let mut stretches: Vec<Span> = Vec::new();
        for &(start, end) in &self.removed {
            match stretches.last_mut() {
                Some(last) if start <= last.end || text[last.end..start].trim_matches(WHITE_SPACE).is_empty() => {
                    last.end = last.end.max(end);
                }
                _ => stretches.push(Span::new(start, end)),
            }
        }
        let removals: Vec<Span> = stretches.into_iter().map(|span| self.with_spacing(span)).collect();
        self.edits.extend(removals.into_iter().map(|span| TextEdit { span, text: String::new() }));
        self.edits.sort_by_key(|edit| (edit.span.start, !edit.span.is_empty(), std::cmp::Reverse(edit.span.end)));
        let mut done = 0;
        self.edits.retain(|edit| {
            let is_free = edit.span.start >= done;
            done = if is_free { edit.span.end } else { done };
            is_free
        });
        self.edits
    }

    /// A stretch of items with the white space that would be left over without it.
    fn with_spacing(&self, span: Span) -> Span {
        let text = self.tree.text();
        let (before, after) = (text[..span.start].trim_end_matches(WHITE_SPACE), &text[span.end..]);
        let next = after.trim_start_matches(BLANKS);
        let starts_line = text[before.len()..span.start].contains(['\r', '\n']);
        let follows_comment = self.tree.comments().binary_search_by_key(&before.len(), |comment| comment.end).is_ok();
        let take_before = if next.starts_with(['\r', '\n']) {
            true
        } else if starts_line {
            next.starts_with(')') && !follows_comment
        } else {
            !before.ends_with('(') && after.starts_with([' ', '\t', ')'])
        };
        if take_before { Span::new(before.len(), span.end) } else { Span::new(span.start, text.len() - next.len()) }
    }
}
