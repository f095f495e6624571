//! Plain random terms: each production is as likely as any other that fits in the depth that is left.

use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;
use semlens_language::{Language, Node, Production, Query, RelationId, RuleId, Sort, Value};
use semlens_smt::Values;

/// How much deeper a term may be than the shallowest of its production.
const SLACK: usize = 2;
/// How many inputs are drawn to find some that meet the assumptions.
const TRIES: usize = 20;

pub(crate) struct Terms<'a> {
    language: &'a Language,
    /// For each term type, the productions that may be used, each with the depth of its shallowest term.
    usable: Vec<Vec<(&'a Production, usize)>>,
    pub values: Values<'a>,
}

impl<'a> Terms<'a> {
    /// A production is used if it is allowed under every relation.
    pub fn new(language: &'a Language, is_allowed: impl Fn(RuleId) -> bool, seed: u64) -> Terms<'a> {
        let mut values = Values::new(language, seed);
        language.constants.iter().for_each(|constant| values.take(constant));
        let mut terms = Terms { language, usable: vec![Vec::new(); language.term_types.len()], values };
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
        let depth = least + self.values.random.random_range(0..=SLACK);
        Some(Query { relation: id.relation, term: self.build(production, depth)?, inputs: self.inputs(id.relation)? })
    }

    pub fn inputs(&mut self, id: RelationId) -> Option<Arc<[Value]>> {
        let relation = self.language.relation(id);
        let mut draw =
            || relation.input_params().map(|param| self.values.draw(&param.sort)).collect::<Option<Arc<_>>>();
        (0..TRIES).find_map(|_| draw().filter(|inputs| relation.admits(inputs)))
    }

    /// A term of this type, at most `depth` deep.
    pub fn term(&mut self, term_type: usize, depth: usize) -> Option<Node> {
        let usable = &self.usable[term_type];
        let fitting = &usable[..usable.partition_point(|(_, least)| *least <= depth)];
        let &(production, _) = fitting.choose(&mut self.values.random)?;
        self.build(production, depth)
    }

    fn build(&mut self, production: &Production, depth: usize) -> Option<Node> {
        let children = production.children.iter().map(|sort| match sort {
            Sort::Term(name) => self.term(self.language.term_type_named(name)?, depth - 1).map(Value::Node),
            _ => self.values.draw(sort),
        });
        Some(Node::new(production.name.clone(), children.collect::<Option<Vec<_>>>()?))
    }
}
