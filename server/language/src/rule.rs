use crate::{Expr, Param, RelationId};

/// The meaning of one production under one relation, whether written or learned.
///
/// A term has a result where some clause runs to its end, and none elsewhere.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rule {
    pub clauses: Vec<Clause>,
}

/// One Horn clause, in an order in which it can be run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Clause {
    /// The variables that steps bind. A learned clause leaves their names empty, for the printer to choose.
    pub locals: Vec<Param>,
    pub steps: Vec<Step>,
    /// One expression for each of the relation's outputs.
    pub outputs: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Run(Run),
    /// The clause applies only where this holds.
    Guard(Expr),
    /// Gives a local its value.
    Bind(usize, Expr),
}

/// A premise: runs a term and binds its outputs. Where the term has no result, the clause does not apply.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Run {
    pub relation: RelationId,
    /// Mostly `Var::Child`, or `Var::Subject` in a loop; a written rule may also build a term.
    pub term: Expr,
    pub inputs: Vec<Expr>,
    /// Distinct locals that no earlier step binds, one for each of the relation's outputs.
    pub outputs: Vec<usize>,
}
