//! Phrases that several findings share.

use semlens_ide::render::shorten;
use semlens_language::print::Symbol;
use semlens_language::{Name, Value};

/// The most characters shown of one value.
const LONG: usize = 200;

/// `a`, `a and b`, `a, b and c`.
pub(super) fn list<'a>(names: impl IntoIterator<Item = &'a Name>) -> String {
    let mut names: Vec<String> = names.into_iter().map(|name| Symbol(name).to_string()).collect();
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}

pub(super) fn value(value: &Value) -> String {
    shorten(&value.infix(), LONG)
}

/// `x = 0, y = 1`, of the names that have a value.
pub(super) fn equations<'a>(pairs: impl IntoIterator<Item = (&'a Name, &'a Option<Value>)>) -> String {
    let known =
        pairs.into_iter().filter_map(|(name, known)| Some(format!("{} = {}", Symbol(name), value(known.as_ref()?))));
    known.collect::<Vec<_>>().join(", ")
}

/// `with x = 0, ` to start a sentence, or nothing if there are no equations.
pub(super) fn given(equations: &str) -> String {
    if equations.is_empty() { String::new() } else { format!("with {equations}, ") }
}
