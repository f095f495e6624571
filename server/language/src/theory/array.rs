use std::sync::Arc;

use super::{Evaluated, Notation, Operator, Shape, SortName, Theory};
use crate::{Array, NoValue, Op, Sort, Value};

pub(super) struct Arrays;

impl Theory for Arrays {
    fn sorts(&self) -> Vec<SortName> {
        let make = |_: &[u32], args: &[Sort]| Sort::Array(args[0].clone().into(), args[1].clone().into());
        vec![SortName { name: "Array", indices: 0, arity: 2, make }]
    }

    fn constant(&self, _: &str, _: &[u32]) -> Option<(Value, Sort)> {
        None
    }

    fn operators(&self) -> Vec<Operator> {
        let select = Shape::new("((Array K V) K) V", |_, args| match args {
            [Sort::Array(keys, values), key] if **keys == *key => Some(Sort::clone(values)),
            _ => None,
        });
        let store = Shape::new("((Array K V) K V) (Array K V)", |_, args| match args {
            [array @ Sort::Array(keys, values), key, value] if **keys == *key && **values == *value => {
                Some(array.clone())
            }
            _ => None,
        });
        vec![
            Operator::plain(Op::Select, "select", &select).shown(Notation::Index),
            Operator::plain(Op::Store, "store", &store),
        ]
    }
}

pub(crate) fn apply(op: &Op, args: &[Value]) -> Evaluated {
    Ok(match (op, args) {
        (Op::Select, [Value::Array(array), key]) => array.select(key).clone(),
        (Op::Store, [Value::Array(array), key, value]) => {
            Value::Array(Arc::new(array.store(key.clone(), value.clone())))
        }
        (Op::ConstArray(_), [default]) => Value::Array(Arc::new(Array::new(default.clone(), []))),
        _ => return Err(NoValue::Unspecified),
    })
}
