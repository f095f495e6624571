//! Which input values the productions of a relation with many Boolean outputs tell apart.

use std::sync::Arc;

use rand::Rng as _;
use rustc_hash::FxHashMap;
use semlens_language::{Answer, Node, Query, Relation, RelationId, Value};
use semlens_oracle::Halt;

use super::habitat::residents;
use super::pool::{Pool, build};
use super::values::{SWEEP, Values, swept};
use crate::ask::Asker;
use crate::random::{Rng, pick, stream};

#[derive(Default)]
pub struct Alphabet {
    classes: Vec<Vec<usize>>,
    /// The inputs that no leaf was seen to read. Such an input may be a length or a place among the others.
    pub idle: Vec<usize>,
}

impl Alphabet {
    pub fn find(pool: &Pool, values: &Values, asker: &Asker, seed: u64) -> Result<Alphabet, Halt> {
        let (residents, rng) = (residents(values.language), &mut stream(seed, "alphabet"));
        let Some(&first) = residents.first() else { return Ok(Alphabet::default()) };
        let relation = values.language.relation(first);
        let mut alphabet = Alphabet { classes: classes(pool, values, &residents, asker, rng)?, idle: Vec::new() };
        let Some(base) = values.inputs(relation, None, rng) else { return Ok(alphabet) };
        let leaves = residents.iter().flat_map(|&id| {
            pool.stocks[values.language.relation(id).term_type].leaves.iter().take(12).map(move |leaf| (id, leaf))
        });
        let leaves: Vec<(RelationId, &Node)> = leaves.collect();
        let steps = || alphabet.classes.iter().take(6).chain(alphabet.classes.last()).map(|class| class[0]);
        let mut idle = Vec::new();
        for (place, param) in relation.input_params().enumerate() {
            let with = |value| -> Arc<[Value]> { [&base[..place], &[value], &base[place + 1..]].concat().into() };
            let words: Vec<_> = steps()
                .filter_map(|step| swept(&param.sort, step))
                .map(with)
                .filter(|word| relation.admits(word))
                .collect();
            let queries = words.iter().flat_map(|word| {
                leaves.iter().map(|&(relation, leaf)| Query { relation, term: leaf.clone(), inputs: word.clone() })
            });
            let answers = asker.ask(&queries.collect::<Vec<_>>())?;
            idle.extend(
                answers.chunks(leaves.len().max(1)).all(|each| *each == answers[..each.len()]).then_some(place),
            );
        }
        alphabet.idle = idle;
        Ok(alphabet)
    }

    pub fn len(&self) -> usize {
        self.classes.len()
    }

    /// Inputs whose numbers are drawn class by class, so that a character which one production tests for is as common
    /// as all those that none does.
    pub fn word(&self, values: &Values, relation: &Relation, rng: &mut Rng) -> Option<Arc<[Value]>> {
        let inputs = values.inputs(relation, None, rng)?;
        Some(
            inputs
                .iter()
                .enumerate()
                .map(|(place, input)| self.letter(relation, place, rng).unwrap_or(input.clone()))
                .collect(),
        )
    }

    pub fn letter(&self, relation: &Relation, place: usize, rng: &mut Rng) -> Option<Value> {
        let sort = &relation.input_params().nth(place)?.sort;
        if self.idle.contains(&place) {
            return swept(sort, rng.random_range(1..relation.inputs.len() + 4));
        }
        // The largest class comes last, and matches the least.
        let others = self.len().checked_sub(1).filter(|&others| others > 0)?;
        let class = pick(&self.classes[..others + usize::from(rng.random_bool(0.4))], rng)?;
        swept(sort, *[class.first(), class.last(), pick(class, rng)][rng.random_range(0..3)]?)
    }
}

/// The steps of a sweep, grouped by what the leaves make of them, smallest group first. Productions that seem to
/// ignore their children are swept too: they may be waiting for one input.
fn classes(
    pool: &Pool,
    values: &Values,
    residents: &[RelationId],
    asker: &Asker,
    rng: &mut Rng,
) -> Result<Vec<Vec<usize>>, Halt> {
    let language = values.language;
    let mut subjects: Vec<(RelationId, Node)> = Vec::new();
    for &relation in residents {
        let stock = &pool.stocks[language.relation(relation).term_type];
        subjects.extend(stock.leaves.iter().take(12).map(|leaf| (relation, leaf.clone())));
        let sound =
            language.productions(relation).iter().enumerate().filter(|(number, _)| !stock.faulty.contains(number));
        for (_, production) in sound.filter(|(_, production)| !production.children.is_empty()) {
            if stock.terms.iter().filter(|term| *term.constructor() == production.name).count() <= 1 {
                let liveliest = |term_type: usize, _, rng: &mut Rng| {
                    let drawn: Vec<&Node> = (0..6).filter_map(|_| pick(&pool.stocks[term_type].terms, rng)).collect();
                    drawn.into_iter().max_by_key(|term| liveliness(pool, residents, term)).cloned()
                };
                subjects.extend(
                    (0..2).filter_map(|_| build(values, production, rng, liveliest)).map(|term| (relation, term)),
                );
            }
        }
    }
    let signature = language.relation(residents[0]);
    let Some(base) = values.inputs(signature, None, rng) else { return Ok(Vec::new()) };
    let inputs = |step| -> Arc<[Value]> {
        signature
            .input_params()
            .zip(&*base)
            .map(|(param, value)| swept(&param.sort, step).unwrap_or(value.clone()))
            .collect()
    };
    let steps: Vec<(usize, Arc<[Value]>)> =
        (0..SWEEP).map(|step| (step, inputs(step))).filter(|(_, inputs)| signature.admits(inputs)).collect();
    let queries = steps.iter().flat_map(|(_, inputs)| {
        subjects.iter().map(|(relation, term)| Query {
            relation: *relation,
            term: term.clone(),
            inputs: inputs.clone(),
        })
    });
    let answers = asker.ask(&queries.collect::<Vec<_>>())?;
    let mut classes: FxHashMap<Vec<bool>, Vec<usize>> = FxHashMap::default();
    for ((step, _), answers) in steps.iter().zip(answers.chunks(subjects.len().max(1))) {
        classes.entry(answers.iter().flat_map(truths).collect()).or_default().push(*step);
    }
    let mut classes: Vec<Vec<usize>> = classes.into_values().collect();
    classes.sort_by_key(|class| (class.len(), class[0]));
    Ok(classes)
}

fn truths(answer: &Answer) -> impl Iterator<Item = bool> {
    answer.outputs().into_iter().flat_map(|outputs| outputs.iter().filter_map(Value::as_bool))
}

/// How many of a term's outputs were true on the probes.
fn liveliness(pool: &Pool, residents: &[RelationId], term: &Node) -> usize {
    let answers = residents.iter().filter_map(|&relation| pool.answers.get(&(relation, term.clone()))).flatten();
    answers.flat_map(truths).filter(|&truth| truth).count()
}
