//! One stage of a search: gathers examples, takes plans from their sources, and tries the likeliest first.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_language::{Answer, Expr, Op, Rule, Sort, Var};

use super::attempt::Attempt;
use super::leads::describe;
use super::state::Search;
use crate::expr::rule_cost;
use crate::fit::{Solved, copying};
use crate::flow::{Plan, SOURCES, is_operator, parallel, score, surprises};
use crate::order::Order;
use crate::outcome::Outcome;
use crate::report::Failure;
use crate::sample::telling;
use crate::schedule::{Effort, Price};
use crate::theory::{constructors, is_dynamic};
use crate::verify::{hidden_state, own_fault, survey, wavering};

/// The stage after which all sources of plans have been asked.
const LAST_FLOWS: usize = 2;
/// The first examples: so many, and more for each output that is a truth value, since a row of those tells little.
const EXAMPLES: usize = 40;
const PER_FLAG: usize = 10;
/// And for each pair of kinds that two dynamic values may be of.
const PER_KINDS: usize = 6;
/// Sampling goes on until so many examples have a result, or this many times as many have been drawn.
const RESULTS: usize = 20;
const PERSISTENCE: usize = 8;
/// The examples whose children show how, and how often, they were run.
const TELLING: usize = 48;
/// The fewest plans of each source that are ranked.
const SCORED: usize = 8;
/// The examples that plans are ranked on.
const RANKED_ROWS: usize = 96;
/// The share of a plan's points that may be chance, and the share by which a plan may fall short of the best.
const CHANCE: usize = 128;
const FAR_LESS: usize = 4;
/// A rule that costs no more than this is tested at once. Another waits to see if a later plan gives a plainer one.
const PLAIN: usize = 10;
/// One more run is one more way to fit by chance, and counts as much as this cost.
const RUN_COST: usize = 4;

/// Runs the search's next stage. `None` if that found no rule.
pub fn advance(attempt: &Attempt, search: &mut Search) -> Result<Option<Outcome>, Failure> {
    let _span = tracing::debug_span!("stage", name = attempt.stage.name).entered();
    let (sampler, is_first) = (attempt.wiring.sampler, search.examples.is_empty());
    if is_first {
        gather(attempt, search)?;
    }
    if search.stage == 1 {
        search.studied = None;
    }
    attempt.study(search)?;
    if search.stage == 1 {
        search.add_first(surprises(&attempt.lab(search, Effort::Light))?);
    }
    // Most rules have the first plan, and then nothing more need be asked.
    let first = SOURCES[0].plans(&attempt.lab(search, Effort::Light), 1)?;
    if is_first && let Some(outcome) = try_plans(attempt, search, &first, false)? {
        return Ok(Some(outcome));
    }
    if is_first {
        wavering(
            attempt.asker,
            search.examples.iter().take(EXAMPLES).map(|example| (&example.query, &example.answer)),
        )?;
    }
    // Few examples can pass for an operator's, so that is asked again of those that counterexamples have brought.
    if search.is_operator != Some(false) {
        search.is_operator = Some(is_operator(&attempt.lab(search, Effort::Light), &parallel(&attempt.wiring))?);
        if search.is_operator == Some(false) {
            let telling = attempt.asker.examples(telling(&sampler, attempt.asker, 0..TELLING)?)?;
            search.add_first(telling);
            let paths = survey(sampler, attempt.asker, &search.examples)?;
            search.add_first(paths);
        }
    }
    // A fit that fails costs as much as a search for plans, so all sources are asked before any is fitted.
    let plans = plans(attempt, search, attempt.stage.price)?;
    if let Some(outcome) = try_plans(attempt, search, &plans, true)? {
        return Ok(Some(outcome));
    }
    if search.stage == LAST_FLOWS {
        hidden_state(&sampler, attempt.asker, &search.examples)?;
    }
    if [0, LAST_FLOWS].contains(&search.stage) {
        describe(attempt, search)?;
    }
    Ok(None)
}

fn gather(attempt: &Attempt, search: &mut Search) -> Result<(), Failure> {
    let sampler = attempt.wiring.sampler;
    let children = sampler.child_runs().into_iter().map(|(_, id)| id).flat_map(|id| {
        let outputs = sampler.language.relation(id).output_params().enumerate();
        outputs.filter(move |(output, param)| param.sort == Sort::Bool && sampler.pool.variable(id, *output).is_none())
    });
    let results =
        sampler.child_runs().into_iter().flat_map(|(_, id)| sampler.language.relation(id).output_params().take(1));
    let kinds = results
        .filter(|it| is_dynamic(sampler.language, &it.sort))
        .map(|it| constructors(sampler.language, &it.sort).len());
    let count = EXAMPLES + PER_FLAG * children.count() + PER_KINDS * kinds.take(2).product::<usize>().saturating_sub(1);
    search.witnesses = sampler.usable(&search.witnesses);
    for _ in 0..PERSISTENCE {
        let queries =
            [search.witnesses.clone(), sampler.general(search.next_sample..search.next_sample + count)].concat();
        search.next_sample += count;
        let examples = attempt.asker.examples(queries)?;
        own_fault(&sampler, attempt.asker, &examples)?;
        let is_useful = |answer: &Answer| search.examples.is_empty() || answer.outputs().is_some();
        let useful = examples.into_iter().filter(|example| is_useful(&example.answer)).collect_vec();
        if search.add(useful) == 0 && search.next_sample > 2 * count
            || search.examples.iter().filter(|it| it.answer.outputs().is_some()).count() >= RESULTS
        {
            break;
        }
    }
    if search.examples.is_empty() { Err(Failure::Unsupported(sampler.obstacle())) } else { Ok(()) }
}

/// The plans of the sources up to this price, those that explain the most first.
fn plans(attempt: &Attempt, search: &Search, price: Price) -> Result<Vec<Plan>, Failure> {
    let (lab, most) = (attempt.lab(search, Effort::Light), attempt.stage.plans);
    let mut lists = Vec::new();
    for source in SOURCES.iter().filter(|source| source.price(&lab).is_some_and(|own| own <= price) && !lab.is_spent())
    {
        // Scoring a plan is far cheaper than fitting it, so more are scored.
        lists.push(source.plans(&lab, most.max(SCORED))?);
    }
    // What is computed from the children's results scores nothing, so each source's favourite is tried in any case.
    let favourites =
        lists.iter().filter_map(|list| list.first().cloned()).chain([parallel(&attempt.wiring)]).collect_vec();
    let ranked = lists.into_iter().flat_map(|list| list.into_iter().enumerate()).ordered_by(|(rank, _)| *rank);
    let ranked = ranked.unique_by(|(_, plan)| plan.clone()).collect_vec();
    let (examples, mut scored, mut choices) = (lab.results(RANKED_ROWS), Vec::new(), Vec::new());
    for (rank, plan) in ranked.iter().filter(|_| ranked.len() > 1) {
        let observed = lab.observe(plan, &examples)?;
        let points = score(&lab, &observed).points;
        let copied = copying(&attempt.wiring, &observed, lab.context, &search.insight);
        tracing::trace!(points, ?copied, %plan);
        choices.extend(copied.map(|(outputs, cost)| (outputs, cost + RUN_COST * plan.runs.len(), plan.clone())));
        // A few points are chance, so a rarer plan or one more run must explain clearly more.
        scored.push((
            points.saturating_sub(((*rank).min(SCORED) + plan.runs.len()) * (1 + points / CHANCE)),
            plan.clone(),
        ));
    }
    // No rule fits a plan that explains far less than another.
    let least = scored.iter().map(|(points, _)| points - points / FAR_LESS).max().unwrap_or(0);
    let best = scored.into_iter().filter(|(points, _)| *points >= least).ordered_by(|(points, _)| Reverse(*points));
    // Where the outputs are computed, points are mostly chance, and the plainest flow is the likeliest.
    let plainest = (attempt.stage.effort > Effort::Light).then(|| parallel(&attempt.wiring));
    // A plan on which the outputs are a small choice between copies is all but proved right by that.
    let choices = choices.into_iter().max_set_by_key(|(outputs, ..)| *outputs).into_iter();
    let choices = choices.ordered_by(|(_, cost, _)| *cost).map(|(.., plan)| plan).take(most);
    Ok(plainest
        .into_iter()
        .chain(choices)
        .chain(best.map(|(_, plan)| plan).take(most))
        .chain(favourites)
        .unique()
        .collect())
}

/// Unless `is_last`, a rule that is not plain is left for a later call, which may have a better plan.
fn try_plans(
    attempt: &Attempt,
    search: &mut Search,
    plans: &[Plan],
    is_last: bool,
) -> Result<Option<Outcome>, Failure> {
    let (effort, mut waiting) = (attempt.stage.effort, Vec::new());
    for plan in plans.iter().take_while(|_| !attempt.is_spent()) {
        let key = (plan.clone(), effort, attempt.toolbox.library.functions().len());
        if search.tried.contains(&key) {
            continue;
        }
        let candidate = attempt.propose(search, plan, effort, &[])?;
        // Where every clause needs the next turn, the examples lack a case that shows where the loop ends.
        let ends = |rule: &&Rule| {
            rule.clauses.is_empty()
                || rule.clauses.iter().any(|it| {
                    it.runs().all(|run| matches!(run.term, Expr::Var(Var::Child(_)) | Expr::App(Op::Field { .. }, _)))
                })
        };
        let Some(rule) = candidate.rule.as_ref().filter(ends) else {
            search.tried.insert(key);
            continue;
        };
        let is_copied = candidate.outputs.iter().flatten().all(Solved::is_copied);
        let allowance = PLAIN + if plan.next_turn().is_some() { RUN_COST * plan.runs.len() } else { 0 };
        let is_plain = plan.runs.is_empty() || is_last && is_copied || rule_cost(rule) <= allowance;
        // A dear fit takes longer than a test, so none is made to see whether it gives a plainer rule.
        if is_plain || effort > Effort::Light || is_last && plans.len() == 1 {
            if let Some(outcome) = attempt.pursue(search, plan, candidate)? {
                return Ok(Some(outcome));
            }
        } else if is_last {
            waiting.push((rule_cost(rule) + RUN_COST * plan.runs.len(), plan, search.examples.len(), candidate));
        }
    }
    for (_, plan, rows, candidate) in waiting.into_iter().ordered_by(|(cost, ..)| *cost) {
        let candidate = if rows == search.examples.len() {
            candidate
        } else {
            attempt.propose(search, plan, effort, &candidate.outputs)?
        };
        if let Some(outcome) = attempt.pursue(search, plan, candidate)? {
            return Ok(Some(outcome));
        }
    }
    Ok(None)
}
