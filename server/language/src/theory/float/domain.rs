//! Where the partial operators have a value.

use dashu_int::IBig;

use super::RoundingMode;
use crate::theory::{applied, argument_sort};
use crate::{Expr, Op, Sort, Value};

/// Either of two different zeros may be the least.
pub(super) fn extreme(op: &Op, args: &[Expr]) -> Option<Vec<Expr>> {
    let sort = argument_sort(op, 0)?;
    let are_tied = applied("fp.eq", [(&args[0], sort), (&args[1], sort)])?;
    Some(vec![Expr::app(Op::Implies, [are_tied, Expr::app(Op::Eq, args.iter().cloned())])])
}

pub(super) fn finite(op: &Op, args: &[Expr]) -> Option<Vec<Expr>> {
    let is_not = |name| Some(applied(name, [(&args[0], argument_sort(op, 0)?)])?.negated());
    Some(vec![is_not("fp.isNaN")?, is_not("fp.isInfinite")?])
}

/// The rounded number lies within the bit-vector's range, whose ends are moved inward to numbers of the format.
pub(super) fn whole(op: &Op, args: &[Expr], is_signed: bool) -> Option<Vec<Expr>> {
    let sort = argument_sort(op, 1)?;
    let format = sort.format()?;
    let end = IBig::ONE << (op.indices().first()? - u32::from(is_signed)) as usize;
    let bound =
        |number: IBig| Expr::Const(Value::float(format, format.nearest(RoundingMode::TowardZero, &number.into())));
    let (least, most) = (bound(if is_signed { -&end } else { IBig::ZERO }), bound(end - 1));
    let rounded = applied("fp.roundToIntegral", [(&args[0], &Sort::rounding_mode()), (&args[1], sort)])?;
    let ordered = |low, high| applied("fp.leq", [(low, sort), (high, sort)]);
    Some(vec![ordered(&least, &rounded)?, ordered(&rounded, &most)?])
}
