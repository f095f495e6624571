//! Text to a checked `Language`, with a map back to the text.

mod formula;
mod problem;
mod source;
mod symbols;

pub use formula::{Conjunct, Formula, Local, Premise, Undetermined};
pub use problem::{Problem, ProblemCode};
pub use source::{
    CallSite, Case, Modes, Obstacle, ParamSource, ProductionSource, RelationSource, RuleState, Source, TermTypeSource,
    Words, WrittenClause,
};
pub use symbols::{Occurrence, Symbol, SymbolId, SymbolKind, Symbols};

use crate::{Language, Node, Sort, Value};

fn unread() -> Problem {
    Problem::new(ProblemCode::Unsupported, Default::default(), "commands are not read yet")
}

/// Reads any text. What is not well formed is in `Source::problems`, and the rest is still read.
pub fn read(text: &str) -> Source {
    Source {
        tree: semlens_syntax::parse(text),
        language: Default::default(),
        problems: vec![unread()],
        interpreter: None,
        interpreter_sources: None,
        term_types: vec![],
        relations: vec![],
        calls: vec![],
        symbols: Symbols::default(),
    }
}

/// Reads a term such as `($+ $x ($lit 2))`, and gives it with the places of all term types that have it.
pub fn read_term(_language: &Language, _text: &str) -> Result<(Node, Vec<usize>), Problem> {
    Err(unread())
}

/// Reads a value of a sort, written as in SMT-LIB. `-3`, and a plain number for a bit-vector, are also taken.
pub fn read_value(_language: &Language, _sort: &Sort, _text: &str) -> Result<Value, Problem> {
    Err(unread())
}
