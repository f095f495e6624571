//! Rounded division, extremes, powers and divisors.

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, Gcd};
use semlens_language::{Sort, Value};

use crate::table::{Native, Role};
use crate::theory::Definitions;

/// A power with more bits than this is no part of an example.
const MAX_POWER_BITS: usize = 1 << 14;

pub fn integers(out: &mut Definitions) {
    let int = &Sort::Int;
    let two = &[("a", int), ("b", int)];
    out.function("min", 2, two, int, "(ite (< a b) a b)").commutes();
    out.function("max", 2, two, int, "(ite (< a b) b a)").commutes();
    out.function("floor_div", 2, two, int, "(ite (< b 0) (div (- a) (- b)) (div a b))");
    out.function("floor_mod", 2, two, int, "(- a (* b (@floor_div a b)))");
    out.function("trunc_div", 2, two, int, "(ite (< a 0) (- (div (- a) b)) (div a b))");
    out.function("trunc_rem", 2, two, int, "(- a (* b (@trunc_div a b)))");
    out.function("sign", 3, &two[..1], int, "(ite (< a 0) (- 1) (ite (= a 0) 0 1))");
    out.function("gcd", 3, two, int, "(ite (= b 0) (abs a) (@gcd b (mod a b)))").commutes().native(Native::values(gcd));
    // By squaring, so that a large power of 1 or -1 takes few turns.
    let body = "(ite (<= n 0) 1 (ite (= n 1) a (* (ite (= (mod n 2) 0) 1 a) (@power (* a a) (div n 2)))))";
    out.function("power", 3, &[("a", int), ("n", int)], int, body).native(Native::values(power));
}

/// For an index `i` into `n` items that counts from the end where it is negative.
pub fn indices(out: &mut Definitions) {
    let params = &[("i", &Sort::Int), ("n", &Sort::Int)];
    out.function("position", 3, params, &Sort::Int, "(ite (< i 0) (ite (< (+ i n) 0) 0 (+ i n)) (ite (< i n) i n))");
    out.function("is_index", 3, params, &Sort::Bool, "(and (<= (- n) i) (< i n))");
}

fn gcd(args: &[Value]) -> Option<Value> {
    let (a, b) = (args[0].as_int()?, args[1].as_int()?);
    Some(Value::Int(if b.is_zero() { a.abs() } else { a.gcd(b).into() }))
}

fn power(args: &[Value]) -> Option<Value> {
    let (base, exponent) = (args[0].as_int()?, args[1].as_int()?.max(&IBig::ZERO).clone());
    let bits = base.abs().bit_len();
    // Of the exponent of 0, 1 and -1, only the parity matters.
    let exponent =
        if bits <= 1 && !exponent.is_zero() { 2 - usize::from(exponent.bit(0)) } else { exponent.try_into().ok()? };
    (exponent.saturating_mul(bits) <= MAX_POWER_BITS).then(|| Value::Int(base.pow(exponent)))
}

pub fn reals(out: &mut Definitions) {
    let (real, int) = (&Sort::real(), &Sort::Int);
    let (one, two) = (&[("a", real)], &[("a", real), ("b", real)]);
    out.function("min_real", 2, two, real, "(ite (< a b) a b)").commutes();
    out.function("max_real", 2, two, real, "(ite (< a b) b a)").commutes();
    let roundings = [
        ("ceiling", "(- (to_int (- a)))"),
        ("truncate", "(ite (< a 0.0) (- (to_int (- a))) (to_int a))"),
        ("round_half_away", "(ite (< a 0.0) (- (to_int (- 0.5 a))) (to_int (+ a 0.5)))"),
        ("round_half_even", "(ite (is_int (/ (- a 0.5) 2.0)) (to_int a) (to_int (+ a 0.5)))"),
    ];
    for (name, body) in roundings {
        out.function(name, 2, one, int, body).role(Role::Conversion);
        out.idiom(2, &[real], real, &format!("(to_real (@{name} a))"));
    }
    out.function("mod_real", 3, two, real, "(- a (* b (to_real (to_int (/ a b)))))");
    let body = "(ite (< n 0) (/ 1.0 (@power_real a (- n))) (ite (= n 0) 1.0 (* a (@power_real a (- n 1)))))";
    out.function("power_real", 3, &[("a", real), ("n", int)], real, body).native(Native::values(power_real));
}

fn power_real(args: &[Value]) -> Option<Value> {
    let (base, exponent) = (args[0].as_real()?, isize::try_from(args[1].as_int()?).ok()?);
    let bits = base.numerator().bit_len() + base.denominator().bit_len();
    (exponent.unsigned_abs().saturating_mul(bits) <= MAX_POWER_BITS && (exponent >= 0 || !base.is_zero()))
        .then_some(())?;
    let power = (0..exponent.unsigned_abs()).fold(semlens_language::RBig::ONE, |power, _| power * &base);
    Some(Value::real(if exponent < 0 { semlens_language::RBig::ONE / power } else { power }))
}
