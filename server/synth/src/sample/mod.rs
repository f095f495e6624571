//! Makes the queries that rules are learned from and tested on.

mod alphabet;
mod habitat;
mod mutate;
mod pool;
mod values;

use std::ops::Range;
use std::sync::Arc;

use dashu_int::IBig;
use rand::Rng as _;
use semlens_language::{Language, Node, Production, Query, Relation, RuleId, Sort, Value};

pub use self::habitat::{density, same_inputs};
pub use self::mutate::{Slot, with_field};
pub use self::pool::Pool;
use self::values::{SWEEP, swept};
pub use self::values::{Scale, Values, offset};
use crate::random::{Rng, pick, stream};

/// Samples one production.
///
/// A sample's inputs and children depend on its number and not on the production. So productions with like children
/// ask the same queries about them, and the oracle answers those once.
#[derive(Clone, Copy)]
pub struct Sampler<'a> {
    pub language: &'a Language,
    pub id: RuleId,
    pub pool: &'a Pool,
    pub seed: u64,
    /// The file's constants, and those of the rule under test.
    pub constants: &'a [Value],
}

impl<'a> Sampler<'a> {
    pub fn relation(&self) -> &'a Relation {
        self.language.relation(self.id.relation)
    }

    pub fn production(&self) -> &'a Production {
        self.language.production(self.id)
    }

    pub fn values(&self) -> Values<'a> {
        Values { language: self.language, constants: self.constants }
    }

    /// The places of the children that are terms, each with its term type.
    pub fn subterms(&self) -> impl Iterator<Item = (usize, usize)> + Clone + use<'a> {
        let language = self.language;
        self.production().children.iter().enumerate().filter_map(|(place, sort)| match sort {
            Sort::Term(name) => Some((place, language.term_type_named(name)?)),
            _ => None,
        })
    }

    /// Whether the children come from habitats.
    pub fn has_habitats(&self) -> bool {
        let residents = habitat::residents(self.language);
        let mut residents = residents.iter().map(|&id| self.language.relation(id));
        !self.pool.habitats.is_empty()
            && residents.any(|resident| {
                same_inputs(resident, self.relation()) && self.subterms().any(|(_, child)| child == resident.term_type)
            })
    }

    /// How many Boolean outputs the children from habitats have.
    pub fn width(&self) -> usize {
        self.language.relations.iter().filter_map(density).max().filter(|_| self.has_habitats()).unwrap_or(0)
    }

    /// The samples with these numbers, less those that cannot be built.
    pub fn general(&self, numbers: Range<usize>) -> Vec<Query> {
        let has_habitats = self.has_habitats();
        numbers
            .filter_map(
                |number| if has_habitats && number % 8 != 0 { self.in_habitat(number) } else { self.plain(number) },
            )
            .collect()
    }

    fn plain(&self, number: usize) -> Option<Query> {
        let values = Values { constants: &self.pool.constants, ..self.values() };
        let inputs = values.inputs(self.relation(), None, &mut stream(self.seed, ("inputs", number)))?;
        self.query(inputs, number, |term_type, place, rng| {
            // Now and then all children are drawn alike, and so are equal.
            let mut alike = stream(self.seed, ("child", number, 0usize));
            let rng = if number % 16 == 5 && place > 0 { &mut alike } else { rng };
            let newborn = rng.random_bool(0.25).then(|| self.pool.newborn(&values, term_type, rng)).flatten();
            newborn.or_else(|| self.refreshed(term_type, self.pool.stocks[term_type].draw(rng)?, rng))
        })
    }

    fn in_habitat(&self, number: usize) -> Option<Query> {
        let rng = &mut stream(self.seed, ("habitat", number));
        let habitat = pick(&self.pool.habitats, rng)?;
        let mut query = self.query(habitat.inputs.clone(), number, |term_type, _, rng| {
            // A habitat has few terms to offer a production with one child, so more are made.
            let is_new = self.subterms().count() == 1 && number > 128 && number % 4 != 1;
            let new = is_new.then(|| habitat.offspring(self.pool, &self.values(), term_type, 1, rng).pop()).flatten();
            new.or_else(|| habitat.draw(self.pool, term_type, rng))
        })?;
        // The habitats' inputs suit the children, and a production that sums them up may care for others.
        if density(self.relation()).is_none() {
            let place = rng.random_bool(0.3).then(|| rng.random_range(0..query.inputs.len().max(1)));
            for place in self.pool.alphabet.idle.iter().copied().chain(place) {
                query = self.with_letter(&query, place, rng).unwrap_or(query);
            }
        }
        self.admits(&query).then_some(query)
    }

    fn query(
        &self,
        inputs: Arc<[Value]>,
        number: usize,
        subterm: impl Fn(usize, usize, &mut Rng) -> Option<Node>,
    ) -> Option<Query> {
        let rng = &mut stream(self.seed, ("values", number));
        let term = pool::build(&self.values(), self.production(), rng, |term_type, place, _| {
            subterm(term_type, place, &mut stream(self.seed, ("child", number, place)))
        })?;
        Some(Query { relation: self.id.relation, term, inputs })
    }

    /// A leaf with new values in it, or any other term as it is.
    fn refreshed(&self, term_type: usize, term: &Node, rng: &mut Rng) -> Option<Node> {
        let productions = &self.language.term_types[term_type].productions;
        let production = productions.iter().find(|production| production.name == *term.constructor())?;
        let is_literal =
            !term.fields().is_empty() && production.children.iter().all(|sort| !matches!(sort, Sort::Term(_)));
        if is_literal { pool::build(&self.values(), production, rng, |_, _, _| None) } else { Some(term.clone()) }
    }

    /// Samples whose children are echoes, so that the rule sees the inputs themselves.
    pub fn echoing(&self, numbers: Range<usize>, scale: Option<Scale>) -> Vec<Query> {
        let sample = |number| {
            let inputs = self.values().inputs(self.relation(), scale, &mut stream(self.seed, ("echo", number)))?;
            self.query(inputs, number, |term_type, _, rng| {
                let stock = &self.pool.stocks[term_type];
                let term = pick(&stock.echoes, rng).or_else(|| stock.draw(rng))?;
                self.refreshed(term_type, term, rng)
            })
        };
        numbers.filter_map(sample).collect()
    }

    /// Samples in which every number that can be set goes through all small values. Passes differ in all else.
    pub fn sweep(&self, pass: usize) -> Vec<Query> {
        let start = (1 << 24) + pass * SWEEP;
        let sample = |(step, mut query): (usize, Query)| {
            // In the first pass each child stays the same echo, so that it gives every value in turn.
            for (place, term_type) in self.subterms().filter(|_| pass == 0) {
                let echoes = &self.pool.stocks[term_type].echoes;
                if let Some(echo) = echoes.get(place % echoes.len().max(1)) {
                    query = Slot::Child(place).set(&query, Value::Node(echo.clone()));
                }
            }
            let slots = self.slots(&query).into_iter().enumerate();
            let set = slots.filter_map(|(place, (slot, sort))| Some((slot, swept(&sort, step + place * (37 + pass))?)));
            set.fold(None, |last: Option<Query>, (slot, value)| {
                let next = slot.set(last.as_ref().unwrap_or(&query), value);
                if self.admits(&next) { Some(next) } else { last }
            })
        };
        self.echoing(start..start + SWEEP, Some(Scale::Small)).into_iter().enumerate().filter_map(sample).collect()
    }

    /// Samples in which every bit-vector is at an end of its signed or unsigned range, often all at the same.
    pub fn corners(&self, count: usize) -> Vec<Query> {
        let rng = &mut stream(self.seed, "corners");
        let sample = |(number, query): (usize, Query)| {
            let mut corner = None;
            for (slot, sort) in self.slots(&query) {
                let Sort::BitVec(width) = sort else { continue };
                let sign = IBig::ONE << (width as usize - 1);
                let ends = [IBig::NEG_ONE, IBig::ZERO, IBig::ONE, &sign - 1, sign];
                let end = ends[if number % 2 == 0 { number / 2 % 5 } else { rng.random_range(0..5) }].clone();
                corner = Some(slot.set(corner.as_ref().unwrap_or(&query), crate::build::number(&sort, end)));
            }
            corner.filter(|corner| self.admits(corner))
        };
        self.echoing(1 << 26..(1 << 26) + count, None).into_iter().enumerate().filter_map(sample).collect()
    }

    /// Samples in which one child is known to have no result: they show whether it is run.
    pub fn failing(&self, each: usize) -> Vec<Query> {
        let mut queries = Vec::new();
        for (place, term_type) in self.subterms() {
            let relations =
                self.language.relation_ids().filter(|&id| self.language.relation(id).term_type == term_type);
            let mut failures: Vec<(&Node, Option<&Arc<[Value]>>)> = Vec::new();
            for (relation, term) in
                relations.flat_map(|id| self.pool.stocks[term_type].failing.iter().map(move |term| (id, term)))
            {
                let answers = self.pool.answers.get(&(relation, term.clone())).into_iter().flatten();
                let probes =
                    answers.zip(&self.pool.probes[relation.0]).filter(|(answer, _)| answer.outputs().is_none());
                let fits = same_inputs(self.language.relation(relation), self.relation());
                failures.extend(probes.map(|(_, inputs)| (term, fits.then_some(inputs))));
            }
            let rng = &mut stream(self.seed, ("failing", term_type));
            for query in self.general((1 << 25) + place * each..(1 << 25) + (place + 1) * each) {
                let Some(&(term, inputs)) = pick(&failures, rng) else { break };
                let term = with_field(&query.term, place, Value::Node(term.clone()));
                queries.push(Query { term, inputs: inputs.cloned().unwrap_or(query.inputs), ..query });
            }
        }
        queries.retain(|query| self.admits(query));
        queries
    }

    pub fn admits(&self, query: &Query) -> bool {
        self.relation().admits(&query.inputs)
    }

    /// Why no sample can be built.
    pub fn obstacle(&self) -> String {
        let rng = &mut stream(self.seed, "obstacle");
        let mut sorts = self.relation().input_params().map(|param| &param.sort).chain(&self.production().children);
        let empty = self.subterms().find(|&(_, term_type)| self.pool.stocks[term_type].draw(rng).is_none());
        if let Some((_, term_type)) = empty {
            format!("no term of {} could be built and run", self.language.term_types[term_type].name)
        } else if let Some(sort) =
            sorts.find(|sort| !matches!(sort, Sort::Term(_)) && self.values().value(sort, Scale::Tiny, rng).is_none())
        {
            format!("no value of the sort {sort} can be made")
        } else {
            format!("no inputs were found that meet the assumptions of {}", self.relation().name)
        }
    }
}
