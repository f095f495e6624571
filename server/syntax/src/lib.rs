//! Text to a lossless tree of s-expressions. Parsing never fails.

mod lexer;
mod lines;
mod parser;
mod recovery;
mod span;
mod tree;

pub use lexer::is_simple_symbol;
pub use lines::LineIndex;
pub use parser::{ErrorKind, MAX_BYTES, MAX_DEPTH, SyntaxError, parse, parse_judged};
pub use span::Span;
pub use tree::{Children, Kind, Sexp, Tree};
