//! Floating-point numbers as text.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use dashu_ratio::RBig;

use super::{FloatFormat, RoundingMode};
use crate::BitVec;
use crate::theory::real::with_point;

/// The longest decimal that is written without an exponent. It leaves room for 2^64.
const MAX_DECIMAL_LENGTH: usize = 24;

/// A short decimal that rounds to a positive finite number, as digits and a power of ten. A whole number of up to 64
/// bits keeps all its digits, so that a bound such as 2^31 is known by sight.
fn shortest(format: FloatFormat, size: u128) -> (String, isize) {
    let exact = format.to_real(size).unwrap_or_default();
    if exact.denominator().is_one() && exact.numerator().bit_len() <= 65 {
        return (exact.numerator().to_string(), 0);
    }
    let top = exact.numerator().bit_len() as f64 - exact.denominator().bit_len() as f64;
    let mut power = (top * std::f64::consts::LOG10_2) as isize + 2;
    loop {
        let unit = RBig::from(UBig::from(10u8).pow(power.unsigned_abs()));
        let unit = if power < 0 { RBig::ONE / unit } else { unit };
        let digits = (&exact / &unit).round();
        if format.nearest(RoundingMode::NearestEven, &(unit * &digits)) == size {
            return (digits.to_string(), power);
        }
        power -= 1;
    }
}

pub(crate) fn smt(format: FloatFormat, bits: u128) -> String {
    let FloatFormat { exponent, significand } = format;
    let (size, is_negative) = (format.size(bits), format.is_negative(bits));
    if bits == format.nan() {
        return format!("(_ NaN {exponent} {significand})");
    } else if size == 0 || size == format.infinity() {
        let (sign, name) = (if is_negative { '-' } else { '+' }, if size == 0 { "zero" } else { "oo" });
        return format!("(_ {sign}{name} {exponent} {significand})");
    }
    let (digits, power) = shortest(format, size);
    let decimal = with_point(&digits, power);
    if decimal.len() > MAX_DECIMAL_LENGTH {
        let field = |width: u32, low: u32| BitVec::new(width, (bits >> low).into());
        let (sign, scale) = (field(1, format.width() - 1), field(exponent, significand - 1));
        return format!("(fp {sign} {scale} {})", field(significand - 1, 0));
    }
    let decimal = if is_negative { format!("(- {decimal})") } else { decimal };
    format!("((_ to_fp {exponent} {significand}) RNE {decimal})")
}

pub(crate) fn infix(format: FloatFormat, bits: u128) -> String {
    let sign = if format.is_negative(bits) { "-" } else { "" };
    let (digits, power) = match format.size(bits) {
        0 => return format!("{sign}0.0"),
        size if size == format.nan() => return "NaN".into(),
        size if size == format.infinity() => return format!("{sign}inf"),
        size => shortest(format, size),
    };
    let decimal = with_point(&digits, power);
    if decimal.len() <= MAX_DECIMAL_LENGTH {
        return format!("{sign}{decimal}");
    }
    let places = digits.len() as isize - 1;
    format!("{sign}{}e{}", with_point(&digits, -places), power + places)
}

/// The number that `infix` shows as this text, or that a decimal rounds to.
pub(crate) fn parse(format: FloatFormat, text: &str) -> Option<u128> {
    let size = text.strip_prefix('-').unwrap_or(text);
    let bits = match size {
        "NaN" => format.nan(),
        "inf" => format.infinity(),
        _ => {
            let (decimal, power) = size.split_once('e').unwrap_or((size, "0"));
            let (decimal, power) = (crate::parse_real(decimal)?, power.parse::<i16>().ok()?);
            let unit = UBig::from(10u8).pow(power.unsigned_abs().into());
            format.nearest(RoundingMode::NearestEven, &if power < 0 { decimal / unit } else { decimal * unit })
        }
    };
    Some(format.with_sign(size.len() < text.len(), bits))
}

/// The name of the sort, if SMT-LIB has a short one.
pub(crate) fn short_name(format: FloatFormat) -> Option<String> {
    let named = [FloatFormat::FLOAT16, FloatFormat::FLOAT32, FloatFormat::FLOAT64, FloatFormat::FLOAT128];
    named.contains(&format).then(|| format!("Float{}", format.width()))
}
