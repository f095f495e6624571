//! Errors in `(set-info :solution ((NAME TERM) ...))`.

use semlens_ide::{Code, Finding, problem};
use semlens_language::print::Symbol;
use semlens_language::{Sort, Source, Span, read_value};
use semlens_syntax::Sexp;

pub(super) fn check(source: &Source) -> Vec<Finding> {
    problem::solutions(source).filter_map(|(name, term)| fault(source, name, term)).collect()
}

fn fault(source: &Source, name: Sexp, term: Sexp) -> Option<Finding> {
    let Some((_, command)) = problem::goals(source).find(|(goal, _)| Some(*goal) == name.symbol()) else {
        let message = format!("there is no `synth-fun` named `{}`", Symbol(name.symbol()?));
        return Some(Finding::new(Code::UnknownName, name.span(), message));
    };
    let goal = command.children().nth(1)?;
    let sort = source.symbols.get(source.symbols.at(goal.span().start)?.symbol).sort.as_ref();
    let problem =
        read_value(&source.language, sort.filter(|sort| matches!(sort, Sort::Term(_)))?, term.text()).err()?;
    let start = term.span().start;
    Some(Finding { span: Span::new(start + problem.span.start, start + problem.span.end), ..Finding::from(&problem) })
}
