//! A SemGuS file within what the reference parser reads, with the same meaning.
//!
//! Only the clauses, functions and constraints that go beyond that are printed anew. All other text stays.

mod cases;
mod commands;
mod operators;
mod order;
mod rewrite;
mod subset;
#[cfg(test)]
mod tests;

use semlens_language::{Source, read};

/// The text of a file, rewritten as far as it can be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Portable {
    pub text: String,
    /// What the text still has that the reference parser refuses, each once, with the first line that has it.
    pub left: Vec<(String, usize)>,
}

/// The source must have no errors.
pub fn export(source: &Source) -> Portable {
    Portable::as_is(order::arrange(&read(&commands::rewrite(source))))
}

impl Portable {
    /// A text, with what is not portable in it.
    pub fn as_is(text: String) -> Portable {
        let written = read(&text);
        let errors = written.problems.iter().filter(|problem| problem.is_error());
        let errors = errors.map(|problem| (problem.message.clone(), problem.span));
        let faults = written.tree.roots().flat_map(|command| subset::faults(&written, command)).chain(errors);
        let mut left: Vec<(String, usize)> = Vec::new();
        for (what, span) in faults.chain(order::faults(&written)) {
            if left.iter().all(|(known, _)| *known != what) {
                left.push((what, written.tree.lines().line(span.start) + 1));
            }
        }
        Portable { text, left }
    }
}
