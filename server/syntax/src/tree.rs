use std::fmt;
use std::sync::Arc;

use crate::{LineIndex, Span, SyntaxError};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    List,
    /// A name, with or without bars.
    Symbol,
    Keyword,
    Numeral,
    Decimal,
    Hexadecimal,
    Binary,
    String,
    /// A token that is none of these. The tree has an error for it.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub kind: Kind,
    pub closed: bool,
    pub start: u32,
    pub end: u32,
    /// The place of the first node that is not under this one.
    pub next: u32,
}

/// A text with its s-expressions. Every byte is white space, or in a comment, an atom, a parenthesis or an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    pub(crate) text: Arc<str>,
    /// Parents before children, in the order of the text.
    pub(crate) nodes: Vec<Node>,
    pub(crate) comments: Vec<Span>,
    pub(crate) errors: Vec<SyntaxError>,
    pub(crate) lines: LineIndex,
}

impl Tree {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub fn lines(&self) -> &LineIndex {
        &self.lines
    }

    /// Line comments without their line end, and block comments, in order.
    pub fn comments(&self) -> &[Span] {
        &self.comments
    }

    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// The top-level forms.
    pub fn roots(&self) -> Children<'_> {
        Children { tree: self, at: 0, end: self.nodes.len() as u32 }
    }

    /// Every form at any depth, in the order in which they start.
    pub fn all(&self) -> impl Iterator<Item = Sexp<'_>> {
        (0..self.nodes.len() as u32).map(|index| Sexp { tree: self, index })
    }

    /// The form that has exactly this span.
    pub fn find(&self, span: Span) -> Option<Sexp<'_>> {
        // A list that lacks its opening parenthesis starts where its first item does.
        let first = self.nodes.partition_point(|node| (node.start as usize) < span.start);
        let forms = (first as u32..self.nodes.len() as u32).map(|index| Sexp { tree: self, index });
        forms.take_while(|form| form.span().start == span.start).find(|form| form.span() == span)
    }

    /// The forms around a cursor, outermost first. The cursor is in an atom that it touches, and in a list that it
    /// is between the parentheses of.
    pub fn path(&self, offset: usize) -> Vec<Sexp<'_>> {
        let holds = |form: &Sexp| match form.span() {
            span if form.is_list() => {
                span.start < offset && (offset < span.end || offset == span.end && !form.is_closed())
            }
            span => span.touches(offset),
        };
        std::iter::successors(self.roots().find(holds), |form| form.children().find(holds)).collect()
    }
}

/// A list or an atom of a tree.
#[derive(Clone, Copy)]
pub struct Sexp<'a> {
    tree: &'a Tree,
    index: u32,
}

impl<'a> Sexp<'a> {
    fn node(self) -> &'a Node {
        &self.tree.nodes[self.index as usize]
    }

    pub fn kind(self) -> Kind {
        self.node().kind
    }

    pub fn is_list(self) -> bool {
        self.kind() == Kind::List
    }

    /// False for a list that lacks one of its parentheses.
    pub fn is_closed(self) -> bool {
        self.node().closed
    }

    pub fn span(self) -> Span {
        Span::new(self.node().start as usize, self.node().end as usize)
    }

    /// The text as written.
    pub fn text(self) -> &'a str {
        self.tree.slice(self.span())
    }

    /// The items of a list. An atom has none.
    pub fn children(self) -> Children<'a> {
        Children { tree: self.tree, at: self.index + 1, end: self.node().next }
    }

    /// The items of a list, for matching against a slice pattern.
    pub fn items(self) -> Vec<Sexp<'a>> {
        self.children().collect()
    }

    /// This form and all that are under it, in the order in which they start.
    pub fn descendants(self) -> impl Iterator<Item = Sexp<'a>> {
        (self.index..self.node().next).map(move |index| Sexp { tree: self.tree, index })
    }

    /// The name of a symbol, without its bars.
    pub fn symbol(self) -> Option<&'a str> {
        let text = (self.kind() == Kind::Symbol).then(|| self.text())?;
        Some(if text.starts_with('|') { &text[1..text.len() - 1] } else { text })
    }

    /// The symbol that a list starts with.
    pub fn head(self) -> Option<&'a str> {
        self.children().next()?.symbol()
    }

    /// A keyword, with its colon.
    pub fn keyword(self) -> Option<&'a str> {
        (self.kind() == Kind::Keyword).then(|| self.text())
    }

    /// The contents of a string literal, in which `""` stands for one quote.
    pub fn string(self) -> Option<String> {
        let text = (self.kind() == Kind::String).then(|| self.text())?;
        Some(text[1..text.len() - 1].replace("\"\"", "\""))
    }
}

impl fmt::Debug for Sexp<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.text())
    }
}

/// The items of a list, or the top-level forms.
#[derive(Clone)]
pub struct Children<'a> {
    tree: &'a Tree,
    at: u32,
    end: u32,
}

impl<'a> Iterator for Children<'a> {
    type Item = Sexp<'a>;

    fn next(&mut self) -> Option<Sexp<'a>> {
        let form = (self.at < self.end).then_some(Sexp { tree: self.tree, index: self.at })?;
        self.at = form.node().next;
        Some(form)
    }
}
