use dashu_int::{IBig, UBig};
use semlens_language::{Op, RBig, Sort, Value};

use super::catalogue::Definitions;
use super::integer::{integer, offset, smaller, swept};
use super::values::{Rigor, Scale, Theory, Values};
use crate::random::{Rng, pick, seldom};
use crate::table::Role;

/// Whole numbers and halves are where rounding goes wrong; the rest have no exact binary form.
const DENOMINATORS: [u8; 9] = [1, 1, 1, 2, 2, 3, 4, 7, 10];

pub struct Reals;

fn ratio(numerator: impl Into<IBig>, denominator: u8) -> RBig {
    RBig::from_parts(numerator.into(), UBig::from(denominator))
}

impl Theory for Reals {
    fn draw(&self, _: Values, _: &Sort, scale: Scale, rng: &mut Rng) -> Option<Value> {
        let denominators = if scale == Scale::Tiny { &DENOMINATORS[..4] } else { &DENOMINATORS };
        Some(Value::real(ratio(integer(scale, rng), *pick(denominators, rng)?)))
    }

    fn corners(&self, _: Values, _: &Sort) -> Vec<Value> {
        let corners = [(0, 1), (1, 1), (-1, 1), (1, 2), (-1, 2), (2, 1), (3, 2), (-5, 2), (1, 3), (-7, 4)];
        corners.map(|(numerator, denominator)| Value::real(ratio(numerator, denominator))).into()
    }

    fn sweep(&self, _: Values, _: &Sort, rigor: Rigor) -> Vec<Value> {
        let fractions = [4, 10].into_iter().flat_map(|parts| (-14..=14).map(move |count| ratio(count, parts)));
        swept(u16::BITS as usize, rigor).map(RBig::from).chain(fractions).map(Value::real).collect()
    }

    fn near(&self, _: Values, _: &Sort, value: &Value, rng: &mut Rng) -> Option<Value> {
        let number = value.as_real()?;
        Some(Value::real(if seldom(rng) { -number } else { number + ratio(offset(rng), *pick(&DENOMINATORS, rng)?) }))
    }

    fn simpler(&self, _: Values, _: &Sort, value: &Value) -> Vec<Value> {
        let Some(number) = value.as_real() else { return Vec::new() };
        let numerators = smaller(number.numerator()).into_iter();
        let fractions = numerators.map(|numerator| RBig::from_parts(numerator, number.denominator().clone()));
        fractions.chain([RBig::from(number.trunc())]).map(Value::real).collect()
    }

    fn constants(&self, _: Values, _: &Sort) -> Vec<(Value, usize)> {
        let constants = [(0, 1, 1), (1, 1, 1), (2, 1, 1), (-1, 1, 2), (1, 2, 2), (100, 1, 3)];
        constants.map(|(numerator, denominator, cost)| (Value::real(ratio(numerator, denominator)), cost)).into()
    }

    fn operators(&self, _: Values, real: &Sort, out: &mut Definitions) {
        out.ops(1, &[real, real], real, "+ - * /");
        out.ops(1, &[real], real, "-");
        out.idiom(1, &[real], real, "(ite (< a 0.0) (- a) a)");
        out.idiom(1, &[real], real, "(to_real (to_int a))");
        out.ops(1, &[real, real], &Sort::Bool, "= <");
        out.ops(1, &[real], &Sort::Bool, "is_int");
        out.idiom(2, &[&Sort::Bool], real, "(ite a 1.0 0.0)").role(Role::Conversion);
        out.idiom(2, &[real], real, "(- a 1.0)").role(Role::Step);
        out.idiom(2, &[real], real, "(+ a 1.0)").role(Role::Step);
    }

    fn conversions(&self, real: &Sort, other: &Sort, out: &mut Definitions) {
        if *other == Sort::Int {
            out.idiom(1, &[other], real, "(to_real a)").role(Role::Conversion);
            out.idiom(1, &[real], other, "(to_int a)").role(Role::Conversion);
        }
    }

    fn order(&self) -> Option<[Op; 2]> {
        Some([Op::Ge, Op::Gt])
    }
}
