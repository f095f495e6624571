//! Children that were bred for one input each, for relations whose result is a set, given as many truth values.
//!
//! There a term that suits one input is all false on the next, and no term carries a chosen result.

use itertools::Itertools;
use rand::Rng as _;
use rustc_hash::FxHashSet;
use semlens_language::{Node, Query, RelationId, Sort, Value};
use semlens_oracle::Halt;

use super::alphabet::{self, truths};
use super::input_pool::InputPool;
use super::pool::{Pool, build, same_inputs};
use super::sampler::{Sampler, Source};
use super::slot::Slot;
use crate::ask::Asker;
use crate::order::Order;
use crate::random::{Rng, often, pick, sometimes, stream};
use crate::theory::Values;

/// So many truth values that are no state make a set.
const FEWEST_OUTPUTS: usize = 3;
const MAX_SIZE: u32 = 40;
/// The most inputs that terms are bred for, the most terms in a generation, and the most generations. Each grows with
/// the size of the set up to this, from a least that even the smallest sets need.
const INPUTS: (usize, usize) = (6, 40);
const BROOD: (usize, usize) = (3, 24);
const GENERATIONS: (usize, usize) = (5, 9);
/// So many outputs more take one more generation.
const OUTPUTS_PER_GENERATION: usize = 10;
/// After so many samples, a production with one child has had all that the pools can offer.
const POOLED_SAMPLES: usize = 128;

pub struct PerInput;

impl Source for PerInput {
    /// Seven samples in eight, where it applies.
    fn weight(&self, sampler: &Sampler) -> u32 {
        let is_bred = |(_, id): &(usize, RelationId)| {
            sampler.pool.per_input.contains(id) && same_inputs(sampler.language.relation(*id), sampler.relation())
        };
        if !sampler.pool.input_pools.is_empty() && sampler.child_runs().iter().any(is_bred) { 70 } else { 0 }
    }

    fn draw(&self, sampler: &Sampler, number: usize) -> Option<Query> {
        let (pool, rng) = (sampler.pool, &mut stream(sampler.seed, ("per input", number)));
        let own = pick(&pool.input_pools, rng)?;
        let mut query = sampler.query(own.inputs.clone(), number, |term_type, _, rng| {
            let is_new = sampler.subterms().count() == 1 && number > POOLED_SAMPLES && often(rng);
            let new = is_new.then(|| offspring(pool, own, sampler.values(), term_type, 1, rng).pop()).flatten();
            new.or_else(|| child(pool, own, term_type, rng))
        })?;
        // These inputs suit the children, and a production that sums them up may care for others.
        if !pool.per_input.contains(&sampler.id.relation) {
            let other = sometimes(rng).then(|| rng.random_range(0..query.inputs.len().max(1)));
            for input in pool.alphabet.idle.iter().copied().chain(other) {
                query = pool
                    .alphabet
                    .letter(input, rng)
                    .map_or(query.clone(), |letter| Slot::Input(input).set(&query, letter));
            }
        }
        Some(query)
    }

    fn vary(&self, sampler: &Sampler, query: &Query, rng: &mut Rng) -> Option<Query> {
        let pool = sampler.pool;
        if rng.random() {
            let likeness =
                |own: &&InputPool| own.inputs.iter().zip(&*query.inputs).filter(|(one, other)| one == other).count();
            let (place, term_type) = *pick(&sampler.subterms().collect_vec(), rng)?;
            let term = child(pool, pool.input_pools.iter().max_by_key(likeness)?, term_type, rng)?;
            return Some(Slot::child(place).set(query, Value::Node(term)));
        }
        let input = rng.random_range(0..query.inputs.len().max(1));
        Some(Slot::Input(input).set(query, pool.alphabet.letter(input, rng).filter(|_| often(rng))?))
    }
}

fn child(pool: &Pool, own: &InputPool, term_type: usize, rng: &mut Rng) -> Option<Node> {
    own.draw(term_type, rng).or_else(|| pool.stocks[term_type].draw(rng)).cloned()
}

fn offspring(pool: &Pool, own: &InputPool, values: Values, term_type: usize, count: usize, rng: &mut Rng) -> Vec<Node> {
    // A production with two children has more to give than one with one.
    let sound = pool.sound(values.language, term_type).into_iter();
    let weighted = sound.flat_map(|(_, it)| std::iter::repeat_n(it, it.children.len().pow(2))).collect_vec();
    let mut draw = || build(values, pick(&weighted, rng)?, rng, |term_type, _, rng| child(pool, own, term_type, rng));
    (0..4 * count).filter_map(|_| draw()).filter(|term| term.size() <= MAX_SIZE).take(count).collect()
}

/// Breeds for the relation with the largest set, and for the others with a set that take the same inputs.
pub fn breed(pool: &mut Pool, values: Values, asker: &Asker, seed: u64) -> Result<(), Halt> {
    let (language, rng) = (values.language, &mut stream(seed, "per input"));
    let size = |id: &RelationId| {
        let outputs = language.relation(*id).output_params().enumerate();
        outputs.filter(|(output, param)| param.sort == Sort::Bool && pool.variable(*id, *output).is_none()).count()
    };
    let sets = language.relation_ids().filter(|id| size(id) >= FEWEST_OUTPUTS).collect_vec();
    let Some((width, relation)) = sets.iter().max_by_key(|id| size(id)).map(|id| (size(id), language.relation(*id)))
    else {
        return Ok(());
    };
    pool.per_input = sets.into_iter().filter(|&id| same_inputs(language.relation(id), relation)).collect();
    pool.alphabet = alphabet::find(pool, values, asker, rng)?;

    let word = |rng: &mut Rng| {
        let inputs = values.inputs(relation, None, rng)?;
        let letters =
            inputs.iter().enumerate().map(|(input, own)| pool.alphabet.letter(input, rng).unwrap_or(own.clone()));
        values.admitted(relation, letters.collect(), rng)
    };
    let count = (width + INPUTS.0).max(2 * pool.alphabet.classes.len() * relation.inputs.len()).min(INPUTS.1);
    let words = (0..count).filter_map(|_| word(rng)).unique();
    let mut pools =
        words.map(|inputs| InputPool { inputs, terms: vec![Vec::new(); language.term_types.len()] }).collect_vec();

    let brood = (width + BROOD.0).min(BROOD.1).div_ceil(pool.per_input.len().isqrt());
    let (mut seen, mut usual) = (FxHashSet::default(), None);
    for generation in 0..(GENERATIONS.0 + width / OUTPUTS_PER_GENERATION).min(GENERATIONS.1) {
        let mut tried: Vec<(usize, Query)> = Vec::new();
        for ((place, own), &relation) in pools.iter().enumerate().cartesian_product(&pool.per_input) {
            let term_type = language.relation(relation).term_type;
            let terms = match generation {
                0 => pool.stocks[term_type].leaves.iter().take(BROOD.1).cloned().collect(),
                _ => offspring(pool, own, values, term_type, brood, rng),
            };
            tried.extend(terms.into_iter().map(|term| (place, Query { relation, term, inputs: own.inputs.clone() })));
        }
        tried = tried.into_iter().ordered_by(|(_, query)| query.term.size()).collect();
        let answers = asker.ask(&tried.iter().map(|(_, query)| query.clone()).collect_vec())?;
        let all = || answers.iter().flat_map(truths);
        let usual = *usual.get_or_insert_with(|| 2 * all().filter(|&truth| truth).count() > all().count());
        for ((place, query), answer) in tried.into_iter().zip(&answers) {
            if answer.outputs().is_some_and(|outputs| seen.insert((place, query.relation, outputs.clone()))) {
                let unusual = truths(answer).filter(|&truth| truth != usual).count();
                let rank = if unusual == 0 { width } else { unusual };
                pools[place].terms[language.relation(query.relation).term_type].push((rank, query.term));
            }
        }
        pools.iter_mut().flat_map(|own| &mut own.terms).for_each(|terms| terms.sort_by_key(|(rank, _)| *rank));
    }
    pool.input_pools = pools;
    Ok(())
}
