use semlens_language::{Op, Sort, Value};

use super::catalogue::Definitions;
use super::string::text;
use super::values::{Scale, Theory, Values};
use crate::random::{Rng, weighted};

/// Deeper expressions are dear to compare, and show nothing new.
const MAX_DEPTH: u32 = 2;

pub struct Regexes;

fn nullary() -> impl Iterator<Item = Value> {
    [Op::ReNone, Op::ReAllChar, Op::ReAll].into_iter().filter_map(|op| op.apply(&[]).ok())
}

fn drawn(values: Values, rng: &mut Rng) -> Option<Value> {
    let grows = u32::from(values.depth <= MAX_DEPTH);
    let shapes = [(&Op::ReConcat, 2), (&Op::ReUnion, 2), (&Op::ReStar, 1)].map(|shape| (Some(shape), grows));
    match weighted(&[&shapes[..], &[(Some((&Op::ReAllChar, 0)), 1), (None, 4)]].concat(), rng)? {
        Some((op, arity)) => {
            let parts = (0..arity).map(|_| drawn(values.inner(), rng));
            op.apply(&parts.collect::<Option<Vec<_>>>()?).ok()
        }
        None => Op::StrToRe.apply(&[Value::String(text(Scale::Tiny, rng).into())]).ok(),
    }
}

impl Theory for Regexes {
    fn draw(&self, values: Values, _: &Sort, _: Scale, rng: &mut Rng) -> Option<Value> {
        drawn(values, rng)
    }

    fn corners(&self, _: Values, _: &Sort) -> Vec<Value> {
        let words = ["", "a"].into_iter().filter_map(|word| Op::StrToRe.apply(&[Value::String(word.into())]).ok());
        words.chain(nullary()).collect()
    }

    fn near(&self, values: Values, sort: &Sort, _: &Value, rng: &mut Rng) -> Option<Value> {
        values.any(sort, rng)
    }

    fn simpler(&self, _: Values, _: &Sort, value: &Value) -> Vec<Value> {
        let parts = value.as_node().into_iter().flat_map(|node| node.fields());
        parts.filter(|part| part.as_node().is_some()).cloned().collect()
    }

    fn constants(&self, _: Values, _: &Sort) -> Vec<(Value, usize)> {
        nullary().map(|value| (value, 1)).collect()
    }

    fn needs(&self, _: Values, _: &Sort) -> Vec<Sort> {
        vec![Sort::String]
    }

    fn operators(&self, _: Values, regex: &Sort, out: &mut Definitions) {
        out.ops(1, &[&Sort::String, regex], &Sort::Bool, "str.in_re");
        out.ops(1, &[&Sort::String], regex, "str.to_re");
        out.ops(1, &[regex], regex, "re.* re.+ re.opt re.comp");
        out.ops(1, &[regex, regex], regex, "re.++ re.union re.inter re.diff");
    }
}
