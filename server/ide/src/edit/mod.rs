//! Changes to a file's text that touch no other byte.

mod accept;
mod definitions;
mod leftover;
mod signature;
mod skeleton;
mod solution;
mod style;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use accept::{accept, can_accept};
pub use leftover::remove_leftover_cases;
pub use signature::write_signature;
pub use skeleton::{write_skeleton, write_stubs};
pub use solution::write_solution;

use crate::TextEdit;

/// The text with the edits made. Insertions at one place keep their order.
pub fn apply(text: &str, edits: &[TextEdit]) -> String {
    let pieces = pieces(text.len(), edits).into_iter().map(|piece| match piece {
        Piece::Kept(range) => &text[range],
        Piece::New(new) => new,
    });
    pieces.collect()
}

/// A stretch of edited text.
pub enum Piece<'a> {
    Kept(Range<usize>),
    New(&'a str),
}

/// The edited text in stretches, for a text of this length.
pub fn pieces(length: usize, edits: &[TextEdit]) -> Vec<Piece<'_>> {
    let mut edits: Vec<&TextEdit> = edits.iter().collect();
    edits.sort_by_key(|edit| edit.span);
    let mut pieces = Vec::new();
    let mut done = 0;
    for edit in edits {
        pieces.extend([Piece::Kept(done..edit.span.start.max(done)), Piece::New(&edit.text)]);
        done = edit.span.end.max(done);
    }
    pieces.push(Piece::Kept(done..length));
    pieces
}
