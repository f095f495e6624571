use dashu_int::{IBig, UBig};
use itertools::Itertools;
use rand::Rng as _;
use semlens_language::{BitVec, Kind, Op, Sort, Value};

use super::catalogue::Definitions;
use super::integer::{offset, smaller, swept};
use super::values::{Rigor, Scale, Theory, Values};
use crate::build::{number, width};
use crate::random::{Rng, bits, pick, seldom, sometimes};
use crate::table::Role;

/// The widths of the lanes that a vector may be cut into.
const LANES: [u32; 4] = [8, 16, 32, 64];

pub struct BitVectors;

fn lanes(width: u32) -> Vec<u32> {
    LANES.into_iter().filter(|lane| *lane < width && width.is_multiple_of(*lane)).collect()
}

/// The ends of the unsigned and the signed range.
fn ends(width: u32) -> [IBig; 5] {
    let sign = IBig::ONE << (width as usize - 1);
    [IBig::ZERO, IBig::ONE, IBig::NEG_ONE, sign.clone(), sign - 1]
}

fn in_lanes(width: u32, lane: u32, mut each: impl FnMut(u32) -> IBig) -> IBig {
    let lane_at = |low: u32| BitVec::wrapping(lane, &each(low)).bits() << low as usize;
    (0..width).step_by(lane as usize).map(lane_at).sum::<UBig>().into()
}

fn pattern(width: u32, scale: Scale, rng: &mut Rng) -> IBig {
    match (scale, pick(&lanes(width), rng)) {
        (Scale::Tiny, _) => rng.random_range(0..=3).into(),
        (Scale::Small, _) => rng.random_range(-3..=i64::from(width) + 1).into(),
        (Scale::Byte, _) => {
            let short = IBig::from(bits(rng.random_range(1..=width), rng));
            match rng.random() {
                true => short,
                false if rng.random() => !short,
                false => short << rng.random_range(0..width) as usize,
            }
        }
        (Scale::Edge | Scale::Known, Some(&lane)) if sometimes(rng) || width > u64::BITS && rng.random() => {
            in_lanes(width, lane, |_| pattern(lane, Scale::any(rng), rng))
        }
        (Scale::Edge, _) if rng.random() => pick(&ends(width), rng).cloned().unwrap_or_default(),
        (Scale::Edge, _) => (IBig::ONE << rng.random_range(0..=width) as usize) + rng.random_range(-1..=1),
        (Scale::Known | Scale::Wide | Scale::Huge, _) => bits(width, rng).into(),
    }
}

impl Theory for BitVectors {
    fn draw(&self, _: Values, sort: &Sort, scale: Scale, rng: &mut Rng) -> Option<Value> {
        Some(number(sort, pattern(width(sort)?, scale, rng)))
    }

    /// The ends, two steps from zero each way, the shifts on both sides of too long, and in a vector the signed ends
    /// of its lanes.
    fn corners(&self, _: Values, sort: &Sort) -> Vec<Value> {
        let Some(width) = width(sort) else { return Vec::new() };
        let lanes = lanes(width).into_iter().filter(|_| width > u64::BITS);
        let splats = lanes.flat_map(|lane| {
            let [.., least, greatest] = ends(lane);
            [least, greatest].map(|end| in_lanes(width, lane, |_| end.clone()))
        });
        let others = [2, i64::from(width), i64::from(width) - 1, -2].map(IBig::from);
        ends(width).into_iter().chain(others).chain(splats).map(|it| number(sort, it)).collect()
    }

    fn sweep(&self, values: Values, sort: &Sort, rigor: Rigor) -> Vec<Value> {
        let width = width(sort).unwrap_or(0) as usize;
        let around = (0..=1).map(|more| IBig::from(width + more));
        let swept = || swept(width, rigor).chain(around).map(|it| number(sort, it)).collect();
        self.all(values, sort, 1 << u8::BITS).unwrap_or_else(swept)
    }

    fn all(&self, _: Values, sort: &Sort, most: usize) -> Option<Vec<Value>> {
        let count = 1usize.checked_shl(width(sort)?).filter(|count| *count <= most)?;
        Some((0..count).map(|bits| number(sort, bits.into())).collect())
    }

    fn near(&self, _: Values, sort: &Sort, value: &Value, rng: &mut Rng) -> Option<Value> {
        let Value::BitVec(vector) = value else { return None };
        let (width, own) = (vector.width(), IBig::from(vector.bits().clone()));
        let near = match pick(&lanes(width), rng) {
            Some(&lane) if seldom(rng) || width > u64::BITS && rng.random() => in_lanes(width, lane, |low| {
                if rng.random() { &own >> low as usize } else { pattern(lane, Scale::any(rng), rng) }
            }),
            // With this the value adds up to an end, where carries and overflows turn.
            _ if sometimes(rng) => pick(&ends(width), rng)? - own,
            _ if sometimes(rng) => own ^ (IBig::ONE << rng.random_range(0..width) as usize),
            _ => own + offset(rng),
        };
        Some(number(sort, near))
    }

    fn simpler(&self, _: Values, sort: &Sort, value: &Value) -> Vec<Value> {
        let Value::BitVec(vector) = value else { return Vec::new() };
        let options = smaller(&vector.bits().clone().into()).into_iter();
        options.filter(|option| *option >= IBig::ZERO).map(|option| number(sort, option)).collect()
    }

    fn constants(&self, _: Values, sort: &Sort) -> Vec<(Value, usize)> {
        let Some(width) = width(sort) else { return Vec::new() };
        let [zero, one, ones, sign, _] = ends(width);
        let counts = [(width - 1, 2), (2, 2), (width, 2), (width / 2, 3), (u8::BITS, 3)];
        let all =
            [(zero, 1), (one, 1), (ones, 2), (sign, 2)].into_iter().chain(counts.map(|(n, cost)| (n.into(), cost)));
        all.map(|(bits, cost)| (number(sort, bits), cost)).unique_by(|(value, _)| value.clone()).collect()
    }

    fn operators(&self, _: Values, word: &Sort, out: &mut Definitions) {
        let Some(width) = width(word) else { return };
        let (two, of) = (&[word, word], |number: u32| format!("(_ bv{number} {width})"));
        // Of two expressions that mean and cost the same the first is kept, so `x + 1` comes before `-(~x)`.
        out.ops(1, two, word, "bvand bvor bvxor bvadd bvsub bvshl bvlshr bvashr bvmul");
        out.ops(1, &[word], word, "bvnot bvneg");
        out.ops(2, two, word, "bvudiv bvurem bvsdiv bvsrem bvsmod");
        // Machines that do not trap on a zero divisor often give zero.
        for division in ["bvudiv", "bvurem", "bvsdiv", "bvsrem"] {
            out.idiom(3, two, word, &format!("(ite (= b {0}) {0} ({division} a b))", of(0)));
        }
        out.ops(1, two, &Sort::Bool, "= bvult bvslt");
        out.idiom(2, &[&Sort::Bool], word, &format!("(ite a {} {})", of(1), of(0))).role(Role::Conversion);
        out.idiom(2, &[&Sort::Bool], word, &format!("(ite a #b{} {})", "1".repeat(width as usize), of(0)));
        out.idiom(3, &[&Sort::Bool], word, &format!("(ite a #b1{} {})", "0".repeat(width as usize - 1), of(0)));
        for (then, otherwise) in [(1, 0), (0, 1)] {
            out.idiom(2, &[word], word, &format!("(ite (= a {}) {} {})", of(0), of(then), of(otherwise)));
        }
        out.idiom(2, &[word], word, &format!("(bvsub a {})", of(1))).role(Role::Step);
        out.idiom(2, &[word], word, &format!("(bvadd a {})", of(1))).role(Role::Step);
        // Machines take a shift's count from its low bits, or from its low byte.
        let counts = [(width - 1, 2), (2 * width - 1, 3), (u8::MAX.into(), 3)];
        for (mask, cost) in counts.into_iter().filter(|_| width.is_power_of_two() && width >= u8::BITS) {
            for shift in ["bvshl", "bvlshr", "bvashr"] {
                out.idiom(cost, two, word, &format!("({shift} a (bvand b {}))", of(mask)));
            }
        }
    }

    fn conversions(&self, word: &Sort, other: &Sort, out: &mut Definitions) {
        let Some(width) = width(word) else { return };
        let mut convert = |from, to, body: String| {
            out.idiom(1, &[from], to, &body).role(Role::Conversion);
        };
        match other.kind() {
            Kind::Int => {
                convert(word, other, "(bv2nat a)".into());
                convert(other, word, format!("((_ int2bv {width}) a)"));
            }
            Kind::BitVec(narrow) if narrow < width => {
                let extra = width - narrow;
                convert(other, word, format!("((_ zero_extend {extra}) a)"));
                convert(other, word, format!("((_ sign_extend {extra}) a)"));
                convert(word, other, format!("((_ extract {} 0) a)", narrow - 1));
                out.idiom(2, &[word], other, &format!("((_ extract {} {extra}) a)", width - 1));
                out.idiom(2, &[other], word, &format!("(concat a (_ bv0 {extra}))"));
                if extra == narrow {
                    out.ops(1, &[other, other], word, "concat");
                }
            }
            _ => {}
        }
    }

    fn order(&self) -> Option<[Op; 2]> {
        Some([Op::BvUge, Op::BvUgt])
    }
}
