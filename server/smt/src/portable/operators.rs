//! The operators that the reference parser lacks, each defined by those that it has.

use itertools::Itertools;
use semlens_language::{BitVec, IBig, Op, Sort};

/// The most copies of an operand that a definition spells out.
const MOST_COPIES: u32 = 200;

/// The body of a function of `a` and `b` that equals the operator on operands of these sorts.
pub(super) fn definition(op: &Op, sorts: &[Sort]) -> Option<String> {
    op.theory_name()?;
    match (op, sorts) {
        (_, [Sort::BitVec(width)] | [Sort::BitVec(width), _]) => of_bits(op, *width),
        (Op::IntToBv(width), _) => {
            let bit = |place| format!("(ite (= (mod (div a {}) 2) 1) #b1 #b0)", power(place));
            fold("concat", (0..*width).rev().map(bit))
        }
        (Op::RePower(times), _) => repeated(*times, *times),
        (Op::ReLoop(least, most), _) if least > most => Some("re.none".into()),
        (Op::ReLoop(least, most), _) => repeated(*least, *most),
        _ => None,
    }
}

fn of_bits(op: &Op, width: u32) -> Option<String> {
    let (zero, ones, least) = (literal(width, 0), literal(width, -1), literal(width, power(width - 1)));
    let negative = |value: &str| format!("(bvuge {value} {least})");
    let (a_negative, b_negative) = (negative("a"), negative("b"));
    let size = |value: &str| format!("(ite {} (bvneg {value}) {value})", negative(value));
    let on_sizes = |op: &str| format!("({op} {} {})", size("a"), size("b"));
    let same_sign = format!("(= {a_negative} {b_negative})");
    let negated_unless = |test: &str, value: String| format!("(ite {test} {value} (bvneg {value}))");
    let remainder = negated_unless(&format!("(not {a_negative})"), on_sizes("bvurem"));
    let compare = |unsigned: &str| format!("({unsigned} (bvxor a {least}) (bvxor b {least}))");
    let changes_sign = |op: &str| format!("(xor {a_negative} {})", negative(&format!("({op} a b)")));
    let widened = |value: &str, more: u32| {
        format!("(concat (ite {} {} {}) {value})", negative(value), literal(more, -1), literal(more, 0))
    };
    let rotated = |left: u32| match left % width {
        0 => "a".into(),
        left => {
            format!("(concat ((_ extract {} 0) a) ((_ extract {} {}) a))", width - left - 1, width - 1, width - left)
        }
    };
    Some(match (op.name(), op.indices().first().copied()) {
        ("bvnand", _) => "(bvnot (bvand a b))".into(),
        ("bvnor", _) => "(bvnot (bvor a b))".into(),
        ("bvxnor", _) => "(bvnot (bvxor a b))".into(),
        ("bvcomp", _) => "(ite (= a b) #b1 #b0)".into(),
        ("bvslt", _) => compare("bvult"),
        ("bvsle", _) => compare("bvule"),
        ("bvsgt", _) => compare("bvugt"),
        ("bvsge", _) => compare("bvuge"),
        ("bvashr", _) => format!("(ite {a_negative} (bvnot (bvlshr (bvnot a) b)) (bvlshr a b))"),
        ("bvsdiv", _) => negated_unless(&same_sign, on_sizes("bvudiv")),
        ("bvsrem", _) => remainder,
        ("bvsmod", _) => {
            format!("(bvadd {remainder} (ite (or {same_sign} (= {} {zero})) {zero} b))", on_sizes("bvurem"))
        }
        ("zero_extend" | "sign_extend", Some(0)) => "a".into(),
        ("zero_extend", Some(more)) => format!("(concat {} a)", literal(more, 0)),
        ("sign_extend", Some(more)) => widened("a", more),
        ("rotate_left", Some(by)) => rotated(by),
        ("rotate_right", Some(by)) => rotated(width - by % width),
        ("repeat", Some(times)) => fold("concat", (0..times).map(|_| "a".into()))?,
        ("bvuaddo", _) => "(bvult (bvadd a b) a)".into(),
        ("bvusubo", _) => "(bvult a b)".into(),
        ("bvumulo", _) => format!("(bvugt a (bvudiv {ones} b))"),
        ("bvsaddo", _) => format!("(and {same_sign} {})", changes_sign("bvadd")),
        ("bvssubo", _) => format!("(and (not {same_sign}) {})", changes_sign("bvsub")),
        ("bvsmulo", _) => {
            let [a, b, product] = ["a", "b", "(bvmul a b)"].map(|value| widened(value, width));
            format!("(distinct (bvmul {a} {b}) {product})")
        }
        ("bvsdivo", _) => format!("(and (= a {least}) (= b {ones}))"),
        ("bvnego", _) => format!("(= a {least})"),
        _ if *op == Op::BvToNat => fold(
            "+",
            (0..width).map(|place| format!("(ite (= ((_ extract {place} {place}) a) #b1) {} 0)", power(place))),
        )?,
        _ => return None,
    })
}

fn repeated(least: u32, most: u32) -> Option<String> {
    let copy = |place| if place < least { "a" } else { "(re.opt a)" }.into();
    if most == 0 { Some("(str.to_re \"\")".into()) } else { fold("re.++", (0..most).map(copy)) }
}

fn fold(op: &str, parts: impl ExactSizeIterator<Item = String>) -> Option<String> {
    (parts.len() <= MOST_COPIES as usize).then(|| parts.tree_reduce(|left, right| format!("({op} {left} {right})")))?
}

fn power(exponent: u32) -> IBig {
    IBig::ONE << exponent as usize
}

fn literal(width: u32, number: impl Into<IBig>) -> String {
    BitVec::wrapping(width, &number.into()).to_string()
}
