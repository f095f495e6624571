use semlens_language::{Op, Source, Span};
use semlens_syntax::{Kind, Sexp};

use super::words::{Class, RESERVED, SORTS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Highlight {
    /// Within one line.
    pub span: Span,
    pub class: Class,
    pub is_declaration: bool,
}

/// What each word and comment that reaches into `within` is, in order. An unknown name is left out.
pub fn highlights(source: &Source, within: Span) -> Vec<Highlight> {
    let is_within = |span: Span| span.start < within.end && within.start < span.end;
    let mut found = Vec::new();
    let lines = source.tree.lines();
    let mut add = |span: Span, class, is_declaration| {
        if !source.tree.slice(span).contains(['\n', '\r']) {
            return found.push(Highlight { span, class, is_declaration });
        }
        let parts = (lines.line(span.start)..=lines.line(span.end)).map(|line| lines.span(line));
        let parts = parts.map(|line| Span::new(line.start.max(span.start), line.end.min(span.end)));
        found.extend(parts.filter(|part| part.start < part.end).map(|span| Highlight { span, class, is_declaration }));
    };
    let mut occurrences = source.symbols.occurrences().iter().peekable();
    for command in source.tree.roots().filter(|command| is_within(command.span())) {
        let mut previous = command;
        for (place, form) in command.descendants().enumerate() {
            let (span, before) = (form.span(), std::mem::replace(&mut previous, form));
            if form.is_list() || !is_within(span) {
                continue;
            }
            while occurrences.next_if(|occurrence| occurrence.span.start < span.start).is_some() {}
            if let Some(occurrence) = occurrences.next_if(|occurrence| occurrence.span == span) {
                let symbol = source.symbols.get(occurrence.symbol);
                add(span, Class::Declared(symbol.kind), symbol.span == span);
            } else if let Some(class) = if place == 1 { Some(Class::Keyword) } else { class(form, before) } {
                add(span, class, false);
            }
        }
    }
    source.tree.comments().iter().filter(|span| is_within(**span)).for_each(|&span| add(span, Class::Comment, false));
    found.sort_by_key(|highlight| highlight.span.start);
    found
}

/// The class of an atom that the file does not declare.
fn class(atom: Sexp, before: Sexp) -> Option<Class> {
    Some(match (atom.kind(), atom.text()) {
        (Kind::List | Kind::Invalid, _) => return None,
        (Kind::Keyword, _) => Class::Keyword,
        (Kind::String, _) => Class::String,
        (Kind::Numeral | Kind::Decimal | Kind::Hexadecimal | Kind::Binary, _) => Class::Number,
        (Kind::Symbol, "true" | "false") => Class::Truth,
        (Kind::Symbol, word) if RESERVED.contains(&word) => Class::Keyword,
        (Kind::Symbol, word) if SORTS.iter().any(|(name, ..)| *name == word) => Class::Sort,
        (Kind::Symbol, word) if before.text() == "_" && word.starts_with("bv") => Class::Number,
        (Kind::Symbol, word) if Op::is_theory_name(word) || matches!(before.text(), "_" | "as") => Class::Operator,
        (Kind::Symbol, _) => return None,
    })
}
