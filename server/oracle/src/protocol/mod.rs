//! The JSON Lines protocol, as pure functions between text and values.

mod reply;
mod request;
mod value;

pub use reply::{Line, read_line};
pub(crate) use request::write_request;
pub use request::{decode_query, encode_query};

/// The longest line that an interpreter may print.
pub(crate) const MAX_LINE_BYTES: usize = 16 << 20;

/// The start of a text that may be of any length.
pub(crate) fn excerpt(text: &str, most_chars: usize) -> String {
    match text.char_indices().nth(most_chars) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
