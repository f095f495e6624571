//! Counts, rotations, high halves, saturation and flags.

use itertools::Itertools;
use semlens_language::Sort;

use crate::table::{Native, Word, mask, signed};
use crate::theory::Definitions;

/// The bits of a decimal digit. Processors flag the carry out of it.
const NIBBLE: u32 = 4;

/// Defines functions on words of one width. Each name ends in that width.
struct Words<'a, 'b> {
    width: u32,
    out: &'a mut Definitions<'b>,
}

pub fn functions(width: u32, out: &mut Definitions) {
    let mut words = Words { width, out };
    if (2..=Word::BITS).contains(&width) {
        (0..width - 1).for_each(|place| {
            words.out.idiom(3, &[&Sort::BitVec(width)], &Sort::Bool, &bit("a", place));
        });
    }
    // Narrower ones are fields of an instruction, and nobody computes with those.
    if width >= u8::BITS {
        words.arithmetic();
    }
    if (u8::BITS..=Word::BITS).contains(&width) {
        words.counts();
        words.flags();
    }
}

pub fn narrowing(width: u32, narrow: u32, out: &mut Definitions) {
    if narrow < u8::BITS || width != 2 * narrow {
        return;
    }
    let ones = |count: u32| format!("#b{}{}", "0".repeat((width - count) as usize), "1".repeat(count as usize));
    let greatest = ones(narrow - 1);
    let ranges = [
        ("signed", "bvsgt", format!("(bvnot {greatest})"), greatest),
        ("to_unsigned", "bvsgt", ones(0), ones(narrow)),
        ("unsigned", "bvugt", ones(0), ones(narrow)),
    ];
    for (kind, above, least, greatest) in ranges {
        let clamped = format!("(ite ({above} x {greatest}) {greatest} (ite ({above} {least} x) {least} x))");
        let body = format!("((_ extract {} 0) {clamped})", narrow - 1);
        out.function(
            &format!("saturate_{kind}{narrow}"),
            2,
            &[("x", &Sort::BitVec(width))],
            &Sort::BitVec(narrow),
            &body,
        );
    }
}

fn bit(of: &str, place: u32) -> String {
    format!("(= ((_ extract {place} {place}) {of}) #b1)")
}

impl Words<'_, '_> {
    /// Parameters are words, but for `c`, which is a carry.
    fn define(
        &mut self,
        (name, params): (&str, &str),
        cost: usize,
        result: &Sort,
        body: &str,
        native: impl Fn(u64, u64, u64) -> u64 + Send + Sync + 'static,
    ) {
        let (word, ones) = (Sort::BitVec(self.width), mask(self.width));
        let params = params.split(' ').map(|name| (name, if name == "c" { &Sort::Bool } else { &word })).collect_vec();
        let native = (self.width <= Word::BITS).then(|| Native::words(move |a, b, c| native(a, b, c) & ones));
        self.out.function(&format!("{name}{}", self.width), cost, &params, result, body).native(native);
    }

    fn of(&self, number: u32) -> String {
        format!("(_ bv{number} {})", self.width)
    }

    fn arithmetic(&mut self) {
        let (width, word) = (self.width, &Sort::BitVec(self.width));
        let (zero, size) = (self.of(0), self.of(width));
        let (ones, least) =
            (format!("#b{}", "1".repeat(width as usize)), format!("#b1{}", "0".repeat(width as usize - 1)));
        let greatest = format!("#b0{}", "1".repeat(width as usize - 1));
        let int = move |bits: u64| i128::from(signed(bits as Word, width));
        let clamped = move |number: i128| number.clamp(-1 << (width - 1), (1 << (width - 1)) - 1) as u64;

        self.define(("min_unsigned", "a b"), 2, word, "(ite (bvult a b) a b)", |a, b, _| a.min(b));
        self.define(("max_unsigned", "a b"), 2, word, "(ite (bvult a b) b a)", |a, b, _| a.max(b));
        self.define(("min_signed", "a b"), 2, word, "(ite (bvslt a b) a b)", move |a, b, _| int(a).min(int(b)) as u64);
        self.define(("max_signed", "a b"), 2, word, "(ite (bvslt a b) b a)", move |a, b, _| int(a).max(int(b)) as u64);
        let body = format!("(ite (bvslt a {zero}) (bvneg a) a)");
        self.define(("abs", "a"), 2, word, &body, move |a, _, _| int(a).unsigned_abs() as u64);

        let body = format!("(ite (= (bvsrem a b) (bvsmod a b)) (bvsdiv a b) (bvsub (bvsdiv a b) {}))", self.of(1));
        self.define(("floor_div", "a b"), 3, word, &body, move |a, b, _| match (int(a), int(b)) {
            (a, 0) => {
                if a < 0 {
                    1
                } else {
                    u64::MAX
                }
            }
            (a, b) => (a * b.signum()).div_euclid(b.abs()) as u64,
        });

        let half = format!("(bvlshr (bvxor a b) {})", self.of(1));
        self.define(("average_down", "a b"), 3, word, &format!("(bvadd (bvand a b) {half})"), |a, b, _| a.midpoint(b));
        self.define(("average_up", "a b"), 3, word, &format!("(bvsub (bvor a b) {half})"), |a, b, _| {
            (a | b) - (a ^ b) / 2
        });

        let rotated = move |a: u64, by: u64| a << by | a.checked_shr(width - by as u32).unwrap_or(0);
        let turn =
            |forth, back| format!("(bvor ({forth} a (bvurem n {size})) ({back} a (bvsub {size} (bvurem n {size}))))");
        let (bits, left, right) = (u64::from(width), turn("bvshl", "bvlshr"), turn("bvlshr", "bvshl"));
        self.define(("rotl", "a n"), 2, word, &left, move |a, n, _| rotated(a, n % bits));
        self.define(("rotr", "a n"), 2, word, &right, move |a, n, _| rotated(a, (bits - n % bits) % bits));

        for (kind, signs) in [("unsigned", [false, false]), ("signed", [true, true]), ("mixed", [true, false])] {
            let [a, b] = signs.map(|is_signed| if is_signed { "sign_extend" } else { "zero_extend" });
            let body =
                format!("((_ extract {} {width}) (bvmul ((_ {a} {width}) a) ((_ {b} {width}) b)))", 2 * width - 1);
            let wide = move |bits: u64, is_signed| if is_signed { int(bits) } else { bits.into() };
            let high = move |a, b, _| (wide(a, signs[0]).wrapping_mul(wide(b, signs[1])) >> width) as u64;
            self.define((&format!("mul_high_{kind}"), "a b"), 2, word, &body, high);
        }

        let body = format!("(ite (bvult (bvadd a b) a) {ones} (bvadd a b))");
        self.define(("add_saturated_unsigned", "a b"), 3, word, &body, move |a, b, _| {
            a.saturating_add(b).min(mask(width))
        });
        let body = format!("(ite (bvult a b) {zero} (bvsub a b))");
        self.define(("sub_saturated_unsigned", "a b"), 3, word, &body, |a, b, _| a.saturating_sub(b));
        let end = format!("(ite (bvslt a {zero}) {least} {greatest})");
        let body = format!("(ite (= (bvslt b {zero}) (bvslt (bvadd a b) a)) (bvadd a b) {end})");
        self.define(("add_saturated_signed", "a b"), 3, word, &body, move |a, b, _| clamped(int(a) + int(b)));
        let body = format!("(ite (= (bvslt b {zero}) (bvslt a (bvsub a b))) (bvsub a b) {end})");
        self.define(("sub_saturated_signed", "a b"), 3, word, &body, move |a, b, _| clamped(int(a) - int(b)));
    }

    fn counts(&mut self) {
        let (width, word) = (self.width, &Sort::BitVec(self.width));
        let first = |places: Vec<u32>| {
            let nested = |rest, (count, &place): (usize, &u32)| {
                format!("(ite {} {} {rest})", bit("a", place), self.of(count as u32))
            };
            places.iter().enumerate().rfold(self.of(width), nested)
        };
        let (leading, trailing) = (first((0..width).rev().collect()), first((0..width).collect()));
        let unused = u64::BITS - width;
        self.define(("leading_zeros", "a"), 2, word, &leading, move |a, _, _| (a.leading_zeros() - unused).into());
        self.define(("trailing_zeros", "a"), 2, word, &trailing, move |a, _, _| a.trailing_zeros().min(width).into());
        let mut each =
            (0..width).map(|place| format!("((_ zero_extend {}) ((_ extract {place} {place}) a))", width - 1));
        self.define(("count_ones", "a"), 2, word, &format!("(bvadd {})", each.join(" ")), |a, _, _| {
            a.count_ones().into()
        });

        let reversed = |size: u32| {
            let fields =
                (0..width).step_by(size as usize).map(|low| format!("((_ extract {} {low}) a)", low + size - 1));
            fields.reduce(|higher, lower| format!("(concat {higher} {lower})")).unwrap_or_default()
        };
        self.define(("reverse_bits", "a"), 2, word, &reversed(1), move |a, _, _| a.reverse_bits() >> unused);
        if width > u8::BITS && width.is_multiple_of(u8::BITS) {
            self.define(("reverse_bytes", "a"), 2, word, &reversed(u8::BITS), move |a, _, _| a.swap_bytes() >> unused);
        }
    }

    fn flags(&mut self) {
        let (width, truth, zero) = (self.width, &Sort::Bool, self.of(0));
        let int = move |bits: u64| i128::from(signed(bits as Word, width));
        let overflows = move |number: i128| u64::from(number != int(number as u64));
        let carry = format!("(ite c {} {zero})", self.of(1));
        let (sum, difference) = (format!("(bvadd a b {carry})"), format!("(bvsub (bvsub a b) {carry})"));

        let carries = |bits: u32| {
            move |a: u64, b: u64, c: u64| {
                u64::from(u128::from(a & mask(bits)) + u128::from(b & mask(bits)) + u128::from(c) > mask(bits).into())
            }
        };
        let borrows = |bits: u32| {
            move |a: u64, b: u64, c: u64| {
                u64::from(u128::from(a & mask(bits)) < u128::from(b & mask(bits)) + u128::from(c))
            }
        };
        self.define(("carry", "a b c"), 1, truth, "(ite c (bvule (bvnot a) b) (bvult (bvnot a) b))", carries(width));
        self.define(("borrow", "a b c"), 1, truth, "(ite c (bvule a b) (bvult a b))", borrows(width));
        let body = format!("(bvslt (bvand (bvxor a {sum}) (bvxor b {sum})) {zero})");
        self.define(("add_overflows", "a b c"), 1, truth, &body, move |a, b, c| {
            overflows(int(a) + int(b) + i128::from(c))
        });
        let body = format!("(bvslt (bvand (bvxor a b) (bvxor a {difference})) {zero})");
        self.define(("sub_overflows", "a b c"), 1, truth, &body, move |a, b, c| {
            overflows(int(a) - int(b) - i128::from(c))
        });
        // Out of the last digit, and out of the last but one.
        for (name, bits) in [("half", NIBBLE), ("high_half", width - NIBBLE)].into_iter().unique_by(|(_, bits)| *bits) {
            let out_of = |result: &str| bit(&format!("(bvxor a b {result})"), bits);
            self.define((&format!("{name}_carry"), "a b c"), 2, truth, &out_of(&sum), carries(bits));
            self.define((&format!("{name}_borrow"), "a b c"), 2, truth, &out_of(&difference), borrows(bits));
        }

        let fits = |by: &str| {
            format!("(not (= (bvmul ((_ {by} {width}) a) ((_ {by} {width}) b)) ((_ {by} {width}) (bvmul a b))))")
        };
        let unsigned = move |a: u64, b: u64, _| u64::from(u128::from(a) * u128::from(b) > mask(width).into());
        self.define(("mul_overflows_unsigned", "a b"), 3, truth, &fits("zero_extend"), unsigned);
        self.define(("mul_overflows_signed", "a b"), 3, truth, &fits("sign_extend"), move |a, b, _| {
            overflows(int(a) * int(b))
        });

        for (name, bits) in
            [("even_parity", width), ("even_byte_parity", u8::BITS)].into_iter().unique_by(|(_, bits)| *bits)
        {
            let body =
                format!("(= (bvxor {}) #b0)", (0..bits).map(|it| format!("((_ extract {it} {it}) a)")).join(" "));
            self.define((name, "a"), 2, truth, &body, move |a, _, _| {
                u64::from((a & mask(bits)).count_ones().is_multiple_of(2))
            });
        }
        // The last bit that a shift by `n` loses.
        let (before, one) = (format!("(bvsub n {})", self.of(1)), move |n: u64| n.wrapping_sub(1) & mask(width));
        let body = format!("(bvslt (bvshl a {before}) {zero})");
        let left = move |a: u64, n, _| if one(n) < width.into() { a >> (u64::from(width) - n) & 1 } else { 0 };
        self.define(("shift_left_carry", "a n"), 1, truth, &body, left);
        let right = move |a: u64, n, _| if one(n) < width.into() { a >> one(n) & 1 } else { 0 };
        self.define(("shift_right_carry", "a n"), 1, truth, &bit(&format!("(bvlshr a {before})"), 0), right);
        let right = move |a: u64, n, _| a >> one(n).min(u64::from(width - 1)) & 1;
        self.define(("shift_right_signed_carry", "a n"), 2, truth, &bit(&format!("(bvashr a {before})"), 0), right);

        let at = move |a: u64, n: u64, _| if n < width.into() { a >> n & 1 } else { 0 };
        self.define(("bit", "a n"), 2, truth, &bit("(bvlshr a n)", 0), at);
    }
}
