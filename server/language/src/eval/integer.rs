use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, DivEuclid, RemEuclid};

use super::{Evaluated, MAX_BITS, NoValue, chain};
use crate::{Op, Value};

pub(super) fn apply(op: &Op, args: &[Value]) -> Evaluated {
    let compare = |test: fn(Ordering) -> bool| chain(args, |left, right| Ok(test(int(left)?.cmp(int(right)?))));
    match (op, args) {
        (Op::Neg | Op::Sub, [only]) => Ok(Value::Int(-int(only)?.clone())),
        (Op::Abs, [only]) => Ok(Value::Int(int(only)?.abs())),
        (Op::Lt, _) => compare(Ordering::is_lt),
        (Op::Le, _) => compare(Ordering::is_le),
        (Op::Gt, _) => compare(Ordering::is_gt),
        (Op::Ge, _) => compare(Ordering::is_ge),
        (_, [left, right]) => binary(op, int(left)?, int(right)?).map(Value::Int),
        (_, [first, rest @ ..]) => {
            rest.iter().try_fold(int(first)?.clone(), |left, right| binary(op, &left, int(right)?)).map(Value::Int)
        }
        _ => Err(NoValue::Unspecified),
    }
}

fn int(value: &Value) -> Result<&IBig, NoValue> {
    value.as_int().ok_or(NoValue::Unspecified)
}

fn binary(op: &Op, left: &IBig, right: &IBig) -> Result<IBig, NoValue> {
    let result = match op {
        Op::Add => left + right,
        Op::Sub => left - right,
        Op::Mul => left * right,
        Op::Div if !right.is_zero() => left.div_euclid(right),
        Op::Mod if !right.is_zero() => left.rem_euclid(right).into(),
        _ => return Err(NoValue::Unspecified),
    };
    if result.bit_len() > MAX_BITS { Err(NoValue::TooLarge) } else { Ok(result) }
}
