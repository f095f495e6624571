//! The one executor of clauses. It stops at each premise, so that rules, an interpreter or a test can answer it.

use std::sync::Arc;

use super::{Env, NoValue};
use crate::{Answer, Clause, Expr, Query, Step, Value};

/// Clauses on their way through one query. The first that runs to its end gives the result.
///
/// A clause does not apply where a guard fails, a premise has no result, or an expression is unspecified.
#[derive(Clone, Debug)]
pub struct Application<'a> {
    query: Query,
    clauses: &'a [Clause],
    clause: usize,
    step: usize,
    locals: Vec<Value>,
    /// Clauses share their premises: else a nest of conditionals would take exponential time.
    premises: Vec<(Query, Answer)>,
    met_unspecified: bool,
    /// Why an earlier clause says nothing. If no later one gives a result, this is the answer.
    cut_short: Option<Answer>,
}

/// Where an application has come to.
#[derive(Clone, Debug)]
pub enum Next {
    /// It needs this premise: give its answer to `resume`.
    Premise(Query),
    Done(Answer),
}

impl<'a> Application<'a> {
    pub fn new(clauses: &'a [Clause], query: Query) -> Application<'a> {
        let (locals, premises) = Default::default();
        Application { query, clauses, clause: 0, step: 0, locals, premises, met_unspecified: false, cut_short: None }
    }

    /// Runs to the end, with `answer` giving each premise's answer.
    pub fn finish(&mut self, mut answer: impl FnMut(&Query) -> Answer) -> Answer {
        loop {
            match self.advance() {
                Next::Premise(premise) => {
                    let answer = answer(&premise);
                    self.resume(premise, answer);
                }
                Next::Done(answer) => return answer,
            }
        }
    }

    pub fn advance(&mut self) -> Next {
        while self.clause < self.clauses.len() {
            match self.advance_clause() {
                Ok(Some(next)) => return next,
                Ok(None) => {}
                Err(NoValue::Unspecified) => self.met_unspecified = true,
                Err(NoValue::TooLarge) => self.cut_short = Some(Answer::GaveUp("a value grew too large".into())),
            }
            (self.clause, self.step) = (self.clause + 1, 0);
        }
        Next::Done(self.cut_short.clone().unwrap_or_else(|| Answer::Undefined("no clause applies".into())))
    }

    pub fn resume(&mut self, premise: Query, answer: Answer) {
        self.premises.push((premise, answer));
    }

    pub fn query(&self) -> &Query {
        &self.query
    }

    /// The place of the clause that is running or gave the result, or else the number of clauses.
    pub fn clause(&self) -> usize {
        self.clause
    }

    /// The variables of the last clause that ran.
    pub fn env(&self) -> Env<'_> {
        Env { inputs: &self.query.inputs, subject: Some(&self.query.term), locals: &self.locals }
    }

    /// The premises of all clauses so far, each once.
    pub fn premises(&self) -> &[(Query, Answer)] {
        &self.premises
    }

    /// Whether some clause ended at a division by zero or the like, rather than at a guard.
    pub fn met_unspecified(&self) -> bool {
        self.met_unspecified
    }

    /// `None` where the clause does not apply.
    fn advance_clause(&mut self) -> Result<Option<Next>, NoValue> {
        let clause = &self.clauses[self.clause];
        self.locals.resize(clause.locals.len(), Value::Bool(false));
        loop {
            let env = Env { inputs: &self.query.inputs, subject: Some(&self.query.term), locals: &self.locals };
            let eval_all = |exprs: &[Expr]| exprs.iter().map(|expr| expr.eval(&env)).collect::<Result<Arc<[_]>, _>>();
            match clause.steps.get(self.step) {
                None => return Ok(Some(Next::Done(Answer::Outputs(eval_all(&clause.outputs)?)))),
                Some(Step::Guard(test)) => {
                    if !test.holds(&env)? {
                        return Ok(None);
                    }
                }
                Some(Step::Bind(local, expr)) => {
                    let value = expr.eval(&env)?;
                    *self.locals.get_mut(*local).ok_or(NoValue::Unspecified)? = value;
                }
                Some(Step::Run(run)) => {
                    let Value::Node(term) = run.term.eval(&env)? else { return Err(NoValue::Unspecified) };
                    let premise = Query { relation: run.relation, term, inputs: eval_all(&run.inputs)? };
                    let outputs = match self.premises.iter().find(|(known, _)| *known == premise).map(|(_, it)| it) {
                        None => return Ok(Some(Next::Premise(premise))),
                        Some(Answer::Outputs(outputs)) => outputs,
                        Some(Answer::Undefined(_)) => return Ok(None),
                        Some(fault @ Answer::Error(_)) => return Ok(Some(Next::Done(fault.clone()))),
                        Some(gave_up @ Answer::GaveUp(_)) => {
                            self.cut_short = Some(gave_up.clone());
                            return Ok(None);
                        }
                    };
                    for (&local, value) in run.outputs.iter().zip(outputs.iter()) {
                        *self.locals.get_mut(local).ok_or(NoValue::Unspecified)? = value.clone();
                    }
                }
            }
            self.step += 1;
        }
    }
}
