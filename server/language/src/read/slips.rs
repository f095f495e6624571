//! Slips that would else show as many problems, none of which names the cause.

use semlens_syntax::{Sexp, Span, Tree};

use super::reader::opening;
use super::{Problem, ProblemCode, Source};

const EXTRA_LAYER: &str = "this has one layer of parentheses too many";
/// The bytes that may be read again in all to find an extra layer, which bounds the time that a keystroke takes.
const REREAD_BYTES: usize = 400_000;
/// The lists around an error that are tried.
const MAX_SUSPECTS: usize = 6;

/// The one problem of a file in the format that SemGuS had until 2021.
pub(super) fn old_format(tree: &Tree) -> Option<Problem> {
    let is_old = |command: &Sexp| match command.head() {
        Some("synth-term" | "declare-nt") => true,
        Some("declare-term-type") => matches!(command.items()[..], [_, name] if !name.is_list()),
        _ => false,
    };
    let head = tree.roots().find(is_old)?.children().next()?;
    let help = "declare the grammar with `declare-term-types`, its semantics with `define-funs-rec`, and the goal with \
                `synth-fun`";
    let message = format!("`{}` is from the SemGuS format of 2021, which semlens does not read", head.text());
    Some(Problem { help: Some(help.into()), ..Problem::new(ProblemCode::Syntax, head.span(), message) })
}

/// If the first error goes away without one pair of parentheses, and no other comes, that pair is the error.
pub(super) fn name_extra_layer(tree: &Tree, problems: &mut Vec<Problem>, read: impl Fn(&Tree) -> Vec<Problem>) {
    let first = problems.iter().filter(|problem| problem.is_error()).min_by_key(|problem| problem.span);
    let Some(first) = first.filter(|it| it.code != ProblemCode::Limit && tree.errors().is_empty()).cloned() else {
        return;
    };
    let mut around: Vec<Sexp> = Vec::new();
    let is_around = |form: &Sexp| form.span().covers(first.span);
    let mut next = tree.roots().find(is_around);
    while let Some(form) = next {
        around.push(form);
        next = form.children().find(is_around);
    }
    let inner = around.last().into_iter().flat_map(|form| form.children());
    let is_layer =
        |form: &Sexp| form.children().next().is_some_and(|it| it.is_list() && !matches!(it.head(), Some("_" | "as")));
    let suspects =
        around.iter().rev().copied().filter(is_layer).take(MAX_SUSPECTS).chain(inner.filter(is_layer).take(2));
    for layer in suspects.take(REREAD_BYTES / tree.text().len()) {
        let mut text = tree.text().to_owned();
        parentheses(layer.span()).iter().for_each(|span| text.replace_range(span.start..span.end, " "));
        let left = read(&semlens_syntax::parse(&text));
        if !left.iter().any(|problem| problem.span == first.span) && left.iter().all(|it| problems.contains(it)) {
            let help = "remove this `(` and the `)` that closes it";
            *problems = left;
            return problems.push(Problem {
                help: Some(help.into()),
                ..Problem::new(ProblemCode::Syntax, opening(layer), EXTRA_LAYER)
            });
        }
    }
}

fn parentheses(list: Span) -> [Span; 2] {
    [Span::new(list.start, list.start + 1), Span::new(list.end - 1, list.end)]
}

impl Source {
    /// The two parentheses whose removal mends a problem, if it is an extra layer of them.
    pub fn extra_parentheses(&self, problem: &Problem) -> Option<[Span; 2]> {
        (problem.message == EXTRA_LAYER).then_some(())?;
        let is_around = |form: &Sexp| form.span().covers(problem.span);
        let mut around =
            std::iter::successors(self.tree.roots().find(is_around), |form| form.children().find(is_around));
        around.find(|form| form.span().start == problem.span.start).map(|layer| parentheses(layer.span()))
    }
}
