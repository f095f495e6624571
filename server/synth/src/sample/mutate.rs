//! Small changes to a query. What refuted one rule, or took a rare path, has neighbours that do too.

use itertools::Itertools;
use rand::Rng as _;
use semlens_language::{Node, Query, Sort, Value};

use super::pool::{build, relations_of, renewed};
use super::sampler::Sampler;
use super::slot::{Slot, slots};
use crate::random::{Rng, often, pick, sometimes, weighted};
use crate::theory::Scale;

/// Larger terms cost more to run and to read, and show no more paths through their root.
const MAX_SIZE: u32 = 48;

/// Up to `count` neighbours, of each of the queries in turn.
pub fn mutants(sampler: &Sampler, queries: &[Query], count: usize, rng: &mut Rng) -> Vec<Query> {
    let sources = sampler.sources.iter().filter(|source| source.weight(sampler) > 0).collect_vec();
    let mutant = |query: &Query, rng: &mut Rng| {
        sources.iter().find_map(|source| source.vary(sampler, query, rng)).or_else(|| mutant(sampler, query, rng))
    };
    let mutants = queries.iter().cycle().take(count).filter_map(|query| {
        let once = mutant(query, rng)?;
        let twice = if sometimes(rng) { mutant(&once, rng)? } else { once };
        (twice.term.size() <= MAX_SIZE.max(query.term.size())).then_some(twice)
    });
    mutants.filter(|query| sampler.admits(query)).collect()
}

fn mutant(sampler: &Sampler, query: &Query, rng: &mut Rng) -> Option<Query> {
    let is_subterm = |(slot, sort): &(Slot, &Sort)| matches!((slot, sort), (Slot::Term(_), Sort::Term(_)));
    let (subterms, others): (Vec<_>, Vec<_>) = slots(sampler.language, query).into_iter().partition(is_subterm);
    if !subterms.is_empty() && (others.is_empty() || rng.random()) {
        // A change near the root is the likelier to be felt there.
        let depth = |(slot, _): &&(Slot, &Sort)| if let Slot::Term(path) = slot { path.len() } else { 0 };
        let (slot, sort) = [pick(&subterms, rng)?, pick(&subterms, rng)?].into_iter().min_by_key(depth)?;
        return Some(slot.set(query, Value::Node(changed(sampler, sort, slot.get(query)?.as_node()?, rng)?)));
    }
    let (values, (slot, sort)) = (sampler.values(), pick(&others, rng)?);
    let alike = others.iter().filter(|(other, own)| own == sort && other != slot).collect_vec();
    let value = match pick(&alike, rng).filter(|_| sometimes(rng)).and_then(|(other, _)| other.get(query)) {
        Some(other) if rng.random() => other.clone(),
        Some(other) => values.near(sort, other, rng)?,
        None if rng.random() => values.near(sort, slot.get(query)?, rng)?,
        None if sometimes(rng) => values.draw(sort, Scale::Tiny, rng)?,
        None => values.any(sort, rng)?,
    };
    Some(slot.set(query, value))
}

#[derive(Clone, Copy)]
enum Change {
    Replace,
    Renew,
    /// Makes it a child of another production.
    Wrap,
    /// Gives its children to another production.
    Rename,
}

fn changed(sampler: &Sampler, sort: &Sort, term: &Node, rng: &mut Rng) -> Option<Node> {
    let Sort::Term(name) = sort else { return None };
    let (pool, values, term_type) = (sampler.pool, sampler.values(), sampler.language.term_type_named(name)?);
    let sound = pool.sound(sampler.language, term_type);
    let mix = [(Change::Replace, 3), (Change::Renew, 2), (Change::Wrap, 3), (Change::Rename, 2)];
    let changed = match weighted(&mix, rng)? {
        Change::Replace => None,
        Change::Renew => pool.fresh(values, term_type, rng),
        Change::Wrap => {
            // A loop in a child mostly makes the interpreter give up.
            let is_quick = often(rng);
            let usable = sound.iter().filter(|(place, _)| !is_quick || !pool.stocks[term_type].slow.contains(place));
            let holes =
                usable.flat_map(|&(_, it)| it.children.iter().positions(|own| own == sort).map(move |hole| (it, hole)));
            pick(&holes.collect_vec(), rng).and_then(|&(production, hole)| {
                build(values, production, rng, |child, place, rng| {
                    if place == hole { Some(term.clone()) } else { pool.draw(values, child, rng) }
                })
            })
        }
        Change::Rename => {
            let own = sound.iter().find(|(_, it)| it.name == *term.constructor());
            let alike = sound
                .iter()
                .filter(|(_, it)| own.is_some_and(|(_, own)| own.children == it.children && own.name != it.name));
            pick(&alike.collect_vec(), rng).map(|(_, it)| Node::new(it.name.clone(), term.fields()))
        }
    };
    changed.or_else(|| pool.draw(values, term_type, rng))
}

/// The query with each child that has a state put together with each way to end, by every production that joins two such
/// terms. So the child does its work, and also breaks, continues or throws.
pub fn with_endings(sampler: &Sampler, query: &Query, rng: &mut Rng) -> Vec<Query> {
    let (pool, values, mut queries) = (sampler.pool, sampler.values(), Vec::new());
    for (place, term_type) in sampler.subterms().filter(|(_, term_type)| pool.stocks[*term_type].endings.len() > 1) {
        let (sort, Some(child)) = (&sampler.production().children[place], query.term.fields()[place].as_node()) else {
            continue;
        };
        let joining = pool
            .sound(sampler.language, term_type)
            .into_iter()
            .filter(|_| relations_of(sampler.language, term_type).any(|id| pool.has_state(id)));
        for ((_, production), ending) in joining.cartesian_product(&pool.stocks[term_type].endings) {
            let Some((first, second)) = production.children.iter().positions(|own| own == sort).next_tuple() else {
                continue;
            };
            let joined = build(values, production, rng, |inner, at, rng| match at {
                _ if at == first => Some(child.clone()),
                _ if at == second => renewed(values, term_type, ending, rng),
                _ => pool.draw(values, inner, rng),
            });
            queries.extend(joined.map(|term| Slot::child(place).set(query, Value::Node(term))));
        }
    }
    queries
}

/// The query with each child that has a state joined to the other query's, by a production that takes the two and the
/// least else. So the child has the effects of both.
pub fn crossed(sampler: &Sampler, query: &Query, other: &Query, rng: &mut Rng) -> Option<Query> {
    let (pool, values) = (sampler.pool, sampler.values());
    let has_state = |term_type: usize| relations_of(sampler.language, term_type).any(|id| pool.has_state(id));
    let start = if rng.random() { query } else { other };
    let mut children = sampler.subterms().filter(|(_, term_type)| has_state(*term_type));
    let crossed = children.try_fold(start.clone(), |crossed, (place, term_type)| {
        let sort = &sampler.production().children[place];
        let joining = pool.sound(sampler.language, term_type).into_iter().map(|(_, production)| production);
        let joining = joining.filter(|it| it.children.iter().filter(|own| *own == sort).count() > 1);
        let production = *pick(&joining.min_set_by_key(|it| it.children.len()), rng)?;
        let mut both = [query, other].into_iter().filter_map(|it| it.term.fields()[place].as_node().cloned());
        let joined = build(values, production, rng, |inner, _, rng| {
            (inner == term_type).then(|| both.next()).flatten().or_else(|| pool.draw(values, inner, rng))
        });
        Some(Slot::child(place).set(&crossed, Value::Node(joined?)))
    });
    crossed.filter(|query| sampler.admits(query))
}

/// The query with another term for each child that never ends. `None` if it has no such child.
pub fn without_endless(sampler: &Sampler, query: &Query, rng: &mut Rng) -> Option<Query> {
    let is_endless = |&(place, term_type): &(usize, usize)| {
        query.term.fields()[place].as_node().is_some_and(|child| sampler.pool.stocks[term_type].endless.contains(child))
    };
    let changed = sampler.subterms().filter(is_endless).try_fold(query.clone(), |changed, (place, term_type)| {
        Some(Slot::child(place).set(&changed, Value::Node(sampler.pool.draw(sampler.values(), term_type, rng)?)))
    });
    changed.filter(|changed| changed != query && sampler.admits(changed))
}
