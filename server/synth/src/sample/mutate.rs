//! Small changes to a query. What refuted one rule, or took a rare branch, has neighbours that do too.

use rand::Rng as _;
use semlens_language::{Node, Query, Sort, Value};

use super::{Sampler, Scale};
use crate::random::{Rng, pick};

/// A value in a query that can be set at will.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Input(usize),
    /// A child that is a value.
    Child(usize),
    /// A value in a child that is a term: the child's place, then the value's.
    Grandchild(usize, usize),
}

impl Slot {
    pub fn get(self, query: &Query) -> Option<&Value> {
        match self {
            Slot::Input(place) => query.inputs.get(place),
            Slot::Child(place) => query.term.fields().get(place),
            Slot::Grandchild(child, place) => query.term.fields().get(child)?.as_node()?.fields().get(place),
        }
    }

    pub fn set(self, query: &Query, value: Value) -> Query {
        let mut query = query.clone();
        match self {
            Slot::Input(place) => query.inputs = replaced(&query.inputs, place, value).into(),
            Slot::Child(place) => query.term = with_field(&query.term, place, value),
            Slot::Grandchild(child, place) => {
                if let Some(node) = query.term.fields().get(child).and_then(Value::as_node) {
                    query.term = with_field(&query.term, child, Value::Node(with_field(node, place, value)));
                }
            }
        }
        query
    }
}

fn replaced(values: &[Value], place: usize, value: Value) -> Vec<Value> {
    values.iter().enumerate().map(|(own, old)| if own == place { &value } else { old }.clone()).collect()
}

pub fn with_field(term: &Node, place: usize, value: Value) -> Node {
    Node::new(term.constructor().clone(), replaced(term.fields(), place, value))
}

impl Sampler<'_> {
    pub fn slots(&self, query: &Query) -> Vec<(Slot, Sort)> {
        let values = |sorts: &'_ [Sort]| {
            sorts.iter().cloned().enumerate().filter(|(_, sort)| !matches!(sort, Sort::Term(_))).collect::<Vec<_>>()
        };
        let inputs =
            self.relation().input_params().enumerate().map(|(place, param)| (Slot::Input(place), param.sort.clone()));
        let mut slots: Vec<(Slot, Sort)> = inputs.collect();
        slots.extend(values(&self.production().children).into_iter().map(|(place, sort)| (Slot::Child(place), sort)));
        for (child, term_type) in self.subterms() {
            let name = query.term.fields().get(child).and_then(Value::as_node).map(Node::constructor);
            let mut productions = self.language.term_types[term_type].productions.iter();
            if let Some(production) = productions.find(|production| Some(&production.name) == name) {
                slots.extend(
                    values(&production.children)
                        .into_iter()
                        .map(|(place, sort)| (Slot::Grandchild(child, place), sort)),
                );
            }
        }
        slots
    }

    /// Up to `count` neighbours, of each of the queries in turn.
    pub fn mutants(&self, queries: &[Query], count: usize, rng: &mut Rng) -> Vec<Query> {
        let mutants = queries.iter().cycle().take(count).filter_map(|query| {
            let once = self.mutant(query, rng)?;
            if rng.random_bool(0.35) { self.mutant(&once, rng) } else { Some(once) }
        });
        mutants.filter(|query| self.admits(query)).collect()
    }

    pub(super) fn with_letter(&self, query: &Query, place: usize, rng: &mut Rng) -> Option<Query> {
        Some(Slot::Input(place).set(query, self.pool.alphabet.letter(self.relation(), place, rng)?))
    }

    fn mutant(&self, query: &Query, rng: &mut Rng) -> Option<Query> {
        let (slots, subterms) = (self.slots(query), self.subterms().collect::<Vec<_>>());
        if let Some(&(place, term_type)) = pick(&subterms, rng).filter(|_| slots.is_empty() || rng.random_bool(0.35)) {
            let likeness =
                |inputs: &[Value]| inputs.iter().zip(&*query.inputs).filter(|(one, other)| one == other).count();
            let home = self
                .pool
                .habitats
                .iter()
                .max_by_key(|habitat| likeness(&habitat.inputs))
                .filter(|_| self.has_habitats());
            let term = match home {
                Some(habitat) => habitat.draw(self.pool, term_type, rng)?,
                None => self.refreshed(term_type, self.pool.stocks[term_type].draw(rng)?, rng)?,
            };
            return Some(Slot::Child(place).set(query, Value::Node(term)));
        }
        let (slot, sort) = pick(&slots, rng)?;
        if let (Slot::Input(place), true) = (slot, self.has_habitats() && rng.random_bool(0.8)) {
            return self.with_letter(query, *place, rng);
        }
        let value = if rng.random_bool(0.6) {
            self.values().near(slot.get(query)?, sort, rng)?
        } else {
            self.values().value(sort, Scale::any(rng), rng)?
        };
        Some(slot.set(query, value))
    }
}
