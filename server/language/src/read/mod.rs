//! Text to a checked `Language`, with a map back to the text.

mod application;
mod binders;
mod cases;
mod commands;
mod flow;
mod formula;
mod functions;
mod grammar;
mod helpers;
mod info;
mod limits;
mod literal;
mod modes;
mod problem;
mod reader;
mod recursive;
mod relations;
mod schedule;
mod scope;
mod slips;
mod solve;
mod sorts;
mod source;
mod split;
mod steps;
mod symbols;
mod term;
mod theories;
mod value;

pub use commands::{COMMANDS, read};
pub use formula::{Conjunct, Formula, Local, Premise, Undetermined};
pub use problem::{Problem, ProblemCode};
pub use source::{
    CallSite, Case, Modes, Obstacle, ParamSource, ProductionSource, RelationSource, RuleState, Source, TermTypeSource,
    Words, WrittenClause,
};
pub use symbols::{Occurrence, Symbol, SymbolId, SymbolKind, Symbols};
pub use value::{read_term, read_value};
