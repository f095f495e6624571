//! Values that are likely to meet a condition: small ones, and those around its constants.

use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use semlens_language::{
    Array, BitVec, Expr, FloatFormat, IBig, Kind, Language, Node, RBig, RoundingMode, Sort, Value, View,
    functions_called,
};

/// How deep a drawn datatype value or term may nest.
const DEPTH: usize = 3;

pub struct Values<'a> {
    language: &'a Language,
    numbers: Vec<IBig>,
    floats: Vec<(FloatFormat, u128)>,
    fractions: Vec<RBig>,
    strings: Vec<Arc<str>>,
    pub random: Pcg64Mcg,
}

impl<'a> Values<'a> {
    pub fn new(language: &'a Language, seed: u64) -> Values<'a> {
        let strings = ["", "a", "b", "0", "ab"].map(Arc::from).into();
        Values {
            language,
            numbers: Vec::new(),
            floats: Vec::new(),
            fractions: Vec::new(),
            strings,
            random: Pcg64Mcg::seed_from_u64(seed),
        }
    }

    /// Draws from the constants of these expressions too, and from those of the functions that they call.
    pub fn take_constants<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let functions = functions_called(exprs.iter().copied());
        let mut take = |part: &Expr| {
            if let Expr::Const(value) = part {
                self.take(value);
            }
        };
        exprs.iter().rev().for_each(|expr| expr.walk(&mut take));
        functions.iter().for_each(|function| function.body.walk(&mut take));
    }

    pub fn take(&mut self, value: &Value) {
        match value.view() {
            View::Int(number) => self.numbers.push(number.clone()),
            View::BitVec(vector) => self.numbers.push(vector.bits().clone().into()),
            View::Float(format, bits) => self.floats.push((format, bits)),
            View::Real(number) => self.fractions.push(number.clone()),
            View::String(text) => self.strings.push(text.into()),
            View::Node(node) => node.fields().iter().for_each(|field| self.take(field)),
            View::Seq(_, items) => items.iter().for_each(|item| self.take(item)),
            View::Bool(_) | View::Array(_) | View::Rounding(_) => {}
        }
    }

    /// `None` for a sort that has no values here.
    pub fn draw(&mut self, sort: &Sort) -> Option<Value> {
        self.draw_within(sort, DEPTH)
    }

    fn draw_within(&mut self, sort: &Sort, depth: usize) -> Option<Value> {
        let language = self.language;
        Some(match sort.kind() {
            Kind::Bool => Value::Bool(self.random.random()),
            Kind::Int => Value::Int(self.number()),
            Kind::BitVec(width) => Value::BitVec(BitVec::wrapping(width, &self.number())),
            Kind::String => Value::String(self.strings.choose(&mut self.random)?.clone()),
            Kind::RegLan => Value::Node(Node::new("str.to_re".into(), [self.draw(&Sort::String)?])),
            Kind::Array(key, value) => {
                let entry = (self.draw_within(key, depth)?, self.draw_within(value, depth)?);
                Value::Array(Arc::new(Array::new(self.draw_within(value, depth)?, [entry])))
            }
            Kind::Datatype(name) => {
                let constructor = language.datatype_named(name)?.constructors.choose(&mut self.random)?;
                Value::Node(Node::new(
                    constructor.name.clone(),
                    self.fields(constructor.fields.iter().map(|field| &field.sort), depth)?,
                ))
            }
            Kind::Term(name) => {
                let production =
                    language.term_types[language.term_type_named(name)?].productions.choose(&mut self.random)?;
                Value::Node(Node::new(production.name.clone(), self.fields(production.children.iter(), depth)?))
            }
            Kind::Float(format) => Value::float(format, self.float(format)),
            Kind::RoundingMode => Value::rounding(*RoundingMode::ALL.choose(&mut self.random)?),
            Kind::Real => Value::real(self.fraction()),
            Kind::Seq(item) => {
                let length = self.random.random_range(0..=depth);
                Value::seq(item, self.fields(std::iter::repeat_n(item, length), depth)?)
            }
            Kind::Uninterpreted => return None,
        })
    }

    fn fields<'s>(&mut self, sorts: impl Iterator<Item = &'s Sort>, depth: usize) -> Option<Vec<Value>> {
        sorts.map(|sort| self.draw_within(sort, depth.checked_sub(1)?)).collect()
    }

    fn number(&mut self) -> IBig {
        match (self.random.random_range(0..10), self.numbers.choose(&mut self.random)) {
            (0..=2, Some(constant)) => constant.clone(),
            (3, Some(constant)) => constant + IBig::from(self.random.random_range(-2..=2)),
            (4, Some(constant)) => -constant,
            (5, _) => self.random.random_range(-1000..=1000).into(),
            (6, _) => self.random.random_range(-9..=9).into(),
            _ => self.random.random_range(-1..=2).into(),
        }
    }

    fn fraction(&mut self) -> RBig {
        match (self.random.random_range(0..4), self.fractions.choose(&mut self.random)) {
            (0, Some(constant)) => constant.clone(),
            (1, _) => RBig::from(self.number()) / RBig::from(self.random.random_range(2..=4)),
            _ => self.number().into(),
        }
    }

    /// The bits of a number.
    fn float(&mut self, format: FloatFormat) -> u128 {
        let constant = self.floats.choose(&mut self.random).filter(|(of, _)| *of == format);
        let special = [0, 1, format.infinity() - 1, format.infinity(), format.nan()];
        match (self.random.random_range(0..4), constant) {
            (0, Some((_, bits))) => *bits,
            (1, _) => {
                special[self.random.random_range(0..special.len())] | (format.sign() * self.random.random_range(0..2))
            }
            _ => format.nearest(RoundingMode::NearestEven, &self.fraction()),
        }
    }

    /// The values that would make a witness plainer than this one does, plainest first.
    pub fn plainer(value: &Value) -> Vec<Value> {
        let plainest: Vec<Value> = match value.view() {
            View::Bool(_) => vec![Value::Bool(false)],
            View::Int(_) => [0, 1, -1, 2].map(Value::int).into(),
            View::BitVec(vector) => [0u8, 1, 2].map(|bits| Value::bitvec(vector.width(), bits)).into(),
            View::Float(format, _) => vec![Value::float(format, 0)],
            View::Real(_) => [0, 1, -1].map(|number| Value::real(number.into())).into(),
            View::String(_) => ["", "a"].map(|text| Value::String(text.into())).into(),
            View::Seq(item, _) => vec![Value::seq(item, [])],
            View::Array(array) => vec![Value::Array(Arc::new(Array::new(array.default_value().clone(), [])))],
            View::Node(_) | View::Rounding(_) => Vec::new(),
        };
        plainest.into_iter().take_while(|plain| plain != value).collect()
    }
}
