//! What to tell a user of a production that has no rule yet.

use itertools::Itertools;
use semlens_language::{Answer, Value};

use super::attempt::Attempt;
use super::state::Search;
use crate::ask::{Example, length};
use crate::fit::fit;
use crate::flow::{SOURCES, dependencies, parallel};
use crate::order::Order;
use crate::report::{Failure, Unsolved};
use crate::schedule::Effort;
use crate::verify::{Standing, Trial};

/// How many runs are shown.
const RUNS: usize = 5;

/// Finds the rule with the most outputs, what each output depends on, and some telling runs.
pub fn describe(attempt: &Attempt, search: &mut Search) -> Result<(), Failure> {
    let (lab, sampler) = (attempt.lab(search, Effort::Light), attempt.wiring.sampler);
    let mut partials = Vec::new();
    for plan in [parallel(&attempt.wiring)].into_iter().chain(SOURCES[0].plans(&lab, 1)?).unique() {
        partials.push(fit(
            &attempt.wiring,
            &lab.observe(&plan, &search.examples)?,
            lab.context,
            &search.insight,
            &[],
            true,
        ));
    }
    let Some(best) =
        partials.into_iter().min_by_key(|partial| partial.outputs.iter().filter(|it| it.is_none()).count())
    else {
        return Ok(());
    };

    // The shortest runs are often all alike, as those of an empty list are, so ones of middling length are shown.
    let results = search.examples.iter().filter(|it| it.answer.outputs().is_some()).ordered_by(|it| length(&it.query));
    let is_zero = |value: &Value| {
        sampler.values().sort_of(value).and_then(|sort| sampler.values().zero(&sort)).as_ref() == Some(value)
    };
    let is_telling = |it: &&Example| {
        it.answer.outputs().is_some_and(|outputs| !outputs.iter().all(|it| it.as_bool().is_none() && is_zero(it)))
    };
    let results = results.filter(is_telling).unique_by(|it| it.answer.outputs()).collect_vec();
    let undefined = search
        .examples
        .iter()
        .filter(|it| matches!(it.answer, Answer::Undefined(_)))
        .min_by_key(|it| length(&it.query));
    let spread = results
        .iter()
        .copied()
        .step_by((results.len() / (2 * RUNS)).max(1))
        .take(RUNS - usize::from(undefined.is_some()));
    let runs = spread.chain(undefined).map(|it| (it.query.clone(), it.answer.clone())).collect_vec();

    let mut example = runs.last().cloned();
    if let Some(rule) = &best.rule {
        let mut trial = Trial::new(rule, sampler, attempt.asker, Standing::Given, search.next_sample);
        trial.try_all(
            runs.iter().map(|(query, _)| query).chain(search.examples.iter().map(|it| &it.query)).cloned().collect(),
        )?;
        example = trial.counterexamples.first().map(|found| (found.query.clone(), found.oracle.clone())).or(example);
    }
    let dependencies = dependencies(&lab)?;
    let missing = best.outputs.iter().positions(Option::is_none).collect();
    let leads = &mut search.leads;
    leads.techniques = best.outputs.iter().map(|solved| Some(solved.as_ref()?.technique)).collect();
    leads.report.result =
        Err(Failure::Unsolved(Box::new(Unsolved { partial: best.rule, missing, example, timed_out: false })));
    (leads.dependencies, leads.runs) = (dependencies, runs);
    Ok(())
}
