//! What `check` says of a faulty semantics, and that it says nothing of a right one.

use serde_json::Value;

use crate::support::{Project, assert_contains, with_enough_time};

/// A language of integers with one input, whose interpreter is the given Python `case`s of `run(term, x)`.
pub fn project(productions: &str, rules: &str, cases: &[&str]) -> Project {
    let project = Project::calc();
    let grammar = format!(
        "(set-info :interpreter (\"python3\" \"calc.py\"))
(declare-term-types ((E 0)) ((($x) ($lit Int) ($+ E E) {productions})))
(define-funs-rec ((E.Sem ((t E) (x Int) (r Int)) Bool))
  ((! (match t (
    ($x (= r x))
    (($lit n) (= r n))
    (($+ t1 t2) (exists ((a Int) (b Int)) (and (E.Sem t1 x a) (E.Sem t2 x b) (= r (+ a b)))))
    {rules}))
    :input (x) :output (r))))\n"
    );
    let cases: String = cases.iter().map(|case| format!("        case {case}\n")).collect();
    let interpreter = format!(
        "import itertools, zlib
from protocol import Undefined, serve
requests = itertools.count()
def fail():
    raise Undefined('division by zero')
def run(term, x):
    match term:
        case ['$x']: return x
        case ['$lit', n]: return n
        case ['$+', a, b]: return run(a, x) + run(b, x)
{cases}serve({{'E.Sem': lambda term, inputs: {{'r': run(term, inputs['x'])}}}})\n"
    );
    project.write("calc.sem", grammar);
    project.write("calc.py", interpreter);
    project
}

/// The message of the one error or warning, which must have this code and production.
#[track_caller]
fn only_problem(project: &Project, options: &[&str], code: &str, production: &str) -> String {
    let problems =
        project.run(&[&["check", "calc.sem", "--format", "json"], options].concat()).expect_status(1).problems();
    let [problem] = problems.as_slice() else { panic!("{problems:#?}") };
    assert_eq!([&problem["code"], &problem["production"]], [code, production], "{problem:#}");
    problem["message"].as_str().unwrap().into()
}

const DIVIDE: &str = "['$/', a, b]: n, d = run(a, x), run(b, x); return n // d if d > 0 else -(n // -d) if d else";

pub fn binary(name: &str, result: &str) -> String {
    format!("(({name} t1 t2) (exists ((a Int) (b Int)) (and (E.Sem t1 x a) (E.Sem t2 x b) (= r {result}))))")
}

#[test]
fn a_wrong_operator_is_blamed_on_its_production_alone() {
    let project = project("($- E E)", &binary("$-", "(+ a b)"), &["['$-', a, b]: return run(a, x) - run(b, x)"]);
    let message = only_problem(&project, &[], "mismatch", "$-");
    let witness = message.lines().nth(1).unwrap();
    assert!(witness.starts_with("($- ") && witness.matches('$').count() == 3, "not shrunk: {witness}");
    for part in [" with x = ", ": the rule gives r = ", ", the interpreter gives r = "] {
        assert_contains(witness, part);
    }
    assert_contains(&message, "the interpreter behaves as r = a - b");
}

#[test]
fn a_conditional_that_runs_both_branches_is_a_mismatch() {
    let eager = "(($if t1 t2 t3) (exists ((c Int) (a Int) (b Int))
        (and (E.Sem t1 x c) (E.Sem t2 x a) (E.Sem t3 x b) (= r (ite (= c 0) b a)))))";
    let cases = [&format!("{DIVIDE} fail()"), "['$if', c, a, b]: return run(a if run(c, x) else b, x)"];
    let project = project("($/ E E) ($if E E E)", &(binary("$/", "(div a b)") + eager), &cases);
    let message = only_problem(&project, &[], "mismatch", "$if");
    assert_contains(&message, "the rule gives no result");
    assert_contains(&message, "the interpreter gives r = ");
    assert_contains(&message, "write one clause for each case");
}

#[test]
fn a_result_where_the_interpreter_has_none_is_a_mismatch() {
    let project = project("($/ E E)", &binary("$/", "(ite (= b 0) 0 (div a b))"), &[&format!("{DIVIDE} fail()")]);
    let message = only_problem(&project, &[], "mismatch", "$/");
    assert_contains(&message, "the rule gives r = 0, the interpreter gives no result (division by zero)");
}

#[test]
fn a_parent_that_looks_at_its_childs_syntax_shows_hidden_state() {
    let project = project("($size E)", "", &["['$size', a]: return str(a).count('$')"]);
    let message = only_problem(&project, &[], "hidden-state", "$size");
    assert_contains(&message, "behave alike");
    assert_eq!(message.lines().filter(|line| line.starts_with("($size ")).count(), 2, "{message}");
}

#[test]
fn two_answers_to_one_request_are_shown() {
    let project = project("($tick)", "", &["['$tick']: return next(requests)"]);
    let message = only_problem(&project, &[], "nondeterministic", "$tick");
    assert_contains(&message, "$tick with x = ");
    assert_contains(&message, ", then r = ");
}

#[test]
fn a_rule_that_is_out_of_reach_is_shown_as_far_as_it_got() {
    let project = Project::calc();
    project.write(
        "calc.sem",
        "(set-info :interpreter (\"python3\" \"calc.py\"))
         (declare-term-types ((E 0)) ((($hash))))
         (define-funs-rec ((E.Sem ((t E) (x Int) (next Int) (sum Int)) Bool))
           ((! (match t ()) :input (x) :output (next sum))))",
    );
    project.write(
        "calc.py",
        "import zlib\nfrom protocol import serve\n\
         serve({'E.Sem': lambda _, inputs: {'next': inputs['x'] + 1, 'sum': zlib.crc32(str(inputs['x']).encode())}})",
    );
    with_enough_time(|seconds| {
        let check = ["check", "calc.sem", "--no-cache", "--format", "json", "--timeout", &seconds.to_string()];
        let problems = project.run(&check).expect_status(1).problems();
        let problem = problems.iter().find(|problem| problem["production"] == "$hash").unwrap();
        assert_eq!(problem["code"], "unsolved");
        let message = problem["message"].as_str().unwrap().to_owned();
        for part in ["next = x + 1", "no expression was found for sum", "sum, next depend on x", "→  sum", "define-fun"]
        {
            assert_contains(&message, part);
        }
    });
}

#[test]
fn the_diagonal_is_found_from_the_interpreter_alone() {
    let project = Project::example("regex");
    for (solver, evidence) in [("", "proved by induction over the learned rules"), ("none", "held on ")] {
        let mut command = project.command(&["check", "regex.sem", "--format", "json"]);
        let ran = crate::support::Ran::from(command.env("SEMLENS_SOLVER", solver).output().unwrap()).expect_status(1);
        let problems = ran.problems();
        let [problem] = problems.as_slice() else { panic!("{problems:#?}") };
        let claim = format!("X_0_0, X_1_1 and X_2_2 of R.Sem are equal for every term ({evidence}");
        assert_contains(problem["message"].as_str().unwrap(), &claim);
        let is_concat = |found: &Value| found["code"] == "ambiguous-rule" && found["production"] == "$concat";
        assert!(ran.json()["diagnostics"].as_array().unwrap().iter().any(is_concat), "{}", ran.stdout);
    }
}

#[test]
fn a_rule_that_only_describes_its_result_is_checked_too() {
    let half = |conditions: &str| {
        let rule = format!("(($half t1) (exists ((a Int) (m Int)) (and (E.Sem t1 x a) {conditions})))");
        project("($half E)", &rule, &["['$half', a]: n = run(a, x); return n // 2 if n >= 0 else fail()"])
    };
    for right in ["(>= a 0) (<= (* 2 r) a) (< a (+ (* 2 r) 2))", "(>= a 0) (= a (+ (* 2 r) m)) (<= 0 m) (< m 2)"] {
        half(right).run(&["check", "calc.sem"]).expect_status(0);
    }
    let rounds_up = half("(>= a 0) (<= a (* 2 r)) (< (* 2 r) (+ a 2))");
    assert_contains(&only_problem(&rounds_up, &[], "mismatch", "$half"), "the rule does not allow that");
    let total = half("(<= (* 2 r) a) (< a (+ (* 2 r) 2))");
    assert_contains(&only_problem(&total, &[], "mismatch", "$half"), "(division by zero), the rule gives r = -");
}

/// `($set_z $1)` seems to do nothing, and `$z` seems to be 0, until one follows the other.
#[test]
fn a_variable_that_the_signatures_lack_shows_hidden_state() {
    let project = Project::calc();
    project.write(
        "calc.sem",
        "(set-info :interpreter (\"python3\" \"calc.py\"))
         (declare-term-types ((S 0) (E 0)) ((($set_x E) ($set_z E) ($seq S S)) (($x) ($z) ($1) ($+ E E))))
         (define-funs-rec ((S.Sem ((t S) (x Int) (x_out Int)) Bool) (E.Sem ((t E) (x Int) (r Int)) Bool))
           ((! (match t ()) :input (x) :output (x_out)) (! (match t ()) :input (x) :output (r))))",
    );
    project.write(
        "calc.py",
        "from protocol import serve
def value(term, x, z=0):
    return value(term[1], x, z) + value(term[2], x, z) if term[1:] else {'$x': x, '$z': z, '$1': 1}[term[0]]
def run(term, x, z=0):
    match term:
        case ['$set_x', e]: return value(e, x, z), z
        case ['$set_z', e]: return x, value(e, x, z)
        case ['$seq', a, b]: return run(b, *run(a, x, z))
serve({'E.Sem': lambda term, inputs: {'r': value(term, **inputs)},
       'S.Sem': lambda term, inputs: {'x_out': run(term, **inputs)[0]}})",
    );
    // The second run starts from the cache.
    for _ in 0..2 {
        assert_contains(&only_problem(&project, &[], "hidden-state", "$seq"), "($set_z ");
    }
    let learned = project.run(&["synth", "calc.sem", "--no-cache"]).expect_status(1);
    assert_contains(&learned.stderr, "warning[hidden-state]");
    assert!(!learned.stdout.contains("($seq t1 t2)"), "{}", learned.stdout);
}
