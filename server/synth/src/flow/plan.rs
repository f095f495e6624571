//! The runs that a rule may make. It need not make them all, or always.

use itertools::Itertools;
use semlens_language::{Expr, Op, RelationId, Var};

use crate::expr::columns_of;

/// A plan's expressions name columns, as `Var::Local`: the inputs, then the children that are values, then each run's
/// outputs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Plan {
    pub runs: Vec<PlannedRun>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PlannedRun {
    pub relation: RelationId,
    /// Over `Var::Child`, `Var::Subject` and the columns before this run's.
    pub term: Expr,
    /// Over the columns before this run's.
    pub inputs: Vec<Expr>,
}

impl PlannedRun {
    /// The place of the child that is run.
    pub fn child(&self) -> Option<usize> {
        if let Expr::Var(Var::Child(place)) = self.term { Some(place) } else { None }
    }

    /// Whether it runs the production itself again.
    pub fn is_next_turn(&self) -> bool {
        matches!(self.term, Expr::Var(Var::Subject) | Expr::App(Op::Construct(_), _))
    }

    /// The columns that it is made from.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().chain([&self.term]).flat_map(columns_of)
    }
}

impl Plan {
    pub fn next_turn(&self) -> Option<usize> {
        self.runs.iter().position(PlannedRun::is_next_turn)
    }

    /// The plan less its last run, if that is a next turn.
    pub fn without_next_turn(&self) -> Option<Plan> {
        let (last, rest) = self.runs.split_last()?;
        last.is_next_turn().then(|| Plan { runs: rest.to_vec() })
    }

    pub fn with(&self, run: PlannedRun) -> Plan {
        Plan { runs: self.runs.iter().cloned().chain([run]).collect() }
    }
}

impl std::fmt::Display for Plan {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let name = |var| format!("{var:?}").replace("Local", "c").replace(['(', ')'], "").into();
        let inputs = |run: &PlannedRun| run.inputs.iter().map(|input| input.infix(&name)).join(", ");
        self.runs.iter().try_for_each(|run| write!(out, "{} on {}; ", run.term.infix(&name), inputs(run)))
    }
}
