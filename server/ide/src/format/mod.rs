//! Lays out a text. It changes only white space: it keeps the author's line breaks, adds some to lines that are too
//! long, and indents every line.
//!
//! A second run changes nothing, since a margin depends only on what was laid out before it, and a form that was not
//! moved to a new line has become no wider.

mod pieces;

use semlens_syntax::{Sexp, Span, Tree};

use crate::TextEdit;
use pieces::{Kind, Piece, pieces};

const WIDTH: usize = 100;
/// The columns that a tab counts for.
const TAB: usize = 4;
/// A list of several lines does not start further than this past the margin.
const FAR_RIGHT: usize = 40;
/// A long list of items no wider than this is filled like a paragraph.
const SMALL_ITEM: usize = 26;

/// The edits, in order, that lay out a text with this unit of indentation. `None` if it has a syntax error.
pub fn format(tree: &Tree, indent: &str) -> Option<Vec<TextEdit>> {
    if !tree.errors().is_empty() {
        return None;
    }
    let (text, pieces) = (tree.text(), pieces(tree));
    let mut done = text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len();
    let line_end = first_line_end(&text[pieces.first().map_or(done, |piece| piece.span.start)..]);
    let mut page = Page { indent, lists: Vec::new(), margin: String::new(), column: 0, only_opens: true };
    let mut edits = Vec::new();
    let mut replace = |span: Span, new: String| {
        edits.extend((text[span.range()] != new).then_some(TextEdit { span, text: new }));
    };
    for (place, piece) in pieces.iter().enumerate() {
        let gap = Span::new(done, piece.span.start);
        let new = match place.checked_sub(1).map(|before| &pieces[before]) {
            None => String::new(),
            Some(before) if piece.breaks > 0 || page.needs_break(before, piece) => {
                line_end.repeat(piece.breaks.clamp(1, 2)) + page.start_line(piece)
            }
            Some(before) => page.space(before, piece, &text[gap.range()]),
        };
        replace(gap, new);
        page.put(piece, tree.slice(piece.span));
        done = piece.span.end;
    }
    replace(Span::new(done, text.len()), if pieces.is_empty() { "" } else { line_end }.into());
    Some(edits)
}

fn first_line_end(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// A list that is being laid out.
struct List<'a> {
    form: Sexp<'a>,
    /// The margin of its `)`, where that starts a line.
    base: String,
    /// The margin of an item that starts a line.
    margin: String,
    /// The item that later ones line up under, if it is on the first line.
    leader: Option<usize>,
    /// From this item on, each gets its own line.
    broken_from: usize,
    /// How many items have been put.
    items: usize,
    is_on_first_line: bool,
}

struct Page<'a> {
    indent: &'a str,
    lists: Vec<List<'a>>,
    /// That of the current line.
    margin: String,
    column: usize,
    /// Whether the current line has nothing but opening parentheses so far.
    only_opens: bool,
}

impl<'a> Page<'a> {
    fn needs_break(&self, before: &Piece, piece: &Piece) -> bool {
        let is_value = before.form.is_some_and(|form| form.keyword().is_some());
        match self.lists.last() {
            _ if piece.form.is_none() || before.kind == Kind::BlockComment => false,
            None => true,
            // Far to the right, more breaks gain nothing.
            Some(list) if list.items == 0 || is_value || columns(&list.margin) > self.column.min(WIDTH - 20) => false,
            Some(list) if list.items >= list.broken_from => true,
            Some(list) if piece.kind == Kind::Open && list.items < kept(list.form) => self.column + 2 > WIDTH,
            Some(_) => {
                // Its later lines could not be lined up under its start.
                let is_stranded = !piece.is_flat && self.column > columns(&self.margin) + FAR_RIGHT;
                self.column + 1 + piece.width > WIDTH || is_stranded && piece.form.and_then(Sexp::head).is_some()
            }
        }
    }

    /// Gives the margin of a line that starts with this piece.
    fn start_line(&mut self, piece: &Piece) -> &str {
        self.margin.clear();
        if let Some(list) = self.lists.last() {
            self.margin += if piece.kind == Kind::Close { &list.base } else { &list.margin };
        }
        self.lists.iter_mut().rev().take_while(|list| list.is_on_first_line).for_each(|it| it.is_on_first_line = false);
        (self.column, self.only_opens) = (columns(&self.margin), true);
        &self.margin
    }

    /// Gives what goes between two pieces on one line.
    fn space(&mut self, before: &Piece, piece: &Piece, old: &str) -> String {
        let space = match (before.kind, piece.kind) {
            // Comments are often lined up with each other.
            (_, Kind::LineComment) if !old.is_empty() => old,
            (_, Kind::LineComment) => " ",
            (Kind::Open, _) | (_, Kind::Close) => "",
            _ => " ",
        };
        self.column += space.len();
        space.into()
    }

    fn put(&mut self, piece: &Piece<'a>, text: &str) {
        let is_leader = |list: &List| list.is_on_first_line && list.leader == Some(list.items);
        let here = self.lists.last().is_some_and(is_leader).then(|| self.here()).flatten();
        if let Some(list) = self.lists.last_mut().filter(|_| piece.form.is_some()) {
            list.items += 1;
            list.margin = here.clone().unwrap_or_else(|| std::mem::take(&mut list.margin));
        }
        match (piece.kind, piece.form) {
            (Kind::Open, Some(form)) => self.open(piece, form, here.is_some()),
            (Kind::Close, _) => drop(self.lists.pop()),
            _ => {}
        }
        self.only_opens &= piece.kind == Kind::Open;
        self.column = match text.rsplit_once(['\n', '\r']) {
            Some((_, last_line)) => last_line.chars().count(),
            None => self.column + text.chars().count(),
        };
    }

    fn open(&mut self, piece: &Piece, form: Sexp<'a>, is_leader: bool) {
        // A list that starts in the middle of a line is indented from the last one that leads a line.
        let outer =
            || self.lists.last().map(|list| if list.is_on_first_line { &list.base } else { &list.margin }.clone());
        let base = (self.only_opens || is_leader).then(|| self.here()).flatten().or_else(outer).unwrap_or_default();
        let is_case =
            matches!(&self.lists[..], [.., outer, _] if outer.form.head() == Some("match") && outer.items == 3);
        let mut items = form.children().map(Sexp::is_list);
        let leader = match (items.next(), items.next()) {
            _ if is_case => None,
            (Some(true), _) => Some(0),
            (_, Some(true)) if kept(form) == 1 && !self.lists.is_empty() => Some(1),
            _ => None,
        };
        let is_broken = piece.is_flat && self.column + piece.width > WIDTH && piece.widest_item > SMALL_ITEM;
        let broken_from = if is_broken { kept(form) } else { usize::MAX };
        // The cases of `(! (match t` stand to the right of the `:input` that follows them.
        let is_annotated = self.lists.last().is_some_and(|outer| outer.form.head() == Some("!"));
        let margin = is_annotated.then(|| self.here()).flatten().unwrap_or_else(|| base.clone()) + self.indent;
        self.lists.push(List { form, base, margin, leader, broken_from, items: 0, is_on_first_line: true });
    }

    /// The margin that would start a line under the next piece, unless that is far to the right.
    fn here(&self) -> Option<String> {
        let past_margin = self.column.checked_sub(columns(&self.margin)).filter(|&past| past <= FAR_RIGHT + 12)?;
        Some(self.margin.clone() + &" ".repeat(past_margin))
    }
}

/// How many items of a list belong on its first line.
fn kept(list: Sexp) -> usize {
    let mut items = list.children();
    match (list.head(), items.nth(1), items.nth(1)) {
        (Some("define-fun" | "define-fun-rec" | "synth-fun"), ..) => 4,
        (Some("exists" | "forall" | "let" | "match" | "!"), ..) => 2,
        (Some(_), Some(first), None) if !first.is_list() => 2,
        _ => 1,
    }
}

fn columns(margin: &str) -> usize {
    margin.chars().map(|c| if c == '\t' { TAB } else { 1 }).sum()
}
