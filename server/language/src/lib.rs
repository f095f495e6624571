//! SemGuS languages: sorts, values, expressions, grammars and rules. No IO happens here.

mod array;
mod domain;
mod eval;
mod expr;
mod finite;
mod function;
mod grammar;
mod helpers;
mod node;
mod op;
mod operators;
pub mod print;
mod query;
pub mod read;
mod rule;
mod sort;
mod theory;
mod value;

pub use array::Array;
pub use dashu_int::{IBig, UBig};
pub use dashu_ratio::RBig;
pub use eval::{Application, CALL_FUEL, Env, Next, NoValue};
pub use expr::{Expr, Var};
pub use function::{Function, functions_called};
pub use grammar::{Constructor, Datatype, Language, Param, Production, Relation, RelationId, RuleId, TermType};
pub use helpers::Helpers;
pub use node::Node;
pub use op::Op;
pub use operators::MAX_WIDTH;
pub use query::{Answer, Fault, FaultKind, Query};
pub use read::{Source, read, read_term, read_value};
pub use rule::{Clause, Rule, Run, Step};
pub use semlens_syntax::Span;
pub use sort::{Kind, Sort};
pub use theory::float::{FloatFormat, RoundingMode};
pub use theory::real::parse_real;
pub use value::{BitVec, Value, View};

/// A symbol, without the bars that may quote it in a file.
pub type Name = std::sync::Arc<str>;
