//! What the word under the cursor is: its sort or signature.

use semlens_language::read::{Modes, SymbolId, SymbolKind};
use semlens_language::{Op, Param, Sort, Source, Span, Value, read_value};
use semlens_syntax::{Kind, Sexp};

use super::words::{SORTS, operator, signature};
use crate::render::shorten;

/// The most characters of code, and of the note.
const LENGTH: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    pub span: Span,
    /// SemGuS text.
    pub code: String,
    /// Plain sentences.
    pub note: String,
}

pub fn describe(source: &Source, offset: usize) -> Option<Description> {
    let path = source.tree.path(offset);
    let (span, (code, note)) = match source.symbols.at(offset) {
        Some(occurrence) => (occurrence.span, declared(source, occurrence.symbol)),
        None => (path.last()?.span(), built_in(source, &path)?),
    };
    Some(Description { span, code: shorten(&code, LENGTH), note: shorten(&note, LENGTH) })
}

fn declared(source: &Source, id: SymbolId) -> (String, String) {
    let (symbols, language) = (&source.symbols, &source.language);
    let symbol = symbols.get(id);
    let parent = symbol.parent.map_or("", |parent| &symbols.get(parent).name);
    let relation_at = |name: Span| {
        let place = source.relations.iter().position(|relation| relation.name == name)?;
        Some((&language.relations[place], &source.relations[place]))
    };
    let mut code = signature(source, symbol);
    let note = match (symbol.kind, relation_at(symbol.span)) {
        (SymbolKind::TermType | SymbolKind::Sort, _) => {
            let members = symbols.iter().filter(|(_, member)| member.parent == Some(id));
            code.extend(members.map(|(_, member)| format!("\n  {}", signature(source, member))));
            let is_own = |term_type: usize| language.term_types[term_type].name == symbol.name;
            let own = language.relations.iter().filter(|relation| is_own(relation.term_type));
            match own.map(|relation| &*relation.name).collect::<Vec<_>>().join(", ") {
                _ if symbol.kind == SymbolKind::Sort => "A sort.".into(),
                own if own.is_empty() => "A nonterminal that has no relation yet.".into(),
                own => format!("A nonterminal, whose meaning is given by {own}."),
            }
        }
        (SymbolKind::Production, _) => format!("A production of {parent}."),
        (SymbolKind::Constructor, _) => format!("A constructor of {parent}."),
        (SymbolKind::Selector, _) => format!("A field of {parent}."),
        (_, Some((relation, written))) => {
            let (inputs, outputs) = (names(relation.input_params()), names(relation.output_params()));
            let term_type = &language.term_types[relation.term_type].name;
            let basis = if written.modes == Modes::Inferred { ", going by how the file uses them" } else { "" };
            format!("A relation on terms of {term_type}. It takes {inputs} and gives {outputs}{basis}.")
        }
        (SymbolKind::Relation | SymbolKind::Function, None) => {
            let form = source.tree.find(symbol.declaration).filter(|form| form.head() == Some("define-fun"));
            code = form.map_or(code, |form| form.text().into());
            "A function.".into()
        }
        (SymbolKind::Parameter, _) => {
            let role =
                symbol.parent.and_then(|parent| relation_at(symbols.get(parent).span)).and_then(|(it, written)| {
                    let place = written.params.iter().position(|param| param.name == symbol.span)?;
                    let mode = if it.inputs.contains(&place) { "An input" } else { "An output" };
                    Some(if place == it.subject { "The term" } else { mode })
                });
            format!("{} of {parent}.", role.unwrap_or("A parameter"))
        }
        (SymbolKind::Variable, _) if matches!(symbol.sort, Some(Sort::Term(_))) => "A subterm.".into(),
        (SymbolKind::Variable, _) => "A variable.".into(),
    };
    (code, note)
}

fn names<'a>(params: impl Iterator<Item = &'a Param>) -> String {
    let names: Vec<&str> = params.map(|param| &*param.name).collect();
    if names.is_empty() { "nothing".into() } else { names.join(", ") }
}

fn built_in(source: &Source, path: &[Sexp]) -> Option<(String, String)> {
    let word = *path.last()?;
    if let Kind::Binary | Kind::Hexadecimal = word.kind() {
        let width = (word.text().len() - 2) * if word.kind() == Kind::Binary { 1 } else { 4 };
        let sort = Sort::BitVec(width.try_into().ok()?);
        let Ok(Value::BitVec(bits)) = read_value(&source.language, &sort, word.text()) else { return None };
        return Some((sort.to_string(), format!("{} unsigned, {} signed.", bits.bits(), bits.signed())));
    }
    if let Some((_, form, meaning)) = SORTS.iter().find(|(name, ..)| word.symbol() == Some(name)) {
        return Some((form.to_string(), format!("{meaning}.")));
    }
    let listed = || Some(Op::theory_names().find(|(name, ..)| word.symbol() == Some(name))?.2);
    let signature = operator(path).map(|op| op.signature()).or_else(listed)?;
    Some((format!("{} {signature}", word.text()), "An operator of SMT-LIB.".into()))
}
