//! Whether an operation on bit-vectors overflows, as in SMT-LIB 2.7.

use dashu_int::IBig;

use super::{Evaluated, Operator, Shape, SortName, Theory};
use crate::{BitVec, Expr, NoValue, Op, Sort, Value};

pub(super) struct Overflows;

impl Theory for Overflows {
    fn sorts(&self) -> Vec<SortName> {
        vec![]
    }

    fn constant(&self, _: &str, _: &[u32]) -> Option<(Value, Sort)> {
        None
    }

    fn operators(&self) -> Vec<Operator> {
        let is_bits = |sort: &Sort| matches!(sort, Sort::BitVec(_));
        let one = Shape::alike("((_ BitVec n)) Bool", 1..=1, is_bits, Some(Sort::Bool));
        let two = Shape::alike("((_ BitVec n) (_ BitVec n)) Bool", 2..=2, is_bits, Some(Sort::Bool));
        let row = Operator::primitive;
        vec![
            row("bvuaddo", &two, |_, args| overflows(args, false, |a, b| a + b)).called("add_carries"),
            row("bvsaddo", &two, |_, args| overflows(args, true, |a, b| a + b)).called("add_overflows"),
            row("bvusubo", &two, |_, args| overflows(args, false, |a, b| a - b)).called("sub_borrows"),
            row("bvssubo", &two, |_, args| overflows(args, true, |a, b| a - b)).called("sub_overflows"),
            row("bvumulo", &two, |_, args| overflows(args, false, |a, b| a * b)).called("mul_carries"),
            row("bvsmulo", &two, |_, args| overflows(args, true, |a, b| a * b)).called("mul_overflows"),
            row("bvsdivo", &two, |_, args| overflows(args, true, |a, b| if b.is_zero() { b } else { a / b }))
                .called("div_overflows"),
            row("bvnego", &one, |_, args| overflows(args, true, |a, _| -a)).called("neg_overflows"),
        ]
    }
}

fn overflows(args: &[Value], is_signed: bool, exact: fn(IBig, IBig) -> IBig) -> Evaluated {
    let (Some(Value::BitVec(left)), Some(Value::BitVec(right))) = (args.first(), args.last()) else {
        return Err(NoValue::Unspecified);
    };
    let number = |bits: &BitVec| if is_signed { bits.signed() } else { bits.bits().clone().into() };
    let exact = exact(number(left), number(right));
    Ok(Value::Bool(number(&BitVec::wrapping(left.width(), &exact)) != exact))
}

/// A test for overflow in the operators of SMT-LIB 2.6, which is all that many solvers know.
pub(crate) fn spelled_out(op: &Op, args: &[Expr]) -> Option<Expr> {
    let Op::Call(function) = op else { return None };
    let &Sort::BitVec(width) = &function.params.first()?.sort else { return None };
    let (tested, is_signed) = match op.theory_name()? {
        "bvuaddo" => (Op::BvAdd, false),
        "bvsaddo" => (Op::BvAdd, true),
        "bvusubo" => (Op::BvSub, false),
        "bvssubo" => (Op::BvSub, true),
        "bvumulo" => (Op::BvMul, false),
        "bvsmulo" => (Op::BvMul, true),
        "bvnego" => (Op::BvNeg, true),
        "bvsdivo" => {
            let wanted = [IBig::ONE << (width - 1) as usize, IBig::NEG_ONE];
            let wanted = wanted.map(|number| Expr::Const(Value::BitVec(BitVec::wrapping(width, &number))));
            let tests = args.iter().zip(wanted).map(|(arg, wanted)| Expr::app(Op::Eq, [arg.clone(), wanted]));
            return Some(Expr::app(Op::And, tests));
        }
        _ => return None,
    };
    // It overflows where its result differs from that at twice the width.
    let widen = |arg: Expr| Expr::app(if is_signed { Op::SignExtend(width) } else { Op::ZeroExtend(width) }, [arg]);
    let wide = Expr::app(tested.clone(), args.iter().cloned().map(widen));
    Some(Expr::app(Op::Distinct, [widen(Expr::app(tested, args.iter().cloned())), wide]))
}
