use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, DivEuclid, RemEuclid};

use super::{Evaluated, Level, MAX_BITS, Notation, Operator, Shape, SortName, Theory, chain, nonzero_divisors};
use crate::{Kind, NoValue, Op, Sort, Value};

pub(super) struct Integers;

impl Theory for Integers {
    fn sorts(&self) -> Vec<SortName> {
        vec![SortName::plain("Int", |_, _| Sort::Int)]
    }

    fn constant(&self, _: &str, _: &[u32]) -> Option<(Value, Sort)> {
        None
    }

    fn operators(&self) -> Vec<Operator> {
        let is_number = |sort: &Sort| matches!(sort.kind(), Kind::Int | Kind::Real);
        let one = Shape::alike("(Int) Int", 1..=1, is_number, None);
        let many = |least: usize| Shape::alike("(Int Int ...) Int", least.., is_number, None);
        let order = Shape::alike("(Int Int ...) Bool", 2.., is_number, Some(Sort::Bool));
        let row = Operator::plain;
        vec![
            row(Op::Neg, "-", &one).shown(Notation::Prefix("-")),
            row(Op::Abs, "abs", &one),
            row(Op::Add, "+", &many(1)).between("+", Level::Sum),
            row(Op::Mul, "*", &many(1)).between("*", Level::Product),
            row(Op::Sub, "-", &many(2)).between("-", Level::Sum),
            row(Op::Div, "div", &Shape::many(2, Sort::Int, Sort::Int))
                .between("div", Level::Product)
                .defined(|_, args| nonzero_divisors(args, Value::int(0))),
            row(Op::Mod, "mod", &Shape::fixed([Sort::Int, Sort::Int], Sort::Int))
                .between("mod", Level::Product)
                .defined(|_, args| nonzero_divisors(args, Value::int(0))),
            row(Op::Lt, "<", &order).between("<", Level::Compare),
            row(Op::Le, "<=", &order).between("<=", Level::Compare),
            row(Op::Gt, ">", &order).between(">", Level::Compare),
            row(Op::Ge, ">=", &order).between(">=", Level::Compare),
        ]
    }
}

pub(crate) fn apply(op: &Op, args: &[Value]) -> Evaluated {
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
