//! Writes a relation for a nonterminal that has none.

use semlens_language::print::Symbol;
use semlens_language::read::SymbolKind;
use semlens_language::{Param, Relation, RelationId, Sort, Source};
use semlens_syntax::{Sexp, Span, Tree};

use super::style;
use crate::render::shorten;
use crate::{Fix, TextEdit};

/// For each nonterminal at `span` that has no relation, a few likely signatures with an empty match.
///
/// They take the inputs of a relation whose terms have it as a child, and differ in their outputs.
pub fn write_signature(source: &Source, span: Span) -> Vec<Fix> {
    let touches = |other: Span| other.start <= span.end && span.start <= other.end;
    let named =
        source.symbols.at(span.start).and_then(|found| source.symbols.at(source.symbols.get(found.symbol).span.start));
    let is_here = |place: &usize| {
        let written = &source.term_types[*place];
        touches(written.name) || touches(written.list) || named.is_some_and(|named| named.span == written.name)
    };
    let places = (0..source.term_types.len()).filter(|_| source.tree.errors().is_empty()).filter(is_here);
    places.filter(|&place| !has_signature(source, place)).take(8).flat_map(|place| fixes(source, place)).collect()
}

/// It counts a signature that has an error, which is no relation yet.
fn has_signature(source: &Source, term_type: usize) -> bool {
    let sort = Some(Sort::Term(source.language.term_types[term_type].name.clone()));
    let params =
        source.symbols.iter().filter(|(_, symbol)| symbol.kind == SymbolKind::Parameter && symbol.sort == sort);
    let is_recursive = |name: Span| {
        source.tree.path(name.start).first().and_then(|it| it.head()).is_some_and(|it| it.ends_with("-rec"))
    };
    let mut owners = params.filter_map(|(_, param)| Some(source.symbols.get(param.parent?)));
    owners.any(|owner| owner.sort == Some(Sort::Bool) && is_recursive(owner.span))
}

fn fixes(source: &Source, term_type: usize) -> Vec<Fix> {
    let language = &source.language;
    let nonterminal = &language.term_types[term_type].name;
    let sort = Sort::Term(nonterminal.clone());
    let is_parent = |&id: &RelationId| language.productions(id).iter().any(|it| it.children.contains(&sort));
    let model_id = language.relation_ids().find(is_parent).or(language.relation_ids().next());
    let model = model_id.map(|id| language.relation(id));

    let subject = Param { name: model.map_or("t".into(), |it| it.params[it.subject].name.clone()), sort };
    let inputs: Vec<Param> = match model {
        Some(model) => model.input_params().cloned().collect(),
        None => vec![Param { name: "x".into(), sort: Sort::Int }],
    };
    let is_param = |name: &str| inputs.iter().chain([&subject]).any(|param| *param.name == *name);
    let result = fresh("r", is_param);
    let mut choices = vec![];
    let plain = [Sort::Int, Sort::Bool].map(|sort| vec![Param { name: result.as_str().into(), sort }]);
    let like_model = model.map(|model| model.output_params().cloned().collect::<Vec<_>>());
    for outputs in plain.into_iter().chain(like_model) {
        if !choices.contains(&outputs) {
            choices.push(outputs);
        }
    }

    let name = relation_name(source, nonterminal, model);
    let fix = |outputs: &Vec<Param>| {
        let all = [std::slice::from_ref(&subject), &inputs, outputs].concat();
        let signature = format!("({} ({}) Bool)", Symbol(&name), binders(&all));
        let body = format!(
            "(! (match {} ()) :input ({}) :output ({}))",
            Symbol(&subject.name),
            names(&inputs),
            names(outputs)
        );
        let command = model_id.map_or(source.term_types[term_type].command, |id| source.relation(id).command);
        let title = format!("Write the signature of {nonterminal}, giving {}", shorten(&binders(outputs), 50));
        Fix { title, edits: insert(&source.tree, command, &signature, &body) }
    };
    choices.iter().filter(|outputs| !outputs.is_empty()).map(fix).collect()
}

/// `B.Sem`, or `eval-B` beside an `eval-E`.
fn relation_name(source: &Source, nonterminal: &str, model: Option<&Relation>) -> String {
    let like_model = model.and_then(|model| {
        let own = &*source.language.term_types[model.term_type].name;
        let after = model.name.strip_prefix(own).filter(|rest| !rest.starts_with(char::is_lowercase));
        let before = || model.name.strip_suffix(own).map(|rest| format!("{rest}{nonterminal}"));
        after.map(|rest| format!("{nonterminal}{rest}")).or_else(before)
    });
    let name = like_model.unwrap_or_else(|| format!("{nonterminal}.Sem"));
    fresh(&name, |name| source.symbols.iter().any(|(_, symbol)| *symbol.name == *name))
}

fn fresh(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut names = [stem.to_string()].into_iter().chain((1..).map(|number| format!("{stem}{number}")));
    names.find(|name| !is_taken(name)).unwrap_or_default()
}

fn binders(params: &[Param]) -> String {
    params.iter().map(|param| format!("({} {})", Symbol(&param.name), param.sort)).collect::<Vec<_>>().join(" ")
}

fn names(params: &[Param]) -> String {
    params.iter().map(|param| Symbol(&param.name).to_string()).collect::<Vec<_>>().join(" ")
}

/// Adds a relation to a command if that is a `define-funs-rec`, or else in a new one after it.
fn insert(tree: &Tree, command: Span, signature: &str, body: &str) -> Vec<TextEdit> {
    let (line_end, indent) = (tree.lines().line_end(), style::indent(tree));
    let append = |list: Sexp, item: &str| {
        let last = list.children().last()?.span();
        let margin = style::under(tree, last.start).unwrap_or_else(|| indent.repeat(2));
        let at = style::past_comments(tree, last.end);
        Some(TextEdit { span: Span::empty(at), text: format!("{line_end}{margin}{item}") })
    };
    if let Some(form) = tree.find(command).filter(|form| form.head() == Some("define-funs-rec"))
        && let [_, signatures, bodies] = form.items()[..]
        && signatures.children().count() == bodies.children().count()
        && let (Some(signature), Some(body)) = (append(signatures, signature), append(bodies, body))
    {
        return vec![signature, body];
    }
    let text =
        format!("{line_end}{line_end}(define-funs-rec{line_end}{indent}({signature}){line_end}{indent}({body}))");
    vec![TextEdit { span: Span::empty(style::past_comments(tree, command.end)), text }]
}
