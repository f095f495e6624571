//! A rule that only agrees with the oracle's own next turn, as `f(x) = f(x)` does, may never give a result.

use itertools::Itertools;
use semlens_language::{Answer, Clause, Expr, Rule, Step, Value, Var};

use super::execute::{Course, unroll};
use super::trial::{Probe, Trial};
use crate::ask::length;
use crate::expr::is_small;
use crate::flow::Wiring;
use crate::order::Order;
use crate::report::{Counterexample, Failure};

/// How many looping runs are followed, the shortest to read and half as many of the longest, and for how many turns.
const FOLLOWED: usize = 64;
const TURNS: usize = 16;
/// How many of those that go on are followed further, and how far. No count in a short query is as large.
const SUSPECTS: usize = 12;
const MOST_TURNS: usize = 400;

pub struct Termination;

impl Probe for Termination {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let looping =
            trial.agreeing().filter(|record| record.execution.next_turn.is_some() && record.oracle.outputs().is_some());
        let looping = looping
            .map(|record| (record.query().clone(), record.oracle.clone()))
            .ordered_by(|(query, _)| length(query));
        let (shortest, longest) = (looping.clone().take(trial.scaled(FOLLOWED)), looping.rev().take(FOLLOWED / 2));
        let (queries, answers): (Vec<_>, Vec<_>) =
            shortest.chain(longest).unique_by(|(query, _)| query.clone()).unzip();
        let courses = unroll(trial.rule, &queries, trial.asker, TURNS)?;
        for place in courses.iter().positions(|course| *course == Course::Cycles) {
            let rule = Answer::GaveUp("the rule never ends".into());
            trial.endless.push(queries[place].clone());
            trial.counterexamples.push(Counterexample {
                query: queries[place].clone(),
                oracle: answers[place].clone(),
                rule,
            });
        }
        let going = courses.iter().positions(|course| *course == Course::GoesOn).map(|place| queries[place].clone());
        // A loop over a state may rightly be long. Without one, an interpreter that answers has a shorter way.
        let has_state = Wiring::new(trial.sampler).has_state() && !counts_blindly(trial.rule);
        let going = going
            .filter(|query| !has_state || query.inputs.iter().chain(query.term.fields()).all(is_small))
            .collect_vec();
        // One term may merely count far, so the suspects are of as many terms as there are.
        let suspects =
            going.iter().unique_by(|query| &query.term).chain(&going).unique().take(SUSPECTS).cloned().collect_vec();
        let courses = if trial.stands() { unroll(trial.rule, &suspects, trial.asker, MOST_TURNS)? } else { Vec::new() };
        if let Some(place) = courses.iter().position(|course| !matches!(course, Course::Ends { .. })) {
            let term = Value::Node(suspects[place].term.clone());
            trial.evidence.untested.push(format!(
                "it has not ended after {MOST_TURNS} turns on {term}, where the interpreter has a result"
            ));
            let ended = suspects
                .iter()
                .zip(&courses)
                .filter(|(_, course)| matches!(course, Course::Ends { .. }))
                .map(|(query, _)| query)
                .collect_vec();
            trial.endless.extend(going.iter().filter(|query| !ended.contains(query)).take(SUSPECTS).cloned());
        }
        Ok(())
    }
}

/// Whether the rule steps an input from turn to turn that none of its guards looks at.
fn counts_blindly(rule: &Rule) -> bool {
    let guards = rule.clauses.iter().flat_map(|clause| &clause.steps).filter(|step| matches!(step, Step::Guard(_)));
    let tested = guards.flat_map(Step::exprs).flat_map(Expr::vars).collect_vec();
    let turns = rule.clauses.iter().flat_map(Clause::runs).filter(|run| run.term == Expr::Var(Var::Subject));
    let mut stepped =
        turns.flat_map(|run| &run.inputs).filter(|input| matches!(input, Expr::App(..))).flat_map(Expr::vars);
    stepped.any(|var| matches!(var, Var::Input(_)) && !tested.contains(&var))
}
