use dashu_int::{IBig, UBig};

use super::{Evaluated, Level, MAX_BITS, Notation, Operator, Shape, SortName, Theory};
use crate::{BitVec, NoValue, Op, Sort, Value};

pub(super) struct BitVectors;

impl Theory for BitVectors {
    fn sorts(&self) -> Vec<SortName> {
        vec![SortName { name: "BitVec", indices: 1, arity: 0, make: |indices, _| Sort::BitVec(indices[0]) }]
    }

    fn constant(&self, _: &str, _: &[u32]) -> Option<(Value, Sort)> {
        None
    }

    fn operators(&self) -> Vec<Operator> {
        let is_bits = |sort: &Sort| matches!(sort, Sort::BitVec(_));
        let text = |args: &str, result: &str| format!("({args}) {result}").replace('N', "(_ BitVec n)");
        let one = Shape::alike(&text("N", "N"), 1..=1, is_bits, None);
        let two = Shape::alike(&text("N N", "N"), 2..=2, is_bits, None);
        let many = Shape::alike(&text("N N ...", "N"), 2.., is_bits, None);
        let two_to = |result: Sort| Shape::alike(&text("N N", &result.to_string()), 2..=2, is_bits, Some(result));
        let order = two_to(Sort::Bool);
        let resized = |result: &str, width: fn(&[u32], u32) -> Option<u32>| {
            Shape::new(&text("N", result), move |indices, args| match *args {
                [Sort::BitVec(old)] => width(indices, old).filter(|&new| new > 0).map(Sort::BitVec),
                _ => None,
            })
        };
        let part = resized("(_ BitVec {0}-{1}+1), where n > {0} >= {1}", |indices, old| {
            (indices[1] <= indices[0] && indices[0] < old).then(|| indices[0] - indices[1] + 1)
        });
        let wider = resized("(_ BitVec n+{0})", |indices, old| Some(old.saturating_add(indices[0])));
        let repeated = resized("(_ BitVec n*{0})", |indices, old| Some(old.saturating_mul(indices[0])));
        let joined = Shape::new("((_ BitVec m) (_ BitVec n) ...) (_ BitVec m+n)", |_, args| {
            let add = |sum: u32, arg: &Sort| {
                if let Sort::BitVec(more) = arg { Some(sum.saturating_add(*more)) } else { None }
            };
            args.iter().try_fold(0, add).filter(|_| args.len() > 1).map(Sort::BitVec)
        });
        let from_int = Shape::new("(Int) (_ BitVec {0})", |indices, args| {
            (*args == [Sort::Int] && indices[0] > 0).then(|| Sort::BitVec(indices[0]))
        });
        let (row, indexed) = (Operator::plain, Operator::indexed);
        vec![
            row(Op::BvNot, "bvnot", &one).shown(Notation::Prefix("~")),
            row(Op::BvNeg, "bvneg", &one).shown(Notation::Prefix("-")),
            row(Op::BvAnd, "bvand", &many).between("&", Level::BitAnd),
            row(Op::BvOr, "bvor", &many).between("|", Level::BitOr),
            row(Op::BvXor, "bvxor", &many).between("^", Level::BitXor),
            row(Op::BvAdd, "bvadd", &many).between("+", Level::Sum),
            row(Op::BvSub, "bvsub", &many).between("-", Level::Sum),
            row(Op::BvMul, "bvmul", &many).between("*", Level::Product),
            row(Op::BvNand, "bvnand", &two),
            row(Op::BvNor, "bvnor", &two),
            row(Op::BvXnor, "bvxnor", &two),
            row(Op::BvUdiv, "bvudiv", &two).between("/", Level::Product),
            row(Op::BvUrem, "bvurem", &two).between("%", Level::Product),
            row(Op::BvSdiv, "bvsdiv", &two).between("/s", Level::Product),
            row(Op::BvSrem, "bvsrem", &two).between("%s", Level::Product),
            row(Op::BvSmod, "bvsmod", &two),
            row(Op::BvShl, "bvshl", &two).between("<<", Level::Shift),
            row(Op::BvLshr, "bvlshr", &two).between(">>", Level::Shift),
            row(Op::BvAshr, "bvashr", &two).between(">>s", Level::Shift),
            row(Op::BvComp, "bvcomp", &two_to(Sort::BitVec(1))),
            row(Op::BvUlt, "bvult", &order).between("<", Level::Compare),
            row(Op::BvUle, "bvule", &order).between("<=", Level::Compare),
            row(Op::BvUgt, "bvugt", &order).between(">", Level::Compare),
            row(Op::BvUge, "bvuge", &order).between(">=", Level::Compare),
            row(Op::BvSlt, "bvslt", &order).between("<s", Level::Compare),
            row(Op::BvSle, "bvsle", &order).between("<=s", Level::Compare),
            row(Op::BvSgt, "bvsgt", &order).between(">s", Level::Compare),
            row(Op::BvSge, "bvsge", &order).between(">=s", Level::Compare),
            row(Op::Concat, "concat", &joined).between("++", Level::Concat),
            row(Op::BvToNat, "bv2nat", &Shape::alike(&text("N", "Int"), 1..=1, is_bits, Some(Sort::Int)))
                .also(&["bv2int", "ubv_to_int"]),
            indexed(|indices| Op::Extract(indices[0], indices[1]), "extract", 2, &part),
            indexed(|indices| Op::ZeroExtend(indices[0]), "zero_extend", 1, &wider),
            indexed(|indices| Op::SignExtend(indices[0]), "sign_extend", 1, &wider),
            indexed(|indices| Op::RotateLeft(indices[0]), "rotate_left", 1, &one),
            indexed(|indices| Op::RotateRight(indices[0]), "rotate_right", 1, &one),
            indexed(|indices| Op::Repeat(indices[0]), "repeat", 1, &repeated),
            indexed(|indices| Op::IntToBv(indices[0]), "int2bv", 1, &from_int).also(&["int_to_bv", "nat2bv"]),
        ]
    }
}

pub(crate) fn apply(op: &Op, args: &[Value]) -> Evaluated {
    match (op, args) {
        (Op::IntToBv(width), [Value::Int(number)]) => {
            Ok(Value::BitVec(BitVec::wrapping(checked_width((*width).into())?, number)))
        }
        (_, [Value::BitVec(only)]) => unary(op, only),
        (_, [Value::BitVec(left), Value::BitVec(right)]) => binary(op, left, right),
        (_, [first, rest @ ..]) if rest.len() > 1 => {
            rest.iter().try_fold(first.clone(), |left, right| apply(op, &[left, right.clone()]))
        }
        _ => Err(NoValue::Unspecified),
    }
}

fn checked_width(width: u64) -> Result<u32, NoValue> {
    if width > MAX_BITS as u64 { Err(NoValue::TooLarge) } else { Ok(width as u32) }
}

fn ones(width: u32) -> UBig {
    (UBig::ONE << width as usize) - UBig::ONE
}

fn unary(op: &Op, arg: &BitVec) -> Evaluated {
    let (width, bits) = (arg.width(), arg.bits());
    let widened = |extra: u32| checked_width(u64::from(width) + u64::from(extra));
    let rotate_left = |by: u32| Value::bitvec(width, bits << by as usize | bits >> (width - by) as usize);
    Ok(match *op {
        Op::BvNot => Value::bitvec(width, bits ^ ones(width)),
        Op::BvNeg => Value::bitvec(width, (bits ^ ones(width)) + UBig::ONE),
        Op::BvToNat => Value::int(bits.clone()),
        Op::Extract(high, low) if low <= high && high < width => Value::bitvec(high - low + 1, bits >> low as usize),
        Op::ZeroExtend(extra) => Value::bitvec(widened(extra)?, bits.clone()),
        Op::SignExtend(extra) => Value::BitVec(BitVec::wrapping(widened(extra)?, &arg.signed())),
        Op::RotateLeft(by) if width > 0 => rotate_left(by % width),
        Op::RotateRight(by) if width > 0 => rotate_left(width - by % width),
        Op::Repeat(times) if width > 0 => {
            let total = checked_width(u64::from(width) * u64::from(times))?;
            Value::bitvec(total, ones(total) / ones(width) * bits)
        }
        _ => return Err(NoValue::Unspecified),
    })
}

fn binary(op: &Op, left: &BitVec, right: &BitVec) -> Evaluated {
    let (width, a, b) = (left.width(), left.bits(), right.bits());
    let unsigned = |bits: UBig| Value::bitvec(width, bits);
    let signed = |number: IBig| Value::BitVec(BitVec::wrapping(width, &number));
    let shift = || usize::try_from(b).unwrap_or(usize::MAX).min(width as usize);
    Ok(match op {
        Op::BvAnd => unsigned(a & b),
        Op::BvOr => unsigned(a | b),
        Op::BvXor => unsigned(a ^ b),
        Op::BvNand => unsigned((a & b) ^ ones(width)),
        Op::BvNor => unsigned((a | b) ^ ones(width)),
        Op::BvXnor => unsigned(a ^ b ^ ones(width)),
        Op::BvComp => Value::bitvec(1, u8::from(a == b)),
        Op::BvAdd => unsigned(a + b),
        Op::BvSub => unsigned(a + (b ^ ones(width)) + UBig::ONE),
        Op::BvMul => unsigned(a * b),
        Op::BvUdiv if b.is_zero() => unsigned(ones(width)),
        Op::BvSdiv if b.is_zero() => signed(if left.signed() < IBig::ZERO { IBig::ONE } else { IBig::NEG_ONE }),
        Op::BvUrem | Op::BvSrem | Op::BvSmod if b.is_zero() => unsigned(a.clone()),
        Op::BvUdiv => unsigned(a / b),
        Op::BvUrem => unsigned(a % b),
        Op::BvSdiv => signed(left.signed() / right.signed()),
        Op::BvSrem => signed(left.signed() % right.signed()),
        Op::BvSmod => {
            let divisor = right.signed();
            signed((left.signed() % &divisor + &divisor) % &divisor)
        }
        Op::BvShl => unsigned(a << shift()),
        Op::BvLshr => unsigned(a >> shift()),
        Op::BvAshr => signed(left.signed() >> shift()),
        Op::BvUlt => Value::Bool(a < b),
        Op::BvUle => Value::Bool(a <= b),
        Op::BvUgt => Value::Bool(a > b),
        Op::BvUge => Value::Bool(a >= b),
        Op::BvSlt => Value::Bool(left.signed() < right.signed()),
        Op::BvSle => Value::Bool(left.signed() <= right.signed()),
        Op::BvSgt => Value::Bool(left.signed() > right.signed()),
        Op::BvSge => Value::Bool(left.signed() >= right.signed()),
        Op::Concat => {
            let total = checked_width(u64::from(width) + u64::from(right.width()))?;
            Value::bitvec(total, a << right.width() as usize | b)
        }
        _ => return Err(NoValue::Unspecified),
    })
}
