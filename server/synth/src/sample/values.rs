//! Random values, weighted toward the places where rules go wrong.

use std::sync::Arc;

use dashu_int::{IBig, UBig};
use rand::Rng as _;
use semlens_language::{Array, Expr, Language, Node, Op, Relation, Sort, Value};

use crate::build::number;
use crate::random::{Rng, pick};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Tiny,
    Small,
    Byte,
    /// At or near a known constant.
    Known,
    /// At or next to a power of two or ten.
    Edge,
    Wide,
    Huge,
}

impl Scale {
    pub fn any(rng: &mut Rng) -> Scale {
        match rng.random_range(0..100) {
            0..16 => Scale::Tiny,
            16..36 => Scale::Small,
            36..54 => Scale::Byte,
            54..70 => Scale::Known,
            70..80 => Scale::Edge,
            80..98 => Scale::Wide,
            _ => Scale::Huge,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Values<'a> {
    pub language: &'a Language,
    pub constants: &'a [Value],
}

impl Values<'_> {
    /// Inputs that meet the relation's assumptions, if any can be found.
    pub fn inputs(&self, relation: &Relation, scale: Option<Scale>, rng: &mut Rng) -> Option<Arc<[Value]>> {
        let mut inputs = self.tuple(relation, scale, rng)?;
        // Draw again only what a failed assumption names, or many narrow ones would never hold at once.
        for _ in 0..600 {
            let env = semlens_language::Env { inputs: &inputs, ..Default::default() };
            let mut conditions = relation.assumptions.iter().flat_map(|assumption| match assumption {
                Expr::App(Op::And, parts) => &parts[..],
                _ => std::slice::from_ref(assumption),
            });
            let Some(failed) = conditions.find(|condition| condition.holds(&env) != Ok(true)) else {
                return Some(inputs.into());
            };
            let fresh = self.tuple(relation, None, rng)?;
            for var in failed.vars() {
                if let semlens_language::Var::Input(place) = var {
                    inputs[place] = fresh[place].clone();
                }
            }
        }
        None
    }

    fn tuple(&self, relation: &Relation, scale: Option<Scale>, rng: &mut Rng) -> Option<Vec<Value>> {
        let shared = scale.or_else(|| rng.random_bool(0.55).then(|| Scale::any(rng)));
        let truth = *pick(&[0.5, 0.5, 0.5, 0.15, 0.85], rng)?;
        let mut draw = |sort: &Sort| match sort {
            Sort::Bool => Some(Value::Bool(rng.random_bool(truth))),
            _ => self.value(sort, shared.unwrap_or_else(|| Scale::any(rng)), rng),
        };
        let mut values: Vec<Value> = relation.input_params().map(|param| draw(&param.sort)).collect::<Option<_>>()?;
        if values.len() > 1 && scale.is_none() && rng.random_bool(0.15) {
            let [from, to] = [(); 2].map(|()| rng.random_range(0..values.len()));
            let sort = |place: usize| &relation.params[relation.inputs[place]].sort;
            if sort(from) == sort(to) {
                values[to] = if rng.random() { values[from].clone() } else { self.near(&values[from], sort(to), rng)? };
            }
        }
        Some(values)
    }

    /// A value for a child of a production. Such values often name a place, so most are tiny.
    pub fn child(&self, sort: &Sort, rng: &mut Rng) -> Option<Value> {
        self.value(sort, if rng.random_bool(0.45) { Scale::Tiny } else { Scale::any(rng) }, rng)
    }

    /// `None` for a sort that has no values here.
    pub fn value(&self, sort: &Sort, scale: Scale, rng: &mut Rng) -> Option<Value> {
        self.nested(sort, scale, 0, rng)
    }

    fn nested(&self, sort: &Sort, scale: Scale, depth: u32, rng: &mut Rng) -> Option<Value> {
        if scale == Scale::Known
            && let Some(known) = self.known(sort, rng)
        {
            return Some(known);
        }
        Some(match sort {
            Sort::Bool => Value::Bool(rng.random()),
            Sort::Int => Value::Int(integer(scale, rng)),
            Sort::BitVec(width) => number(sort, bits(*width, scale, rng)),
            Sort::String => Value::String(self.text(scale, rng).into()),
            Sort::RegLan => self.regex(depth, rng)?,
            Sort::Array(key, value) => {
                let default = self.nested(value, if rng.random() { Scale::Tiny } else { scale }, depth + 1, rng)?;
                let count = rng.random_range(0..if depth == 0 { 8 } else { 3 });
                let entries = (0..count).map(|_| {
                    let key_scale = if rng.random_bool(0.75) { Scale::Tiny } else { Scale::Small };
                    Some((self.nested(key, key_scale, depth + 1, rng)?, self.nested(value, scale, depth + 1, rng)?))
                });
                Value::Array(Arc::new(Array::new(default, entries.collect::<Option<Vec<_>>>()?)))
            }
            Sort::Datatype(name) => {
                let constructors = self.language.datatype_named(name)?.constructors.iter();
                let shapes = constructors.map(|c| (&c.name, c.fields.iter().map(|field| &field.sort).collect()));
                self.constructed(shapes.collect(), scale, depth, rng)?
            }
            Sort::Term(name) => {
                let productions = &self.language.term_types[self.language.term_type_named(name)?].productions;
                let shapes =
                    productions.iter().map(|production| (&production.name, production.children.iter().collect()));
                self.constructed(shapes.collect(), scale, depth + 2, rng)?
            }
            Sort::Opaque(..) => return None,
        })
    }

    fn constructed(
        &self,
        shapes: Vec<(&Arc<str>, Vec<&Sort>)>,
        scale: Scale,
        depth: u32,
        rng: &mut Rng,
    ) -> Option<Value> {
        let nests =
            |sorts: &[&Sort]| sorts.iter().filter(|sort| matches!(sort, Sort::Datatype(_) | Sort::Term(_))).count();
        let least = shapes.iter().map(|(_, sorts)| nests(sorts)).min().filter(|_| depth < 24)?;
        let most = shapes.iter().map(|(_, sorts)| nests(sorts)).max()?;
        // Lists run to about five elements, and trees to a few levels.
        let grows = rng.random_bool(if depth > 5 {
            0.0
        } else if most > 1 {
            0.7 / f64::from(depth + 1)
        } else {
            0.8
        });
        let fitting: Vec<_> =
            shapes.iter().filter(|(_, sorts)| most == least || (nests(sorts) > least) == grows).collect();
        let (name, sorts) = pick(&fitting, rng)?;
        let fields = sorts.iter().map(|sort| self.nested(sort, scale, depth + 1, rng));
        Some(Value::Node(Node::new(Arc::clone(name), fields.collect::<Option<Vec<_>>>()?)))
    }

    fn known(&self, sort: &Sort, rng: &mut Rng) -> Option<Value> {
        let fits = |value: &&Value| match (value, sort) {
            (Value::BitVec(vector), Sort::BitVec(width)) => vector.width() == *width,
            _ => matches!((value, sort), (Value::Int(_), Sort::Int) | (Value::String(_), Sort::String)),
        };
        let known = *pick(&self.constants.iter().filter(fits).collect::<Vec<_>>(), rng)?;
        match known {
            _ if rng.random_bool(0.3) => Some(known.clone()),
            Value::String(text) if rng.random_bool(0.7) => {
                let parts = [(); 4]
                    .map(|()| if rng.random_bool(0.4) { text.to_string() } else { self.text(Scale::Small, rng) });
                Some(Value::String(parts.concat().into()))
            }
            _ => self.near(known, sort, rng),
        }
    }

    /// A value that differs a little.
    pub fn near(&self, value: &Value, sort: &Sort, rng: &mut Rng) -> Option<Value> {
        Some(match (value, sort) {
            (Value::Bool(truth), _) => Value::Bool(!truth),
            (Value::Int(known), _) => Value::Int(known + offset(rng)),
            (Value::BitVec(vector), _) if rng.random_bool(0.3) => Value::bitvec(
                vector.width(),
                vector.bits() ^ (UBig::ONE << rng.random_range(0..vector.width()) as usize),
            ),
            (Value::BitVec(vector), _) => number(sort, vector.bits() + offset(rng)),
            (Value::String(text), _) => {
                let mut letters: Vec<char> = text.chars().collect();
                let place = rng.random_range(0..=letters.len());
                let end = if rng.random() { place } else { letters.len().min(place + 1) };
                letters.splice(place..end, self.text(Scale::Tiny, rng).chars());
                Value::String(letters.into_iter().collect::<String>().into())
            }
            (Value::Array(array), Sort::Array(key, cell)) => {
                let key = self.child(key, rng)?;
                let value = self.near(array.select(&key), cell, rng)?;
                Value::Array(Arc::new(array.store(key, value)))
            }
            _ => self.value(sort, Scale::any(rng), rng)?,
        })
    }

    fn text(&self, scale: Scale, rng: &mut Rng) -> String {
        let (alphabet, longest) = match scale {
            Scale::Tiny => ("ab", 2),
            Scale::Small => ("ab01 ", 4),
            Scale::Byte => ("abcAZ019 ,-.", 6),
            Scale::Edge => ("0123456789", 3),
            Scale::Known | Scale::Wide => ("aabxyzABZ0127  ,.;:-_+/*()<>=#@!'\"", 9),
            Scale::Huge => ("abc de", 40),
        };
        (0..rng.random_range(0..=longest))
            .filter_map(|_| pick(alphabet.as_bytes(), rng).map(|&byte| char::from(byte)))
            .collect()
    }

    fn regex(&self, depth: u32, rng: &mut Rng) -> Option<Value> {
        let (op, arity) = match rng.random_range(if depth > 2 { 3 } else { 0 }..8) {
            0 => (Op::ReConcat, 2),
            1 => (Op::ReUnion, 2),
            2 => (Op::ReStar, 1),
            3 => (Op::ReAllChar, 0),
            _ => return Op::StrToRe.apply(&[Value::String(self.text(Scale::Tiny, rng).into())]).ok(),
        };
        op.apply(&(0..arity).map(|_| self.regex(depth + 1, rng)).collect::<Option<Vec<_>>>()?).ok()
    }
}

/// Mostly one step, else of any order of magnitude: enough of these bisect a threshold.
pub fn offset(rng: &mut Rng) -> IBig {
    let length = if rng.random_bool(0.5) { 0 } else { rng.random_range(0..4u32) * rng.random_range(1..6u32) };
    IBig::from(rng.random_range(1i64 << length..2 << length) * if rng.random() { 1 } else { -1 })
}

fn random_bits(count: u32, rng: &mut Rng) -> IBig {
    let bytes: Vec<u8> = (0..count.div_ceil(8)).map(|_| rng.random()).collect();
    (UBig::from_le_bytes(&bytes) >> (bytes.len() * 8 - count as usize)).into()
}

fn integer(scale: Scale, rng: &mut Rng) -> IBig {
    let sign = if rng.random_bool(0.6) { 1 } else { -1 };
    match scale {
        Scale::Tiny => rng.random_range(0..=3).into(),
        Scale::Small => rng.random_range(-9..=9).into(),
        Scale::Known => rng.random_range(-40..=40).into(),
        Scale::Byte => (sign * rng.random_range(0..=300)).into(),
        Scale::Edge if rng.random() => IBig::from(10).pow(rng.random_range(1..=6)) * sign + rng.random_range(-1..=1),
        Scale::Edge => {
            (IBig::ONE << pick(&[4, 7, 8, 10, 15, 16, 31, 32], rng).map_or(8, |bit| *bit)) * sign
                + rng.random_range(-1..=1)
        }
        Scale::Wide => {
            random_bits(if rng.random_bool(0.8) { rng.random_range(9..=21) } else { rng.random_range(22..=36) }, rng)
                * sign
        }
        Scale::Huge => random_bits(rng.random_range(60..=70), rng) * sign,
    }
}

fn bits(width: u32, scale: Scale, rng: &mut Rng) -> IBig {
    match scale {
        Scale::Tiny => rng.random_range(0..=3).into(),
        Scale::Small => rng.random_range(-3..=i64::from(width) + 1).into(),
        Scale::Byte => random_bits(rng.random_range(1..=width), rng),
        Scale::Edge => {
            let bit = if rng.random() { width - 1 } else { rng.random_range(0..=width) };
            (IBig::ONE << bit as usize) + rng.random_range(-1..=1)
        }
        Scale::Known | Scale::Wide | Scale::Huge => random_bits(width, rng),
    }
}

/// How many values a sweep goes through.
pub const SWEEP: usize = 133 + NOTABLE.len();
const NOTABLE: [i32; 18] =
    [-128, -100, -10, -5, -3, 180, 200, 255, 256, 360, 365, 404, 500, 999, 1000, 1024, 2000, 65535];

/// Every small number and character code, and the larger numbers that people single out.
pub fn swept(sort: &Sort, step: usize) -> Option<Value> {
    let step = step % SWEEP;
    let code = if step < 133 { step as i32 - 2 } else { NOTABLE[step - 133] };
    match sort {
        Sort::Int | Sort::BitVec(_) => Some(number(sort, code.into())),
        Sort::String => {
            let letter = u8::try_from(code).ok().filter(|code| (32..127).contains(code) && *code != b'\\')?;
            Some(Value::String(char::from(letter).to_string().into()))
        }
        _ => None,
    }
}
