//! Runs one rule on many queries at once, with the oracle running its premises.

use std::sync::Arc;

use dashu_int::ops::BitTest;
use semlens_language::{Answer, Env, Expr, NoValue, Query, Rule, Run, Step, Value, Var};
use semlens_oracle::Halt;

use crate::ask::Asker;

/// One application of a rule.
#[derive(Clone, Debug)]
pub struct Execution {
    pub query: Query,
    /// `Answer::Error` where the oracle faulted on a premise.
    pub answer: Answer,
    /// The clause that gave the result, or the number of clauses.
    pub clause: usize,
    pub locals: Vec<Value>,
    /// Where that clause ran the term itself again.
    pub recursion: Option<Query>,
    /// Whether some clause ended at a division by zero or the like, rather than at a guard.
    pub met_unspecified: bool,
    step: usize,
    is_done: bool,
}

pub fn execute(rule: &Rule, queries: impl IntoIterator<Item = Query>, asker: &Asker) -> Result<Vec<Execution>, Halt> {
    run_all(rule, queries, asker, true)
}

/// Follows each query from turn to turn of its loop, asking the oracle only about children. That is far cheaper than
/// asking about a loop that never ends.
pub fn unroll(rule: &Rule, queries: &[Query], asker: &Asker, turns: usize) -> Result<Vec<Course>, Halt> {
    let mut courses = vec![Course::GoesOn; queries.len()];
    let mut paths: Vec<(usize, Vec<Query>)> = queries.iter().map(|query| vec![query.clone()]).enumerate().collect();
    for _ in 0..turns {
        let runs = run_all(rule, paths.iter().filter_map(|(_, path)| path.last().cloned()), asker, false)?;
        let mut nexts = runs.into_iter().map(|run| run.recursion);
        paths.retain_mut(|(place, path)| {
            match nexts.next().flatten() {
                None => courses[*place] = Course::Ends { turns: path.len() - 1 },
                Some(next) if path.contains(&next) => courses[*place] = Course::Cycles,
                // A loop that doubles a value would soon fill the memory.
                Some(next) if next.inputs.iter().any(is_large) => return false,
                Some(next) => path.push(next),
            }
            courses[*place] == Course::GoesOn
        });
    }
    Ok(courses)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    Ends { turns: usize },
    Cycles,
    GoesOn,
}

impl Course {
    pub fn ends(&self) -> bool {
        matches!(self, Course::Ends { .. })
    }
}

fn is_large(value: &Value) -> bool {
    match value {
        Value::Int(number) => number.bit_len() > 2048,
        Value::String(text) => text.len() > 2048,
        Value::Node(node) => node.size() > 512,
        Value::Array(array) => array.entries().values().any(is_large),
        Value::Bool(_) | Value::BitVec(_) => false,
    }
}

/// Whether a premise runs more than a child.
pub fn is_recursive(run: &Run) -> bool {
    !matches!(run.term, Expr::Var(Var::Child(_)))
}

fn run_all(
    rule: &Rule,
    queries: impl IntoIterator<Item = Query>,
    asker: &Asker,
    recurse: bool,
) -> Result<Vec<Execution>, Halt> {
    let mut executions: Vec<Execution> = queries.into_iter().map(Execution::new).collect();
    loop {
        let waiting = executions.iter_mut().enumerate().filter_map(|(place, execution)| {
            let premise = execution.advance(rule)?;
            execution.is_done = !recurse && execution.recursion.is_some();
            (!execution.is_done).then_some((place, premise))
        });
        let (places, premises): (Vec<usize>, Vec<Query>) = waiting.unzip();
        if premises.is_empty() {
            return Ok(executions);
        }
        for (place, answer) in places.into_iter().zip(asker.ask(&premises)?) {
            executions[place].resume(rule, answer);
        }
    }
}

impl Execution {
    fn new(query: Query) -> Execution {
        let answer = Answer::Undefined("no clause applies".into());
        Execution {
            query,
            answer,
            clause: 0,
            locals: Vec::new(),
            recursion: None,
            met_unspecified: false,
            step: 0,
            is_done: false,
        }
    }

    pub fn env(&self) -> Env<'_> {
        Env { inputs: &self.query.inputs, subject: Some(&self.query.term), locals: &self.locals }
    }

    /// Goes on to the next premise, or to the end.
    fn advance(&mut self, rule: &Rule) -> Option<Query> {
        while !self.is_done && self.clause < rule.clauses.len() {
            match self.take_step(rule) {
                Ok(Some(premise)) => return Some(premise),
                Ok(None) => {}
                Err(NoValue::Unspecified) => {
                    self.met_unspecified = true;
                    self.next_clause();
                }
                Err(NoValue::TooLarge) => self.next_clause_after(Answer::GaveUp("a value grew too large".into())),
            }
        }
        None
    }

    fn take_step(&mut self, rule: &Rule) -> Result<Option<Query>, NoValue> {
        let clause = &rule.clauses[self.clause];
        self.locals.resize(clause.locals.len(), Value::Bool(false));
        let env = self.env();
        let eval_all = |exprs: &[Expr]| exprs.iter().map(|expr| expr.eval(&env)).collect::<Result<Arc<[_]>, _>>();
        match clause.steps.get(self.step) {
            None => (self.answer, self.is_done) = (Answer::Outputs(eval_all(&clause.outputs)?), true),
            Some(Step::Guard(test)) if test.holds(&env)? => self.step += 1,
            Some(Step::Guard(_)) => self.next_clause(),
            Some(Step::Bind(local, expr)) => {
                let value = expr.eval(&env)?;
                *self.locals.get_mut(*local).ok_or(NoValue::Unspecified)? = value;
                self.step += 1;
            }
            Some(Step::Run(run)) => {
                let Value::Node(term) = run.term.eval(&env)? else { return Err(NoValue::Unspecified) };
                let premise = Query { relation: run.relation, term, inputs: eval_all(&run.inputs)? };
                if is_recursive(run)
                    && premise.relation == self.query.relation
                    && premise.term.constructor() == self.query.term.constructor()
                {
                    self.recursion = Some(premise.clone());
                }
                return Ok(Some(premise));
            }
        }
        Ok(None)
    }

    fn resume(&mut self, rule: &Rule, answer: Answer) {
        match (answer, rule.clauses[self.clause].steps.get(self.step)) {
            (Answer::Outputs(outputs), Some(Step::Run(run))) => {
                for (&local, value) in run.outputs.iter().zip(outputs.iter()) {
                    self.locals.get_mut(local).into_iter().for_each(|local| *local = value.clone());
                }
                self.step += 1;
            }
            (answer @ Answer::Error(_), _) => (self.answer, self.is_done) = (answer, true),
            (answer @ Answer::GaveUp(_), _) => self.next_clause_after(answer),
            _ => self.next_clause(),
        }
    }

    fn next_clause(&mut self) {
        (self.clause, self.step, self.recursion) = (self.clause + 1, 0, None);
    }

    /// A later clause may still give a result. If none does, this is the answer.
    fn next_clause_after(&mut self, answer: Answer) {
        self.answer = answer;
        self.next_clause();
    }
}
