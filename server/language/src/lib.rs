//! SemGuS languages: sorts, values, expressions, grammars and rules. No IO happens here.

mod eval;
mod expr;
mod grammar;
mod op;
mod operators;
pub mod print;
mod query;
pub mod read;
mod rule;
mod sort;
mod value;

pub use dashu_int::{IBig, UBig};
pub use eval::{Env, NoValue};
pub use expr::{Expr, Function, Var};
pub use grammar::{Constructor, Datatype, Language, Param, Production, Relation, RelationId, RuleId, TermType};
pub use op::Op;
pub use operators::MAX_WIDTH;
pub use query::{Answer, Fault, FaultKind, Query};
pub use read::{Source, read, read_term, read_value};
pub use rule::{Clause, Rule, Run, Step};
pub use semlens_syntax::Span;
pub use sort::Sort;
pub use value::{Array, BitVec, Node, Value};

/// A symbol, without the bars that may quote it in a file.
pub type Name = std::sync::Arc<str>;
