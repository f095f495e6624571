//! Samples one production, from a list of sources.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use semlens_language::{
    Clause, Expr, Language, Node, Production, Query, Relation, RelationId, RuleId, Sort, Value, Var,
};

use super::pool::{Pool, build, relations_of};
use super::slot::{Slot, slots};
use crate::random::{Rng, often, stream, weighted};
use crate::theory::{self, Scale, Values};

/// One way to draw samples.
pub trait Source: Sync {
    /// Its share of this production's samples, against the other sources' shares.
    fn weight(&self, sampler: &Sampler) -> u32;

    /// The sample with this number.
    fn draw(&self, sampler: &Sampler, number: usize) -> Option<Query>;

    /// A neighbour, where this source knows a better one than a blind change would give.
    fn vary(&self, _sampler: &Sampler, _query: &Query, _rng: &mut Rng) -> Option<Query> {
        None
    }
}

/// A sample's inputs and children depend on its number and not on the production. So productions with like children
/// ask the same queries about them, and the oracle answers those once.
#[derive(Clone, Copy)]
pub struct Sampler<'a> {
    pub language: &'a Language,
    pub id: RuleId,
    pub pool: &'a Pool,
    pub seed: u64,
    /// The language's constants, and those of the rule under test.
    pub constants: &'a [Value],
    pub sources: &'static [&'static dyn Source],
}

impl<'a> Sampler<'a> {
    pub fn relation(&self) -> &'a Relation {
        self.language.relation(self.id.relation)
    }

    pub fn production(&self) -> &'a Production {
        self.language.production(self.id)
    }

    pub fn values(&self) -> Values<'a> {
        theory::values(self.language, self.constants)
    }

    /// The values that all productions draw alike.
    pub fn shared_values(&self) -> Values<'a> {
        theory::values(self.language, &self.pool.constants)
    }

    /// The places of the children that are terms, each with its term type.
    pub fn subterms(&self) -> impl Iterator<Item = (usize, usize)> + Clone + use<'a> {
        let language = self.language;
        self.production().children.iter().enumerate().filter_map(|(place, sort)| match sort {
            Sort::Term(name) => Some((place, language.term_type_named(name)?)),
            _ => None,
        })
    }

    /// Each child that is a term, under each of its relations.
    pub fn child_runs(&self) -> Vec<(usize, RelationId)> {
        let each = |(place, term_type)| relations_of(self.language, term_type).map(move |relation| (place, relation));
        self.subterms().flat_map(each).collect()
    }

    /// The samples with these numbers, less those that cannot be built.
    pub fn general(&self, numbers: Range<usize>) -> Vec<Query> {
        let mix = self.sources.iter().map(|&source| (source, source.weight(self))).collect_vec();
        let sample = |number| {
            let rng = &mut stream(self.seed, ("source", number));
            Some(self.furnished(weighted(&mix, rng)?.draw(self, number)?, rng)).filter(|query| self.admits(query))
        };
        numbers.filter_map(sample).collect()
    }

    /// A sample with simple children, to set operands in.
    pub fn simple(&self, number: usize, scale: Option<Scale>) -> Option<Query> {
        let (values, rng) = (self.shared_values(), &mut stream(self.seed, ("simple", number)));
        let query = self.query(values.inputs(self.relation(), scale, rng)?, number, |term_type, _, rng| {
            let stock = &self.pool.stocks[term_type];
            super::pool::renewed(
                values,
                term_type,
                crate::random::pick(&stock.simple, rng).or_else(|| stock.draw(rng))?,
                rng,
            )
        })?;
        Some(self.furnished(query, rng))
    }

    /// `subterm` is given each child's term type and place.
    pub fn query(
        &self,
        inputs: Arc<[Value]>,
        number: usize,
        subterm: impl Fn(usize, usize, &mut Rng) -> Option<Node>,
    ) -> Option<Query> {
        let term = build(
            self.values(),
            self.production(),
            &mut stream(self.seed, ("values", number)),
            |term_type, place, _| subterm(term_type, place, &mut stream(self.seed, ("child", number, place))),
        )?;
        Some(Query { relation: self.id.relation, term, inputs })
    }

    /// The query with entries in its arrays at most of the keys that it names. Otherwise all would read the default.
    fn furnished(&self, mut query: Query, rng: &mut Rng) -> Query {
        for (place, param) in self.relation().input_params().enumerate() {
            let (Sort::Array(key, cell), Value::Array(array)) = (&param.sort, &query.inputs[place]) else { continue };
            let (mut array, scale) = ((**array).clone(), Scale::any(rng));
            for (slot, _) in slots(self.language, &query).into_iter().filter(|(_, sort)| *sort == &**key) {
                if let Some((key, cell)) =
                    slot.get(&query).zip(self.values().draw(cell, scale, rng)).filter(|_| often(rng))
                {
                    array = array.store(key.clone(), cell);
                }
            }
            query = Some(Slot::Input(place).set(&query, Value::Array(array.into())))
                .filter(|it| self.admits(it))
                .unwrap_or(query);
        }
        query
    }

    /// The sort of an expression in a clause for this production.
    pub fn sort_in(&self, clause: &Clause, expr: &Expr) -> Option<Sort> {
        let relation = self.relation();
        let sort = |var| match var {
            Var::Input(place) => relation.input_params().nth(place).map(|param| &param.sort),
            Var::Child(place) => self.production().children.get(place),
            Var::Subject => relation.params.get(relation.subject).map(|param| &param.sort),
            Var::Local(place) => clause.locals.get(place).map(|param| &param.sort),
        };
        self.language.sort_of(expr, &|var| sort(var).cloned().unwrap_or(Sort::Bool))
    }

    pub fn admits(&self, query: &Query) -> bool {
        self.relation().admits(&query.inputs)
    }

    /// The witnesses that are still queries about this production.
    pub fn usable(&self, witnesses: &[Query]) -> Vec<Query> {
        let (production, inputs) = (self.production(), self.relation().inputs.len());
        let fits = |query: &&Query| {
            (query.relation, query.term.constructor(), query.term.fields().len(), query.inputs.len())
                == (self.id.relation, &production.name, production.children.len(), inputs)
        };
        witnesses.iter().filter(fits).filter(|query| self.admits(query)).cloned().collect()
    }

    /// Why no sample can be built.
    pub fn obstacle(&self) -> String {
        let rng = &mut stream(self.seed, "obstacle");
        let mut sorts = self.relation().input_params().map(|param| &param.sort).chain(&self.production().children);
        if let Some((_, term_type)) = self.subterms().find(|&(_, term_type)| self.pool.stocks[term_type].is_empty()) {
            format!("no term of {} could be built and run", self.language.term_types[term_type].name)
        } else if let Some(sort) =
            sorts.find(|sort| !matches!(sort, Sort::Term(_)) && self.values().any(sort, rng).is_none())
        {
            format!("no value of the sort {sort} can be made")
        } else {
            format!("no inputs were found that meet the assumptions of {}", self.relation().name)
        }
    }
}
