//! A text as a row of parentheses, atoms and comments, with their widths.

use semlens_syntax::{Sexp, Span, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Open,
    Close,
    Atom,
    LineComment,
    BlockComment,
}

pub(super) struct Piece<'a> {
    pub kind: Kind,
    pub span: Span,
    /// The atom, or the list that it opens.
    pub form: Option<Sexp<'a>>,
    /// The line ends between it and the piece before it.
    pub breaks: usize,
    /// The columns that its form takes, with single spaces, up to its end or its first line end.
    pub width: usize,
    /// Whether its form is all on one line.
    pub is_flat: bool,
    /// The greatest `width` among the items of its list.
    pub widest_item: usize,
}

/// The tree has no errors.
pub(super) fn pieces(tree: &Tree) -> Vec<Piece<'_>> {
    let piece = |kind, span, form| Piece { kind, span, form, breaks: 0, width: 0, is_flat: true, widest_item: 0 };
    let comment = |span| if tree.slice(span).starts_with(';') { Kind::LineComment } else { Kind::BlockComment };
    let mut pieces: Vec<Piece> = tree.comments().iter().map(|&span| piece(comment(span), span, None)).collect();
    for form in tree.all() {
        let Span { start, end } = form.span();
        if form.is_list() {
            pieces.push(piece(Kind::Open, Span::new(start, start + 1), Some(form)));
            pieces.push(piece(Kind::Close, Span::new(end - 1, end), None));
        } else {
            pieces.push(piece(Kind::Atom, form.span(), Some(form)));
        }
    }
    pieces.sort_by_key(|piece| piece.span.start);
    for place in 1..pieces.len() {
        let gap = &tree.text()[pieces[place - 1].span.end..pieces[place].span.start];
        pieces[place].breaks = gap.matches(['\n', '\r']).count() - gap.matches("\r\n").count();
    }
    measure(tree, &mut pieces);
    pieces
}

fn measure(tree: &Tree, pieces: &mut [Piece]) {
    let mut open: Vec<usize> = Vec::new();
    for place in 0..pieces.len() {
        if let Some(&list) = open.last().filter(|_| pieces[place].breaks > 0) {
            pieces[list].is_flat = false;
        }
        let done = match pieces[place].kind {
            Kind::Open => {
                pieces[place].width = 1;
                open.push(place);
                continue;
            }
            Kind::Close => {
                let Some(list) = open.pop() else { continue };
                pieces[list].width += usize::from(pieces[list].is_flat);
                list
            }
            Kind::Atom | Kind::LineComment | Kind::BlockComment => {
                let text = tree.slice(pieces[place].span);
                pieces[place].is_flat = !text.contains(['\n', '\r']);
                // A line comment never pushes code to the next line.
                let counted = if pieces[place].kind == Kind::LineComment { "" } else { text };
                pieces[place].width = counted.chars().take_while(|c| !matches!(c, '\n' | '\r')).count();
                place
            }
        };
        let (width, is_flat) = (pieces[done].width, pieces[done].is_flat);
        if let Some(list) = open.last().map(|&list| &mut pieces[list]) {
            list.widest_item = list.widest_item.max(width);
            if list.is_flat && width > 0 {
                list.width += width + usize::from(list.width > 1);
            }
            list.is_flat &= is_flat;
        }
    }
}
