use std::ops::RangeInclusive;

use dashu_int::IBig;
use dashu_int::ops::Abs;
use rand::Rng as _;
use semlens_language::{Op, Sort, Value};

use super::catalogue::Definitions;
use super::values::{Rigor, Scale, Theory, Values};
use crate::random::{Rng, bits, often, pick, seldom};
use crate::table::Role;

/// The bounds of machine integers and of exact doubles, signed and unsigned.
const WORD_BITS: [usize; 9] = [7, 8, 15, 16, 31, 32, 53, 63, 64];
/// Every character code, count and percentage.
const SWEPT: RangeInclusive<i32> = -2..=130;
/// Also status codes, days, degrees and years.
const SWEPT_DEEP: RangeInclusive<i32> = -260..=2100;
/// Round decimal numbers are swept up to a billion.
const DECIMAL_DIGITS: usize = 9;

pub struct Integers;

/// Mostly one step, else of any order of magnitude: enough of these bisect a threshold.
pub fn offset(rng: &mut Rng) -> IBig {
    const LONGEST: u32 = 16;
    let length = if rng.random() { 0 } else { rng.random_range(0..LONGEST).min(rng.random_range(0..LONGEST)) };
    IBig::from(rng.random_range(1i64 << length..2 << length) * if rng.random() { 1 } else { -1 })
}

/// The small numbers, the round decimal ones, and those next to each power of two up to `2^bits`.
pub fn swept(bits: usize, rigor: Rigor) -> impl Iterator<Item = IBig> {
    let is_deep = matches!(rigor, Rigor::Deep(_));
    let digits = move |zeros| if is_deep || zeros == 2 { 1..=9 } else { 1..=1 };
    let decimal =
        (2..=DECIMAL_DIGITS).flat_map(move |zeros| digits(zeros).map(move |it| IBig::from(10).pow(zeros) * it));
    // Past a word, only whole bytes are singled out.
    let powers = (1..=bits).filter(|bit| *bit <= u64::BITS as usize || matches!(bit % 8, 0 | 7));
    let binary = powers.flat_map(move |bit| {
        let power = IBig::ONE << bit;
        let is_bound = is_deep || WORD_BITS.contains(&bit);
        let outer = [&power + 1, -&power - 1].into_iter().filter(move |_| is_bound);
        [&power - 1, -&power, power].into_iter().chain(outer)
    });
    (if is_deep { SWEPT_DEEP } else { SWEPT }).map(IBig::from).chain(decimal).chain(binary)
}

pub fn integer(scale: Scale, rng: &mut Rng) -> IBig {
    let sign = if rng.random() || seldom(rng) { 1 } else { -1 };
    match scale {
        Scale::Tiny if seldom(rng) => IBig::NEG_ONE,
        Scale::Tiny => rng.random_range(0..=3).into(),
        Scale::Small => rng.random_range(-9..=9).into(),
        Scale::Known => rng.random_range(-40..=40).into(),
        Scale::Byte => (sign * rng.random_range(0..=300)).into(),
        Scale::Edge => {
            let power = match rng.random() {
                true => IBig::from(10).pow(rng.random_range(1..=6)),
                false => IBig::ONE << rng.random_range(3..=u32::BITS as usize),
            };
            power * sign + rng.random_range(-1..=1)
        }
        // Mostly so that a product of three still fits a word.
        Scale::Wide if often(rng) => IBig::from(bits(rng.random_range(9..=20), rng)) * sign,
        Scale::Wide => IBig::from(bits(rng.random_range(21..=36), rng)) * sign,
        Scale::Huge => IBig::from(bits(rng.random_range(60..=70), rng)) * sign,
    }
}

/// Numbers of less magnitude: the least first, then ever smaller steps down.
pub fn smaller(number: &IBig) -> Vec<IBig> {
    let size = |number: &IBig| (number.abs(), *number < IBig::ZERO);
    let least = [0, 1, -1, 2].map(IBig::from);
    let steps = [number / 1024, number / 16, number / 2, number * 7 / 8, number - number.signum()];
    least.into_iter().chain(steps).filter(|option| size(option) < size(number)).collect()
}

impl Theory for Integers {
    fn draw(&self, _: Values, _: &Sort, scale: Scale, rng: &mut Rng) -> Option<Value> {
        Some(Value::Int(integer(scale, rng)))
    }

    /// Each sign, each parity, and the ends of a 32-bit and a 64-bit word.
    fn corners(&self, _: Values, _: &Sort) -> Vec<Value> {
        [0, 1, -1, 2, -3, 7, i32::MIN.into(), i32::MAX.into(), i64::MIN, i64::MAX].map(Value::int).into()
    }

    fn sweep(&self, _: Values, _: &Sort, rigor: Rigor) -> Vec<Value> {
        let bounds = WORD_BITS.into_iter().flat_map(|bit| [0, 1].map(|less| (IBig::ONE << bit) - less));
        let bits = if matches!(rigor, Rigor::Deep(_)) { u64::BITS } else { u32::BITS };
        swept(bits as usize, rigor).chain(bounds).chain([i64::MIN.into()]).map(Value::Int).collect()
    }

    fn near(&self, _: Values, _: &Sort, value: &Value, rng: &mut Rng) -> Option<Value> {
        let number = value.as_int()?;
        Some(Value::Int(if seldom(rng) { number * *pick(&[-1, 2, 3], rng)? } else { number + offset(rng) }))
    }

    fn simpler(&self, _: Values, _: &Sort, value: &Value) -> Vec<Value> {
        value.as_int().into_iter().flat_map(smaller).map(Value::Int).collect()
    }

    fn constants(&self, _: Values, _: &Sort) -> Vec<(Value, usize)> {
        [(0, 1), (1, 1), (2, 1), (-1, 2), (10, 3), (100, 3)].map(|(number, cost)| (Value::int(number), cost)).into()
    }

    fn operators(&self, _: Values, int: &Sort, out: &mut Definitions) {
        out.ops(1, &[int, int], int, "+ - * div mod");
        out.ops(1, &[int], int, "- abs");
        out.ops(1, &[int, int], &Sort::Bool, "= <");
        out.idiom(2, &[&Sort::Bool], int, "(ite a 1 0)").role(Role::Conversion);
        out.idiom(2, &[int], int, "(- a 1)").role(Role::Step);
        out.idiom(2, &[int], int, "(+ a 1)").role(Role::Step);
        // The divisors of calendars and clocks. A test on a remainder is too far for enumeration to reach.
        for divisor in [3, 4, 5, 7, 8, 10, 100, 400] {
            out.idiom(4, &[int], &Sort::Bool, &format!("(= (mod a {divisor}) 0)"));
        }
    }

    fn order(&self) -> Option<[Op; 2]> {
        Some([Op::Ge, Op::Gt])
    }
}
