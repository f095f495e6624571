//! The words that may stand at the cursor.

use rustc_hash::FxHashSet;
use semlens_language::read::{COMMANDS, Symbol, SymbolKind};
use semlens_language::{Op, RelationId, Rule, RuleId, Source, Span, print, read};
use semlens_syntax::{Kind, Sexp};

use super::words::{Class, SORTS, detail};

/// A longer text is not read a second time for one completion.
const REREAD_BYTES: usize = 256 << 10;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    /// What a choice replaces: the word up to the cursor. Editors would not take `$+` or `E.Sem` for one word.
    pub span: Span,
    /// The likeliest first.
    pub items: Vec<Completion>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub text: String,
    pub class: Class,
    pub detail: String,
}

/// The start of a case for a production that has none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CaseCompletion {
    pub production: String,
    /// `($+ t1 t2)`
    pub pattern: String,
    /// What to insert before and after the place where the clause goes. It allows for the parentheses that are there.
    pub before: String,
    pub after: &'static str,
}

pub fn complete(source: &Source, offset: usize) -> Completions {
    at_word(source, offset, candidates).map_or_else(Completions::default, |(span, items)| Completions { span, items })
}

/// They replace the span that [`complete`] gives.
pub fn complete_cases(source: &Source, offset: usize) -> Vec<CaseCompletion> {
    let is_in_match = source.tree.path(offset).iter().any(|form| form.head() == Some("match"));
    is_in_match.then(|| at_word(source, offset, cases)).flatten().map_or_else(Vec::new, |(_, cases)| cases)
}

/// The word up to the cursor, and what `find` gives there. `None` in a comment or a literal.
fn at_word<T>(source: &Source, offset: usize, find: fn(&Source, usize) -> T) -> Option<(Span, T)> {
    let text = source.text();
    let in_comment = |span: &Span| {
        span.start < offset && (offset < span.end || offset == span.end && text[span.range()].starts_with(';'))
    };
    let word = source.tree.path(offset).pop().filter(|form| !form.is_list());
    let is_literal = |word: Sexp| !matches!(word.kind(), Kind::Symbol | Kind::Keyword) && word.text() != ":";
    if source.tree.comments().iter().any(in_comment) || word.is_some_and(is_literal) {
        return None;
    }
    let span = Span::new(word.map_or(offset, |word| word.span().start), offset);
    if word.is_none() && text.len() <= REREAD_BYTES && text.is_char_boundary(offset) {
        // With a word at the cursor the forms around it are whole, and what they bind is known.
        let filled = read(&[&text[..offset], "?", &text[offset..]].concat());
        return Some((span, find(&filled, offset)));
    }
    Some((span, find(source, offset)))
}

/// For each list around the cursor, its head and the place of the item that holds the cursor.
fn trail<'a>(path: &[Sexp<'a>], offset: usize) -> Vec<(&'a str, usize)> {
    let place = |list: &Sexp| list.children().take_while(|item| item.span().end < offset).count();
    path.iter().filter(|form| form.is_list()).map(|list| (list.head().unwrap_or_default(), place(list))).collect()
}

fn cases(source: &Source, offset: usize) -> Vec<CaseCompletion> {
    let (language, path) = (&source.language, source.tree.path(offset));
    let open = match trail(&path, offset)[..] {
        [.., ("match", 2), _] => 0,
        [.., ("match", 2), _, (_, 0)] => 1,
        [.., ("match", 2), _, (_, 0), (_, 0)] => 2,
        _ => return Vec::new(),
    };
    // In a case that goes on after the cursor, only the name is wanted.
    if path.iter().rev().filter(|form| form.is_list()).take(open).any(|list| list.children().count() > 1) {
        return Vec::new();
    }
    let case = |id: RuleId| {
        let production = print::Symbol(&language.production(id).name).to_string();
        let names = print::Names::new(language, id, &Rule { clauses: Vec::new() });
        let words =
            names.children().iter().fold(production.clone(), |text, name| format!("{text} {}", print::Symbol(name)));
        let pattern = if names.children().is_empty() { words.clone() } else { format!("({words})") };
        let (before, after) = match open {
            0 => (format!("({pattern} "), ")"),
            1 => (format!("{pattern} "), ""),
            _ => (Some(words).filter(|_| !names.children().is_empty())?, ""),
        };
        Some(CaseCompletion { production, pattern, before, after })
    };
    let relation = relation_at(source, offset);
    let is_missing = |&id: &RuleId| source.case(id).is_none_or(|case| case.span.touches(offset));
    language.rule_ids().filter(|id| Some(id.relation) == relation).filter(is_missing).filter_map(case).collect()
}

fn candidates(source: &Source, offset: usize) -> Vec<Completion> {
    let path = source.tree.path(offset);
    let is_attribute = path.last().is_some_and(|word| word.text().starts_with(':'));
    let trail = trail(&path, offset);
    let declared = |kinds: &[SymbolKind]| -> Vec<Completion> {
        let is_visible = |symbol: &&Symbol| {
            kinds.contains(&symbol.kind)
                && symbol.scope.is_none_or(|scope| scope.touches(offset))
                && !symbol.span.touches(offset)
        };
        let mut symbols: Vec<&Symbol> = source.symbols.iter().map(|(_, symbol)| symbol).filter(is_visible).collect();
        symbols.sort_by_key(|symbol| (symbol.scope.map(Span::len), kinds.iter().position(|&kind| kind == symbol.kind)));
        symbols.into_iter().map(|symbol| of_symbol(source, symbol)).collect()
    };
    let sorts = || {
        let built_in =
            SORTS.map(|(name, form, _)| Completion { text: name.into(), class: Class::Sort, detail: form.into() });
        [declared(&[SymbolKind::TermType, SymbolKind::Sort]), built_in.into()].concat()
    };
    let mut items = match trail[..] {
        [] | [(_, 0)] => words(COMMANDS, Class::Keyword),
        [("set-info", _)] => words(&[":interpreter", ":interpreter-sources", ":assume"], Class::Keyword),
        [("set-info", _), (_, 0)] => declared(&[SymbolKind::Relation]),
        [.., ("!", 2..)] => words(&[":input", ":output"], Class::Keyword),
        _ if is_attribute => vec![],
        [.., ("!", 2..), _] => declared(&[SymbolKind::Parameter]),
        [.., ("match", 2), _] | [.., ("match", 2), _, (_, 0)] | [.., ("match", 2), _, (_, 0), (_, 0)] => {
            patterns(source, offset).unwrap_or_else(|| declared(&[SymbolKind::Constructor]))
        }
        [.., ("match", 2), _, (_, 0), _] => vec![],
        _ => match declaration_place(&trail) {
            Some(true) => sorts(),
            Some(false) => vec![],
            None => {
                let variables = declared(&[SymbolKind::Variable, SymbolKind::Parameter]);
                let callable = [SymbolKind::Relation, SymbolKind::Function, SymbolKind::Production];
                let named =
                    [declared(&callable), declared(&[SymbolKind::Constructor, SymbolKind::Selector]), theories()];
                let is_head = matches!(trail[..], [.., (_, 0)]);
                if is_head { [named.concat(), variables].concat() } else { [variables, named.concat()].concat() }
            }
        },
    };
    // An inner variable hides an outer one.
    let mut seen = FxHashSet::default();
    items.retain(|item| seen.insert(item.text.clone()));
    items
}

/// In a declaration, whether a sort stands here rather than a new name. `None` in a term.
fn declaration_place(trail: &[(&str, usize)]) -> Option<bool> {
    let binder = trail.iter().rposition(|step| matches!(step, ("exists" | "forall", 1)));
    let variables = match trail {
        _ if binder.is_some() => &trail[binder? + 1..],
        [.., ("let", 1), _, (_, 0)] | [("declare-term-types" | "declare-datatypes", 1), ..] => return Some(false),
        [("declare-term-types" | "declare-datatypes", _), _, _, inside @ ..]
        | [("declare-datatype", 2), _, inside @ ..] => {
            return Some(matches!(inside, [(_, 1..), ..]));
        }
        [("define-funs-rec", 1), _, (_, 1), inside @ ..] => inside,
        [("define-funs-rec", 1), _, (_, place), ..] => return Some(*place > 1),
        [("define-fun" | "define-fun-rec" | "synth-fun", 2), inside @ ..] => inside,
        [("define-fun" | "define-fun-rec" | "synth-fun", 3), ..] | [("define-const", 2), ..] => return Some(true),
        [(command, place), ..] if command.starts_with("declare-") || *command == "define-sort" => {
            return Some(*place > 1);
        }
        [(command, 1), ..] if command.starts_with("define-") || *command == "synth-fun" => return Some(false),
        _ => return None,
    };
    Some(matches!(variables, [_, (_, 1..), ..]))
}

/// The relation whose match is the innermost one around the cursor.
fn relation_at(source: &Source, offset: usize) -> Option<RelationId> {
    let form = source.tree.path(offset).into_iter().rfind(|form| form.head() == Some("match"))?;
    source.language.relation_ids().find(|&id| source.relation(id).case_list.is_some_and(|it| form.span().covers(it)))
}

/// The productions that the relation around the cursor may match, those without a case first.
fn patterns(source: &Source, offset: usize) -> Option<Vec<Completion>> {
    let (language, relation) = (&source.language, relation_at(source, offset)?);
    let mut ids: Vec<RuleId> = language.rule_ids().filter(|id| id.relation == relation).collect();
    ids.sort_by_key(|&id| source.case(id).is_some());
    let symbols = ids.into_iter().filter_map(|id| source.symbols.at(source.production(id).name.start));
    Some(symbols.map(|found| of_symbol(source, source.symbols.get(found.symbol))).collect())
}

fn of_symbol(source: &Source, symbol: &Symbol) -> Completion {
    let text = print::Symbol(&symbol.name).to_string();
    Completion { text, class: Class::Declared(symbol.kind), detail: detail(source, symbol) }
}

fn words(words: &[&str], class: Class) -> Vec<Completion> {
    words.iter().map(|&word| Completion { text: word.into(), class, detail: String::new() }).collect()
}

fn theories() -> Vec<Completion> {
    let operators =
        Op::theory_names().map(|(name, _, detail)| Completion { text: name.into(), class: Class::Operator, detail });
    let others = [
        words(&["true", "false"], Class::Truth),
        words(&["exists", "let", "match"], Class::Keyword),
        operators.collect(),
    ];
    others.concat()
}
