use itertools::Itertools;
use rand::Rng as _;
use semlens_language::{Sort, Value};

use super::catalogue::Definitions;
use super::values::{Rigor, Scale, Theory, Values};
use crate::random::{Rng, often, pick, seldom, sometimes};
use crate::table::Role;

/// What escaping, trimming and encoding single out: line ends, quotes, and each length in UTF-8.
const SPECIAL: &str = " \t\n\r\\\"'%_-+.0é²€😀";
/// What terminals, C and file readers single out: controls, rarer blanks, and the byte order mark.
const UNSEEN: &str = "\0\x08\x0b\x0c\x1b\x7f\u{a0}\u{feff}";
/// Past these, a text may be cut.
const LENGTHS: [usize; 5] = [33, 65, 81, 101, 257];

pub struct Strings;

fn string(text: impl AsRef<str>) -> Value {
    Value::String(text.as_ref().into())
}

fn letters(value: &Value) -> Vec<char> {
    if let Value::String(text) = value { text.chars().collect() } else { Vec::new() }
}

pub fn text(scale: Scale, rng: &mut Rng) -> String {
    let (alphabet, longest) = match scale {
        Scale::Tiny => ("ab", 2),
        Scale::Small => ("ab01 ", 4),
        Scale::Byte => ("abcAZ019 ,-.", 6),
        Scale::Edge if often(rng) => ("0123456789", 3),
        Scale::Edge => (SPECIAL, 3),
        Scale::Known | Scale::Wide => ("aabcdefxyzABZ0127  ,.;:-_+/*()<>=#@!'\"", 12),
        Scale::Huge => ("abc de", 40),
    };
    let alphabet = alphabet.chars().collect_vec();
    let sign = (scale == Scale::Edge && sometimes(rng)).then_some('-');
    sign.into_iter().chain((0..rng.random_range(0..=longest)).filter_map(|_| pick(&alphabet, rng).copied())).collect()
}

impl Theory for Strings {
    fn draw(&self, _: Values, _: &Sort, scale: Scale, rng: &mut Rng) -> Option<Value> {
        Some(string(text(scale, rng)))
    }

    /// Parts of each other, numerals, blanks, and the words that other values turn into.
    fn corners(&self, _: Values, _: &Sort) -> Vec<Value> {
        ["", "a", "0", "-1", "aba", "1", " a ", "aa", "B", "007", "10", "true", "é\n"].map(string).into()
    }

    fn sweep(&self, _: Values, _: &Sort, rigor: Rigor) -> Vec<Value> {
        let is_deep = matches!(rigor, Rigor::Deep(_));
        let all = || (' '..='~').chain(SPECIAL.chars()).chain(UNSEEN.chars());
        let alone = all().map(String::from);
        let inside = all().map(|letter| format!("x{letter}y"));
        let at_ends = all().filter(|letter| is_deep || SPECIAL.contains(*letter)).flat_map(|it| {
            ["a", "1"]
                .into_iter()
                .flat_map(move |to| [format!("{it}{to}"), format!("{to}{it}{it}"), format!("{it}{it}{to}{it}2")])
        });
        // Parsers single out signs, separators, points, exponents and prefixes.
        let numerals = SPECIAL.chars().chain("eExXb,".chars());
        let numerals =
            numerals.flat_map(|it| [format!("1{it}2"), format!("0{it}10"), format!("{it}1234567"), format!("-12{it}")]);
        let long = (3..=20).chain(LENGTHS).map(|length| ('a'..='z').cycle().take(length).collect());
        alone.chain(inside).chain(at_ends).chain(numerals).chain(long).chain(["a\r\n".into()]).map(string).collect()
    }

    fn near(&self, _: Values, _: &Sort, value: &Value, rng: &mut Rng) -> Option<Value> {
        let mut letters = letters(value);
        let [start, end] = [(); 2].map(|()| rng.random_range(0..=letters.len()));
        let more = text(if often(rng) { Scale::Small } else { Scale::Edge }, rng);
        if sometimes(rng) {
            letters = letters[start.min(end)..start.max(end)].to_vec();
        } else if sometimes(rng) {
            letters = text(Scale::Small, rng).chars().chain(letters).chain(more.chars()).collect();
        } else if seldom(rng) {
            letters = letters.iter().copied().chain(more.chars()).chain(letters.iter().copied()).collect();
        } else {
            let end = if rng.random() { start } else { letters.len().min(start + 1) };
            letters.splice(start..end, more.chars().take(2));
        }
        Some(string(String::from_iter(letters)))
    }

    fn simpler(&self, _: Values, _: &Sort, value: &Value) -> Vec<Value> {
        /// Longer texts are halved first.
        const SINGLY: usize = 12;
        let letters = letters(value);
        let (front, back) = letters.split_at(letters.len() / 2);
        let without = (0..letters.len().min(SINGLY)).map(|place| [&letters[..place], &letters[place + 1..]].concat());
        let parts = [Vec::new(), front.to_vec(), back.to_vec()].into_iter().chain(without);
        parts.map(|letters| string(String::from_iter(letters))).collect()
    }

    fn constants(&self, _: Values, _: &Sort) -> Vec<(Value, usize)> {
        vec![(string(""), 1), (string(" "), 2)]
    }

    fn needs(&self, _: Values, _: &Sort) -> Vec<Sort> {
        vec![Sort::Int]
    }

    fn operators(&self, _: Values, text: &Sort, out: &mut Definitions) {
        let (int, truth) = (&Sort::Int, &Sort::Bool);
        out.idiom(1, &[text], int, "(str.len a)").role(Role::Part);
        out.ops(1, &[text], int, "str.to_int str.to_code");
        out.ops(1, &[int], text, "str.from_int str.from_code");
        out.ops(1, &[text, text], text, "str.++");
        out.ops(1, &[text, text], truth, "= str.contains str.prefixof str.suffixof str.<");
        out.idiom(2, &[text], truth, "(>= (str.to_int a) 0)");
        out.ops(1, &[text], truth, "str.is_digit");
        out.ops(1, &[text, int], text, "str.at");
        out.idiom(1, &[text, text], int, "(str.indexof a b 0)");
        out.idiom(1, &[text, int], text, "(str.substr a 0 b)");
        out.idiom(1, &[text, int], text, "(str.substr a b (str.len a))");
        out.ops(1, &[text, text, text], text, "str.replace str.replace_all");
        out.ops(1, &[text, int, int], text, "str.substr");
        out.ops(1, &[text, text, int], int, "str.indexof");
        out.idiom(2, &[text, text], text, "(str.substr a (+ (str.indexof a b 0) (str.len b)) (str.len a))");
        out.idiom(2, &[text, int], text, "(str.substr a (- (str.len a) b) b)");
        for step in ["(str.substr a 1 (str.len a))", "(str.substr a 0 (- (str.len a) 1))"] {
            out.idiom(2, &[text], text, step).role(Role::Step);
        }
    }
}
