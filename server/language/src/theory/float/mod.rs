//! Floating point, in any format of up to 128 bits and in all five rounding modes.

mod domain;
mod exact;
mod format;
pub(crate) mod literal;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use dashu_int::IBig;

pub use format::{FloatFormat, RoundingMode};

use super::{Evaluated, Level, Notation, Operator, Shape, SortName, Theory, chain};
use crate::{BitVec, Kind, NoValue, Sort, Value, View};

pub(super) struct Floats;

/// An operator that rounds. The processor gives the same bits for its own formats in its own mode, much sooner.
macro_rules! rounded {
    ($exact:ident, |$($arg:ident),*| $native:expr) => {
        |_, args| {
            let mode = rounding(args)?;
            let (format, bits) = numbers(&args[1..])?;
            let [$($arg),*] = bits;
            let result = match (format, mode) {
                (FloatFormat::FLOAT32, RoundingMode::NearestEven) => {
                    $(let $arg = f32::from_bits($arg as u32);)*
                    $native.to_bits().into()
                }
                (FloatFormat::FLOAT64, RoundingMode::NearestEven) => {
                    $(let $arg = f64::from_bits($arg as u64);)*
                    $native.to_bits().into()
                }
                _ => format.$exact(mode, bits),
            };
            Ok(Value::float(format, result))
        }
    };
}

impl Theory for Floats {
    fn sorts(&self) -> Vec<SortName> {
        vec![
            SortName::plain("RoundingMode", |_, _| Sort::rounding_mode()),
            SortName::plain("Float16", |_, _| Sort::float(FloatFormat::FLOAT16)),
            SortName::plain("Float32", |_, _| Sort::float(FloatFormat::FLOAT32)),
            SortName::plain("Float64", |_, _| Sort::float(FloatFormat::FLOAT64)),
            SortName::plain("Float128", |_, _| Sort::float(FloatFormat::FLOAT128)),
            SortName {
                name: "FloatingPoint",
                indices: 2,
                arity: 0,
                make: |indices, _| Sort::float(FloatFormat { exponent: indices[0], significand: indices[1] }),
            },
        ]
    }

    fn constant(&self, name: &str, indices: &[u32]) -> Option<(Value, Sort)> {
        if indices.is_empty() {
            return RoundingMode::named(name).map(|mode| (Value::rounding(mode), Sort::rounding_mode()));
        }
        let format = indexed_format(indices)?;
        let size = match name {
            "+oo" | "-oo" => format.infinity(),
            "+zero" | "-zero" => 0,
            "NaN" => format.nan(),
            _ => return None,
        };
        Some((Value::float(format, format.with_sign(name.starts_with('-'), size)), Sort::float(format)))
    }

    fn operators(&self) -> Vec<Operator> {
        [arithmetic(), predicates(), conversions()].into_iter().flatten().collect()
    }
}

fn arithmetic() -> Vec<Operator> {
    let exact = |count: usize| {
        Shape::alike(&format!("({}) Float", vec!["Float"; count].join(" ")), count..=count, is_float, None)
    };
    let rounds = |count| {
        let numbers = exact(count);
        Shape::new(&numbers.describe(&[]).replacen('(', "(RoundingMode ", 1), move |_, args| {
            numbers.result(&[], after_mode(args)?)
        })
    };
    let row = Operator::primitive;
    vec![
        row("fp.add", &rounds(2), rounded!(add, |a, b| a + b)).between("+", Level::Sum),
        row("fp.sub", &rounds(2), rounded!(sub, |a, b| a - b)).between("-", Level::Sum),
        row("fp.mul", &rounds(2), rounded!(mul, |a, b| a * b)).between("*", Level::Product),
        row("fp.div", &rounds(2), rounded!(div, |a, b| a / b)).between("/", Level::Product),
        row("fp.fma", &rounds(3), rounded!(fma, |a, b, c| a.mul_add(b, c))).called("fma"),
        row("fp.sqrt", &rounds(1), rounded!(sqrt, |a| a.sqrt())).called("sqrt"),
        row("fp.roundToIntegral", &rounds(1), rounded!(to_integral, |a| a.round_ties_even())).called("round"),
        row("fp.abs", &exact(1), |_, args| compute(args, |format, [a]| format.size(a))).called("abs"),
        row("fp.neg", &exact(1), |_, args| compute(args, |format, [a]| a ^ format.sign())).shown(Notation::Prefix("-")),
        row("fp.rem", &exact(2), |_, args| compute(args, FloatFormat::rem)).called("remainder"),
        row("fp.min", &exact(2), |_, args| extreme(args, Ordering::Less)).called("min").defined(domain::extreme),
        row("fp.max", &exact(2), |_, args| extreme(args, Ordering::Greater)).called("max").defined(domain::extreme),
    ]
}

fn predicates() -> Vec<Operator> {
    let order = Shape::alike("(Float Float ...) Bool", 2.., is_float, Some(Sort::Bool));
    let class = Shape::alike("(Float) Bool", 1..=1, is_float, Some(Sort::Bool));
    let row = Operator::primitive;
    vec![
        // `==` is SMT-LIB's equality, by which NaN equals itself and the zeros differ.
        row("fp.eq", &order, |_, args| compare(args, Ordering::is_eq)).between("==f", Level::Compare),
        row("fp.lt", &order, |_, args| compare(args, Ordering::is_lt)).between("<", Level::Compare),
        row("fp.leq", &order, |_, args| compare(args, Ordering::is_le)).between("<=", Level::Compare),
        row("fp.gt", &order, |_, args| compare(args, Ordering::is_gt)).between(">", Level::Compare),
        row("fp.geq", &order, |_, args| compare(args, Ordering::is_ge)).between(">=", Level::Compare),
        row("fp.isNaN", &class, |_, args| test(args, |f, a| a == f.nan())).called("is_nan"),
        row("fp.isInfinite", &class, |_, args| test(args, |f, a| f.size(a) == f.infinity())).called("is_infinite"),
        row("fp.isZero", &class, |_, args| test(args, |f, a| f.size(a) == 0)).called("is_zero"),
        row("fp.isNormal", &class, |_, args| test(args, |f, a| (f.least_normal()..f.infinity()).contains(&f.size(a))))
            .called("is_normal"),
        row("fp.isSubnormal", &class, |_, args| test(args, |f, a| (1..f.least_normal()).contains(&f.size(a))))
            .called("is_subnormal"),
        row("fp.isNegative", &class, |_, args| test(args, FloatFormat::is_negative)).called("is_negative"),
        row("fp.isPositive", &class, |_, args| test(args, |f, a| a <= f.infinity())).called("is_positive"),
    ]
}

fn conversions() -> Vec<Operator> {
    let fields =
        Shape::new("((_ BitVec 1) (_ BitVec e) (_ BitVec s-1)) (_ FloatingPoint e s)", |_, args| match *args {
            [Sort::BitVec(1), Sort::BitVec(exponent), Sort::BitVec(fraction)] => {
                indexed_format(&[exponent, fraction.saturating_add(1)]).map(Sort::float)
            }
            _ => None,
        });
    let text = "(RoundingMode N) (_ FloatingPoint {0} {1}), where N is a float, a Real or a signed bit-vector; or \
                ((_ BitVec {0}+{1})) (_ FloatingPoint {0} {1})";
    let from_any = Shape::new(text, |indices, args| {
        let format = indexed_format(indices)?;
        let is_number = |sort: &Sort| matches!(sort.kind(), Kind::Float(_) | Kind::Real | Kind::BitVec(_));
        let fits =
            *args == [Sort::BitVec(format.width())] || matches!(after_mode(args), Some([only]) if is_number(only));
        fits.then(|| Sort::float(format))
    });
    let from_bits = Shape::new("(RoundingMode (_ BitVec n)) (_ FloatingPoint {0} {1})", |indices, args| {
        indexed_format(indices).filter(|_| matches!(after_mode(args), Some([Sort::BitVec(_)]))).map(Sort::float)
    });
    let to_bits = Shape::new("(RoundingMode Float) (_ BitVec {0})", |indices, args| {
        (matches!(after_mode(args), Some([only]) if is_float(only)) && indices[0] > 0).then(|| Sort::BitVec(indices[0]))
    });
    let row = Operator::primitive;
    vec![
        row("fp", &fields, reinterpret),
        row(
            "to_fp",
            &from_any,
            |sort, args| if args.len() == 1 { reinterpret(sort, args) } else { convert(sort, args, true) },
        )
        .with_indices(2),
        row("to_fp_unsigned", &from_bits, |sort, args| convert(sort, args, false)).with_indices(2),
        row("fp.to_sbv", &to_bits, |sort, args| to_bitvec(sort, args, true))
            .with_indices(1)
            .called("to_signed")
            .defined(|op, args| domain::whole(op, args, true)),
        row("fp.to_ubv", &to_bits, |sort, args| to_bitvec(sort, args, false))
            .with_indices(1)
            .called("to_unsigned")
            .defined(|op, args| domain::whole(op, args, false)),
        row("fp.to_real", &Shape::alike("(Float) Real", 1..=1, is_float, Some(Sort::real())), |_, args| {
            let (format, [bits]) = numbers(args)?;
            format.to_real(bits).map(Value::real).ok_or(NoValue::Unspecified)
        })
        .called("real")
        .defined(domain::finite),
    ]
}

fn indexed_format(indices: &[u32]) -> Option<FloatFormat> {
    let &[exponent, significand] = indices else { return None };
    Some(FloatFormat { exponent, significand }).filter(|format| format.is_supported())
}

fn is_float(sort: &Sort) -> bool {
    matches!(sort.kind(), Kind::Float(_))
}

fn after_mode(args: &[Sort]) -> Option<&[Sort]> {
    args.split_first().filter(|(first, _)| first.kind() == Kind::RoundingMode).map(|(_, rest)| rest)
}

fn rounding(args: &[Value]) -> Result<RoundingMode, NoValue> {
    args.first().and_then(Value::as_rounding).ok_or(NoValue::Unspecified)
}

fn number(value: Option<&Value>) -> Result<(FloatFormat, u128), NoValue> {
    value.and_then(Value::as_float).ok_or(NoValue::Unspecified)
}

fn numbers<const N: usize>(args: &[Value]) -> Result<(FloatFormat, [u128; N]), NoValue> {
    let mut all = [0; N];
    for (place, bits) in all.iter_mut().enumerate() {
        *bits = number(args.get(place))?.1;
    }
    Ok((number(args.first())?.0, all))
}

fn compute<const N: usize>(args: &[Value], result: fn(FloatFormat, [u128; N]) -> u128) -> Evaluated {
    numbers(args).map(|(format, bits)| Value::float(format, result(format, bits)))
}

fn test(args: &[Value], holds: fn(FloatFormat, u128) -> bool) -> Evaluated {
    number(args.first()).map(|(format, bits)| Value::Bool(holds(format, bits)))
}

fn compare(args: &[Value], holds: fn(Ordering) -> bool) -> Evaluated {
    let rank = |value: &Value| number(Some(value)).map(|(format, bits)| format.rank(bits));
    chain(args, |left, right| Ok(rank(left)?.zip(rank(right)?).is_some_and(|(left, right)| holds(left.cmp(&right)))))
}

fn extreme(args: &[Value], wanted: Ordering) -> Evaluated {
    let (format, [left, right]) = numbers(args)?;
    let is_left = match (format.rank(left), format.rank(right)) {
        (Some(0), Some(0)) if left != right => return Err(NoValue::Unspecified),
        (Some(left), Some(right)) => left.cmp(&right) == wanted,
        (left, _) => left.is_some(),
    };
    Ok(args[usize::from(!is_left)].clone())
}

/// The number whose bits are those of the arguments, in a row.
fn reinterpret(sort: &Sort, args: &[Value]) -> Evaluated {
    let append = |high: u128, arg: &Value| match arg {
        Value::BitVec(low) => Some(high.unbounded_shl(low.width()) | u128::try_from(low.bits()).ok()?),
        _ => None,
    };
    match (sort.kind(), args.iter().try_fold(0, append)) {
        (Kind::Float(format), Some(bits)) => Ok(Value::float(format, bits)),
        _ => Err(NoValue::Unspecified),
    }
}

fn convert(sort: &Sort, args: &[Value], is_signed: bool) -> Evaluated {
    let (Kind::Float(format), [_, source]) = (sort.kind(), args) else { return Err(NoValue::Unspecified) };
    let mode = rounding(args)?;
    let bits = match source.view() {
        View::Float(from, bits) => format.convert(mode, from, bits),
        View::Real(number) => format.nearest(mode, number),
        View::BitVec(bits) => format.nearest(mode, &integer(bits, is_signed).into()),
        _ => return Err(NoValue::Unspecified),
    };
    Ok(Value::float(format, bits))
}

fn integer(bits: &BitVec, is_signed: bool) -> IBig {
    if is_signed { bits.signed() } else { bits.bits().clone().into() }
}

fn to_bitvec(sort: &Sort, args: &[Value], is_signed: bool) -> Evaluated {
    let (format, bits) = number(args.get(1))?;
    let (&Sort::BitVec(width), Some(whole)) = (sort, format.to_integer(rounding(args)?, bits)) else {
        return Err(NoValue::Unspecified);
    };
    let result = BitVec::wrapping(width, &whole);
    if integer(&result, is_signed) == whole { Ok(Value::BitVec(result)) } else { Err(NoValue::Unspecified) }
}
