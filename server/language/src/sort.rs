use std::sync::Arc;

use crate::Name;

/// The type of a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Bool,
    Int,
    BitVec(u32),
    String,
    RegLan,
    /// Keys, then values.
    Array(Arc<Sort>, Arc<Sort>),
    Datatype(Name),
    /// A term type of the grammar.
    Term(Name),
    /// A sort that is checked but has no values here, such as `Real` or `(Seq Int)`: its name and arguments.
    Opaque(Name, Arc<[Sort]>),
}
