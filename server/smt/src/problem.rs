//! Conditions on unknowns, and what can be known of them.

use semlens_language::{Expr, Name, Param, Value, Var};

#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// `Var::Local` is a place in this list.
    pub vars: Vec<Param>,
    pub conditions: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The conditions can be met. Here is the value of each expression that was asked for, where it has one.
    Found(Vec<Option<Value>>),
    /// A solver proved that they cannot.
    Impossible,
}

/// Why a problem has no outcome.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    /// The work was cancelled, or its time ran out.
    Stopped,
    /// The solver does not work, in this way.
    Failed(String),
    NoSolver,
    /// The problem is too hard, for this reason.
    Undecided(String),
}

impl Problem {
    pub fn unknown(&mut self, param: Param) -> Expr {
        self.vars.push(param);
        Expr::Var(Var::Local(self.vars.len() - 1))
    }

    pub fn name(&self, unknown: &Expr) -> Option<Name> {
        if let Expr::Var(Var::Local(place)) = unknown { Some(self.vars[*place].name.clone()) } else { None }
    }

    /// The places of the unknowns that occur in the conditions or in `shown`.
    pub fn occurring(&self, shown: &[Expr]) -> Vec<usize> {
        let mut occurs = vec![false; self.vars.len()];
        for expr in self.conditions.iter().chain(shown) {
            expr.walk(&mut |part| {
                if let Expr::Var(Var::Local(place)) = part {
                    occurs[*place] = true;
                }
            });
        }
        (0..occurs.len()).filter(|&place| occurs[place]).collect()
    }
}
