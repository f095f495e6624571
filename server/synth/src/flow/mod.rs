//! Data flow: which children a rule may run, and on what inputs.

mod computed;
mod guess;
mod observe;
mod wiring;

use semlens_language::{Expr, RelationId, Var};

pub use self::computed::{Reach, computed, counting, echoed};
pub use self::guess::Guesses;
pub use self::observe::Observed;
pub use self::wiring::Wiring;

/// The runs that a rule may make. It need not make them all, or always.
///
/// A plan's expressions name columns, as `Var::Local`: the inputs, then the children that are values, then each run's
/// outputs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Plan {
    pub runs: Vec<PlannedRun>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PlannedRun {
    pub relation: RelationId,
    /// Over `Var::Child` and `Var::Subject`.
    pub term: Expr,
    /// Over the columns before this run's.
    pub inputs: Vec<Expr>,
}

impl PlannedRun {
    /// The place of the child that is run. `None` for the next turn of a loop.
    pub fn child(&self) -> Option<usize> {
        if let Expr::Var(Var::Child(place)) = self.term { Some(place) } else { None }
    }
}

impl std::fmt::Display for Plan {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let name = |var| format!("{var:?}").replace("Local", "c").replace(['(', ')'], "").into();
        self.runs.iter().try_for_each(|run| {
            let inputs: Vec<String> = run.inputs.iter().map(|input| input.infix(&name)).collect();
            write!(out, "{} on {}; ", run.term.infix(&name), inputs.join(", "))
        })
    }
}

pub fn column(place: usize) -> Expr {
    Expr::Var(Var::Local(place))
}

/// The columns that an expression names.
pub fn columns_of(expr: &Expr) -> impl Iterator<Item = usize> + use<> {
    expr.vars().into_iter().filter_map(|var| if let Var::Local(place) = var { Some(place) } else { None })
}
