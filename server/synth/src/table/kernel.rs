//! Operators over whole columns of words. What has no fast loop here goes to the exact evaluator.

use semlens_language::{Op, Sort, Value};

use super::words::{Interner, MISSING, Word, is_small, mask};

/// An argument: its sort, and its word in each row.
pub type Column<'a> = (&'a Sort, &'a [Word]);

/// Writes the operator's value in each row to `out`. Only `ite`, `and` and `or` can do without an argument.
pub fn apply(op: &Op, args: &[Column], out: &mut [Word], interner: &mut Interner) {
    if !apply_in_words(op, args, out) {
        exact(args, out, interner, &|values| op.apply(values).ok());
    }
}

/// False where that takes the exact evaluator.
pub fn apply_in_words(op: &Op, args: &[Column], out: &mut [Word]) -> bool {
    match (op, args) {
        (Op::Ite, [(_, test), (_, then), (_, otherwise)]) => {
            for (row, out) in out.iter_mut().enumerate() {
                *out = match test[row] {
                    MISSING => MISSING,
                    0 => otherwise[row],
                    _ => then[row],
                };
            }
            true
        }
        (Op::And, _) => connective(0, args, out),
        (Op::Or, _) => connective(1, args, out),
        (Op::Not, [(_, only)]) => zip(only, only, out, |a, _| a ^ 1),
        (Op::Xor, [(_, left), (_, right)]) => zip(left, right, out, |a, b| a ^ b),
        (Op::Eq, [(_, left), (_, right)]) => zip(left, right, out, |a, b| Word::from(a == b)),
        (_, [(Sort::Int, only)]) => integer(op, only, only, out),
        (_, [(Sort::Int, left), (Sort::Int, right)]) => integer(op, left, right, out),
        (_, [(Sort::BitVec(width @ ..=64), only)]) => unary_bitvec(op, *width, only, out),
        (Op::Concat, [(Sort::BitVec(high), left), (Sort::BitVec(low), right)]) => {
            high + low <= 64 && zip(left, right, out, |a, b| a << low | b)
        }
        (_, [(Sort::BitVec(width @ ..=64), left), (Sort::BitVec(_), right)]) => bitvec(op, *width, left, right, out),
        _ => false,
    }
}

/// Computes row by row, on values.
pub fn exact(args: &[Column], out: &mut [Word], interner: &mut Interner, compute: &dyn Fn(&[Value]) -> Option<Value>) {
    let mut values: Vec<Value> = Vec::with_capacity(args.len());
    for (row, out) in out.iter_mut().enumerate() {
        values.clear();
        values.extend(args.iter().map_while(|(sort, words)| interner.value(words[row], sort)));
        let result = if values.len() == args.len() { compute(&values) } else { None };
        *out = result.map_or(MISSING, |value| interner.word(&value));
    }
}

fn connective(decisive: Word, args: &[Column], out: &mut [Word]) -> bool {
    out.fill(decisive ^ 1);
    for (_, words) in args {
        for (out, &word) in out.iter_mut().zip(*words) {
            // From left to right, as the evaluator goes.
            if *out == decisive ^ 1 {
                *out = word;
            }
        }
    }
    true
}

#[inline(always)]
fn zip(left: &[Word], right: &[Word], out: &mut [Word], operate: impl Fn(Word, Word) -> Word) -> bool {
    for ((out, &a), &b) in out.iter_mut().zip(left).zip(right) {
        *out = if a == MISSING || b == MISSING { MISSING } else { operate(a, b) };
    }
    true
}

/// False where an argument or a result is too large for a word.
fn integer(op: &Op, left: &[Word], right: &[Word], out: &mut [Word]) -> bool {
    let fit = |words: &[Word]| words.iter().all(|&word| word == MISSING || is_small(word));
    let done = fit(left)
        && fit(right)
        && match op {
            Op::Neg => zip(left, right, out, |a, _| -a),
            Op::Abs => zip(left, right, out, |a, _| a.abs()),
            Op::Add => zip(left, right, out, |a, b| a + b),
            Op::Sub => zip(left, right, out, |a, b| a - b),
            Op::Mul => zip(left, right, out, Word::saturating_mul),
            Op::Div => zip(left, right, out, |a, b| a.checked_div_euclid(b).unwrap_or(MISSING)),
            Op::Mod => zip(left, right, out, |a, b| a.checked_rem_euclid(b).unwrap_or(MISSING)),
            Op::Lt => zip(left, right, out, |a, b| Word::from(a < b)),
            Op::Le => zip(left, right, out, |a, b| Word::from(a <= b)),
            Op::Gt => zip(left, right, out, |a, b| Word::from(a > b)),
            Op::Ge => zip(left, right, out, |a, b| Word::from(a >= b)),
            _ => false,
        };
    done && fit(out)
}

/// The number that a bit-vector's word spells in two's complement.
pub fn signed(word: Word, width: u32) -> i64 {
    word << (64 - width) >> (64 - width)
}

fn unary_bitvec(op: &Op, width: u32, only: &[Word], out: &mut [Word]) -> bool {
    let ones = mask(width) as Word;
    match *op {
        Op::BvNot => zip(only, only, out, |a, _| !a & ones),
        Op::BvNeg => zip(only, only, out, |a, _| a.wrapping_neg() & ones),
        Op::Extract(high, low) => zip(only, only, out, |a, _| ((a as u64) >> low & mask(high - low + 1)) as Word),
        Op::ZeroExtend(extra) if width + extra <= 64 => zip(only, only, out, |a, _| a),
        Op::SignExtend(extra) if width + extra <= 64 => {
            zip(only, only, out, |a, _| signed(a, width) & mask(width + extra) as Word)
        }
        Op::RotateLeft(by) | Op::RotateRight(by) if by % width != 0 => {
            let left = if matches!(op, Op::RotateLeft(_)) { by % width } else { width - by % width };
            zip(only, only, out, |a, _| (a << left | ((a as u64) >> (width - left)) as Word) & ones)
        }
        Op::BvToNat if width < 62 => zip(only, only, out, |a, _| a),
        _ => false,
    }
}

fn bitvec(op: &Op, width: u32, left: &[Word], right: &[Word], out: &mut [Word]) -> bool {
    let ones = mask(width);
    macro_rules! unsigned {
        (|$a:ident, $b:ident| $result:expr) => {
            zip(left, right, out, |a, b| {
                let ($a, $b) = (a as u64, b as u64);
                (u64::from($result) & ones) as Word
            })
        };
    }
    let sign = |bits: u64| signed(bits as Word, width);
    let limit = u64::from(width);
    match op {
        Op::BvAnd => unsigned!(|a, b| a & b),
        Op::BvOr => unsigned!(|a, b| a | b),
        Op::BvXor => unsigned!(|a, b| a ^ b),
        Op::BvAdd => unsigned!(|a, b| a.wrapping_add(b)),
        Op::BvSub => unsigned!(|a, b| a.wrapping_sub(b)),
        Op::BvMul => unsigned!(|a, b| a.wrapping_mul(b)),
        Op::BvUdiv => unsigned!(|a, b| a.checked_div(b).unwrap_or(ones)),
        Op::BvUrem => unsigned!(|a, b| a.checked_rem(b).unwrap_or(a)),
        Op::BvSdiv => unsigned!(|a, b| match b {
            0 if sign(a) < 0 => 1,
            0 => ones,
            _ => sign(a).wrapping_div(sign(b)) as u64,
        }),
        Op::BvSrem => unsigned!(|a, b| if b == 0 { a } else { sign(a).wrapping_rem(sign(b)) as u64 }),
        Op::BvSmod => unsigned!(|a, b| match sign(a).checked_rem(sign(b)) {
            None if b == 0 => a,
            Some(rest) if rest != 0 && (rest < 0) != (sign(b) < 0) => (rest + sign(b)) as u64,
            rest => rest.unwrap_or(0) as u64,
        }),
        Op::BvShl => unsigned!(|a, b| if b < limit { a << b } else { 0 }),
        Op::BvLshr => unsigned!(|a, b| if b < limit { a >> b } else { 0 }),
        Op::BvAshr => unsigned!(|a, b| (sign(a) >> b.min(63)) as u64),
        Op::BvUlt => unsigned!(|a, b| a < b),
        Op::BvUle => unsigned!(|a, b| a <= b),
        Op::BvUgt => unsigned!(|a, b| a > b),
        Op::BvUge => unsigned!(|a, b| a >= b),
        Op::BvSlt => unsigned!(|a, b| sign(a) < sign(b)),
        Op::BvSle => unsigned!(|a, b| sign(a) <= sign(b)),
        Op::BvSgt => unsigned!(|a, b| sign(a) > sign(b)),
        Op::BvSge => unsigned!(|a, b| sign(a) >= sign(b)),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees_with_the_evaluator(sort: &Sort, values: &[Value], ops: &[Op]) {
        let mut interner = Interner::default();
        for (left, right) in values.iter().flat_map(|left| values.iter().map(move |right| (left, right))) {
            let words = [[interner.word(left)], [interner.word(right)]];
            for op in ops {
                let arity =
                    if matches!(op, Op::Neg | Op::Abs | Op::BvNot | Op::BvNeg | Op::SignExtend(_) | Op::RotateRight(_))
                    {
                        1
                    } else {
                        2
                    };
                let args = &[(sort, &words[0][..]), (sort, &words[1][..])][..arity];
                let (mut fast, mut slow) = ([0], [0]);
                apply(op, args, &mut fast, &mut interner);
                exact(args, &mut slow, &mut interner, &|values| op.apply(values).ok());
                assert_eq!(fast, slow, "{op:?} on {left:?} and {right:?}");
            }
        }
    }

    #[test]
    fn integer_loops_are_exact() {
        use Op::*;
        let values = [0, 1, -1, 7, -7, 1 << 31, (1 << 62) - 1, -(1 << 62), i128::MAX].map(Value::int);
        agrees_with_the_evaluator(&Sort::Int, &values, &[Neg, Abs, Add, Sub, Mul, Div, Mod, Lt, Le, Gt, Ge, Eq]);
    }

    #[test]
    fn bitvector_loops_are_exact() {
        use Op::*;
        #[rustfmt::skip]
        let ops = [
            BvNot, BvNeg, SignExtend(8), RotateRight(3), Concat, BvAnd, BvOr, BvXor, BvAdd, BvSub, BvMul, BvUdiv, BvUrem, BvSdiv,
            BvSrem, BvSmod, BvShl, BvLshr, BvAshr, BvUlt, BvUle, BvUgt, BvUge, BvSlt, BvSle, BvSgt, BvSge,
        ];
        for width in [1, 5, 32, 64] {
            let values = [0, 1, 3, u64::from(width), 1 << (width - 1), mask(width) >> 1, u64::MAX, u64::MAX - 6];
            agrees_with_the_evaluator(&Sort::BitVec(width), &values.map(|bits| Value::bitvec(width, bits)), &ops);
        }
    }
}
