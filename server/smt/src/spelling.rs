//! Spells a script so that z3 and cvc5 read it. SemGuS allows names that they do not.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use semlens_language::Name;
use semlens_language::print::Symbol;

/// Solvers take these for keywords, unless they stand between bars.
const COMMANDS: [&str; 8] = ["assert", "echo", "exit", "include", "pop", "push", "reset", "simplify"];
/// Even between bars, z3 or cvc5 takes these for a binder, or for a sort or function of its own.
const BUILT_IN: &str = "! _ as exists forall lambda let match par root-obj Array bv RegEx Real Relation Seq Set String \
    Table Tuple Unicode bag cos eqrange exp pto sep sin sqrt tan tuple wand";

/// The names that a script gives in place of declared ones.
#[derive(Default)]
pub(crate) struct Spelling(pub FxHashMap<Name, Name>);

impl Spelling {
    /// For a script that people add to: a name changes only if it must.
    pub fn readable(declared: &FxHashSet<Name>) -> Spelling {
        let mut names: Vec<&Name> = declared
            .iter()
            .filter(|name| name.contains('\\') || BUILT_IN.split(' ').any(|it| it == &***name))
            .collect();
        names.sort();
        let mut given = FxHashSet::default();
        let rename = |name: &Name| {
            let is_taken = |new: &Name| new == name || declared.contains(new) || !given.insert(new.clone());
            (name.clone(), unused(&name.replace('\\', "_"), is_taken))
        };
        Spelling(names.into_iter().map(rename).collect())
    }

    /// For a script that only a solver reads: every name is one that no solver has a use for.
    pub fn plain(declared: &FxHashSet<Name>) -> Spelling {
        let mut names: Vec<&Name> = declared.iter().collect();
        names.sort();
        Spelling(names.into_iter().zip(0..).map(|(name, place)| (name.clone(), format!("n!{place}").into())).collect())
    }

    /// From a solver's reply back to the declared names.
    pub fn inverse(&self) -> Spelling {
        Spelling(self.0.iter().map(|(old, new)| (new.clone(), old.clone())).collect())
    }

    pub fn apply(&self, script: &str) -> String {
        let (mut text, mut depth, mut last) = (String::new(), 0, ["", ""]);
        for token in tokens(script) {
            depth += i32::from(token == "(") - i32::from(token == ")");
            // A command, an indexed operator and `as const` are never declared names.
            let is_keyword = matches!(last, ["(", "_" | "as"]) || last[1] == "(" && depth == 1;
            match name(token).filter(|_| !is_keyword) {
                Some(name) => text += &quoted(self.0.get(name).map_or(name, |new| new)),
                None if token.starts_with('"') => text += &without_backslashes(token),
                None => text += token,
            }
            if !token.trim().is_empty() {
                last = [last[1], token];
            }
        }
        text
    }
}

/// The names in a script, declared or not.
pub(crate) fn names(script: &str) -> impl Iterator<Item = &str> {
    tokens(script).filter_map(name)
}

/// Whether a script has a sort, an operator or a literal that z3 lacks in the logic of Horn clauses.
pub(crate) fn leaves_horn_logic(script: &str) -> bool {
    let starts = ["\"", "str.", "re.", "seq.", "fp."];
    let words = "String RegLan Seq Float16 Float32 Float64 Float128 FloatingPoint RoundingMode fp define-fun-rec \
        define-funs-rec";
    let words: FxHashSet<&str> = words.split(' ').collect();
    tokens(script).any(|token| words.contains(token) || starts.iter().any(|start| token.starts_with(start)))
}

/// Splits text that semlens or a solver printed, which has no comments and may nest deeper than a file.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = match text.chars().next()? {
            mark @ ('|' | '"') => text[1..].find(mark).map_or(text.len(), |end| end + 2),
            '(' | ')' | ' ' | '\n' | '\r' => 1,
            _ => text.find(['(', ')', ' ', '\n', '\r']).unwrap_or(text.len()),
        };
        let token;
        (token, text) = text.split_at(length);
        Some(token)
    })
}

/// The name that a token spells. A keyword such as `forall` is a name only between bars.
fn name(token: &str) -> Option<&str> {
    let between_bars = token.strip_prefix('|').and_then(|rest| rest.strip_suffix('|'));
    let is_name = || !token.starts_with(['(', ')', ' ', '\n', '\r', '"']) && Symbol(token).to_string() == token;
    between_bars.or_else(|| is_name().then_some(token))
}

fn quoted(name: &str) -> String {
    let is_standard = name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
        && !name.starts_with(|c: char| c.is_ascii_digit());
    if is_standard && !COMMANDS.contains(&name) { Symbol(name).to_string() } else { format!("|{name}|") }
}

/// Some solvers take any backslash in a string for an escape. In SMT-LIB only `\u` starts one.
fn without_backslashes(literal: &str) -> String {
    literal.split("\\u").map(|part| part.replace('\\', "\\u{5c}")).join("\\u")
}

/// `stem`, or else `stem` with the lowest number after it that is not taken.
pub(crate) fn unused(stem: &str, mut is_taken: impl FnMut(&Name) -> bool) -> Name {
    let numbered = (2..).map(|number| format!("{stem}_{number}"));
    std::iter::once(stem.to_string()).chain(numbered).map(Name::from).find(|name| !is_taken(name)).unwrap_or_default()
}
