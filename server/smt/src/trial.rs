//! Meets a problem's conditions by trying values.

use rand::Rng;
use rand::seq::IndexedRandom;
use semlens_language::{Env, Expr, NoValue, Op, Value, Var};
use semlens_oracle::Stop;

use crate::problem::Problem;
use crate::values::Values;

/// How many operators one search may evaluate, and the bounds on its number of tries.
const WORK: usize = 400_000;
const FEWEST_TRIES: usize = 20;
const MOST_TRIES: usize = 3000;
/// A try on which a recursive function uses up its fuel costs as much as a whole search. So many end one.
const MOST_EXHAUSTED: usize = 4;

pub(crate) struct Trial<'a> {
    problem: &'a Problem,
    /// The unknowns that are drawn.
    free: Vec<usize>,
    /// The unknowns that an equation gives, each after those that it needs. Chance would seldom meet them all.
    defined: Vec<(usize, &'a Expr)>,
}

impl<'a> Trial<'a> {
    pub fn new(problem: &'a Problem, shown: &[Expr]) -> Trial<'a> {
        let defined = definitions(problem);
        let mut free = problem.occurring(shown);
        free.retain(|place| defined.iter().all(|(other, _)| other != place));
        Trial { problem, free, defined }
    }

    /// A value for each unknown, as plain as could be found in at most so many tries.
    pub fn search(&self, values: &mut Values, tries: usize, stop: &Stop) -> Option<Vec<Value>> {
        let size = self.problem.conditions.iter().map(Expr::size).sum::<usize>() + self.free.len() + 1;
        let mut locals = vec![Value::Bool(false); self.problem.vars.len()];
        let mut exhausted = 0..MOST_EXHAUSTED;
        for _ in 0..(WORK / size).clamp(FEWEST_TRIES, MOST_TRIES).min(tries) {
            stop.check().ok()?;
            match self.draw(values, &mut locals).map(|()| self.complete(&mut locals)) {
                Some(Ok(true)) => {
                    // Each step of shrinking costs as much as a try.
                    self.free.iter().take(WORK / size).for_each(|&place| self.shrink(place, &mut locals));
                    return Some(locals);
                }
                Some(Err(NoValue::TooLarge)) => _ = exhausted.next()?,
                _ => {}
            }
        }
        None
    }

    fn draw(&self, values: &mut Values, locals: &mut [Value]) -> Option<()> {
        let vars = &self.problem.vars;
        for (done, &place) in self.free.iter().enumerate() {
            // Conditions often ask for two unknowns to be equal.
            let twin =
                self.free[..done].choose(&mut values.random).filter(|&&twin| vars[twin].sort == vars[place].sort);
            locals[place] = match twin {
                Some(&twin) if values.random.random_ratio(1, 4) => locals[twin].clone(),
                _ => values.draw(&vars[place].sort)?,
            };
        }
        Some(())
    }

    /// Computes the defined unknowns, and says whether all conditions then hold.
    fn complete(&self, locals: &mut [Value]) -> Result<bool, NoValue> {
        for &(place, expr) in &self.defined {
            locals[place] = expr.eval(&Env { locals, ..Env::default() })?;
        }
        let env = Env { locals, ..Env::default() };
        self.problem
            .conditions
            .iter()
            .map(|condition| condition.holds(&env))
            .find(|holds| *holds != Ok(true))
            .unwrap_or(Ok(true))
    }

    fn shrink(&self, place: usize, locals: &mut Vec<Value>) {
        for plain in Values::plainer(&locals[place]) {
            let mut changed = locals.clone();
            changed[place] = plain;
            if self.complete(&mut changed) == Ok(true) {
                *locals = changed;
                return;
            }
        }
    }
}

/// Takes an unknown that only one equation still mentions to be computed by that equation, after all the others,
/// until there is no such unknown.
fn definitions(problem: &Problem) -> Vec<(usize, &Expr)> {
    let mut equations: Vec<&[Expr]> = (problem.conditions.iter())
        .filter_map(|condition| if let Expr::App(Op::Eq, sides) = condition { Some(&**sides) } else { None })
        .filter(|sides| sides.len() == 2)
        .collect();
    let mut mentions = vec![0_isize; problem.vars.len()];
    let count = |sides: &[Expr], change: isize, mentions: &mut [isize]| {
        for side in sides {
            side.walk(&mut |part| {
                if let Expr::Var(Var::Local(place)) = part {
                    mentions[*place] += change;
                }
            });
        }
    };
    equations.iter().for_each(|sides| count(sides, 1, &mut mentions));
    let mut defined = Vec::new();
    loop {
        let before = equations.len();
        equations.retain(|sides| {
            let definition = [(&sides[0], &sides[1]), (&sides[1], &sides[0])].into_iter().find_map(|pair| match pair {
                (Expr::Var(Var::Local(place)), expr) if mentions[*place] == 1 => Some((*place, expr)),
                _ => None,
            });
            definition.inspect(|_| count(sides, -1, &mut mentions)).inspect(|found| defined.push(*found)).is_none()
        });
        if equations.len() == before {
            defined.reverse();
            return defined;
        }
    }
}
