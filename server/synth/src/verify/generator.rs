//! Plain random terms: each production is as likely as any other that fits in the depth that is left.

use std::sync::Arc;

use rand::Rng as _;
use semlens_language::{Language, Node, Production, Query, RelationId, RuleId, Sort, Value};

use crate::random::{Rng, pick, stream};
use crate::theory::{self, Values};

/// How much deeper a term may be than the shallowest of its production.
const SLACK: usize = 2;

/// Draws terms and values, the same ones for the same seed.
pub struct Generator<'a> {
    language: &'a Language,
    /// For each term type, the productions that may be used, each with the depth of its shallowest term.
    usable: Vec<Vec<(&'a Production, usize)>>,
    values: Values<'a>,
    rng: Rng,
}

impl<'a> Generator<'a> {
    /// A production is used if it is allowed under every relation.
    pub fn new(language: &'a Language, is_allowed: impl Fn(RuleId) -> bool, seed: u64) -> Generator<'a> {
        let (values, rng) = (theory::values(language, &language.constants), stream(seed, "generator"));
        let mut terms = Generator { language, usable: vec![Vec::new(); language.term_types.len()], values, rng };
        let mut pending: Vec<(usize, &Production)> = Vec::new();
        for (place, term_type) in language.term_types.iter().enumerate() {
            let relations: Vec<RelationId> =
                language.relation_ids().filter(|&id| language.relation(id).term_type == place).collect();
            let allowed = term_type.productions.iter().enumerate().filter(|&(production, _)| {
                relations.iter().all(|&relation| is_allowed(RuleId { relation, production }))
            });
            pending.extend(allowed.map(|(_, production)| (place, production)));
        }
        for depth in 1.. {
            let (ready, rest): (Vec<_>, Vec<_>) = pending.into_iter().partition(|(_, one)| terms.has_children(one));
            if ready.is_empty() {
                break;
            }
            ready.into_iter().for_each(|(place, production)| terms.usable[place].push((production, depth)));
            pending = rest;
        }
        terms
    }

    fn has_children(&self, production: &Production) -> bool {
        production.children.iter().all(|sort| match sort {
            Sort::Term(name) => self.language.term_type_named(name).is_some_and(|at| !self.usable[at].is_empty()),
            _ => true,
        })
    }

    /// A term of this production, with inputs.
    pub fn query(&mut self, id: RuleId) -> Option<Query> {
        let name = &self.language.production(id).name;
        let usable = &self.usable[self.language.relation(id.relation).term_type];
        let &(production, least) = usable.iter().find(|(production, _)| production.name == *name)?;
        let depth = least + self.rng.random_range(0..=SLACK);
        Some(Query { relation: id.relation, term: self.build(production, depth)?, inputs: self.inputs(id.relation)? })
    }

    /// Inputs that meet the relation's assumptions.
    pub fn inputs(&mut self, id: RelationId) -> Option<Arc<[Value]>> {
        self.values.inputs(self.language.relation(id), None, &mut self.rng)
    }

    /// A value of each sort. Some are corners, and some are equal or close to each other.
    pub fn values(&mut self, sorts: &[&Sort]) -> Option<Vec<Value>> {
        self.values.tuple(sorts, None, &mut self.rng)
    }

    /// The values on which operators most often go wrong, the plainest first.
    pub fn corners(&self, sort: &Sort) -> Vec<Value> {
        self.values.corners(sort)
    }

    /// Values that are easier to read than this one, the easiest first.
    pub fn simpler(&self, sort: &Sort, value: &Value) -> Vec<Value> {
        self.values.simpler(sort, value)
    }

    /// A term of this type, at most `depth` deep.
    pub fn term(&mut self, term_type: usize, depth: usize) -> Option<Node> {
        let usable = &self.usable[term_type];
        let fitting = &usable[..usable.partition_point(|(_, least)| *least <= depth)];
        let &(production, _) = pick(fitting, &mut self.rng)?;
        self.build(production, depth)
    }

    fn build(&mut self, production: &Production, depth: usize) -> Option<Node> {
        let children = production.children.iter().map(|sort| match sort {
            Sort::Term(name) => self.term(self.language.term_type_named(name)?, depth - 1).map(Value::Node),
            _ => self.values.child(sort, &mut self.rng),
        });
        Some(Node::new(production.name.clone(), children.collect::<Option<Vec<_>>>()?))
    }
}
