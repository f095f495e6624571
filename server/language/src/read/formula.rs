use semlens_syntax::Span;

use crate::{Clause, Expr, Name, RelationId, Sort};

/// A written clause as a well-sorted conjunction, whether or not it can be run.
///
/// Its expressions use `Var::Input`, `Var::Child` and `Var::Subject` as a `Clause` does. `Var::Local` is a place in
/// `locals`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    /// First the relation's outputs, in order, then the variables of every `exists` in the written clause.
    pub locals: Vec<Local>,
    pub conjuncts: Vec<Conjunct>,
    pub premises: Vec<Premise>,
    /// The variables that keep it from being run: the causes only, not those that are computed from them.
    pub undetermined: Vec<Undetermined>,
    /// The same in an order in which it can be run, with locals numbered anew. `None` if some are undetermined.
    pub clause: Option<Clause>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    pub name: Name,
    pub sort: Sort,
    /// Its name, in the signature or the `exists`.
    pub span: Span,
}

/// A condition without premises.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conjunct {
    pub expr: Expr,
    pub span: Span,
}

/// An application of a relation. Any argument may be any expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Premise {
    pub relation: RelationId,
    pub term: Expr,
    pub inputs: Vec<Expr>,
    pub outputs: Vec<Expr>,
    pub span: Span,
}

/// A variable that no equation or premise gives a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Undetermined {
    /// A place in `Formula::locals`.
    pub local: usize,
    /// The outputs that it is, or that are computed from it, as places in `Formula::locals`.
    pub outputs: Vec<usize>,
    /// Whether some condition bears on it, as in `(> r 0)` or `(= x (+ r 1))`. If so it may or may not be fixed, and
    /// only a solver can tell. If not, it is free.
    pub constrained: bool,
}
