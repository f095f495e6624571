//! Makes a counterexample small enough to read.

use itertools::Itertools;
use semlens_language::{Query, Sort, Value};
use semlens_oracle::Halt;

use crate::order::Order;
use crate::sample::{Sampler, Slot, slots};

/// Each round makes one thing simpler.
const MAX_ROUNDS: usize = 40;
/// How many smaller terms are tried for each child.
const TERMS: usize = 24;

/// Takes simpler queries for as long as `first_bad` finds one of them still bad.
pub fn shrink<T>(
    sampler: &Sampler,
    mut best: (Query, T),
    mut first_bad: impl FnMut(Vec<Query>) -> Result<Option<(Query, T)>, Halt>,
) -> Result<(Query, T), Halt> {
    for _ in 0..MAX_ROUNDS {
        match first_bad(simpler_queries(sampler, &best.0)) {
            Ok(Some(simpler)) => best = simpler,
            Ok(None) | Err(Halt::TimedOut) => break,
            Err(halt) => return Err(halt),
        }
    }
    Ok(best)
}

fn simpler_queries(sampler: &Sampler, query: &Query) -> Vec<Query> {
    let (values, mut queries) = (sampler.values(), Vec::new());
    for (place, term_type) in sampler.subterms() {
        let Some((child, sort)) = query.term.fields().get(place).zip(sampler.production().children.get(place)) else {
            continue;
        };
        let size = |term: &Value| term.as_node().map_or(0, |term| term.size());
        let stock = &sampler.pool.stocks[term_type];
        let pooled = stock.terms.iter().chain(&stock.failing).cloned().map(Value::Node);
        let smaller =
            pooled.chain(values.simpler(sort, child)).filter(|term| size(term) < size(child)).ordered_by(size);
        queries.extend(smaller.take(TERMS).map(|term| Slot::child(place).set(query, term)));
    }
    let slots = slots(sampler.language, query).into_iter().filter(|(_, sort)| !matches!(sort, Sort::Term(_)));
    let options = slots.filter_map(|(slot, sort)| Some((values.simpler(sort, slot.get(query)?), slot))).collect_vec();
    // With many values, first try to clear half of them at once.
    for half in options.chunks(options.len().div_ceil(2).max(1)).filter(|half| half.len() > 2) {
        let simplest = half.iter().filter_map(|(values, slot)| Some((slot, values.first()?.clone())));
        queries.push(simplest.fold(query.clone(), |query, (slot, value)| slot.set(&query, value)));
    }
    // Values that must be equal can only shrink together.
    for (values, slot) in &options {
        let equals =
            options.iter().map(|(_, other)| other).filter(|other| other.get(query) == slot.get(query)).collect_vec();
        let together = |value: &Value| equals.iter().fold(query.clone(), |query, slot| slot.set(&query, value.clone()));
        queries.extend(values.iter().filter(|_| equals.len() > 1 && equals[0] == slot).map(together));
    }
    queries.extend(
        options.into_iter().flat_map(|(values, slot)| values.into_iter().map(move |value| slot.set(query, value))),
    );
    queries.retain(|simpler| simpler != query && sampler.admits(simpler));
    queries
}
