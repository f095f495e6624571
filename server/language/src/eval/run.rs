//! Runs a term by rules. The stack of premises is on the heap, since a loop nests once for each turn.

use std::sync::Arc;

use super::{Env, NoValue};
use crate::{Answer, Expr, Fault, FaultKind, Language, Query, Rule, RuleId, Step, Value};

/// A term's outputs, or `None` where it has no result.
type Outputs = Option<Arc<[Value]>>;

impl Language {
    /// Runs a query by the written rules, giving up after `fuel` applications of a rule.
    pub fn run(&self, query: &Query, fuel: usize) -> Answer {
        self.run_by(&|id| self.written_rule(id), query, fuel)
    }

    /// Runs a query by the given rules. The first clause that runs to its end gives the result.
    ///
    /// A clause does not apply where one of its expressions is unspecified. A run that reaches a production
    /// without a rule is an `Answer::Error`.
    pub fn run_by<'a>(&self, rules: &dyn Fn(RuleId) -> Option<&'a Rule>, query: &Query, mut fuel: usize) -> Answer {
        let mut stack: Vec<Frame> = Vec::new();
        let mut next = Ok(Progress::Needs(query.clone()));
        loop {
            match next {
                Ok(Progress::Needs(_)) if fuel == 0 => return Answer::GaveUp("out of fuel".into()),
                Ok(Progress::Needs(query)) => {
                    fuel -= 1;
                    let Some(rule) = self.rule_id(query.relation, query.term.constructor()).and_then(rules) else {
                        return self.missing_rule(&query);
                    };
                    stack.push(Frame { query, rule, clause: 0, step: 0, locals: Vec::new(), premises: Vec::new() });
                }
                Ok(Progress::Done(outputs)) => match (stack.pop(), stack.last_mut()) {
                    (Some(done), Some(parent)) => parent.premises.push((done.query, outputs)),
                    _ => return outputs.map_or_else(|| Answer::Undefined("no clause applies".into()), Answer::Outputs),
                },
                Err(_) => return Answer::GaveUp("a value grew too large".into()),
            }
            next = stack.last_mut().map_or(Ok(Progress::Done(None)), Frame::advance);
        }
    }

    fn missing_rule(&self, query: &Query) -> Answer {
        let message = format!("{} has no rule for {}", self.relation(query.relation).name, query.term.constructor());
        Answer::Error(Arc::new(Fault { kind: FaultKind::Reported, message, request: None, stderr: String::new() }))
    }
}

enum Progress {
    Needs(Query),
    Done(Outputs),
}

/// One application of a rule.
struct Frame<'a> {
    query: Query,
    rule: &'a Rule,
    clause: usize,
    step: usize,
    locals: Vec<Value>,
    /// The premises run so far. Clauses share them: else a nest of conditionals would take exponential time.
    premises: Vec<(Query, Outputs)>,
}

impl Frame<'_> {
    /// Goes on until a premise must be run or the rule is done. Fails only with `NoValue::TooLarge`.
    fn advance(&mut self) -> Result<Progress, NoValue> {
        while self.clause < self.rule.clauses.len() {
            match self.advance_clause() {
                Ok(Progress::Done(None)) | Err(NoValue::Unspecified) => (self.clause, self.step) = (self.clause + 1, 0),
                progress => return progress,
            }
        }
        Ok(Progress::Done(None))
    }

    fn advance_clause(&mut self) -> Result<Progress, NoValue> {
        let clause = &self.rule.clauses[self.clause];
        self.locals.resize(clause.locals.len(), Value::Bool(false));
        loop {
            let env = Env { inputs: &self.query.inputs, subject: Some(&self.query.term), locals: &self.locals };
            let eval_all = |exprs: &[Expr]| exprs.iter().map(|expr| expr.eval(&env)).collect::<Result<Arc<[_]>, _>>();
            match clause.steps.get(self.step) {
                None => return Ok(Progress::Done(Some(eval_all(&clause.outputs)?))),
                Some(Step::Guard(test)) => {
                    if !test.holds(&env)? {
                        return Ok(Progress::Done(None));
                    }
                }
                Some(Step::Bind(local, expr)) => {
                    let value = expr.eval(&env)?;
                    *self.locals.get_mut(*local).ok_or(NoValue::Unspecified)? = value;
                }
                Some(Step::Run(run)) => {
                    let Value::Node(term) = run.term.eval(&env)? else { return Err(NoValue::Unspecified) };
                    let premise = Query { relation: run.relation, term, inputs: eval_all(&run.inputs)? };
                    let outputs = match self.premises.iter().find(|(known, _)| *known == premise) {
                        None => return Ok(Progress::Needs(premise)),
                        Some((_, None)) => return Ok(Progress::Done(None)),
                        Some((_, Some(outputs))) => outputs,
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
