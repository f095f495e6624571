//! Runs one rule on many queries at once, with the oracle answering its premises.

use itertools::Itertools;
use semlens_language::{Answer, Application, Next, Query, Rule};
use semlens_oracle::Halt;

use crate::ask::{Asker, length};

/// A loop that doubles a value would soon fill the memory, so it is not followed past this.
const MAX_LENGTH: usize = 2048;

/// One application of a rule, at its end.
#[derive(Clone)]
pub struct Execution<'r> {
    pub run: Application<'r>,
    /// `Answer::Error` where the oracle faulted on a premise.
    pub answer: Answer,
    /// Where the rule runs its own production again.
    pub next_turn: Option<Query>,
}

impl Execution<'_> {
    pub fn query(&self) -> &Query {
        self.run.query()
    }
}

/// Where a query is given with `false`, the rule stops at its next turn, with `Answer::GaveUp`.
pub fn execute<'r>(
    rule: &'r Rule,
    queries: impl IntoIterator<Item = (Query, bool)>,
    asker: &Asker,
) -> Result<Vec<Execution<'r>>, Halt> {
    let start = |(query, recurses)| {
        let answer = Answer::GaveUp("the next turn was not run".into());
        (Execution { run: Application::new(&rule.clauses, query), answer, next_turn: None }, recurses)
    };
    let mut executions = queries.into_iter().map(start).collect_vec();
    let mut running = (0..executions.len()).collect_vec();
    while !running.is_empty() {
        let mut premises = Vec::new();
        running.retain(|&place| {
            let (execution, recurses) = &mut executions[place];
            match execution.run.advance() {
                Next::Done(answer) => execution.answer = answer,
                Next::Premise(premise) if is_next_turn(execution.query(), &premise) && !*recurses => {
                    execution.next_turn = Some(premise)
                }
                Next::Premise(premise) => {
                    execution.next_turn = is_next_turn(execution.query(), &premise)
                        .then(|| premise.clone())
                        .or(execution.next_turn.take());
                    premises.push(premise);
                    return true;
                }
            }
            false
        });
        for ((&place, answer), premise) in running.iter().zip(asker.ask(&premises)?).zip(premises) {
            executions[place].0.run.resume(premise, answer);
        }
    }
    Ok(executions.into_iter().map(|(execution, _)| execution).collect())
}

fn is_next_turn(query: &Query, premise: &Query) -> bool {
    let is_child = || query.term.fields().iter().any(|field| field.as_node() == Some(&premise.term));
    premise.relation == query.relation && premise.term.constructor() == query.term.constructor() && !is_child()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Course {
    /// After so many whole turns, by this clause.
    Ends {
        turns: usize,
        clause: usize,
    },
    Cycles,
    GoesOn,
}

/// Follows each query from turn to turn of its loop, asking the oracle only about children.
pub fn unroll(rule: &Rule, queries: &[Query], asker: &Asker, turns: usize) -> Result<Vec<Course>, Halt> {
    let mut courses = vec![Course::GoesOn; queries.len()];
    let mut paths: Vec<(usize, Vec<Query>)> = queries.iter().map(|query| vec![query.clone()]).enumerate().collect();
    for turn in 0..turns {
        let lasts = paths.iter().filter_map(|(_, path)| Some((path.last()?.clone(), false)));
        let mut executions = execute(rule, lasts.collect_vec(), asker)?.into_iter();
        paths.retain_mut(|(place, path)| {
            let Some(execution) = executions.next() else { return false };
            match execution.next_turn {
                None => courses[*place] = Course::Ends { turns: turn, clause: execution.run.clause() },
                Some(next) if path.contains(&next) => courses[*place] = Course::Cycles,
                Some(next) if length(&next) > MAX_LENGTH => return false,
                Some(next) => path.push(next),
            }
            courses[*place] == Course::GoesOn
        });
    }
    Ok(courses)
}
