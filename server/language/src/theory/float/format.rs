//! Formats, rounding modes, and the layout of a number's bits.

/// `(_ FloatingPoint exponent significand)`. The significand counts the hidden bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FloatFormat {
    pub exponent: u32,
    pub significand: u32,
}

/// An exact sum has as many bits as the exponents of its terms differ by.
const MAX_EXPONENT_BITS: u32 = 16;

impl FloatFormat {
    pub const FLOAT16: FloatFormat = FloatFormat { exponent: 5, significand: 11 };
    pub const FLOAT32: FloatFormat = FloatFormat { exponent: 8, significand: 24 };
    pub const FLOAT64: FloatFormat = FloatFormat { exponent: 11, significand: 53 };
    pub const FLOAT128: FloatFormat = FloatFormat { exponent: 15, significand: 113 };

    /// Whether numbers of this format are evaluated. The other methods need that.
    pub(crate) fn is_supported(self) -> bool {
        (2..=MAX_EXPONENT_BITS).contains(&self.exponent) && (2..=128 - self.exponent).contains(&self.significand)
    }

    /// The bits of a number, in all.
    pub fn width(self) -> u32 {
        self.exponent + self.significand
    }

    /// The sign bit, which by itself is negative zero.
    pub fn sign(self) -> u128 {
        1 << (self.width() - 1)
    }

    pub fn infinity(self) -> u128 {
        self.sign() - self.least_normal()
    }

    /// The one NaN that a value holds: the positive quiet one without a payload.
    pub fn nan(self) -> u128 {
        self.infinity() | self.least_normal() >> 1
    }

    pub(super) fn least_normal(self) -> u128 {
        1 << (self.significand - 1)
    }

    /// The power of two that is the least positive number.
    pub(super) fn least_power(self) -> isize {
        3 - (1 << (self.exponent - 1)) - self.significand as isize
    }

    /// The bits without the sign.
    pub(super) fn size(self, bits: u128) -> u128 {
        bits & (self.sign() - 1)
    }

    pub(super) fn is_negative(self, bits: u128) -> bool {
        bits & self.sign() != 0
    }

    pub(super) fn with_sign(self, is_negative: bool, size: u128) -> u128 {
        if is_negative { size | self.sign() } else { size }
    }

    pub(crate) fn canonical(self, bits: u128) -> u128 {
        if self.size(bits) > self.infinity() {
            self.nan()
        } else {
            self.with_sign(self.is_negative(bits), self.size(bits))
        }
    }

    /// An integer that orders numbers as IEEE 754 does, with both zeros equal. NaN has none.
    pub(super) fn rank(self, bits: u128) -> Option<i128> {
        let size = self.size(bits) as i128;
        (bits != self.nan()).then_some(if self.is_negative(bits) { -size } else { size })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RoundingMode {
    NearestEven,
    NearestAway,
    TowardPositive,
    TowardNegative,
    TowardZero,
}

impl RoundingMode {
    pub const ALL: [RoundingMode; 5] = [
        RoundingMode::NearestEven,
        RoundingMode::NearestAway,
        RoundingMode::TowardPositive,
        RoundingMode::TowardNegative,
        RoundingMode::TowardZero,
    ];

    /// The short name in SMT-LIB, such as `RNE`.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// The mode with this short or long name in SMT-LIB.
    pub fn named(name: &str) -> Option<RoundingMode> {
        RoundingMode::ALL.into_iter().find(|mode| mode.names().contains(&name))
    }

    fn names(self) -> [&'static str; 2] {
        match self {
            RoundingMode::NearestEven => ["RNE", "roundNearestTiesToEven"],
            RoundingMode::NearestAway => ["RNA", "roundNearestTiesToAway"],
            RoundingMode::TowardPositive => ["RTP", "roundTowardPositive"],
            RoundingMode::TowardNegative => ["RTN", "roundTowardNegative"],
            RoundingMode::TowardZero => ["RTZ", "roundTowardZero"],
        }
    }
}
