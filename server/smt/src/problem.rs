//! Conditions on unknowns, and the search for values that meet them.

use semlens_language::{Env, Expr, Language, Name, Param, Value, Var};
use semlens_oracle::Stop;

use crate::solver::Solver;
use crate::trial::Trial;
use crate::values::Values;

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
    Unknown,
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

/// Decides problems: by trying values, which needs nothing installed and gives plain witnesses, and then by a solver.
pub struct Decider<'a> {
    pub language: &'a Language,
    pub solver: Option<Solver>,
    pub seed: u64,
    pub stop: &'a Stop,
}

impl Decider<'_> {
    pub fn solve(&self, problem: &Problem, shown: &[Expr]) -> Outcome {
        let mut values = Values::new(self.language, self.seed);
        values.take_constants(&problem.conditions);
        match (Trial::new(problem, shown).search(&mut values, self.stop), &self.solver) {
            (Some(locals), _) => {
                let env = Env { locals: &locals, ..Env::default() };
                Outcome::Found(shown.iter().map(|expr| expr.eval(&env).ok()).collect())
            }
            (None, Some(solver)) => solver.solve(self.language, problem, shown, self.stop),
            (None, None) => Outcome::Unknown,
        }
    }
}
