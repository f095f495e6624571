//! IEEE 754 as it is defined: compute the exact result, then round it once.
//!
//! Ports of LLVM's APFloat fix their formats at compile time and lack square roots. The tests compare with one.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, DivRem, SquareRootRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{FloatFormat, RoundingMode};

/// A finite number: `digits` times two to the `power`. Zero has a sign too.
#[derive(Clone)]
struct Finite {
    is_negative: bool,
    digits: UBig,
    power: isize,
}

enum Number {
    Nan,
    /// With whether it is negative.
    Infinite(bool),
    Finite(Finite),
}

impl Finite {
    /// The signed digits for a power that is at most its own.
    fn scaled(&self, power: isize) -> IBig {
        let size = IBig::from(&self.digits << (self.power - power) as usize);
        if self.is_negative { -size } else { size }
    }
}

/// `above / below`, times two to the `shift`, rounded to a whole number. The sign tells which way is up.
fn quotient(mode: RoundingMode, is_negative: bool, above: &UBig, below: &UBig, shift: isize) -> UBig {
    let (above, below) = (above << shift.max(0) as usize, below << (-shift).max(0) as usize);
    let (whole, rest) = above.div_rem(&below);
    let is_up = !rest.is_zero()
        && match (mode, (rest << 1).cmp(&below)) {
            (RoundingMode::NearestEven, Ordering::Equal) => whole.bit(0),
            (RoundingMode::NearestEven | RoundingMode::NearestAway, half) => half.is_ge(),
            _ => is_outward(mode, is_negative),
        };
    whole + u8::from(is_up)
}

fn is_outward(mode: RoundingMode, is_negative: bool) -> bool {
    match mode {
        RoundingMode::NearestEven | RoundingMode::NearestAway => true,
        RoundingMode::TowardPositive => !is_negative,
        RoundingMode::TowardNegative => is_negative,
        RoundingMode::TowardZero => false,
    }
}

fn product(left: Number, right: Number) -> Number {
    match (left, right) {
        (Number::Nan, _) | (_, Number::Nan) => Number::Nan,
        (Number::Infinite(left), Number::Infinite(right)) => Number::Infinite(left != right),
        (Number::Infinite(sign), Number::Finite(other)) | (Number::Finite(other), Number::Infinite(sign)) => {
            if other.digits.is_zero() { Number::Nan } else { Number::Infinite(sign != other.is_negative) }
        }
        (Number::Finite(left), Number::Finite(right)) => Number::Finite(Finite {
            is_negative: left.is_negative != right.is_negative,
            digits: left.digits * right.digits,
            power: left.power + right.power,
        }),
    }
}

fn sum(mode: RoundingMode, left: Number, right: Number) -> Number {
    match (left, right) {
        (Number::Nan, _) | (_, Number::Nan) => Number::Nan,
        (Number::Infinite(left), Number::Infinite(right)) if left != right => Number::Nan,
        (Number::Infinite(sign), _) | (_, Number::Infinite(sign)) => Number::Infinite(sign),
        (Number::Finite(left), Number::Finite(right)) => {
            let power = left.power.min(right.power);
            let total = left.scaled(power) + right.scaled(power);
            let is_negative = match total.cmp(&IBig::ZERO) {
                Ordering::Equal if left.is_negative == right.is_negative => left.is_negative,
                Ordering::Equal => mode == RoundingMode::TowardNegative,
                order => order.is_lt(),
            };
            Number::Finite(Finite { is_negative, digits: total.unsigned_abs(), power })
        }
    }
}

impl FloatFormat {
    fn decode(self, bits: u128) -> Number {
        let (is_negative, size) = (self.is_negative(bits), self.size(bits));
        match size.cmp(&self.infinity()) {
            Ordering::Greater => Number::Nan,
            Ordering::Equal => Number::Infinite(is_negative),
            Ordering::Less => {
                let scale = (size >> (self.significand - 1)).max(1) - 1;
                let digits = (size - scale * self.least_normal()).into();
                Number::Finite(Finite { is_negative, digits, power: self.least_power() + scale as isize })
            }
        }
    }

    fn encode(self, mode: RoundingMode, number: Number) -> u128 {
        match number {
            Number::Nan => self.nan(),
            Number::Infinite(is_negative) => self.with_sign(is_negative, self.infinity()),
            Number::Finite(finite) => self.round(mode, &finite, &UBig::ONE),
        }
    }

    /// The number of this format for `above / below`.
    fn round(self, mode: RoundingMode, above: &Finite, below: &UBig) -> u128 {
        let Finite { is_negative, ref digits, power } = *above;
        if digits.is_zero() {
            return self.with_sign(is_negative, 0);
        }
        let top = digits.bit_len() as isize - below.bit_len() as isize;
        let is_short = (digits << (-top).max(0) as usize) < (below << top.max(0) as usize);
        let last_place = (top - isize::from(is_short) + power + 1 - self.significand as isize).max(self.least_power());
        // The hidden bit adds one to the exponent's field, and so does a carry out of the rounded digits.
        let size = quotient(mode, is_negative, digits, below, power - last_place)
            + UBig::from((last_place - self.least_power()) as usize) * self.least_normal();
        let most = self.infinity() - u128::from(!is_outward(mode, is_negative));
        self.with_sign(is_negative, u128::try_from(size).map_or(most, |size| size.min(most)))
    }

    /// The number of this format that a real rounds to.
    pub fn nearest(self, mode: RoundingMode, number: &RBig) -> u128 {
        let (is_negative, digits) = (*number.numerator() < IBig::ZERO, number.numerator().unsigned_abs());
        self.round(mode, &Finite { is_negative, digits, power: 0 }, number.denominator())
    }

    /// The real that a number is, if it is finite.
    pub fn to_real(self, bits: u128) -> Option<RBig> {
        let Number::Finite(finite) = self.decode(bits) else { return None };
        let power = finite.power.min(0);
        Some(RBig::from_parts(finite.scaled(power), UBig::ONE << power.unsigned_abs()))
    }

    pub(super) fn convert(self, mode: RoundingMode, from: FloatFormat, bits: u128) -> u128 {
        self.encode(mode, from.decode(bits))
    }

    pub(super) fn to_integer(self, mode: RoundingMode, bits: u128) -> Option<IBig> {
        let Number::Finite(Finite { is_negative, digits, power }) = self.decode(bits) else { return None };
        let digits = quotient(mode, is_negative, &digits, &UBig::ONE, power);
        Some(Finite { is_negative, digits, power: 0 }.scaled(0))
    }

    pub(super) fn to_integral(self, mode: RoundingMode, [bits]: [u128; 1]) -> u128 {
        let Some(whole) = self.to_integer(mode, bits) else { return bits };
        let whole = Finite { is_negative: self.is_negative(bits), digits: whole.unsigned_abs(), power: 0 };
        self.round(mode, &whole, &UBig::ONE)
    }

    pub(super) fn add(self, mode: RoundingMode, [left, right]: [u128; 2]) -> u128 {
        self.encode(mode, sum(mode, self.decode(left), self.decode(right)))
    }

    pub(super) fn sub(self, mode: RoundingMode, [left, right]: [u128; 2]) -> u128 {
        self.add(mode, [left, right ^ self.sign()])
    }

    pub(super) fn mul(self, mode: RoundingMode, [left, right]: [u128; 2]) -> u128 {
        self.encode(mode, product(self.decode(left), self.decode(right)))
    }

    pub(super) fn fma(self, mode: RoundingMode, [left, right, more]: [u128; 3]) -> u128 {
        self.encode(mode, sum(mode, product(self.decode(left), self.decode(right)), self.decode(more)))
    }

    pub(super) fn div(self, mode: RoundingMode, [left, right]: [u128; 2]) -> u128 {
        let is_negative = self.is_negative(left ^ right);
        match (self.decode(left), self.decode(right)) {
            (Number::Finite(above), Number::Finite(below)) if !below.digits.is_zero() => {
                self.round(mode, &Finite { is_negative, power: above.power - below.power, ..above }, &below.digits)
            }
            (Number::Nan, _) | (_, Number::Nan) => self.nan(),
            _ if self.size(left) == self.size(right) => self.nan(),
            (_, Number::Infinite(_)) => self.with_sign(is_negative, 0),
            _ => self.with_sign(is_negative, self.infinity()),
        }
    }

    pub(super) fn sqrt(self, mode: RoundingMode, [bits]: [u128; 1]) -> u128 {
        match self.decode(bits) {
            _ if self.size(bits) == 0 || bits == self.infinity() => bits,
            Number::Finite(Finite { is_negative: false, digits, power }) => {
                // The root gets more digits than are kept, and one more that tells whether it is exact.
                let shift = 2 * (self.significand as isize + 1) + (power & 1);
                let (root, rest) = (digits << shift as usize).sqrt_rem();
                let digits = (root << 1) + u8::from(!rest.is_zero());
                self.round(mode, &Finite { is_negative: false, digits, power: (power - shift) / 2 - 1 }, &UBig::ONE)
            }
            _ => self.nan(),
        }
    }

    /// What is left after taking away the nearest multiple. It is always exact.
    pub(super) fn rem(self, [left, right]: [u128; 2]) -> u128 {
        let mode = RoundingMode::NearestEven;
        match (self.decode(left), self.decode(right)) {
            (Number::Finite(_), Number::Infinite(_)) => left,
            (Number::Finite(above), Number::Finite(below)) if !below.digits.is_zero() => {
                let times = quotient(mode, false, &above.digits, &below.digits, above.power - below.power);
                let taken = Finite { is_negative: !above.is_negative, digits: times * below.digits, ..below };
                let rest = self.encode(mode, sum(mode, Number::Finite(above), Number::Finite(taken)));
                if self.size(rest) == 0 { left & self.sign() } else { rest }
            }
            _ => self.nan(),
        }
    }
}
