//! Reading files, and running the rules in them.

mod helpers;
mod limits;
mod modes;
mod problems;
mod properties;
mod recovery;
mod reports;
mod rules;
mod shared;

use semlens_language::{Source, read};

/// A small file with every kind of command, and no problem.
const CALC: &str = include_str!("calc.sem");

/// Each problem as `LINE CODE `TEXT`: MESSAGE`, with lines from 1.
fn problems(source: &Source) -> Vec<String> {
    let line = |offset| source.tree.lines().line(offset) + 1;
    let shown = source.problems.iter().map(|problem| {
        let text = source.tree.slice(problem.span);
        format!("{} {} `{text}`: {}", line(problem.span.start), problem.code.as_str(), problem.message)
    });
    shown.collect()
}

#[track_caller]
fn read_clean(text: &str) -> Source {
    let source = read(text);
    assert_eq!(problems(&source), [""; 0]);
    source
}

/// `CALC` with the first `old` replaced.
#[track_caller]
fn calc_with(old: &str, new: &str) -> String {
    assert!(CALC.contains(old), "calc.sem has no `{old}`");
    CALC.replacen(old, new, 1)
}

/// A file in which the rule for `($f E E)` has these clauses, over `x`, the children `a` and `b`, and the output `r`.
fn with_clauses(sort: &str, clauses: &str) -> String {
    format!(
        "(declare-datatype Pair ((none) (pair (first Int) (second Int))))
         (declare-term-types ((E 0)) ((($f E E) ($x) ($stuck)) ))
         (define-funs-rec ((Run ((t E) (x Int) (r {sort})) Bool) (Sem ((t E) (x Int) (r Int)) Bool))
           ((! (match t ((($f a b) {clauses}))) :input (x) :output (r))
            (! (match t (($x (= r x)) ($stuck false))) :input (x) :output (r))))"
    )
}
