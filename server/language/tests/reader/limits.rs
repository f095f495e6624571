use semlens_language::read;
use semlens_language::read::ProblemCode;
use semlens_syntax::{MAX_BYTES, MAX_DEPTH};

use crate::{read_clean, with_clauses};

#[track_caller]
fn check_refused(text: &str, cause: &str) {
    let problems = read(text).problems;
    let is_limit = problems.iter().all(|problem| problem.code == ProblemCode::Limit);
    assert!(is_limit && problems.first().is_some_and(|problem| problem.message.contains(cause)), "{problems:?}");
}

fn nest(open: &str, depth: usize, inner: &str) -> String {
    [&open.repeat(depth), inner, &")".repeat(depth)].concat()
}

#[test]
fn size() {
    check_refused(&" ".repeat(MAX_BYTES + 1), "64");
}

#[test]
fn nesting() {
    read_clean(&with_clauses("Int", &format!("(= r {})", nest("(+ 1 ", MAX_DEPTH - 8, "x"))));
    check_refused(&with_clauses("Int", &format!("(= r {})", nest("(+ 1 ", MAX_DEPTH, "x"))), "256");
    check_refused(&"(".repeat(200_000), "256");
}

#[test]
fn numbers_and_widths() {
    check_refused(&with_clauses("Int", &format!("(= r {})", "9".repeat(20_001))), "digits");
    check_refused(&with_clauses("Int", "(= r (bv2nat (_ bv0 65537)))"), "bits");
    check_refused(&with_clauses("Int", "(= r (bv2nat ((_ repeat 4000000000) #xff)))"), "bits");
}

#[test]
fn definitions_that_double_at_each_step() {
    check_refused(&with_clauses("Int", &nest("(let ((x (+ x x))) ", 100, "(= r x)")), "written out");
    let functions = (1..100).map(|n| format!("(define-fun f{n} ((x Int)) Int (f{0} (f{0} x)))", n - 1));
    let start = "(define-fun f0 ((x Int)) Int (+ x 1))";
    check_refused(&(with_clauses("Int", "(= r x)") + start + &functions.collect::<String>()), "written out");
    let sorts = (1..100).map(|n| format!("(define-sort S{n} () (Array S{0} S{0}))", n - 1));
    check_refused(&(with_clauses("Int", "(= r x)") + "(define-sort S0 () Int)" + &sorts.collect::<String>()), "parts");
}

#[test]
fn clauses_that_split_into_too_many_cases() {
    let clause = format!("(and (= r 0) {})", "(or (Sem a x 0) (Sem b x 1))".repeat(40));
    check_refused(&with_clauses("Int", &clause), "256 cases");
}

#[test]
fn the_number_of_problems() {
    let problems = read(&(with_clauses("Int", "(= r x)") + &"(constraint nothing)".repeat(2000))).problems;
    assert_eq!((problems.len(), problems[500].code), (501, ProblemCode::Limit));
}
