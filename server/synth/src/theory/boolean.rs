use rand::Rng as _;
use semlens_language::{Sort, Value};

use super::catalogue::Definitions;
use super::values::{Scale, Theory, Values};
use crate::random::Rng;
use crate::table::Role;

pub struct Booleans;

impl Theory for Booleans {
    fn draw(&self, _: Values, _: &Sort, _: Scale, rng: &mut Rng) -> Option<Value> {
        Some(Value::Bool(rng.random()))
    }

    fn corners(&self, _: Values, _: &Sort) -> Vec<Value> {
        [false, true].map(Value::Bool).into()
    }

    fn all(&self, values: Values, sort: &Sort, _: usize) -> Option<Vec<Value>> {
        Some(self.corners(values, sort))
    }

    fn near(&self, _: Values, _: &Sort, value: &Value, _: &mut Rng) -> Option<Value> {
        Some(Value::Bool(!value.as_bool()?))
    }

    fn simpler(&self, _: Values, _: &Sort, _: &Value) -> Vec<Value> {
        vec![Value::Bool(false)]
    }

    fn constants(&self, values: Values, sort: &Sort) -> Vec<(Value, usize)> {
        self.corners(values, sort).into_iter().map(|truth| (truth, 1)).collect()
    }

    /// Covers find the other connectives far sooner than enumeration.
    fn operators(&self, _: Values, sort: &Sort, out: &mut Definitions) {
        out.ops(1, &[sort], sort, "not");
        out.idiom(1, &[sort], sort, "(not a)").role(Role::Step);
    }
}
