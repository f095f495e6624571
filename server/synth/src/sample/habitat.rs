//! Terms bred for one input each, for relations with many Boolean outputs.
//!
//! There a term that suits one input is all false on the next, and a rule has a case for each of many rare patterns.

use std::sync::Arc;

use rand::Rng as _;
use rustc_hash::{FxHashMap, FxHashSet};
use semlens_language::{Answer, Language, Node, Query, Relation, RelationId, Sort, Value};
use semlens_oracle::Halt;

use super::pool::{Pool, build};
use super::values::{SWEEP, Values, swept};
use crate::ask::Asker;
use crate::random::{Rng, pick, stream};

const GENERATIONS: usize = 6;
const MAX_SIZE: u32 = 14;

pub struct Habitat {
    pub inputs: Arc<[Value]>,
    /// For each term type, terms with distinct results on those inputs.
    pub terms: Vec<Vec<Node>>,
}

/// How many Boolean outputs a relation has, if that is many.
pub fn density(relation: &Relation) -> Option<usize> {
    Some(relation.output_params().filter(|param| param.sort == Sort::Bool).count()).filter(|&count| count >= 3)
}

/// The relations that habitats are for: the densest, and those dense ones that take the same inputs.
pub fn residents(language: &Language) -> Vec<RelationId> {
    let dense = || language.relation_ids().filter(|&id| density(language.relation(id)).is_some());
    let Some(densest) = dense().max_by_key(|&id| density(language.relation(id))) else { return Vec::new() };
    dense().filter(|&id| same_inputs(language.relation(id), language.relation(densest))).collect()
}

pub fn same_inputs(one: &Relation, other: &Relation) -> bool {
    one.input_params().map(|param| &param.sort).eq(other.input_params().map(|param| &param.sort))
}

pub fn breed(pool: &Pool, values: &Values, asker: &Asker, seed: u64) -> Result<Vec<Habitat>, Halt> {
    let (language, rng) = (values.language, &mut stream(seed, "habitats"));
    let residents = residents(language);
    let Some(width) = residents.iter().filter_map(|&id| density(language.relation(id))).max() else {
        return Ok(Vec::new());
    };
    let relation = language.relation(residents[0]);
    let classes = classes(pool, values, &residents, asker, rng)?;
    let mut habitats: Vec<Habitat> = Vec::new();
    for _ in 0..if asker.oracle.is_slow() { 4 } else { (width + 6).min(36) } {
        let inputs =
            (0..20).find_map(|_| word(values, relation, &classes, rng).filter(|inputs| relation.admits(inputs)));
        if let Some(inputs) = inputs.filter(|inputs| habitats.iter().all(|known| known.inputs != *inputs)) {
            habitats.push(Habitat { inputs, terms: vec![Vec::new(); language.term_types.len()] });
        }
    }

    let brood = (width / 2 + 3).min(24).div_ceil(residents.len().isqrt());
    let mut seen = FxHashSet::default();
    for generation in 0..GENERATIONS {
        let mut offspring: Vec<(usize, Query)> = Vec::new();
        for (place, habitat) in habitats.iter().enumerate() {
            for &relation in &residents {
                let term_type = language.relation(relation).term_type;
                let terms = if generation == 0 {
                    pool.stocks[term_type].leaves.iter().take(24).cloned().collect()
                } else {
                    habitat.offspring(pool, values, term_type, brood, rng)
                };
                offspring.extend(
                    terms.into_iter().map(|term| (place, Query { relation, term, inputs: habitat.inputs.clone() })),
                );
            }
        }
        offspring.sort_by_key(|(_, query)| query.term.size());
        let answers = asker.ask(&offspring.iter().map(|(_, query)| query.clone()).collect::<Vec<_>>())?;
        for ((place, query), answer) in offspring.into_iter().zip(answers) {
            if answer.outputs().is_some_and(|outputs| seen.insert((place, query.relation, outputs.clone()))) {
                habitats[place].terms[language.relation(query.relation).term_type].push(query.term);
            }
        }
    }
    Ok(habitats)
}

impl Habitat {
    pub fn offspring(&self, pool: &Pool, values: &Values, term_type: usize, count: usize, rng: &mut Rng) -> Vec<Node> {
        let (stock, productions) = (&pool.stocks[term_type], &values.language.term_types[term_type].productions);
        // A production with two children has more to give than one with one.
        let sound = productions.iter().enumerate().filter(|(number, _)| !stock.faulty.contains(number));
        let weighted: Vec<_> = sound
            .flat_map(|(_, production)| std::iter::repeat_n(production, production.children.len().pow(2)))
            .collect();
        let mut draw =
            || build(values, pick(&weighted, rng)?, rng, |term_type, _, rng| self.draw(pool, term_type, rng));
        (0..4 * count).filter_map(|_| draw()).filter(|term| term.size() <= MAX_SIZE).take(count).collect()
    }

    pub fn draw(&self, pool: &Pool, term_type: usize, rng: &mut Rng) -> Option<Node> {
        pick(&self.terms[term_type], rng).or_else(|| pool.stocks[term_type].draw(rng)).cloned()
    }
}

/// Inputs whose numbers are drawn class by class, so that a character which one production tests for is as common as
/// all those that none does.
fn word(values: &Values, relation: &Relation, classes: &[Vec<usize>], rng: &mut Rng) -> Option<Arc<[Value]>> {
    let mut inputs = values.inputs(relation, None, rng)?.to_vec();
    for (input, param) in inputs.iter_mut().zip(relation.input_params()).filter(|_| classes.len() > 1) {
        // The largest class comes last, and matches the least.
        let class = pick(&classes[..classes.len() - usize::from(rng.random_bool(0.6))], rng)?;
        let step = *[class.first(), class.last(), pick(class, rng)][rng.random_range(0..3)]?;
        *input = swept(&param.sort, step).unwrap_or(input.clone());
    }
    Some(inputs.into())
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
