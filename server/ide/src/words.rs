//! The kinds of words in a file, and those that no file declares.

use semlens_language::read::{Symbol, SymbolKind};
use semlens_language::{Op, Source};
use semlens_syntax::Sexp;

/// What a word is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Declared(SymbolKind),
    /// A command, a reserved word or an attribute.
    Keyword,
    /// A sort of a theory.
    Sort,
    Operator,
    /// `true` or `false`.
    Truth,
    Number,
    String,
    Comment,
}

pub(super) const RESERVED: [&str; 8] = ["exists", "forall", "let", "match", "as", "par", "!", "_"];

/// Each sort of a theory: its name, how it is written, and what its values are.
pub(super) const SORTS: [(&str, &str, &str); 13] = [
    ("Bool", "Bool", "true or false"),
    ("Int", "Int", "An integer of any size"),
    ("BitVec", "(_ BitVec WIDTH)", "A fixed number of bits"),
    ("String", "String", "A sequence of Unicode code points"),
    ("RegLan", "RegLan", "A regular expression over strings"),
    ("Array", "(Array KEY VALUE)", "A map with a value for every key"),
    ("Real", "Real", "A rational number"),
    ("Seq", "(Seq ELEMENT)", "A finite sequence"),
    ("FloatingPoint", "(_ FloatingPoint EXPONENT SIGNIFICAND)", "An IEEE 754 number with these numbers of bits"),
    ("Float16", "Float16", "An IEEE 754 number of 16 bits"),
    ("Float32", "Float32", "An IEEE 754 number of 32 bits"),
    ("Float64", "Float64", "An IEEE 754 number of 64 bits"),
    ("RoundingMode", "RoundingMode", "How a floating-point result is rounded"),
];

/// The operator that the last form of a path names, plain or as in `(_ extract 7 0)`.
pub(super) fn operator(path: &[Sexp]) -> Option<Op> {
    let name = path.last()?.symbol()?;
    let indexed = || {
        let list = path.iter().rev().nth(1).filter(|list| list.head() == Some("_"))?;
        let indices: Option<Vec<u32>> = list.children().skip(2).map(|index| index.text().parse().ok()).collect();
        Op::indexed(name, &indices?)
    };
    Op::named(name).or_else(indexed)
}

/// A form's text without its comments and line breaks.
pub(super) fn flat(form: Sexp) -> String {
    match form.is_list() {
        true => format!("({})", form.children().map(flat).collect::<Vec<_>>().join(" ")),
        false => form.text().into(),
    }
}

/// A declaration on one line, such as `(x Int)` or `(twice ((n Int)) Int)`, without any body.
pub(super) fn signature(source: &Source, symbol: &Symbol) -> String {
    let name = source.tree.slice(symbol.span);
    let form = source.tree.find(symbol.declaration);
    match (symbol.kind, &symbol.sort, form) {
        (SymbolKind::Parameter | SymbolKind::Variable, Some(sort), _) => format!("({name} {sort})"),
        (SymbolKind::Function | SymbolKind::Relation, _, Some(form)) => {
            let length = if form.head().is_some_and(|head| head.ends_with("-const")) { 2 } else { 3 };
            let head = form.children().skip_while(|item| item.span() != symbol.span).take(length);
            format!("({})", head.map(flat).collect::<Vec<_>>().join(" "))
        }
        (SymbolKind::Production | SymbolKind::Constructor | SymbolKind::Selector, _, Some(form)) => flat(form),
        (SymbolKind::Sort, _, Some(form)) if form.head() == Some("define-sort") => flat(form),
        _ => name.into(),
    }
}

/// A signature short enough to stand beside a name in a list.
pub(super) fn detail(source: &Source, symbol: &Symbol) -> String {
    match (symbol.kind, &symbol.sort) {
        (SymbolKind::Parameter | SymbolKind::Variable | SymbolKind::Selector, Some(sort)) => sort.to_string(),
        (SymbolKind::TermType, _) => "nonterminal".into(),
        (SymbolKind::Sort, _) => "sort".into(),
        _ => crate::render::shorten(&signature(source, symbol), 120),
    }
}
