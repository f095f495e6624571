use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use rustc_apfloat::ieee::{Double, Half, Quad, Single};
use rustc_apfloat::{Float, Round};

use super::{FloatFormat, RoundingMode, literal};
use crate::{Language, Sort, Value, read_value};

const ROUNDS: [Round; 5] = [
    Round::NearestTiesToEven,
    Round::NearestTiesToAway,
    Round::TowardPositive,
    Round::TowardNegative,
    Round::TowardZero,
];

/// Corners, numbers near one, whose sums and products round, and any bits.
fn draw(format: FloatFormat, rng: &mut Pcg64) -> u128 {
    let (least, infinity) = (format.least_normal(), format.infinity());
    let one = (infinity >> 1) & infinity;
    let size = match rng.random_range(0..4) {
        0 => [0, 1, least - 1, least, one, infinity - 1, infinity, format.nan()][rng.random_range(0..8)],
        1 => rng.random_range(0..infinity),
        2 => one + rng.random_range(0..8) * (least / 2),
        _ => one + rng.random_range(0..4 * least),
    };
    format.canonical(format.with_sign(rng.random(), size))
}

fn agrees_with_llvm<F: Float>(format: FloatFormat, cases: usize) {
    let mut rng = Pcg64::seed_from_u64(1);
    for _ in 0..cases {
        let bits @ [a, b, _] = [(); 3].map(|()| draw(format, &mut rng));
        let [x, y, z] = bits.map(F::from_bits);
        for (mode, round) in RoundingMode::ALL.into_iter().zip(ROUNDS) {
            for (name, ours, theirs) in [
                ("add", format.add(mode, [a, b]), x.add_r(y, round)),
                ("sub", format.sub(mode, [a, b]), x.sub_r(y, round)),
                ("mul", format.mul(mode, [a, b]), x.mul_r(y, round)),
                ("div", format.div(mode, [a, b]), x.div_r(y, round)),
                ("fma", format.fma(mode, bits), x.mul_add_r(y, z, round)),
                ("integral", format.to_integral(mode, [a]), x.round_to_integral(round)),
            ] {
                assert_eq!(ours, format.canonical(theirs.value.to_bits()), "{name} {mode:?} {format:?} {bits:x?}");
            }
        }
        assert_eq!(format.rem([a, b]), format.canonical(x.ieee_rem(y).value.to_bits()), "rem {format:?} {bits:x?}");
    }
}

#[test]
fn arithmetic_agrees_with_llvm_in_every_mode() {
    agrees_with_llvm::<Half>(FloatFormat::FLOAT16, 2000);
    agrees_with_llvm::<Single>(FloatFormat::FLOAT32, 2000);
    agrees_with_llvm::<Double>(FloatFormat::FLOAT64, 500);
    agrees_with_llvm::<Quad>(FloatFormat::FLOAT128, 50);
}

#[test]
fn roots_and_narrowing_agree_with_the_processor() {
    let (format, mode) = (FloatFormat::FLOAT64, RoundingMode::NearestEven);
    let mut rng = Pcg64::seed_from_u64(2);
    for bits in (0..3000).map(|_| draw(format, &mut rng)) {
        let native = f64::from_bits(bits as u64);
        assert_eq!(format.sqrt(mode, [bits]), format.canonical(native.sqrt().to_bits().into()), "{native}");
        let narrow = FloatFormat::FLOAT32;
        assert_eq!(narrow.convert(mode, format, bits), narrow.canonical((native as f32).to_bits().into()), "{native}");
    }
}

#[test]
fn both_spellings_read_back() {
    let mut rng = Pcg64::seed_from_u64(3);
    for format in [FloatFormat { exponent: 3, significand: 4 }, FloatFormat::FLOAT32, FloatFormat::FLOAT64] {
        for bits in (0..300).map(|_| draw(format, &mut rng)) {
            for text in [literal::smt(format, bits), literal::infix(format, bits)] {
                let read = read_value(&Language::default(), &Sort::float(format), &text);
                assert_eq!(read, Ok(Value::float(format, bits)), "{text}");
            }
        }
    }
    let shown =
        [0.1f32, -2.0, 2147483648.0, f32::MAX].map(|it| literal::infix(FloatFormat::FLOAT32, it.to_bits().into()));
    assert_eq!(shown, ["0.1", "-2.0", "2147483648.0", "3.4028235e38"]);
}
