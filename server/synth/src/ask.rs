//! One task's line to the oracle.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};
use semlens_language::{Answer, Op, Query, Value};
use semlens_oracle::{Halt, Oracle, Stop};

use crate::expr::weight;
use crate::schedule::{Meter, QUERY_WORK};

/// Asks each query once, and counts them.
pub struct Asker<'a> {
    pub oracle: &'a dyn Oracle,
    pub stop: &'a Stop,
    /// Counts the task's queries with its other work.
    pub meter: Meter,
    answers: RefCell<FxHashMap<Query, Answer>>,
}

impl<'a> Asker<'a> {
    pub fn new(oracle: &'a dyn Oracle, stop: &'a Stop) -> Asker<'a> {
        Asker { oracle, stop, meter: Meter::default(), answers: RefCell::default() }
    }

    pub fn ask(&self, queries: &[Query]) -> Result<Vec<Answer>, Halt> {
        self.stop.check()?;
        let mut answers = self.answers.borrow_mut();
        let mut seen = FxHashSet::default();
        let new: Vec<Query> =
            queries.iter().filter(|&query| !answers.contains_key(query) && seen.insert(query)).cloned().collect();
        if !new.is_empty() {
            self.meter.spend(QUERY_WORK * new.len());
            let fresh = self.oracle.ask(&new, self.stop)?;
            answers.extend(new.into_iter().zip(fresh));
        }
        Ok(queries.iter().map(|query| answers[query].clone()).collect())
    }

    pub fn examples(&self, queries: Vec<Query>) -> Result<Vec<Example>, Halt> {
        let answers = self.ask(&queries)?;
        Ok(queries.into_iter().zip(answers).map(|(query, answer)| Example { query, answer }).collect())
    }

    pub fn count(&self) -> usize {
        self.answers.borrow().len()
    }
}

/// A query with the oracle's answer.
#[derive(Clone, Debug)]
pub struct Example {
    pub query: Query,
    pub answer: Answer,
}

/// Like `Answer::contradicts`, but one array or regular language may be spelled in two ways.
pub fn differ(one: &Answer, other: &Answer) -> bool {
    let alike = |(a, b): (&Value, &Value)| a == b || Op::Eq.apply(&[a.clone(), b.clone()]) == Ok(Value::Bool(true));
    match (one.outputs(), other.outputs()) {
        (Some(one), Some(other)) => !one.iter().zip(other.iter()).all(alike),
        _ => one.contradicts(other),
    }
}

/// About how long a query is to read.
pub fn length(query: &Query) -> usize {
    /// A production's name is as long as a number of so many digits.
    const NAME: usize = 4;
    let fields = query.term.fields().iter().chain(&*query.inputs);
    NAME * query.term.size() as usize + fields.map(weight).sum::<usize>()
}
