//! Values that are likely to meet a condition: small ones, and those around its constants.

use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rustc_hash::FxHashSet;
use semlens_language::{Array, BitVec, Expr, IBig, Kind, Language, Node, RBig, RoundingMode, Sort, Value};

/// How deep a drawn datatype value or term may nest.
const DEPTH: usize = 3;

pub struct Values<'a> {
    language: &'a Language,
    numbers: Vec<IBig>,
    strings: Vec<Arc<str>>,
    pub random: Pcg64Mcg,
}

impl<'a> Values<'a> {
    pub fn new(language: &'a Language, seed: u64) -> Values<'a> {
        let strings = ["", "a", "b", "0", "ab"].map(Arc::from).into();
        Values { language, numbers: Vec::new(), strings, random: Pcg64Mcg::seed_from_u64(seed) }
    }

    /// Draws from the constants of these expressions too, and from those of the functions that they call.
    pub fn take_constants<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        let mut pending: Vec<&Expr> = exprs.into_iter().collect();
        let mut called = FxHashSet::default();
        while let Some(expr) = pending.pop() {
            expr.walk(&mut |part| match part {
                Expr::Const(value) => self.take(value),
                Expr::App(op, _) => {
                    pending.extend(op.function().filter(|it| called.insert(&it.name)).map(|it| &it.body))
                }
                Expr::Var(_) => {}
            });
        }
    }

    pub fn take(&mut self, value: &Value) {
        match value {
            Value::Int(number) => self.numbers.push(number.clone()),
            Value::BitVec(vector) => self.numbers.push(vector.bits().clone().into()),
            Value::String(text) => self.strings.push(text.clone()),
            Value::Node(_) if let Some(number) = value.as_real() => self.numbers.push(number.floor()),
            Value::Node(node) => node.fields().iter().for_each(|field| self.take(field)),
            Value::Bool(_) | Value::Array(_) => {}
        }
    }

    /// `None` for a sort that has no values here.
    pub fn draw(&mut self, sort: &Sort) -> Option<Value> {
        self.draw_within(sort, DEPTH)
    }

    fn draw_within(&mut self, sort: &Sort, depth: usize) -> Option<Value> {
        let language = self.language;
        Some(match sort {
            Sort::Bool => Value::Bool(self.random.random()),
            Sort::Int => Value::Int(self.number()),
            Sort::BitVec(width) => Value::BitVec(BitVec::wrapping(*width, &self.number())),
            Sort::String => Value::String(self.strings.choose(&mut self.random)?.clone()),
            Sort::RegLan => Value::Node(Node::new("str.to_re".into(), [self.draw(&Sort::String)?])),
            Sort::Array(key, value) => {
                let entry = (self.draw_within(key, depth)?, self.draw_within(value, depth)?);
                Value::Array(Arc::new(Array::new(self.draw_within(value, depth)?, [entry])))
            }
            Sort::Datatype(name) => {
                let constructor = language.datatype_named(name)?.constructors.choose(&mut self.random)?;
                Value::Node(Node::new(
                    constructor.name.clone(),
                    self.fields(constructor.fields.iter().map(|field| &field.sort), depth)?,
                ))
            }
            Sort::Term(name) => {
                let production =
                    language.term_types[language.term_type_named(name)?].productions.choose(&mut self.random)?;
                Value::Node(Node::new(production.name.clone(), self.fields(production.children.iter(), depth)?))
            }
            Sort::Opaque(..) => match sort.kind() {
                Kind::Real => Value::real(self.ratio()),
                Kind::RoundingMode => Value::rounding(*RoundingMode::ALL.choose(&mut self.random)?),
                Kind::Float(format) => {
                    let near = format.nearest(RoundingMode::NearestEven, &self.ratio());
                    let all = [near, near, near, format.sign(), format.infinity(), format.nan()];
                    Value::float(format, *all.choose(&mut self.random)?)
                }
                Kind::Seq(element) => {
                    let length = self.random.random_range(0..4);
                    Value::seq(element, self.fields(std::iter::repeat_n(element, length), depth)?)
                }
                _ => return None,
            },
        })
    }

    fn fields<'s>(&mut self, sorts: impl Iterator<Item = &'s Sort>, depth: usize) -> Option<Vec<Value>> {
        sorts.map(|sort| self.draw_within(sort, depth.checked_sub(1)?)).collect()
    }

    fn ratio(&mut self) -> RBig {
        RBig::from_parts(self.number(), self.random.random_range(1..=2u8).into())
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

    /// The values that would make a witness plainer than this one does, plainest first.
    pub fn plainer(value: &Value) -> Vec<Value> {
        let plainest: Vec<Value> = match value {
            Value::Bool(_) => vec![Value::Bool(false)],
            Value::Int(_) => [0, 1, -1, 2].map(Value::int).into(),
            Value::BitVec(vector) => [0u8, 1, 2].map(|bits| Value::bitvec(vector.width(), bits)).into(),
            Value::String(_) => ["", "a"].map(|text| Value::String(text.into())).into(),
            Value::Array(array) => vec![Value::Array(Arc::new(Array::new(array.default_value().clone(), [])))],
            Value::Node(_) => Vec::new(),
        };
        plainest.into_iter().take_while(|plain| plain != value).collect()
    }
}
