//! Decides problems: by trying values, which needs nothing installed and gives plain witnesses, and by a solver.

use std::cell::RefCell;

use semlens_language::{Env, Expr, Language, Rule, RuleId};
use semlens_oracle::Stop;

use crate::horn;
use crate::link::Link;
use crate::problem::{Doubt, Outcome, Problem};
use crate::scene::Scene;
use crate::solver::{Kind, Solver};
use crate::trial::Trial;
use crate::values::Values;

/// The tries that come before the solver. Most problems have no solution, which it shows sooner than all tries fail.
const FIRST_TRIES: usize = 16;

pub struct Decider<'a> {
    pub language: &'a Language,
    link: Option<RefCell<Link<'a>>>,
    seed: u64,
    stop: &'a Stop,
}

impl<'a> Decider<'a> {
    /// The solver is started when a problem first needs it, and ends with the decider.
    pub fn new(language: &'a Language, solver: Option<Solver>, seed: u64, stop: &'a Stop) -> Decider<'a> {
        Decider { language, link: solver.map(|solver| Link::new(solver, language).into()), seed, stop }
    }

    pub fn solver_name(&self) -> Option<&'static str> {
        self.link.as_ref().map(|link| link.borrow().solver.name())
    }

    pub fn solve(&self, problem: &Problem, shown: &[Expr]) -> Result<Outcome, Doubt> {
        let trial = Trial::new(problem, shown);
        let attempt = |tries| {
            let mut values = Values::new(self.language, self.seed);
            values.take_constants(&problem.conditions);
            let locals = trial.search(&mut values, tries, self.stop)?;
            let env = Env { locals: &locals, ..Env::default() };
            Some(Outcome::Found(shown.iter().map(|expr| expr.eval(&env).ok()).collect()))
        };
        let by_solver = match &self.link {
            Some(link) => attempt(FIRST_TRIES).map_or_else(|| link.borrow_mut().solve(problem, shown, self.stop), Ok),
            None => Err(Doubt::NoSolver),
        };
        match by_solver {
            Ok(Outcome::Impossible) => by_solver,
            _ => attempt(usize::MAX).map_or(by_solver, Ok).map_err(|doubt| self.unless_stopped(doubt)),
        }
    }

    /// Whether any terms that are run by `rules` give the results that a scene asks of its runs, if each run in a
    /// derivation may take a term of its own. `false` is proved.
    pub fn reaches(&self, rules: &[(RuleId, &Rule)], scene: &Scene) -> Result<bool, Doubt> {
        let mut link = self.link.as_ref().ok_or(Doubt::NoSolver)?.borrow_mut();
        self.stop.check().map_err(|_| Doubt::Stopped)?;
        if link.solver.kind != Kind::Z3 {
            return Err(Doubt::Undecided("it takes z3 to tell which values terms can give".into()));
        }
        let script = horn::forbidding(self.language, rules, scene);
        let script = script.ok_or_else(|| Doubt::Undecided("the answer depends on a recursive function".into()))?;
        link.check_alone(&script, self.stop).map(|is_satisfiable| !is_satisfiable)
    }

    fn unless_stopped(&self, doubt: Doubt) -> Doubt {
        if self.stop.check().is_err() { Doubt::Stopped } else { doubt }
    }
}
