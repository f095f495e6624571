//! Statements whose effects show what they were given, and how often they ran. Most terms forget both, as `x := 0`
//! does, and with those as its body a loop cannot be told from one turn.

use std::cmp::Reverse;

use itertools::Itertools;
use rand::Rng as _;
use rustc_hash::FxHashSet;
use semlens_language::{Node, Query, RelationId, Sort, Value};
use semlens_oracle::Halt;

use super::mutate::with_endings;
use super::pool::{build, is_leaf, relations_of, renewed};
use super::sampler::Sampler;
use crate::ask::Asker;
use crate::expr::number_in;
use crate::order::Order;
use crate::random::{Rng, hash, pick, sometimes, stream};
use crate::theory::Scale;

/// One generation for expressions, one for assignments of them, and one for sequences of those.
const GENERATIONS: usize = 3;
/// The terms that are tried in one generation for each term type, and the fewest for each production.
const BROOD: usize = 32;
const PER_PRODUCTION: usize = 4;
/// How many inputs are changed to see what a term depends on.
const CHANGED: usize = 4;
/// How many terms of a type are kept.
const KEPT: usize = 16;
/// An effect that builds up is worth as much as a dependence on so many inputs.
const BUILDS_UP: usize = 2;

/// Samples with such statements as children, on inputs so small that loops end. None where no child has a state.
pub fn telling(sampler: &Sampler, asker: &Asker, numbers: std::ops::Range<usize>) -> Result<Vec<Query>, Halt> {
    let (pool, values) = (sampler.pool, sampler.shared_values());
    if !sampler.child_runs().into_iter().any(|(_, id)| pool.has_state(id)) {
        return Ok(Vec::new());
    }
    let terms = match pool.telling.get() {
        Some(terms) => terms,
        // Whichever task comes first breeds them, so that is not counted as its work.
        None => breed(sampler, &Asker::new(asker.oracle, asker.stop)).map(|it| pool.telling.get_or_init(|| it))?,
    };
    let child = |term_type: usize, _, rng: &mut Rng| {
        let carriers = pool.carriers[term_type].as_ref().filter(|_| rng.random());
        let literal =
            |it: &super::carrier::Carriers| Some(it.literal.as_ref()?.of(values.draw(&it.sort, small(rng), rng)?));
        match relations_of(sampler.language, term_type).any(|id| pool.has_state(id)) {
            true => better_of_two(&terms[term_type], rng).or_else(|| simple(sampler, term_type, rng)),
            false => carriers.map(|(_, it)| it).and_then(literal).or_else(|| simple(sampler, term_type, rng)),
        }
    };
    let sample = |number: usize| {
        let rng = &mut stream(sampler.seed, ("telling", number));
        let query = sampler.query(values.inputs(sampler.relation(), Some(small(rng)), rng)?, !number, child)?;
        let ended = if sometimes(rng) { with_endings(sampler, &query, rng) } else { Vec::new() };
        Some(pick(&ended, rng).cloned().unwrap_or(query))
    };
    Ok(numbers.filter_map(sample).collect())
}

fn small(rng: &mut Rng) -> Scale {
    if rng.random() { Scale::Tiny } else { Scale::Small }
}

fn better_of_two(ranked: &[Node], rng: &mut Rng) -> Option<Node> {
    let mut place = || rng.random_range(0..ranked.len().max(1));
    ranked.get(place().min(place())).cloned()
}

fn simple(sampler: &Sampler, term_type: usize, rng: &mut Rng) -> Option<Node> {
    let stock = &sampler.pool.stocks[term_type];
    renewed(sampler.shared_values(), term_type, pick(&stock.simple, rng).or_else(|| stock.draw(rng))?, rng)
}

/// For each term type, terms that depend on their inputs in different ways, the most telling first.
fn breed(sampler: &Sampler, asker: &Asker) -> Result<Vec<Vec<Node>>, Halt> {
    let (language, pool) = (sampler.language, sampler.pool);
    let (mut kept, mut seen) = (vec![Vec::<(usize, Node)>::new(); pool.stocks.len()], FxHashSet::default());
    let terms_of = |kept: &[Vec<(usize, Node)>]| {
        kept.iter().map(|own| own.iter().map(|(_, term)| term.clone()).collect_vec()).collect_vec()
    };
    for (generation, term_type) in (0..GENERATIONS).cartesian_product(0..pool.stocks.len()) {
        let gives_values = |id: &RelationId| language.relation(*id).output_params().any(|it| it.sort != Sort::Bool);
        let Some(id) = relations_of(language, term_type).find(gives_values) else { continue };
        let (stock, rng) = (&pool.stocks[term_type], &mut stream(sampler.seed, ("tellers", generation, term_type)));
        let (best, mut quick) = (terms_of(&kept), pool.sound(language, term_type));
        quick.retain(|(place, production)| !is_leaf(production) && !stock.slow.contains(place));
        let tries = quick.iter().cartesian_product(0..(BROOD / quick.len().max(1)).max(PER_PRODUCTION));
        let built = tries.filter_map(|((_, production), rank)| {
            build(sampler.shared_values(), production, rng, |child, place, rng| {
                let own = if place == 0 { best[child].get(rank).cloned() } else { None };
                own.or_else(|| better_of_two(&best[child], rng).filter(|_| rng.random()))
                    .or_else(|| simple(sampler, child, rng))
            })
        });
        let leaves = stock.leaves.iter().filter(|_| generation == 0).cloned();
        let terms = built.chain(leaves).unique().ordered_by(Node::size).collect_vec();
        for (term, effects) in terms.iter().zip(effects(sampler, asker, id, &terms)?) {
            let worth = effects.iter().map(Effect::worth).sum();
            if worth > 0 && seen.insert((term_type, hash(&effects))) {
                kept[term_type].push((worth, term.clone()));
            }
        }
        kept[term_type].sort_by_key(|(worth, term)| (Reverse(*worth), term.size()));
        kept[term_type].truncate(KEPT);
    }
    Ok(terms_of(&kept))
}

/// What a term does to one output that it does not merely pass on.
#[derive(Hash)]
struct Effect {
    output: usize,
    /// The inputs whose change is felt there.
    depends_on: Vec<usize>,
    /// Whether a second run changes it again.
    builds_up: bool,
    /// Loops end by counting up or down, so both are kept.
    rises: bool,
}

impl Effect {
    fn worth(&self) -> usize {
        self.depends_on.len() + BUILDS_UP * usize::from(self.builds_up)
    }
}

fn effects(sampler: &Sampler, asker: &Asker, id: RelationId, terms: &[Node]) -> Result<Vec<Vec<Effect>>, Halt> {
    let (pool, relation) = (sampler.pool, sampler.language.relation(id));
    // The last two probes have no values that are equal by chance.
    let [.., base, other] = &pool.probes[id.0][..] else { return Ok(Vec::new()) };
    let query = |term: &Node, inputs: Vec<Value>| Query { relation: id, term: term.clone(), inputs: inputs.into() };
    let changed = (0..base.len().min(CHANGED)).map(|input| {
        let inputs = [&base[..input], &other[input..=input], &base[input + 1..]].concat();
        if relation.admits(&inputs) { inputs } else { base.to_vec() }
    });
    let probes = [base.to_vec()].into_iter().chain(changed).collect_vec();
    let answers =
        asker.ask(&terms.iter().cartesian_product(&probes).map(|(term, it)| query(term, it.clone())).collect_vec())?;
    let again = terms.iter().zip(answers.chunks(probes.len())).map(|(term, answers)| {
        let mut inputs = base.to_vec();
        for (output, value) in answers[0].outputs().into_iter().flat_map(|it| it.iter()).enumerate() {
            pool.variable(id, output).into_iter().for_each(|input| inputs[input] = value.clone());
        }
        query(term, if relation.admits(&inputs) { inputs } else { base.to_vec() })
    });
    let again = asker.ask(&again.collect_vec())?;
    let each = answers.chunks(probes.len()).zip(&again).map(|(answers, again)| {
        let outputs = answers[0].outputs().into_iter().flat_map(|it| it.iter()).enumerate();
        let effect = |(output, value): (usize, &Value)| {
            let before = pool.variable(id, output).map(|input| &base[input]);
            let differs = |answer: &semlens_language::Answer| answer.outputs().is_some_and(|it| it[output] != *value);
            (before != Some(value) && value.as_bool().is_none()).then(|| Effect {
                output,
                depends_on: answers[1..].iter().positions(differs).collect(),
                builds_up: differs(again),
                rises: before.and_then(number_in) < number_in(value),
            })
        };
        outputs.filter_map(effect).collect()
    });
    Ok(each.collect())
}
