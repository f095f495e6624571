//! Decides a constraint whose terms are known: by samples, then by a plain query, then by Horn clauses.

mod loops;
mod sampling;
mod unfold;

use std::collections::BTreeMap;

use itertools::Itertools;
use semlens_language::{Answer, BitVec, Expr, Language, Query, Value, Var, View};
use semlens_oracle::Stop;
use semlens_smt::{Decider, Doubt, NoSolver, Outcome, Solver, Values, not};

use self::loops::{Body, Loops};
use self::sampling::{SAMPLE_FUEL, Sampling};
use self::unfold::{Cut, Key, Unfolder};
use crate::constraint::{Constraint, FUEL, Subject, Trial};
use crate::expr::{and, or, specialize};
use crate::rules_used;
use crate::sample::Sampler;

/// The samples before a solver is asked, and in all where it gives no answer.
const FIRST_SAMPLES: usize = 200;
pub(crate) const SAMPLES: usize = 4000;
/// How often loops are unrolled in the search for a counterexample, once no proof was found.
const TURNS: [usize; 2] = [3, 12];

#[derive(Clone, Debug)]
pub enum Verdict {
    /// It follows from the rules: by this solver, or by running them if there are no variables.
    Proved(Option<&'static str>),
    Refuted(Trial),
    Unknown {
        why: String,
        /// On how many samples it holds.
        samples: usize,
        /// Values on which it fails unless a run that was cut short has a result, or on which it is unspecified.
        suspect: Option<Trial>,
    },
}

pub struct Prover<'a> {
    pub(crate) language: &'a Language,
    solver: Result<Solver, NoSolver>,
    decider: Decider<'a>,
    pub(crate) seed: u64,
    pub(crate) stop: &'a Stop,
}

impl<'a> Prover<'a> {
    pub fn new(language: &'a Language, solver: Result<Solver, NoSolver>, seed: u64, stop: &'a Stop) -> Prover<'a> {
        Prover { language, decider: Decider::new(language, solver.clone().ok(), seed, stop), solver, seed, stop }
    }

    /// The constraint must have a term for each of its `synth-fun`s.
    pub fn prove(&self, constraint: &Constraint) -> Verdict {
        let mut sampling = Sampling::new(self.language, constraint, self.seed);
        if let Some(trial) = sampling.refute(FIRST_SAMPLES, self.stop) {
            return Verdict::Refuted(self.simplest(constraint, trial));
        } else if constraint.vars.is_empty() && sampling.passed > 0 {
            return Verdict::Proved(None);
        } else if let Some(trial) = sampling.suspect.as_ref().and_then(|trial| self.diverging(trial)) {
            return Verdict::Refuted(trial);
        }
        let why = match self.decide(constraint) {
            Ok(None) => return Verdict::Proved(self.decider.solver_name()),
            Ok(Some(trial)) => return Verdict::Refuted(self.simplest(constraint, trial)),
            Err(why) => why,
        };
        if let Some(trial) = sampling.refute(SAMPLES, self.stop) {
            return Verdict::Refuted(self.simplest(constraint, trial));
        }
        let used = rules_used(self.language, std::slice::from_ref(constraint));
        let missing = used.into_iter().find(|&id| self.language.written_rule(id).is_none());
        let why = missing.map_or(why, |id| format!("{} has no rule", self.language.production(id).name));
        Verdict::Unknown { why, samples: sampling.passed, suspect: sampling.suspect }
    }

    fn simplest(&self, constraint: &Constraint, mut trial: Trial) -> Trial {
        for place in 0..trial.values.len() {
            let plainer = plainer(&trial.values[place]).into_iter().map(|value| {
                let mut values = trial.values.clone();
                values[place] = value;
                constraint.try_on(self.language, values, SAMPLE_FUEL)
            });
            if let Some(simpler) = { plainer }.find(Trial::refutes) {
                trial = simpler;
            }
        }
        trial
    }

    /// The trial as a counterexample, if it is proved that its runs that were cut short have no result.
    fn diverging(&self, trial: &Trial) -> Option<Trial> {
        let mut trial = (trial.holds == Some(false)).then(|| trial.clone())?;
        for (query, answer) in trial.runs.iter_mut().filter(|(_, answer)| !answer.is_definite()) {
            self.has_no_result(query).ok().filter(|is_proved| *is_proved)?;
            *answer = Answer::Undefined("it never ends".into());
        }
        Some(trial)
    }

    fn has_no_result(&self, query: &Query) -> Result<bool, String> {
        let key = (query.relation, query.term.clone());
        let mut unfolder = Unfolder::new(self.language, Cut::After(1));
        let params = self.language.relation(query.relation).input_params();
        let unknowns = params.map(|param| unfolder.unknown(&param.sort)).collect();
        unfolder.run(key.clone(), unknowns)?;
        let keys = loops_of(&unfolder);
        let mut unfolder = Unfolder::new(self.language, Cut::At(&keys));
        let run = unfolder.run(key, query.inputs.iter().cloned().map(Expr::Const).collect())?;
        unfolder.problem.conditions.push(run.has_result);
        let body = Body { unfolder, reaches: run.reaches, inputs: Vec::new(), outputs: Vec::new() };
        Loops::new(self, &keys)?.exclude(&body, true)
    }

    /// A counterexample, or `None` if it is proved that there is none.
    fn decide(&self, constraint: &Constraint) -> Result<Option<Trial>, String> {
        let once = self.violation(constraint, Cut::After(1))?;
        let keys = loops_of(&once.unfolder);
        let plainly = self.query(constraint, once);
        if keys.is_empty() || plainly.is_ok() || self.solver.is_err() {
            return plainly;
        }
        let loops = Loops::new(self, &keys)?;
        let why = match loops.exclude(&self.violation(constraint, Cut::At(&keys))?, false) {
            Ok(true) => match loops.unranked() {
                None => return Ok(None),
                Some(_) if self.stop.check().is_err() => explain(Doubt::Stopped, &self.solver),
                Some((_, term)) => {
                    format!("it holds wherever the loops end, but no proof was found that {} ends", term.constructor())
                }
            },
            Ok(false) => format!("it fails somewhere, but on no input that was found within {} turns", TURNS[1]),
            Err(why) => why,
        };
        let unrolled = |turns| self.query(constraint, self.violation(constraint, Cut::After(turns)).ok()?).ok();
        TURNS.into_iter().find_map(unrolled).ok_or(why)
    }

    /// Asks for a violation, where nothing is known of the runs that are still folded.
    fn query(&self, constraint: &Constraint, body: Body) -> Result<Option<Trial>, String> {
        let mut problem = body.unfolder.problem.clone();
        problem.conditions.extend(body.unfolder.congruences());
        let ask = |problem: &_| self.decider.solve(problem, &body.inputs).map_err(|doubt| explain(doubt, &self.solver));
        let mut outcome = ask(&problem)?;
        if outcome == Outcome::Impossible {
            return Ok(None);
        } else if !body.reaches.is_empty() {
            problem.conditions.push(not(or(body.reaches.values().cloned())));
            outcome = ask(&problem)?;
        }
        let Outcome::Found(values) = outcome else { return Err("it depends on what a loop gives".into()) };
        // A variable that nothing depends on may have no value in the model.
        let mut sampler = Sampler::new(self.language, self.seed);
        let values =
            values.into_iter().zip(&constraint.vars).map(|(it, var)| it.or_else(|| sampler.values.draw(&var.sort)));
        let trial = values.collect::<Option<_>>().map(|values| constraint.try_on(self.language, values, FUEL));
        trial
            .filter(Trial::refutes)
            .map(Some)
            .ok_or_else(|| "the solver's counterexample is none when it is run".into())
    }

    /// The conditions under which the constraint fails. The inputs of the body are its variables.
    fn violation<'c>(&'c self, constraint: &Constraint, cut: Cut<'c>) -> Result<Body<'c>, String> {
        let mut unfolder = Unfolder::new(self.language, cut);
        let inputs = constraint.vars.iter().map(|var| unfolder.unknown(&var.sort)).collect_vec();
        let (mut locals, mut reaches, mut holds) = (Vec::new(), BTreeMap::new(), Vec::new());
        let known = |expr: &Expr, locals: &[Expr]| {
            specialize(expr, &|var| match var {
                Var::Input(place) => inputs[place].clone(),
                Var::Local(place) => locals[place].clone(),
                _ => Expr::Var(var),
            })
        };
        for call in &constraint.calls {
            let Subject::Term(term) = &call.subject else { return Err("a `synth-fun` has no term".into()) };
            let given = call.inputs.iter().zip(self.language.relation(call.relation).input_params());
            let given = given.map(|(it, param)| unfolder.value(known(it, &locals), &param.sort, &mut holds)).collect();
            let run = unfolder.run((call.relation, term.clone()), given)?;
            locals.extend([run.has_result].into_iter().chain(run.outputs));
            for (place, reached) in run.reaches {
                let anywhere = or(reaches.remove(&place).into_iter().chain([reached]));
                reaches.insert(place, anywhere);
            }
        }
        let claim = known(&constraint.claim, &locals);
        holds.extend(claim.domain().into_iter().chain([claim]));
        unfolder.problem.conditions.push(not(and(holds)));
        Ok(Body { unfolder, reaches, inputs, outputs: Vec::new() })
    }
}

/// Many claims about words fail only on negative ones, of which -1 is the plainest.
fn plainer(value: &Value) -> Vec<Value> {
    let mut plainer = Values::plainer(value);
    if let View::BitVec(word) = value.view() {
        let minus_one = Value::BitVec(BitVec::wrapping(word.width(), &(-1).into()));
        plainer.extend((*word.bits() > 2u8.into()).then_some(minus_one));
    }
    plainer
}

fn loops_of(unfolder: &Unfolder) -> Vec<Key> {
    unfolder.folded.iter().map(|folded| folded.key.clone()).unique().collect()
}

fn explain(doubt: Doubt, solver: &Result<Solver, NoSolver>) -> String {
    match (doubt, solver) {
        (Doubt::Stopped, _) => "time ran out".into(),
        (Doubt::NoSolver, Err(why)) => format!("a proof takes a solver, and {why}; install z3"),
        (Doubt::NoSolver, Ok(_)) => "a proof takes a solver".into(),
        (Doubt::Failed(why) | Doubt::Undecided(why), _) => why,
    }
}
