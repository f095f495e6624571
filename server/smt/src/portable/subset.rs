//! What the reference parser (SemGuS-git/Semgus-Parser) reads.

use semlens_language::read::{Symbol, SymbolKind};
use semlens_language::{Sort, Source, Span};
use semlens_syntax::{Kind, Sexp};

const COMMANDS: &str = "check-synth constraint declare-const declare-datatypes declare-fun declare-intrinsic-const \
    declare-intrinsic-fun declare-intrinsic-sort declare-sort declare-term-types declare-var define-fun define-fun-rec \
    define-funs-rec define-sort set-info set-logic synth-fun";
/// Where SMT-LIB lets these take more than two arguments, the parser does not.
const BINARY: &str = "= distinct xor => + - * div < <= > >= bvand bvor bvxor bvadd bvsub bvmul concat str.++ str.< \
    str.<= re.++ re.union re.inter re.diff";
const OTHER_WORDS: &str = "! _ as exists forall match Constant Variable Bool Int String RegLan BitVec Array Seq \
    true false not and or ite mod abs select store extract bvnot bvneg bvudiv bvurem bvshl bvlshr bvult bvule bvugt \
    bvuge str.len str.at str.substr str.prefixof str.suffixof str.contains str.indexof str.replace str.replace_all \
    str.is_digit str.to_code str.from_code str.to_int str.from_int str.to_re str.in_re re.none re.all re.allchar re.* \
    re.+ re.opt re.comp re.range seq.unit seq.++ seq.len seq.nth seq.at seq.extract seq.update seq.rev seq.contains \
    seq.empty seq.prefixof seq.suffixof seq.indexof seq.replace seq.replace_all";

fn has(words: &str, word: &str) -> bool {
    words.split(' ').any(|it| it == word)
}

/// What an atom names, if the file declares it.
pub(super) fn declared<'a>(source: &'a Source, atom: Sexp) -> Option<&'a Symbol> {
    let found = source.symbols.at(atom.span().start).filter(|found| found.span == atom.span())?;
    Some(source.symbols.get(found.symbol))
}

/// What the parser refuses in a command.
pub(super) fn faults(source: &Source, command: Sexp) -> Vec<(String, Span)> {
    match command.head() {
        Some("set-info" | "set-logic") => Vec::new(),
        Some(head) if has(COMMANDS, head) => command.children().skip(1).flat_map(|it| faults_in(source, it)).collect(),
        head => vec![(format!("the command `{}`", head.unwrap_or_default()), command.span())],
    }
}

/// What the parser refuses in a term or a sort.
pub(super) fn faults_in(source: &Source, form: Sexp) -> Vec<(String, Span)> {
    let (mut pending, mut found) = (vec![form], Vec::new());
    while let Some(form) = pending.pop() {
        found.extend(fault(source, form).map(|what| (what, form.span())));
        // An attribute may hold anything.
        let parts = if form.head() == Some("!") { 2 } else { usize::MAX };
        pending.extend(form.items().into_iter().take(parts).rev());
    }
    found
}

fn fault(source: &Source, form: Sexp) -> Option<String> {
    match (form.kind(), &form.items()[..]) {
        (Kind::Symbol, _) => match (declared(source, form), form.symbol()?) {
            (Some(symbol), name) => (symbol.kind == SymbolKind::Selector && symbol.span != form.span())
                .then(|| format!("the selector `{name}`")),
            (None, name) => (!has(BINARY, name) && !has(OTHER_WORDS, name)).then(|| format!("`{name}`")),
        },
        (Kind::Decimal, _) => Some("a decimal number".into()),
        (Kind::List, &[head, subject, ..]) if head.text() == "match" => {
            let sort = declared(source, subject).and_then(|symbol| symbol.sort.as_ref());
            (!matches!(sort, Some(Sort::Term(_)))).then(|| "`match` on anything but a variable of a term type".into())
        }
        (Kind::List, &[head, _, _, _, ..]) if has(BINARY, head.text()) && declared(source, head).is_none() => {
            Some(format!("`{}` with more than two arguments", head.text()))
        }
        _ => None,
    }
}
