//! Random terms and inputs. They share no code with the engine's samples, and so none of its blind spots.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use semlens_language::{Array, Kind, Language, Node, Production, Query, RuleId, Sort, Value};

const DEPTH: usize = 3;

pub struct Terms<'a> {
    language: &'a Language,
    rng: Pcg64,
}

impl<'a> Terms<'a> {
    pub fn new(language: &'a Language) -> Terms<'a> {
        Terms { language, rng: Pcg64::seed_from_u64(77) }
    }

    pub fn query(&mut self, id: RuleId) -> Query {
        let (language, depth) = (self.language, self.rng.random_range(0..DEPTH));
        let inputs =
            language.relation(id.relation).input_params().map(|input| self.value(&input.sort, DEPTH)).collect();
        Query { relation: id.relation, inputs, term: self.term(language.production(id), depth) }
    }

    fn term(&mut self, production: &Production, depth: usize) -> Node {
        Node::new(
            production.name.clone(),
            production.children.iter().map(|sort| self.value(sort, depth)).collect::<Vec<_>>(),
        )
    }

    /// Small, beside a power of two, or anywhere in 64 bits.
    fn number(&mut self) -> i128 {
        let magnitude = match self.rng.random_range(0..4) {
            0 => self.rng.random_range(0..4),
            1 => self.rng.random_range(0..130),
            2 => (1 << self.rng.random_range(0..65)) + self.rng.random_range(-1..=1),
            _ => i128::from(self.rng.random::<u64>() >> self.rng.random_range(0..64)),
        };
        if self.rng.random_bool(0.3) { -magnitude } else { magnitude }
    }

    fn value(&mut self, sort: &Sort, depth: usize) -> Value {
        let (language, inner) = (self.language, depth.saturating_sub(1));
        let length = self.rng.random_range(0..6);
        match sort.kind() {
            Kind::Bool => Value::Bool(self.rng.random()),
            Kind::Int => Value::int(self.number()),
            Kind::BitVec(width) => Value::bitvec(width, self.number() as u128),
            Kind::Float(format) => Value::float(format, self.number() as u128 & (u128::MAX >> (128 - format.width()))),
            Kind::String => {
                let pieces = ["a", "B", "7", " ", "-", "@", "foo", ", "];
                Value::String((0..length).map(|_| *pieces.choose(&mut self.rng).unwrap()).collect::<String>().into())
            }
            Kind::Seq(element) => {
                Value::seq(element, (0..length).map(|_| self.value(element, inner)).collect::<Vec<_>>())
            }
            Kind::Array(key, element) => {
                let entries: Vec<_> =
                    (0..length).map(|_| (self.value(key, inner), self.value(element, inner))).collect();
                Value::Array(Array::new(self.value(element, inner), entries).into())
            }
            Kind::Datatype(name) => {
                let all = &language.datatypes.iter().find(|datatype| datatype.name == *name).unwrap().constructors;
                let fitting: Vec<_> =
                    all.iter().filter(|it| depth > 0 || it.fields.iter().all(|field| field.sort != *sort)).collect();
                let chosen = fitting.choose(&mut self.rng).unwrap();
                let fields: Vec<_> = chosen.fields.iter().map(|field| self.value(&field.sort, inner)).collect();
                Value::Node(Node::new(chosen.name.clone(), fields))
            }
            Kind::Term(name) => {
                let all = &language.term_types[language.term_type_named(name).unwrap()].productions;
                let subterms =
                    |it: &Production| it.children.iter().filter(|sort| matches!(sort, Sort::Term(_))).count();
                let fewest = all.iter().map(subterms).min().unwrap();
                let fitting: Vec<_> = all
                    .iter()
                    .filter(|it| depth > 0 || subterms(it) == fewest && !it.children.contains(sort))
                    .collect();
                let chosen = fitting.choose(&mut self.rng).copied().unwrap_or(&all[0]);
                Value::Node(self.term(chosen, inner))
            }
            _ => panic!("no test has values of {sort}"),
        }
    }
}
