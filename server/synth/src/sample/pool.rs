//! What a survey of the interpreter has found, for all productions to draw on.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Answer, Language, Node, Production, Relation, RelationId, Sort, Value};

use super::carrier::Carriers;
use super::input_pool::{Alphabet, InputPool};
use super::state::Update;
use super::stock::Stock;
use crate::random::{Rng, often, pick};
use crate::theory::Values;

#[derive(Default)]
pub struct Pool {
    /// For each term type.
    pub stocks: Vec<Stock>,
    /// For each relation, the inputs on which terms are told apart.
    pub probes: Vec<Vec<Arc<[Value]>>>,
    /// Each term's answers on the probes of each of its relations.
    pub answers: FxHashMap<(RelationId, Node), Vec<Answer>>,
    /// For each relation and each of its outputs.
    pub updates: Vec<Vec<Option<Update>>>,
    /// For each term type.
    pub carriers: Vec<Option<(RelationId, Carriers)>>,
    /// The relations whose terms are bred for one input each.
    pub per_input: Vec<RelationId>,
    pub input_pools: Vec<InputPool>,
    pub alphabet: Alphabet,
    /// The file's constants, and then the results of leaves that always give the same.
    pub constants: Vec<Value>,
    /// For each term type, the terms whose effects tell the most. Few productions need them.
    pub telling: OnceLock<Vec<Vec<Node>>>,
}

impl Pool {
    pub fn update(&self, relation: RelationId, output: usize) -> Option<Update> {
        *self.updates.get(relation.0)?.get(output)?
    }

    /// The input of which this output is most likely the next value.
    pub fn variable(&self, relation: RelationId, output: usize) -> Option<usize> {
        self.update(relation, output).filter(|update| update.is_likely).map(|update| update.input)
    }

    /// Whether some output of the relation is most likely the next value of an input.
    pub fn has_state(&self, relation: RelationId) -> bool {
        self.updates.get(relation.0).into_iter().flatten().flatten().any(|update| update.is_likely)
    }

    /// The productions that are safe to put in other productions' samples, with their places.
    pub fn sound<'l>(&self, language: &'l Language, term_type: usize) -> Vec<(usize, &'l Production)> {
        let all = language.term_types[term_type].productions.iter().enumerate();
        all.filter(|(place, _)| !self.stocks[term_type].faulty.contains(place)).collect()
    }

    /// A term that is not in the pool, but made of terms that are. The probes may not tell what sets it apart.
    pub fn fresh(&self, values: Values, term_type: usize, rng: &mut Rng) -> Option<Node> {
        let sound = self.sound(values.language, term_type).into_iter();
        let quick = sound.filter(|(place, it)| !it.children.is_empty() && !self.stocks[term_type].slow.contains(place));
        build(values, pick(&quick.collect_vec(), rng)?.1, rng, |child, _, rng| {
            let stock = &self.stocks[child];
            renewed(
                values,
                child,
                pick(&stock.simple, rng).filter(|_| often(rng)).or_else(|| pick(&stock.terms, rng))?,
                rng,
            )
        })
    }

    /// A term from the stock, with new values in it if it is a leaf.
    pub fn draw(&self, values: Values, term_type: usize, rng: &mut Rng) -> Option<Node> {
        renewed(values, term_type, self.stocks[term_type].draw(rng)?, rng)
    }
}

pub fn relations_of(language: &Language, term_type: usize) -> impl Iterator<Item = RelationId> + Clone {
    (0..language.relations.len()).map(RelationId).filter(move |&id| language.relation(id).term_type == term_type)
}

pub fn same_inputs(one: &Relation, other: &Relation) -> bool {
    one.input_params().map(|param| &param.sort).eq(other.input_params().map(|param| &param.sort))
}

pub fn is_leaf(production: &Production) -> bool {
    production.children.iter().all(|sort| !matches!(sort, Sort::Term(_)))
}

/// A leaf with new values in it, or any other term as it is.
pub fn renewed(values: Values, term_type: usize, term: &Node, rng: &mut Rng) -> Option<Node> {
    let mut productions = values.language.term_types[term_type].productions.iter();
    match productions.find(|production| !term.fields().is_empty() && production.name == *term.constructor()) {
        Some(production) if is_leaf(production) => build(values, production, rng, |_, _, _| None),
        _ => Some(term.clone()),
    }
}

/// A term of a production. `subterm` is given each child's term type and place.
pub fn build(
    values: Values,
    production: &Production,
    rng: &mut Rng,
    mut subterm: impl FnMut(usize, usize, &mut Rng) -> Option<Node>,
) -> Option<Node> {
    let children = production.children.iter().enumerate().map(|(place, sort)| match sort {
        Sort::Term(name) => subterm(values.language.term_type_named(name)?, place, rng).map(Value::Node),
        _ => values.child(sort, rng),
    });
    Some(Node::new(production.name.clone(), children.collect::<Option<Vec<_>>>()?))
}
