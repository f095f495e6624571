//! Equality by meaning: one array or one regular language can be spelled in several ways.

use super::regex;
use crate::{NoValue, Value};

pub(super) fn equal(left: &Value, right: &Value) -> Result<bool, NoValue> {
    match (left, right) {
        _ if left == right => Ok(true),
        (Value::Array(left), Value::Array(right)) => all_equal(left.paired_cells(right)),
        (Value::Node(left), Value::Node(right)) if regex::is_regex(left) => regex::same_language(left, right),
        (Value::Node(left), Value::Node(right))
            if left.head() == right.head() && left.fields().len() == right.fields().len() =>
        {
            all_equal(left.fields().iter().zip(right.fields()))
        }
        _ => Ok(false),
    }
}

fn all_equal<'a>(pairs: impl Iterator<Item = (&'a Value, &'a Value)>) -> Result<bool, NoValue> {
    for (left, right) in pairs {
        if !equal(left, right)? {
            return Ok(false);
        }
    }
    Ok(true)
}
