//! Equality by meaning: one array or one regular language can be spelled in several ways.

use std::collections::BTreeSet;

use super::regex;
use crate::{Array, NoValue, Value};

pub(super) fn equal(left: &Value, right: &Value) -> Result<bool, NoValue> {
    match (left, right) {
        _ if left == right => Ok(true),
        (Value::Array(left), Value::Array(right)) => equal_arrays(left, right),
        (Value::Node(left), Value::Node(right)) if regex::is_regex(left) => regex::same_language(left, right),
        (Value::Node(left), Value::Node(right))
            if left.head() == right.head() && left.fields().len() == right.fields().len() =>
        {
            all_equal(left.fields().iter().zip(right.fields()))
        }
        _ => Ok(false),
    }
}

fn equal_arrays(left: &Array, right: &Array) -> Result<bool, NoValue> {
    let keys: BTreeSet<&Value> = left.entries().keys().chain(right.entries().keys()).collect();
    let key_count = match keys.first() {
        Some(Value::Bool(_)) => Some(2),
        Some(Value::BitVec(key)) => 1usize.checked_shl(key.width()),
        _ => None,
    };
    // Where the entries cover every key, the defaults are never seen.
    let defaults = (key_count != Some(keys.len())).then(|| (left.default_value(), right.default_value()));
    all_equal(defaults.into_iter().chain(keys.iter().map(|key| (left.select(key), right.select(key)))))
}

fn all_equal<'a>(pairs: impl Iterator<Item = (&'a Value, &'a Value)>) -> Result<bool, NoValue> {
    for (left, right) in pairs {
        if !equal(left, right)? {
            return Ok(false);
        }
    }
    Ok(true)
}
