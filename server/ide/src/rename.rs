use semlens_language::read::{ProblemCode, SymbolId};
use semlens_language::{Source, print, read};

use super::words::RESERVED;
use crate::{TextEdit, edit};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RenameError {
    #[error("There is no name here that the file declares.")]
    NoName,
    #[error("`{0}` cannot be a name.")]
    Invalid(String),
    #[error("Mend the error on line {0} first: it may hide a use of the name.")]
    Malformed(usize),
    #[error("`{0}` already means something else where this name is declared or used.")]
    Clash(String),
}

/// The edits that give the name at the cursor a new spelling, if every name then still means what it did.
pub fn rename(source: &Source, offset: usize, new: &str) -> Result<Vec<TextEdit>, RenameError> {
    let symbol = source.symbols.at(offset).ok_or(RenameError::NoName)?.symbol;
    let new = new.trim();
    let name = new.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).unwrap_or(new);
    if name.is_empty() || name.contains(|c: char| c.is_control() || "|\\".contains(c)) || RESERVED.contains(&name) {
        return Err(RenameError::Invalid(new.into()));
    }
    let mut problems = source.problems.iter();
    if let Some(problem) = problems.find(|problem| matches!(problem.code, ProblemCode::Syntax | ProblemCode::Limit)) {
        return Err(RenameError::Malformed(source.tree.lines().line(problem.span.start) + 1));
    }
    let text = print::Symbol(name).to_string();
    let mut edits: Vec<TextEdit> =
        source.symbols.references(symbol).map(|span| TextEdit { span, text: text.clone() }).collect();
    edits.dedup();
    let renamed = read(&edit::apply(source.text(), &edits));
    let is_same = meanings(&renamed).eq(meanings(source)) && renamed.problems.len() <= source.problems.len();
    if is_same { Ok(edits) } else { Err(RenameError::Clash(name.into())) }
}

/// What each name in the text stands for. Symbols are numbered in an order that does not depend on their spelling.
fn meanings(source: &Source) -> impl Iterator<Item = SymbolId> {
    source.symbols.occurrences().iter().map(|occurrence| occurrence.symbol)
}
