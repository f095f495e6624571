//! Local rewrites of an expression.

use dashu_int::IBig;
use dashu_int::ops::PowerOfTwo;
use itertools::Itertools;
use semlens_language::{BitVec, Env, Expr, Op, Sort, Value};

use crate::build::{binary, bitvec, connect, int, ite, not, sum, unary};
use crate::expr::{number_in, rewritten};

pub fn rewrite(expr: &Expr) -> Expr {
    rewritten(expr, &|expr| step(&expr).unwrap_or(expr))
}

fn vector(expr: &Expr) -> Option<&BitVec> {
    if let Expr::Const(Value::BitVec(vector)) = expr { Some(vector) } else { None }
}

fn is_constant(expr: &Expr) -> bool {
    matches!(expr, Expr::Const(_))
}

/// Whether the vector is so much wider than its operands that its sign bit is clear.
fn is_natural(expr: &Expr) -> bool {
    let is_extended = |expr: &Expr| matches!(expr, Expr::App(Op::ZeroExtend(2..), _));
    is_extended(expr) || matches!(expr, Expr::App(Op::BvAdd, args) if args.len() == 2 && args.iter().all(is_extended))
}

/// One step at the root, whose arguments are rewritten already.
fn step(expr: &Expr) -> Option<Expr> {
    use Op::*;
    let Expr::App(op, args) = expr else { return None };
    let mirrors = [(Lt, Gt), (Le, Ge), (BvUlt, BvUgt), (BvUle, BvUge), (BvSlt, BvSgt), (BvSle, BvSge)];
    let mirrored =
        mirrors.iter().flat_map(|(a, b)| [(a, b), (b, a)]).find(|(own, _)| *own == op).map(|(_, other)| other);
    let commuted = matches!(op, Eq | BvAnd | BvOr | BvXor | BvMul).then_some(op);
    Some(match (op, &args[..]) {
        (Not, [only]) => not(only),
        (And | Or, _) => parity(op, args).unwrap_or_else(|| connect(op.clone(), args.iter().cloned())),
        (BvNot, [Expr::App(BvNot, only)]) | (BvNeg, [Expr::App(BvNeg, only)]) => only[0].clone(),
        (StrLt, [Expr::Const(Value::String(least)), text]) if least.is_empty() => not(&binary(Eq, text, &args[0])),
        (Distinct, [left, right]) => not(&binary(Eq, left, right)),
        (Ite, [test, then, Expr::App(Ite, inner)]) if *then == inner[1] => {
            ite(&connect(Or, [test.clone(), inner[0].clone()]), then, &inner[2])
        }
        // Where a value is the constant, it makes no difference which of the two is given.
        (Ite, [Expr::App(Or, tests), then @ Expr::Const(_), otherwise])
            if tests.contains(&binary(Eq, otherwise, then)) =>
        {
            ite(
                &connect(Or, tests.iter().filter(|test| **test != binary(Eq, otherwise, then)).cloned()),
                then,
                otherwise,
            )
        }
        (Ite, [test @ Expr::App(Eq, sides), then, otherwise]) if *then == sides[0] && is_constant(&sides[1]) => {
            ite(test, &sides[1], otherwise)
        }
        (Eq, [Expr::App(ZeroExtend(extra), narrow), zero]) if vector(zero).is_some_and(|it| it.bits().is_zero()) => {
            binary(Eq, &narrow[0], &bitvec(vector(zero)?.width() - extra, 0u8))
        }
        (BvSrem | BvSdiv, [left, right]) if is_natural(left) && is_natural(right) => {
            binary(if *op == BvSrem { BvUrem } else { BvUdiv }, left, right)
        }
        (Extract(high, 0), [Expr::App(Ite, arms)]) if arms[1..].iter().any(is_constant) => {
            let narrowed = |arm: &Expr| rewrite(&unary(Extract(*high, 0), arm));
            ite(&arms[0], &narrowed(&arms[1]), &narrowed(&arms[2]))
        }
        (Eq, [Expr::App(Mul, factors), zero]) if *zero == int(0) => {
            connect(Or, factors.iter().map(|it| binary(Eq, it, zero)))
        }
        (BvAshr, [value, by]) if vector(by).is_some_and(|it| *it.bits() >= it.width().into()) => {
            binary(BvAshr, value, &bitvec(vector(by)?.width(), vector(by)?.width() - 1))
        }
        (BvUgt, [value, zero]) if vector(zero).is_some_and(|it| it.bits().is_zero()) => not(&binary(Eq, value, zero)),
        (BvUle, [value, zero]) if vector(zero).is_some_and(|it| it.bits().is_zero()) => binary(Eq, value, zero),
        // A test is written for the case in which it gives something.
        (Ite, [test @ Expr::App(order, _), then @ Expr::Const(value), otherwise])
            if mirrors.iter().any(|(a, b)| order == a || order == b)
                && number_in(value).is_some_and(|it| it.is_zero())
                && is_constant(otherwise) =>
        {
            ite(&not(test), otherwise, then)
        }
        (Ite, [Expr::App(Or, tests), Expr::Const(zero), Expr::Const(_)]) if *zero == Value::int(0) => {
            ite(&connect(And, tests.iter().map(not)), &args[2], &args[1])
        }
        (Ite, [test @ Expr::App(And, tests), then, otherwise])
            if !is_constant(otherwise) && tests.iter().all(|it| matches!(it, Expr::App(Not, _))) =>
        {
            ite(&not(test), otherwise, then)
        }
        (Ite, [test, then, otherwise]) => ite(test, then, otherwise),
        (Extract(..) | ZeroExtend(_) | SignExtend(_) | Concat | BvNot, _) if args.iter().all(is_constant) => {
            Expr::Const(expr.eval(&Env::default()).ok()?)
        }
        (_, [left, right]) if is_constant(left) && !is_constant(right) && mirrored.or(commuted).is_some() => {
            rewrite(&binary(mirrored.or(commuted)?.clone(), right, left))
        }
        (_, [Expr::Var(left), Expr::Var(right)]) if left > right && mirrored.is_some() => {
            binary(mirrored?.clone(), &args[1], &args[0])
        }
        (BvAnd | BvOr | BvMul, [left, right]) if masked(op, left, right).or(masked(op, right, left)).is_some() => {
            masked(op, left, right).or(masked(op, right, left))?
        }
        (BvMul | BvUdiv | BvUrem, [left, right]) if vector(right)?.bits().is_power_of_two() => {
            let (width, bits) = (vector(right)?.width(), vector(right)?.bits());
            match op {
                BvUrem => binary(BvAnd, left, &bitvec(width, bits - 1u8)),
                _ => binary(if *op == BvMul { BvShl } else { BvLshr }, left, &bitvec(width, bits.trailing_zeros()?)),
            }
        }
        (Add | Sub | Neg | Mul | BvAdd | BvSub, _) => collected(expr)?,
        (Extract(high, low), [Expr::App(Extract(_, base), whole)]) => {
            unary(Extract(high + base, low + base), &whole[0])
        }
        (Concat, [high, Expr::App(Ite, arms)]) if arms[1..].iter().all(is_constant) => match high {
            Expr::Const(_) => rewrite(&ite(&arms[0], &binary(Concat, high, &arms[1]), &binary(Concat, high, &arms[2]))),
            Expr::App(Concat, inner) if is_constant(&inner[1]) => {
                binary(Concat, &inner[0], &rewrite(&binary(Concat, &inner[1], &args[1])))
            }
            _ => return None,
        },
        (Concat, [high, low]) if vector(high)?.bits().is_zero() => unary(ZeroExtend(vector(high)?.width()), low),
        (ZeroExtend(outer), [Expr::App(ZeroExtend(inner), only)]) => unary(ZeroExtend(outer + inner), &only[0]),
        (Concat, [Expr::App(ZeroExtend(extra), high), low]) => {
            unary(ZeroExtend(*extra), &binary(Concat, &high[0], low))
        }
        (StrSubstr, [text, start, Expr::Const(one)]) if *one == Value::int(1) => binary(StrAt, text, start),
        _ => return None,
    })
}

/// The connective, with two parts that together say that two tests agree, or differ, as one.
fn parity(op: &Op, parts: &[Expr]) -> Option<Expr> {
    let inner = if *op == Op::And { Op::Or } else { Op::And };
    parts.iter().tuple_combinations().find_map(|(one, other)| {
        let (Expr::App(left_op, left), Expr::App(right_op, right)) = (one, other) else { return None };
        let ([a, b], true) = (&left[..], *left_op == inner && *right_op == inner && right.len() == 2) else {
            return None;
        };
        (right.contains(&not(a)) && right.contains(&not(b))).then_some(())?;
        let bare = |test: &Expr| {
            if let Expr::App(Op::Not, only) = test { (only[0].clone(), true) } else { (test.clone(), false) }
        };
        let ((a, a_is_negated), (b, b_is_negated)) = (bare(a), bare(b));
        let agree = (a_is_negated == b_is_negated) == (*op == Op::Or);
        let rest = parts.iter().filter(|part| *part != one && *part != other).cloned();
        Some(connect(op.clone(), rest.chain([binary(if agree { Op::Eq } else { Op::Xor }, &a, &b)])))
    })
}

/// An operator whose other operand is either neutral or decisive, as the conditional that it is.
fn masked(op: &Op, value: &Expr, mask: &Expr) -> Option<Expr> {
    let Expr::App(Op::Ite, args) = mask else { return None };
    let side = |arm: &Expr| match (op, i8::try_from(vector(arm)?.signed()).ok()?) {
        (Op::BvAnd, -1) | (Op::BvOr, 0) | (Op::BvMul, 1) => Some(value.clone()),
        (Op::BvAnd | Op::BvMul, 0) | (Op::BvOr, -1) => Some(arm.clone()),
        _ => None,
    };
    Some(ite(&args[0], &side(&args[1])?, &side(&args[2])?))
}

/// A sum with its like terms and constants gathered, and with what is negative subtracted.
fn collected(expr: &Expr) -> Option<Expr> {
    /// The sort is known from a constant, or does not matter.
    fn gather(expr: &Expr, sign: IBig, parts: &mut Vec<(IBig, Option<Expr>)>, sort: &mut Option<Sort>) -> Option<()> {
        let mut add = |factor: IBig, part: Option<Expr>| match parts.iter_mut().find(|(_, known)| *known == part) {
            Some((known, _)) => *known += factor,
            None => parts.push((factor, part)),
        };
        match expr {
            Expr::Const(Value::Int(number)) => (add(number * sign, None), *sort = Some(Sort::Int)).0,
            Expr::Const(Value::BitVec(own)) => {
                (add(own.signed() * sign, None), *sort = Some(Sort::BitVec(own.width()))).0
            }
            Expr::Const(_) => return None,
            Expr::App(op @ (Op::Add | Op::Sub | Op::BvAdd | Op::BvSub), args) => {
                let later = if matches!(op, Op::Add | Op::BvAdd) { sign.clone() } else { -&sign };
                gather(&args[0], sign, parts, sort)?;
                args[1..].iter().try_for_each(|arg| gather(arg, later.clone(), parts, sort))?
            }
            Expr::App(Op::Neg | Op::BvNeg, args) => gather(&args[0], -sign, parts, sort)?,
            Expr::App(Op::Mul, args) => match &args[..] {
                [Expr::Const(Value::Int(factor)), part] | [part, Expr::Const(Value::Int(factor))] => {
                    (add(sign * factor, Some(part.clone())), *sort = Some(Sort::Int)).0
                }
                _ => add(sign, Some(expr.clone())),
            },
            Expr::App(Op::Ite, args) if matches!(args[1], Expr::Const(Value::Int(_))) => {
                (add(sign, Some(expr.clone())), *sort = Some(Sort::Int)).0
            }
            // A borrow is subtracted.
            Expr::App(Op::Ite, args)
                if [-1, 0].map(|it| Some(IBig::from(it)))
                    == [1, 2].map(|arm| vector(&args[arm]).map(BitVec::signed)) =>
            {
                add(-sign, Some(ite(&args[0], &bitvec(vector(&args[1])?.width(), 1u8), &args[2])))
            }
            _ => add(sign, Some(expr.clone())),
        }
        Some(())
    }
    let (mut parts, mut sort) = (Vec::new(), None);
    gather(expr, IBig::ONE, &mut parts, &mut sort)?;
    let constant = parts.iter().find(|(_, part)| part.is_none()).map_or(IBig::ZERO, |(constant, _)| constant.clone());
    let mut multiples = parts.into_iter().filter_map(|(factor, part)| Some((factor, part?))).collect_vec();
    let is_plain = multiples.iter().all(|(factor, _)| [1, -1].map(IBig::from).contains(factor));
    let is_bits = matches!(expr, Expr::App(Op::BvAdd | Op::BvSub, _));
    if is_bits {
        // Variables come before offsets, and a carry last.
        multiples.sort_by_key(|(_, part)| match part {
            Expr::Var(var) => (0, Some(*var)),
            _ => (1 + u8::from(matches!(part, Expr::App(Op::Ite, _))), None),
        });
    }
    let sort = sort.or_else(|| is_plain.then_some(if is_bits { Sort::BitVec(1) } else { Sort::Int }))?;
    Some(sum(&sort, multiples, &constant))
}
