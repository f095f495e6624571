//! Real numbers. Every one that can be written or computed is rational, and is held exactly.

use std::cmp::Ordering;

use dashu_int::ops::{Abs, BitTest};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{Evaluated, Level, MAX_BITS, Operator, Shape, SortName, Theory, chain, nonzero_divisors};
use crate::{NoValue, Op, Sort, Value, View};

/// A decimal with more places than this is harder to read than a fraction.
const MAX_PLACES: usize = 6;

pub(super) struct Reals;

impl Theory for Reals {
    fn sorts(&self) -> Vec<SortName> {
        vec![SortName::plain("Real", |_, _| Sort::real())]
    }

    fn constant(&self, _: &str, _: &[u32]) -> Option<(Value, Sort)> {
        None
    }

    /// Sums, products and comparisons are listed with the integers.
    fn operators(&self) -> Vec<Operator> {
        vec![
            Operator::primitive("/", &Shape::many(2, Sort::real(), Sort::real()), |_, args| {
                fold(args, |left, right| (!right.is_zero()).then(|| left / right))
            })
            .between("/", Level::Product)
            .defined(|_, args| nonzero_divisors(args, Value::real(RBig::ZERO))),
            Operator::primitive("to_real", &Shape::fixed([Sort::Int], Sort::real()), |_, args| match args {
                [Value::Int(number)] => Ok(Value::real(number.clone().into())),
                _ => Err(NoValue::Unspecified),
            })
            .called("real"),
            Operator::primitive("to_int", &Shape::fixed([Sort::real()], Sort::Int), |_, args| {
                Ok(Value::Int(only(args)?.floor()))
            })
            .called("floor"),
            Operator::primitive("is_int", &Shape::fixed([Sort::real()], Sort::Bool), |_, args| {
                Ok(Value::Bool(only(args)?.denominator().is_one()))
            }),
        ]
    }
}

pub(crate) fn apply(op: &Op, args: &[Value]) -> Evaluated {
    let compare = |test: fn(Ordering) -> bool| chain(args, |left, right| Ok(test(real(left)?.cmp(real(right)?))));
    match (op, args) {
        (Op::Neg | Op::Sub, [only]) => Ok(Value::real(-real(only)?.clone())),
        (Op::Abs, [only]) => Ok(Value::real(real(only)?.clone().abs())),
        (Op::Lt, _) => compare(Ordering::is_lt),
        (Op::Le, _) => compare(Ordering::is_le),
        (Op::Gt, _) => compare(Ordering::is_gt),
        (Op::Ge, _) => compare(Ordering::is_ge),
        (Op::Add, _) => fold(args, |left, right| Some(left + right)),
        (Op::Sub, _) => fold(args, |left, right| Some(left - right)),
        (Op::Mul, _) => fold(args, |left, right| Some(left * right)),
        _ => Err(NoValue::Unspecified),
    }
}

fn real(value: &Value) -> Result<&RBig, NoValue> {
    if let View::Real(number) = value.view() { Ok(number) } else { Err(NoValue::Unspecified) }
}

fn only(args: &[Value]) -> Result<&RBig, NoValue> {
    real(args.first().ok_or(NoValue::Unspecified)?)
}

fn fold(args: &[Value], combine: fn(RBig, &RBig) -> Option<RBig>) -> Evaluated {
    let mut result = only(args)?.clone();
    for arg in &args[1..] {
        result = combine(result, real(arg)?).ok_or(NoValue::Unspecified)?;
        if result.numerator().bit_len().max(result.denominator().bit_len()) > MAX_BITS {
            return Err(NoValue::TooLarge);
        }
    }
    Ok(Value::real(result))
}

/// The number that is written `-3`, `0.25` or `3/4`.
pub fn parse_real(text: &str) -> Option<RBig> {
    let natural =
        |digits: &str| digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse::<UBig>().ok())?;
    let size = text.strip_prefix('-').unwrap_or(text);
    let (numerator, denominator) = match (size.split_once('/'), size.split_once('.')) {
        (Some((above, below)), _) => (natural(above)?, natural(below).filter(|below| !below.is_zero())?),
        (_, Some((whole, places))) => (natural(&[whole, places].concat())?, UBig::from(10u8).pow(places.len())),
        _ => (natural(size)?, UBig::ONE),
    };
    let number = RBig::from_parts(IBig::from(numerator), denominator);
    Some(if size.len() < text.len() { -number } else { number })
}

/// `digits` times ten to the `power`, with a decimal point.
pub(super) fn with_point(digits: &str, power: isize) -> String {
    let places = power.unsigned_abs();
    if power >= 0 {
        return format!("{digits}{}.0", "0".repeat(places));
    }
    let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + digits;
    let (whole, fraction) = padded.split_at(padded.len() - places);
    format!("{whole}.{fraction}")
}

/// A number that is not negative as a decimal, if it is a short one.
fn decimal(size: &RBig) -> Option<String> {
    (0..=MAX_PLACES).find_map(|places| {
        let scaled = size * UBig::from(10u8).pow(places);
        scaled.denominator().is_one().then(|| with_point(&scaled.numerator().to_string(), -(places as isize)))
    })
}

pub(crate) fn smt(number: &RBig) -> String {
    let size = number.clone().abs();
    let text = decimal(&size).unwrap_or_else(|| format!("(/ {}.0 {}.0)", size.numerator(), size.denominator()));
    if size == *number { text } else { format!("(- {text})") }
}

pub(crate) fn infix(number: &RBig) -> String {
    let size = number.clone().abs();
    let text = decimal(&size).filter(|_| !size.denominator().is_one()).unwrap_or_else(|| size.to_string());
    if size == *number { text } else { format!("-{text}") }
}
