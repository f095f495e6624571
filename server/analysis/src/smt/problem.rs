//! Conditions on unknowns, and the search for values that meet them.

use rand::Rng;
use rand::seq::IndexedRandom;
use semlens_language::{Env, Expr, Language, Name, Param, Value, Var};
use semlens_oracle::Stop;

use super::solver::Solver;
use super::values::Values;

/// How many operators one search by trial may evaluate, and the bounds on its number of tries.
const WORK: usize = 400_000;
const FEWEST_TRIES: usize = 20;
const MOST_TRIES: usize = 3000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    /// `Var::Local` is a place in this list.
    pub vars: Vec<Param>,
    pub conditions: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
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

    fn holds(&self, locals: &[Value]) -> bool {
        let env = Env { locals, ..Env::default() };
        self.conditions.iter().all(|condition| condition.holds(&env) == Ok(true))
    }
}

/// Decides problems: by trying values, which needs nothing installed and gives plain witnesses, and then by a solver.
pub(crate) struct Decider<'a> {
    pub language: &'a Language,
    pub solver: Option<Solver>,
    pub seed: u64,
    pub stop: &'a Stop,
}

impl Decider<'_> {
    pub fn solve(&self, problem: &Problem, shown: &[Expr]) -> Outcome {
        match (self.try_values(problem, shown), &self.solver) {
            (Some(locals), _) => {
                let env = Env { locals: &locals, ..Env::default() };
                Outcome::Found(shown.iter().map(|expr| expr.eval(&env).ok()).collect())
            }
            (None, Some(solver)) => solver.solve(self.language, problem, shown, self.stop),
            (None, None) => Outcome::Unknown,
        }
    }

    fn try_values(&self, problem: &Problem, shown: &[Expr]) -> Option<Vec<Value>> {
        let places = problem.occurring(shown);
        let mut values = Values::new(self.language, self.seed);
        values.take_constants(&problem.conditions);
        let size: usize = problem.conditions.iter().map(Expr::size).sum();
        let mut locals = vec![Value::Bool(false); problem.vars.len()];
        for _ in 0..(WORK / (size + places.len() + 1)).clamp(FEWEST_TRIES, MOST_TRIES) {
            self.stop.check().ok()?;
            if assign(problem, &places, &mut values, &mut locals).is_some() && problem.holds(&locals) {
                // Each step of shrinking costs as much as a try.
                for &place in places.iter().take(WORK / (size + 1)) {
                    shrink(problem, place, &mut locals);
                }
                return Some(locals);
            }
        }
        None
    }
}

fn assign(problem: &Problem, places: &[usize], values: &mut Values, locals: &mut [Value]) -> Option<()> {
    for (done, &place) in places.iter().enumerate() {
        let sort = &problem.vars[place].sort;
        // Conditions often ask for two unknowns to be equal.
        let twin = places[..done].choose(&mut values.random).filter(|&&twin| problem.vars[twin].sort == *sort);
        locals[place] = match twin {
            Some(&twin) if values.random.random_ratio(1, 4) => locals[twin].clone(),
            _ => values.draw(sort)?,
        };
    }
    Some(())
}

fn shrink(problem: &Problem, place: usize, locals: &mut [Value]) {
    let found = locals[place].clone();
    for plain in Values::plainer(&found) {
        locals[place] = plain;
        if problem.holds(locals) {
            return;
        }
    }
    locals[place] = found;
}
