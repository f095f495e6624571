//! Makes a counterexample small enough to read.

use std::sync::Arc;

use dashu_int::IBig;
use semlens_language::{Array, Node, Query, Sort, Value};
use semlens_oracle::Halt;

use crate::sample::{Sampler, Slot};

const MAX_ROUNDS: usize = 40;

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
    let mut queries = Vec::new();
    for (place, term_type) in sampler.subterms() {
        let Some(child) = Slot::Child(place).get(query).and_then(Value::as_node) else { continue };
        let stock = &sampler.pool.stocks[term_type];
        let mut terms: Vec<&Node> = stock.terms.iter().chain(&stock.failing).collect();
        let productions = &sampler.language.term_types[term_type].productions;
        if let Some(production) = productions.iter().find(|production| production.name == *child.constructor()) {
            let own = Sort::Term(sampler.language.term_types[term_type].name.clone());
            terms.extend(
                child
                    .fields()
                    .iter()
                    .zip(&production.children)
                    .filter(|(_, sort)| **sort == own)
                    .filter_map(|(field, _)| field.as_node()),
            );
        }
        terms.retain(|term| term.size() < child.size());
        terms.sort_by_key(|term| term.size());
        queries.extend(terms.into_iter().take(24).map(|term| Slot::Child(place).set(query, Value::Node(term.clone()))));
    }
    let slots = sampler.slots(query);
    let options: Vec<(Slot, Vec<Value>)> =
        slots.iter().filter_map(|(slot, _)| Some((*slot, simpler(slot.get(query)?)))).collect();
    // With many values, first try to clear half of them at once.
    for half in options.chunks(options.len().div_ceil(2).max(1)).filter(|half| half.len() > 2) {
        let simplest = half.iter().filter_map(|(slot, values)| Some((slot, values.first()?.clone())));
        queries.push(simplest.fold(query.clone(), |query, (slot, value)| slot.set(&query, value)));
    }
    // Values that must be equal can only shrink together.
    for (slot, values) in &options {
        let equals: Vec<Slot> =
            options.iter().map(|(other, _)| *other).filter(|other| other.get(query) == slot.get(query)).collect();
        let together = |value: &Value| equals.iter().fold(query.clone(), |query, slot| slot.set(&query, value.clone()));
        queries.extend(values.iter().filter(|_| equals.len() > 1 && equals[0] == *slot).map(together));
    }
    queries.extend(
        options.into_iter().flat_map(|(slot, values)| values.into_iter().map(move |value| slot.set(query, value))),
    );
    queries.retain(|simpler| simpler != query && sampler.admits(simpler));
    queries
}

/// Simpler values, the simplest first.
fn simpler(value: &Value) -> Vec<Value> {
    let numbers = |number: IBig| {
        let size = |number: &IBig| (dashu_int::ops::Abs::abs(number), *number < IBig::ZERO);
        let mut options = vec![
            0.into(),
            1.into(),
            (-1).into(),
            2.into(),
            &number / 1024,
            &number / 16,
            &number / 2,
            &number * 7 / 8,
            &number - number.signum(),
        ];
        options.retain(|option| size(option) < size(&number));
        options
    };
    match value {
        Value::Bool(truth) => truth.then_some(Value::Bool(false)).into_iter().collect(),
        Value::Int(number) => numbers(number.clone()).into_iter().map(Value::Int).collect(),
        Value::BitVec(vector) => {
            let options = numbers(vector.bits().clone().into())
                .into_iter()
                .filter_map(|number| dashu_int::UBig::try_from(number).ok());
            options.map(|bits| Value::bitvec(vector.width(), bits)).collect()
        }
        Value::String(text) => {
            let without =
                |(start, letter): (usize, char)| [&text[..start], &text[start + letter.len_utf8()..]].concat();
            let options =
                text.chars().next().map(|_| String::new()).into_iter().chain(text.char_indices().take(12).map(without));
            options.map(|text| Value::String(text.into())).collect()
        }
        Value::Array(array) => {
            let (default, entries) = (array.default_value(), array.entries());
            let cleared = entries.keys().map(|key| array.store(key.clone(), default.clone()));
            let defaults = simpler(default).into_iter().take(2).map(|default| Array::new(default, entries.clone()));
            let cells = entries
                .iter()
                .flat_map(|(key, cell)| simpler(cell).into_iter().take(3).map(|cell| array.store(key.clone(), cell)));
            cleared.chain(defaults).chain(cells).map(|array| Value::Array(Arc::new(array))).collect()
        }
        Value::Node(node) => {
            let fields = node.fields().iter().enumerate();
            let alike = fields
                .clone()
                .filter(|(_, field)| field.as_node().is_some_and(|inner| inner.constructor() == node.constructor()));
            let changed = fields.flat_map(|(place, field)| {
                simpler(field)
                    .into_iter()
                    .take(6)
                    .map(move |field| Value::Node(crate::sample::with_field(node, place, field)))
            });
            alike.map(|(_, field)| field.clone()).chain(changed).collect()
        }
    }
}
