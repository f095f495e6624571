//! The synthesis problem that a file poses, and the solutions that it states.

use std::hash::{DefaultHasher, Hash, Hasher};

use semlens_language::Source;
use semlens_syntax::Sexp;

/// The commands that say which terms are solutions.
const POSING: [&str; 5] = ["synth-fun", "constraint", "declare-var", "assume", "assert"];

/// Each `synth-fun`, with its name.
pub fn goals(source: &Source) -> impl Iterator<Item = (&str, Sexp<'_>)> {
    commands(source, &["synth-fun"]).filter_map(|command| Some((command.children().nth(1)?.symbol()?, command)))
}

/// The formula of each `constraint`.
pub fn constraints(source: &Source) -> impl Iterator<Item = Sexp<'_>> {
    commands(source, &["constraint"]).filter_map(|command| command.children().nth(1))
}

/// The name and the term of each entry of `(set-info :solution ((NAME TERM) ...))`, which may also be a `define-fun`.
/// Other tools may have other forms for this attribute, and those are left alone.
pub fn solutions(source: &Source) -> impl Iterator<Item = (Sexp<'_>, Sexp<'_>)> {
    solution_lists(source).flat_map(Sexp::children).filter_map(|entry| match (entry.head()?, &entry.items()[..]) {
        ("define-fun", &[_, name, _, _, term]) | (_, &[name, term]) => Some((name, term)),
        _ => None,
    })
}

pub(crate) fn solution_lists(source: &Source) -> impl Iterator<Item = Sexp<'_>> {
    let attributes =
        commands(source, &["set-info"]).flat_map(|command| command.children().zip(command.children().skip(1)));
    attributes.filter(|(keyword, _)| keyword.keyword() == Some(":solution")).map(|(_, list)| list)
}

pub(crate) fn posing(source: &Source) -> impl Iterator<Item = Sexp<'_>> {
    commands(source, &POSING)
}

fn commands<'a>(source: &'a Source, heads: &'static [&str]) -> impl Iterator<Item = Sexp<'a>> {
    source.tree.roots().filter(|command| command.head().is_some_and(|head| heads.contains(&head)))
}

/// Tells two versions of a file apart by their problems, whatever their layout and comments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest {
    pub posed: u64,
    pub solutions: u64,
}

impl Digest {
    pub fn of(source: &Source) -> Digest {
        Digest { posed: digest(posing(source)), solutions: digest(solution_lists(source)) }
    }
}

fn digest<'a>(forms: impl Iterator<Item = Sexp<'a>>) -> u64 {
    let mut hasher = DefaultHasher::new();
    for part in forms.flat_map(Sexp::descendants) {
        if part.is_list() { part.children().count().hash(&mut hasher) } else { part.text().hash(&mut hasher) }
    }
    hasher.finish()
}
