use rand::Rng as _;
use semlens_language::{FloatFormat, Kind, RoundingMode, Sort, Value};

use super::catalogue::Definitions;
use super::values::{Rigor, Scale, Theory, Values};
use crate::random::{Rng, pick, seldom, sometimes};
use crate::table::Role;

/// Where integers of 8 to 64 bits end, signed and unsigned.
const INTEGER_BITS: [i32; 8] = [7, 8, 15, 16, 31, 32, 63, 64];

pub struct Floats;

/// Makes the bit patterns of one format.
#[derive(Clone, Copy)]
struct Format(FloatFormat);

impl Format {
    fn of(sort: &Sort) -> Option<Format> {
        let Kind::Float(format) = sort.kind() else { return None };
        (format.exponent + format.significand <= u128::BITS).then_some(Format(format))
    }

    fn fraction_bits(self) -> u32 {
        self.0.significand - 1
    }

    fn bias(self) -> i32 {
        (1 << (self.0.exponent - 1).min(u16::BITS)) - 1
    }

    fn sign(self) -> u128 {
        1 << (self.0.exponent + self.fraction_bits())
    }

    fn infinity(self) -> u128 {
        self.sign() - (1 << self.fraction_bits())
    }

    /// `2^exponent`, within the format's range.
    fn power(self, exponent: i32) -> u128 {
        (((exponent + self.bias()).max(0) as u128) << self.fraction_bits()).min(self.infinity())
    }

    /// `count / 4`, rounded down.
    fn quarters(self, count: u32) -> u128 {
        let Some(length) = count.checked_ilog2() else { return 0 };
        let fraction = u128::from(count - (1 << length)) << self.fraction_bits() >> length;
        (self.power(length as i32 - 2) + fraction).min(self.infinity())
    }

    fn value(self, bits: u128) -> Value {
        Value::float(self.0, bits & (self.sign() | (self.sign() - 1)))
    }

    /// Each with both signs.
    fn values(self, sizes: impl IntoIterator<Item = u128>) -> Vec<Value> {
        sizes.into_iter().flat_map(|size| [size, size | self.sign()]).map(|bits| self.value(bits)).collect()
    }

    /// Zero, one, infinity, NaN, ties, the greatest, and the least subnormal and normal numbers.
    fn corners(self) -> [u128; 10] {
        let (infinity, of) = (self.infinity(), |count| self.quarters(count));
        [0, of(4), infinity, infinity + 1, of(2), of(6), of(10), infinity - 1, 1, 1 << self.fraction_bits()]
    }

    /// The numbers around the ends of integers, and around where all floats are whole.
    fn edges(self) -> Vec<u128> {
        let whole = self.fraction_bits() as i32;
        let exponents = INTEGER_BITS.into_iter().chain([-1, 0, whole - 1, whole, whole + 1]);
        let around = |exponent: i32| {
            let (power, one) = (self.power(exponent), 1u128 << (whole - exponent).clamp(0, whole));
            [0, 1, one / 2, one].into_iter().flat_map(move |step| [power.saturating_sub(step), power + step])
        };
        exponents.flat_map(around).filter(|bits| *bits <= self.infinity()).collect()
    }
}

impl Theory for Floats {
    fn draw(&self, _: Values, sort: &Sort, scale: Scale, rng: &mut Rng) -> Option<Value> {
        let format = Format::of(sort)?;
        let fraction = rng.random::<u128>() >> (u128::BITS - format.fraction_bits());
        let size = match scale {
            Scale::Tiny => *pick(&format.corners(), rng)?,
            Scale::Small => format.quarters(rng.random_range(0..=40)),
            // Of like size and with every bit in use, so that results must be rounded.
            Scale::Byte | Scale::Known => format.power(rng.random_range(-2..=8)) | fraction,
            Scale::Edge => *pick(&format.edges(), rng)?,
            Scale::Wide if !sometimes(rng) => format.power(rng.random_range(-30..=70)) | fraction,
            Scale::Wide | Scale::Huge => rng.random(),
        };
        Some(format.value(if rng.random() { size ^ format.sign() } else { size }))
    }

    fn corners(&self, _: Values, sort: &Sort) -> Vec<Value> {
        Format::of(sort).map_or_else(Vec::new, |format| format.values(format.corners()))
    }

    fn sweep(&self, _: Values, sort: &Sort, _: Rigor) -> Vec<Value> {
        let Some(format) = Format::of(sort) else { return Vec::new() };
        format.values((0..=20).map(|count| format.quarters(count)).chain(format.edges()).chain(format.corners()))
    }

    fn near(&self, _: Values, sort: &Sort, value: &Value, rng: &mut Rng) -> Option<Value> {
        let (format, (_, bits)) = (Format::of(sort)?, value.as_float()?);
        // Half a unit in its last place: their sum is a tie.
        let tie = (bits & format.infinity()).saturating_sub(u128::from(format.0.significand) << format.fraction_bits());
        let doubled = bits.wrapping_add(1 << format.fraction_bits());
        let options = [bits.wrapping_add(1), bits.wrapping_sub(1), bits ^ format.sign(), tie, doubled];
        let near = *pick(&options, rng)?;
        Some(format.value(if seldom(rng) { near ^ format.sign() } else { near }))
    }

    fn simpler(&self, values: Values, sort: &Sort, value: &Value) -> Vec<Value> {
        self.corners(values, sort).into_iter().take_while(|corner| corner != value).collect()
    }

    fn constants(&self, _: Values, sort: &Sort) -> Vec<(Value, usize)> {
        let Some(format) = Format::of(sort) else { return Vec::new() };
        [(0, 1), (4, 1), (8, 2), (2, 2)].map(|(count, cost)| (format.value(format.quarters(count)), cost)).into()
    }

    fn needs(&self, _: Values, _: &Sort) -> Vec<Sort> {
        vec![Sort::rounding_mode()]
    }

    fn operators(&self, _: Values, float: &Sort, out: &mut Definitions) {
        let mode = &Sort::rounding_mode();
        out.ops(1, &[float], float, "fp.abs fp.neg");
        out.ops(1, &[mode, float], float, "fp.roundToIntegral fp.sqrt");
        out.ops(1, &[mode, float, float], float, "fp.add fp.sub fp.mul fp.div");
        out.ops(1, &[mode, float, float, float], float, "fp.fma");
        out.ops(1, &[float, float], &Sort::Bool, "fp.eq fp.lt fp.leq =");
        out.ops(1, &[float], &Sort::Bool, "fp.isNaN fp.isZero fp.isNegative fp.isInfinite fp.isSubnormal fp.isNormal");
        out.ops(3, &[float, float], float, "fp.rem");
    }

    fn conversions(&self, float: &Sort, other: &Sort, out: &mut Definitions) {
        let Kind::Float(FloatFormat { exponent, significand }) = float.kind() else { return };
        let (mode, format) = (&Sort::rounding_mode(), format!("{exponent} {significand}"));
        if matches!(other.kind(), Kind::Float(_) | Kind::BitVec(_) | Kind::Real) {
            out.idiom(1, &[mode, other], float, &format!("((_ to_fp {format}) a b)"));
        }
        if let Kind::BitVec(width) = other.kind() {
            out.idiom(1, &[mode, other], float, &format!("((_ to_fp_unsigned {format}) a b)"));
            out.idiom(1, &[mode, float], other, &format!("((_ fp.to_sbv {width}) a b)"));
            out.idiom(1, &[mode, float], other, &format!("((_ fp.to_ubv {width}) a b)"));
            if width == exponent + significand {
                out.idiom(1, &[other], float, &format!("((_ to_fp {format}) a)")).role(Role::Conversion);
            }
        }
    }
}

pub struct RoundingModes;

impl Theory for RoundingModes {
    fn draw(&self, values: Values, sort: &Sort, _: Scale, rng: &mut Rng) -> Option<Value> {
        pick(&self.corners(values, sort), rng).cloned()
    }

    fn corners(&self, _: Values, _: &Sort) -> Vec<Value> {
        RoundingMode::ALL.into_iter().map(Value::rounding).collect()
    }

    fn all(&self, values: Values, sort: &Sort, _: usize) -> Option<Vec<Value>> {
        Some(self.corners(values, sort))
    }

    fn near(&self, values: Values, sort: &Sort, _: &Value, rng: &mut Rng) -> Option<Value> {
        self.draw(values, sort, Scale::Tiny, rng)
    }

    fn simpler(&self, values: Values, sort: &Sort, _: &Value) -> Vec<Value> {
        values.zero(sort).into_iter().collect()
    }

    fn constants(&self, values: Values, sort: &Sort) -> Vec<(Value, usize)> {
        self.corners(values, sort).into_iter().map(|mode| (mode, 1)).collect()
    }

    fn operators(&self, _: Values, _: &Sort, _: &mut Definitions) {}
}
