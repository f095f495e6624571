//! The operations of IEEE 754 that SMT-LIB lacks or leaves open.

use dashu_int::UBig;
use semlens_language::{FloatFormat, Sort};

use crate::theory::Definitions;

fn bits(format: FloatFormat) -> u32 {
    format.exponent + format.significand
}

pub fn functions(format: FloatFormat, out: &mut Definitions) {
    let (float, size) = (&Sort::float(format), bits(format));
    let two = &[("a", float), ("b", float)];
    for (name, beats, sign) in [("minimum", "fp.lt", "fp.isNegative"), ("maximum", "fp.gt", "fp.isPositive")] {
        // The first gives NaN if either is, and the second only if both are. Both put -0 below +0.
        for (suffix, nan) in [("", "a"), ("_number", "b")] {
            let body = format!("(ite (or (fp.isNaN {nan}) ({beats} a b) (and (fp.eq a b) ({sign} a))) a b)");
            out.function(&format!("{name}{suffix}{size}"), 1, two, float, &body).commutes();
        }
    }
    out.function(&format!("copy_sign{size}"), 1, two, float, "(ite (fp.isNegative b) (fp.neg (fp.abs a)) (fp.abs a))");
}

/// Whether a float fits an integer once it is rounded, and the nearest integer where it does not.
pub fn to_integers(format: FloatFormat, width: u32, out: &mut Definitions) {
    if width < u8::BITS {
        return;
    }
    let (float, word, mode) = (&Sort::float(format), &Sort::BitVec(width), &Sort::rounding_mode());
    let (params, size) = (&[("mode", mode), ("x", float)], bits(format));
    let (sign, all) = (UBig::ONE << (width as usize - 1), UBig::ONE << width as usize);
    let real = |number: String| format!("((_ to_fp {} {}) RTZ {number})", format.exponent, format.significand);
    let ranges = [
        ("signed", "sbv", format!("(- {sign}.0)"), &sign, &sign),
        ("unsigned", "ubv", "0.0".into(), &all, &UBig::ZERO),
    ];
    for (kind, op, least, limit, least_bits) in ranges {
        let (name, rounded) = (format!("{kind}{width}_from{size}"), "(fp.roundToIntegral mode x)");
        let body = format!("(and (fp.leq {} {rounded}) (fp.lt {rounded} {}))", real(least), real(format!("{limit}.0")));
        out.function(&format!("fits_{name}"), 1, params, &Sort::Bool, &body);
        let end = format!("(ite (fp.isNegative x) (_ bv{least_bits} {width}) (_ bv{} {width}))", limit - 1u8);
        let body = format!("(ite (@fits_{name} mode x) ((_ fp.to_{op} {width}) mode x) {end})");
        out.function(&format!("saturate_{name}"), 2, params, word, &body);
    }
}
