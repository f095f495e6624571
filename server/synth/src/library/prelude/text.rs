//! Numerals, case, trimming, repetition and encoding.

use semlens_language::{Sort, Value};

use crate::table::Native;
use crate::theory::Definitions;

/// A repetition with more bytes than this is no part of an example.
const MAX_BYTES: usize = 1 << 14;
const FIRST: &str = "(str.at s 0)";
const REST: &str = "(str.substr s 1 (str.len s))";
const LAST: &str = "(str.at s (- (str.len s) 1))";
const FRONT: &str = "(str.substr s 0 (- (str.len s) 1))";

pub fn functions(out: &mut Definitions) {
    let (text, int, truth) = (&Sort::String, &Sort::Int, &Sort::Bool);
    let one = &[("s", text)];
    let each = |name: &str, step: &str| format!("(ite (= s \"\") \"\" (str.++ {step} (@{name} {REST})))");

    out.function(
        "decimal",
        1,
        &[("n", int)],
        text,
        "(ite (< n 0) (str.++ \"-\" (str.from_int (- n))) (str.from_int n))",
    );
    let body = format!("(ite (str.prefixof \"-\" s) (- (str.to_int {REST})) (str.to_int s))");
    out.function("parse_integer", 2, one, int, &body);
    out.function("is_integer", 1, one, truth, &format!("(>= (str.to_int (ite (str.prefixof \"-\" s) {REST} s)) 0)"));
    super::numbers::indices(out);

    for (name, from, to) in [("upper", 'a', 'A'), ("lower", 'A', 'a')] {
        let (from, last, to) = (u32::from(from), u32::from(from) + u32::from('z') - u32::from('a'), u32::from(to));
        let shift = if from > to { format!("(- code {})", from - to) } else { format!("(+ code {})", to - from) };
        let body = format!("(str.from_code (ite (<= {from} code {last}) {shift} code))");
        out.function(&format!("{name}_letter"), 0, &[("code", int)], text, &body).hidden();
        let native = Native::values(if from > to { upper } else { lower });
        out.function(name, 2, one, text, &each(name, &format!("(@{name}_letter (str.to_code {FIRST}))")))
            .native(native);
    }
    let body = format!("(ite (= s \"\") \"\" (str.++ (@reverse_string {REST}) {FIRST}))");
    out.function("reverse_string", 2, one, text, &body).native(Native::values(reverse));
    let body = "(ite (or (<= n 0) (= s \"\")) \"\" (str.++ s (@repeat_string s (- n 1))))";
    out.function("repeat_string", 2, &[("s", text), ("n", int)], text, body).native(Native::values(repeat));

    out.function("is_blank", 2, one, truth, "(or (= s \" \") (<= 9 (str.to_code s) 13))");
    out.function("trim_start", 2, one, text, &format!("(ite (@is_blank {FIRST}) (@trim_start {REST}) s)"))
        .native(trimming(|s| s.trim_start_matches(is_blank)));
    out.function("trim_end", 2, one, text, &format!("(ite (@is_blank {LAST}) (@trim_end {FRONT}) s)"))
        .native(trimming(|s| s.trim_end_matches(is_blank)));
    out.function("trim", 2, one, text, "(@trim_start (@trim_end s))").native(trimming(|s| s.trim_matches(is_blank)));

    let body = "(ite (< code 128) 1 (ite (< code 2048) 2 (ite (< code 65536) 3 4)))";
    out.function("utf8_size", 0, &[("code", int)], int, body).hidden();
    let body = format!("(ite (= s \"\") 0 (+ (@utf8_size (str.to_code {FIRST})) (@utf8_length {REST})))");
    out.function("utf8_length", 2, one, int, &body)
        .native(Native::values(|args| Some(Value::int(string(args)?.len()))));
}

fn string(args: &[Value]) -> Option<&str> {
    if let Value::String(text) = &args[0] { Some(text) } else { None }
}

fn is_blank(letter: char) -> bool {
    matches!(letter, ' ' | '\t'..='\r')
}

fn trimming(trim: fn(&str) -> &str) -> Native {
    Native::values(move |args| Some(Value::String(trim(string(args)?).into())))
}

fn upper(args: &[Value]) -> Option<Value> {
    Some(Value::String(string(args)?.to_ascii_uppercase().into()))
}

fn lower(args: &[Value]) -> Option<Value> {
    Some(Value::String(string(args)?.to_ascii_lowercase().into()))
}

fn reverse(args: &[Value]) -> Option<Value> {
    Some(Value::String(string(args)?.chars().rev().collect::<String>().into()))
}

fn repeat(args: &[Value]) -> Option<Value> {
    let (text, count) = (string(args)?, args[1].as_int()?);
    let count = if text.is_empty() || *count < 0.into() { 0 } else { usize::try_from(count).ok()? };
    (count.saturating_mul(text.len()) <= MAX_BYTES).then(|| Value::String(text.repeat(count).into()))
}
