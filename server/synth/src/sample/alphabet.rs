//! Finds which input values the productions of some relations tell apart.

use std::sync::Arc;

use itertools::Itertools;
use semlens_language::{Answer, Node, Query, RelationId, Value};
use semlens_oracle::Halt;

use super::input_pool::Alphabet;
use super::pool::{Pool, build};
use crate::ask::Asker;
use crate::order::Order;
use crate::random::{Rng, pick};
use crate::theory::{Rigor, Values};

/// The leaves of each relation that are swept.
const LEAVES: usize = 12;
/// The first values of a sweep hold every character code.
const STEPS: usize = 133;
/// A child is the liveliest of so many, and an input is tried with values of as many classes.
const DRAWS: usize = 6;

pub fn find(pool: &Pool, values: Values, asker: &Asker, rng: &mut Rng) -> Result<Alphabet, Halt> {
    let (language, mut alphabet) = (values.language, Alphabet::default());
    let Some(relation) = pool.per_input.first().map(|&id| language.relation(id)) else { return Ok(alphabet) };
    let Some(base) = values.inputs(relation, None, rng) else { return Ok(alphabet) };
    let sweep = |sort| values.sweep(sort, Rigor::Standard).into_iter().take(STEPS).collect();
    alphabet.sweeps = relation.input_params().map(|param| sweep(&param.sort)).collect();
    let leaves = |id: RelationId| {
        pool.stocks[language.relation(id).term_type].leaves.iter().take(LEAVES).map(move |it| (id, it.clone()))
    };
    let leaves = pool.per_input.iter().flat_map(|&id| leaves(id)).collect_vec();

    // What the terms make of each word in which the inputs that `changes` are at one step of their sweeps.
    let outcomes = |terms: &[(RelationId, Node)], steps: &[usize], changes: &dyn Fn(usize) -> bool| {
        let word = |step: usize| -> Arc<[Value]> {
            let letter = |(input, own): (usize, &Value)| {
                alphabet.at(input, step).filter(|_| changes(input)).unwrap_or(own.clone())
            };
            base.iter().enumerate().map(letter).collect()
        };
        let words =
            steps.iter().map(|&step| (step, word(step))).filter(|(_, word)| relation.admits(word)).collect_vec();
        let queries = words.iter().cartesian_product(terms);
        let queries = queries.map(|((_, word), (relation, term))| Query {
            relation: *relation,
            term: term.clone(),
            inputs: word.clone(),
        });
        let answers = asker.ask(&queries.collect_vec())?;
        let each = answers.chunks(terms.len().max(1)).map(|answers| answers.iter().flat_map(truths).collect_vec());
        Ok::<_, Halt>(each.zip(words.into_iter().map(|(step, _)| step)).collect_vec())
    };
    let terms = [leaves.clone(), quiet(pool, values, rng)].concat();
    let groups = outcomes(&terms, &(0..STEPS).collect_vec(), &|_| true)?.into_iter().into_group_map();
    let classes = groups.into_values().ordered_by(|class| (class.len(), class[0])).collect_vec();
    let steps = classes.iter().take(DRAWS).chain(classes.last()).map(|class| class[0]).collect_vec();
    let mut idle = Vec::new();
    for input in 0..base.len() {
        idle.extend(
            outcomes(&leaves, &steps, &|own| own == input)?
                .iter()
                .map(|(truths, _)| truths)
                .all_equal()
                .then_some(input),
        );
    }
    Ok(Alphabet { classes, idle, ..alphabet })
}

/// Terms of the productions that seem to ignore their children. They may be waiting for one input.
fn quiet(pool: &Pool, values: Values, rng: &mut Rng) -> Vec<(RelationId, Node)> {
    let liveliness = |term: &&Node| {
        let answers = pool.per_input.iter().filter_map(|&id| pool.answers.get(&(id, (*term).clone()))).flatten();
        answers.flat_map(truths).filter(|&truth| truth).count()
    };
    let liveliest = |term_type: usize, _, rng: &mut Rng| {
        (0..DRAWS).filter_map(|_| pick(&pool.stocks[term_type].terms, rng)).max_by_key(liveliness).cloned()
    };
    let mut terms = Vec::new();
    for &id in &pool.per_input {
        let term_type = values.language.relation(id).term_type;
        for (_, production) in
            pool.sound(values.language, term_type).into_iter().filter(|(_, it)| !it.children.is_empty())
        {
            if pool.stocks[term_type].terms.iter().filter(|term| *term.constructor() == production.name).count() <= 1 {
                terms.extend((0..2).filter_map(|_| build(values, production, rng, liveliest)).map(|term| (id, term)));
            }
        }
    }
    terms
}

pub fn truths(answer: &Answer) -> impl Iterator<Item = bool> {
    answer.outputs().into_iter().flat_map(|outputs| outputs.iter().filter_map(Value::as_bool))
}
