//! Errors in `(set-info :solution ((NAME TERM) ...))`.

use itertools::Itertools;
use semlens_ide::{Code, Finding};
use semlens_language::print::Symbol;
use semlens_language::{Sort, Source, Span, read_value};
use semlens_syntax::Sexp;

pub(super) fn check(source: &Source) -> Vec<Finding> {
    let infos = source.tree.roots().filter(|command| command.head() == Some("set-info"));
    let attributes = infos.flat_map(|command| command.children().tuple_windows());
    let lists = attributes.filter(|(keyword, _)| keyword.keyword() == Some(":solution")).map(|(_, list)| list);
    lists.flat_map(Sexp::children).filter_map(|entry| fault(source, entry)).collect()
}

/// Other tools may have other forms for this attribute, and those are left alone.
fn fault(source: &Source, entry: Sexp) -> Option<Finding> {
    let (name, term) = match (entry.head()?, &entry.items()[..]) {
        ("define-fun", &[_, name, _, _, term]) | (_, &[name, term]) => (name, term),
        _ => return None,
    };
    let goals = source.tree.roots().filter(|command| command.head() == Some("synth-fun"));
    let Some(goal) = goals.filter_map(|command| command.children().nth(1)).find(|it| it.symbol() == name.symbol())
    else {
        let message = format!("there is no `synth-fun` named `{}`", Symbol(name.symbol()?));
        return Some(Finding::new(Code::UnknownName, name.span(), message));
    };
    let sort = source.symbols.get(source.symbols.at(goal.span().start)?.symbol).sort.as_ref();
    let problem =
        read_value(&source.language, sort.filter(|sort| matches!(sort, Sort::Term(_)))?, term.text()).err()?;
    let start = term.span().start;
    Some(Finding { span: Span::new(start + problem.span.start, start + problem.span.end), ..Finding::from(&problem) })
}
