use std::sync::Arc;

use crate::{Expr, Function, Param, RelationId, functions_called};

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

impl Rule {
    /// The functions that it calls, at once or through others, callees first, whether or not the file has them.
    pub fn functions(&self) -> Vec<Arc<Function>> {
        functions_called(self.clauses.iter().flat_map(Clause::exprs))
    }

    /// This rule with each of its expressions replaced.
    pub fn map_exprs(&self, replace: &mut impl FnMut(&Expr) -> Expr) -> Rule {
        Rule { clauses: self.clauses.iter().map(|clause| clause.map_exprs(replace)).collect() }
    }
}

impl Clause {
    /// Its steps that run a term, in order.
    pub fn runs(&self) -> impl Iterator<Item = &Run> + Clone {
        self.steps.iter().filter_map(|step| if let Step::Run(run) = step { Some(run) } else { None })
    }

    /// The expressions of its steps, then its outputs.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.steps.iter().flat_map(Step::exprs).chain(&self.outputs)
    }

    /// This clause with each of its expressions replaced.
    pub fn map_exprs(&self, replace: &mut impl FnMut(&Expr) -> Expr) -> Clause {
        let steps = self.steps.iter().map(|step| step.map_exprs(replace)).collect();
        Clause { locals: self.locals.clone(), steps, outputs: self.outputs.iter().map(replace).collect() }
    }
}

impl Step {
    /// The expressions that it evaluates.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let (first, more) = match self {
            Step::Run(run) => (&run.term, &run.inputs[..]),
            Step::Guard(expr) | Step::Bind(_, expr) => (expr, &[][..]),
        };
        [first].into_iter().chain(more)
    }

    pub(crate) fn map_exprs(&self, replace: &mut impl FnMut(&Expr) -> Expr) -> Step {
        match self {
            Step::Run(run) => Step::Run(Run {
                relation: run.relation,
                term: replace(&run.term),
                inputs: run.inputs.iter().map(replace).collect(),
                outputs: run.outputs.clone(),
            }),
            Step::Guard(test) => Step::Guard(replace(test)),
            Step::Bind(local, value) => Step::Bind(*local, replace(value)),
        }
    }
}
