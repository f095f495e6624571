use std::sync::Arc;

use itertools::Itertools;
use rand::Rng as _;
use semlens_language::{Array, Sort, Value};

use super::catalogue::Definitions;
use super::values::{Scale, Theory, Values};
use crate::random::{Rng, often, pick};
use crate::table::Role;

/// Enough entries that the tiny keys of a sample's terms mostly have one.
const ENTRIES: usize = 8;

pub struct Arrays;

fn sorts(sort: &Sort) -> Option<(&Sort, &Sort)> {
    if let Sort::Array(key, cell) = sort { Some((key, cell)) } else { None }
}

fn array(array: Array) -> Value {
    Value::Array(Arc::new(array))
}

impl Theory for Arrays {
    fn draw(&self, values: Values, sort: &Sort, scale: Scale, rng: &mut Rng) -> Option<Value> {
        let ((key, cell), inner) = (sorts(sort)?, values.inner());
        let default = inner.draw(cell, if rng.random() { Scale::Tiny } else { scale }, rng)?;
        let entries = (0..rng.random_range(0..ENTRIES / (1 + values.depth as usize)).max(1)).map(|_| {
            let key = inner.draw(key, if often(rng) { Scale::Tiny } else { Scale::Small }, rng)?;
            Some((key, inner.draw(cell, scale, rng)?))
        });
        Some(array(Array::new(default, entries.collect::<Option<Vec<_>>>()?)))
    }

    fn corners(&self, values: Values, sort: &Sort) -> Vec<Value> {
        let cells = sorts(sort).into_iter().flat_map(|(_, cell)| values.inner().corners(cell));
        cells.take(2).map(|default| array(Array::new(default, []))).collect()
    }

    /// Its cells are swept where a rule reads them.
    fn sweep(&self, _: Values, _: &Sort, _: super::values::Rigor) -> Vec<Value> {
        Vec::new()
    }

    fn near(&self, values: Values, sort: &Sort, value: &Value, rng: &mut Rng) -> Option<Value> {
        let ((key, cell), Value::Array(own)) = (sorts(sort)?, value) else { return None };
        let listed = pick(&own.entries().keys().collect_vec(), rng).filter(|_| often(rng)).map(|&key| key.clone());
        let key = listed.or_else(|| values.inner().child(key, rng))?;
        let near = values.inner().near(cell, own.select(&key), rng)?;
        Some(array(own.store(key, near)))
    }

    fn simpler(&self, values: Values, sort: &Sort, value: &Value) -> Vec<Value> {
        let (Some((_, cell)), Value::Array(own)) = (sorts(sort), value) else { return Vec::new() };
        let (default, entries) = (own.default_value(), own.entries());
        let simpler = |value| values.inner().simpler(cell, value).into_iter().take(2);
        let cleared = entries.keys().map(|key| own.store(key.clone(), default.clone()));
        let defaults = simpler(default).map(|default| Array::new(default, entries.clone()));
        let cells = entries.iter().flat_map(|(key, cell)| simpler(cell).map(|cell| own.store(key.clone(), cell)));
        [Array::new(default.clone(), [])].into_iter().chain(cleared).chain(defaults).chain(cells).map(array).collect()
    }

    fn constants(&self, _: Values, _: &Sort) -> Vec<(Value, usize)> {
        Vec::new()
    }

    fn needs(&self, _: Values, sort: &Sort) -> Vec<Sort> {
        sorts(sort).into_iter().flat_map(|(key, cell)| [key.clone(), cell.clone()]).collect()
    }

    fn operators(&self, _: Values, sort: &Sort, out: &mut Definitions) {
        let Some((key, cell)) = sorts(sort) else { return };
        out.idiom(1, &[sort, key], cell, "(select a b)").role(Role::Part);
        out.idiom(1, &[sort, key, cell], sort, "(store a b c)").role(Role::Build);
    }
}
