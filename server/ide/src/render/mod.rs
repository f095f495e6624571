//! Rules and runs as people read them.
//!
//! What these functions give is plain text that may hold anything that a file or an interpreter does. Pass it through
//! [`plain`] for a terminal, and through [`markdown`], [`code_span`] or [`code_block`] for Markdown.

mod escape;
mod hint;
mod inference;
mod program;
mod run;
mod table;
#[cfg(test)]
mod tests;

pub use escape::{acts, code_block, code_span, markdown, one_line, plain, prose, shorten};
pub use hint::{HINT_WIDTH, hint};
pub use inference::{Inference, inference, inference_text};
pub use run::{answer, counterexample, disagreement, query, rule_name};
pub use table::table;

/// The most characters of a rule in a message.
pub const RULE_LENGTH: usize = 160;
