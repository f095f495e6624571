use dashu_int::{IBig, UBig};

use super::{Evaluated, MAX_BITS, NoValue};
use crate::{BitVec, Op, Value};

pub(super) fn apply(op: &Op, args: &[Value]) -> Evaluated {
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
