//! Terms bred for one input each, for relations with many Boolean outputs.
//!
//! There a term that suits one input is all false on the next, and a rule has a case for each of many rare patterns.

use std::sync::Arc;

use rand::Rng as _;
use rustc_hash::FxHashSet;
use semlens_language::{Answer, Language, Node, Query, Relation, RelationId, Sort, Value};
use semlens_oracle::Halt;

use super::pool::{Pool, build};
use super::values::Values;
use crate::ask::Asker;
use crate::random::{Rng, pick, stream};

const MAX_SIZE: u32 = 40;

pub struct Habitat {
    pub inputs: Arc<[Value]>,
    /// For each term type, terms with distinct results on those inputs, each after how many outputs it sets apart
    /// from the usual. The fewest come first: such terms, and those made of two or three, show one case at a time.
    terms: Vec<Vec<(usize, Node)>>,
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
    let mut habitats: Vec<Habitat> = Vec::new();
    for _ in 0..if asker.oracle.is_slow() {
        4
    } else {
        (width + 6).max(2 * pool.alphabet.len() * relation.inputs.len()).min(40)
    } {
        let inputs =
            (0..20).find_map(|_| pool.alphabet.word(values, relation, rng).filter(|inputs| relation.admits(inputs)));
        if let Some(inputs) = inputs.filter(|inputs| habitats.iter().all(|known| known.inputs != *inputs)) {
            habitats.push(Habitat { inputs, terms: vec![Vec::new(); language.term_types.len()] });
        }
    }

    let brood = (width + 3).min(24).div_ceil(residents.len().isqrt());
    let mut seen = FxHashSet::default();
    let mut usual = None;
    for generation in 0..(5 + width / 10).min(9) {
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
        let truths =
            || answers.iter().filter_map(Answer::outputs).flat_map(|outputs| outputs.iter().filter_map(Value::as_bool));
        let usual = *usual.get_or_insert_with(|| 2 * truths().filter(|&truth| truth).count() > truths().count());
        for ((place, query), answer) in offspring.into_iter().zip(&answers) {
            if let Some(outputs) =
                answer.outputs().filter(|&outputs| seen.insert((place, query.relation, outputs.clone())))
            {
                let unusual = outputs.iter().filter(|output| output.as_bool() == Some(!usual)).count();
                let rank = if unusual == 0 { width } else { unusual };
                habitats[place].terms[language.relation(query.relation).term_type].push((rank, query.term));
            }
        }
        habitats
            .iter_mut()
            .flat_map(|habitat| &mut habitat.terms)
            .for_each(|terms| terms.sort_by_key(|(rank, _)| *rank));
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
        let terms = &self.terms[term_type];
        let first = if rng.random_bool(0.55) { terms.len().div_ceil(3) } else { terms.len() };
        pick(&terms[..first], rng).map(|(_, term)| term).or_else(|| pool.stocks[term_type].draw(rng)).cloned()
    }
}
