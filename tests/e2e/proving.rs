//! `prove`, `solve` and `export --to latex`, with the real z3 and pdflatex.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Project, Ran, TINY, TINY_FILLED, assert_contains, repository};

/// A while language with written rules.
const IMP: &str = "
(declare-term-types ((S 0) (B 0) (E 0))
  ((($skip) ($inc) ($set E) ($if B S S) ($while B S)) (($< E E)) (($x) ($y) ($1) ($div E E))))
(define-funs-rec
  ((S.Sem ((t S) (x Int) (y Int) (r Int)) Bool)
   (B.Sem ((t B) (x Int) (y Int) (r Bool)) Bool)
   (E.Sem ((t E) (x Int) (y Int) (r Int)) Bool))
  ((! (match t (
     ($skip (= r x))
     ($inc (= r (+ x 1)))
     (($set e) (E.Sem e x y r))
     (($if b s1 s2) (and (B.Sem b x y true) (S.Sem s1 x y r)) (and (B.Sem b x y false) (S.Sem s2 x y r)))
     (($while b s)
       (exists ((a Int)) (and (B.Sem b x y true) (S.Sem s x y a) (S.Sem t a y r)))
       (and (B.Sem b x y false) (= r x))))) :input (x y) :output (r))
   (! (match t (
     (($< e1 e2) (exists ((a Int) (b Int)) (and (E.Sem e1 x y a) (E.Sem e2 x y b) (= r (< a b)))))))
     :input (x y) :output (r))
   (! (match t (
     ($x (= r x)) ($y (= r y)) ($1 (= r 1))
     (($div e1 e2) (exists ((a Int) (b Int)) (and (E.Sem e1 x y a) (E.Sem e2 x y b) (= r (div a b)))))))
     :input (x y) :output (r))))
";
const COUNT_UP: &str = "($while ($< $x $y) $inc)";
const MAX: &str = "($if ($< $x $y) ($set $y) $skip)";

fn run(text: &str, command: &str, args: &[&str]) -> Ran {
    let project = Project::new();
    project.write("a.sem", text);
    project.run(&[&[command, "a.sem"], args].concat())
}

fn prove(text: &str, terms: &[&str], status: i32) -> Value {
    run(text, "prove", &[terms, &["--format", "json"]].concat()).expect_status(status).json()
}

#[test]
fn a_loop_is_proved_equal_to_a_conditional() {
    assert_eq!(prove(IMP, &[COUNT_UP, MAX], 0)["verdict"], "proved");
}

#[test]
fn a_missing_result_is_a_difference() {
    let trap = prove(IMP, &["($div $x $x)", "$1"], 1);
    assert_eq!((&trap["verdict"], &trap["inputs"]["x"]), (&json!("refuted"), &json!(0)));
    let endless = run(IMP, "prove", &["($while ($< $x $y) $skip)", "$skip"]).expect_status(1);
    assert_contains(&endless.stdout, "refuted");
    assert_contains(&endless.stdout, "it never ends");
}

#[test]
fn without_a_solver_nothing_is_proved() {
    let project = Project::tiny(TINY_FILLED);
    let mut command = project.command(&["prove", "tiny.sem", "($- $x $x)", "($- $1 $1)"]);
    let ran = Ran::from(command.env("SEMLENS_SOLVER", "none").output().unwrap()).expect_status(1);
    assert_contains(&ran.stdout, "unknown: a proof takes a solver, and SEMLENS_SOLVER is none; install z3");
}

#[test]
fn a_loop_with_cvc5_alone_names_what_to_install() {
    let project = Project::tiny(IMP);
    let mut command = project.command(&["prove", "tiny.sem", COUNT_UP, MAX]);
    let ran = Ran::from(command.env("SEMLENS_SOLVER", "cvc5").output().unwrap()).expect_status(1);
    assert_contains(&ran.stdout, "unknown: a proof about a loop takes z3; install that");
}

#[test]
fn a_counterexample_is_as_plain_as_can_be() {
    let text = "(declare-term-types ((E 0)) ((($divide) ($shift))))
        (define-funs-rec ((E.Sem ((t E) (x (_ BitVec 16)) (r (_ BitVec 16))) Bool))
          ((! (match t (($divide (= r (bvsdiv x #x0002))) ($shift (= r (bvashr x #x0001))))) :input (x) :output (r))))";
    assert_eq!(prove(text, &["$divide", "$shift"], 1)["inputs"], json!({ "x": 0xffff }));
}

#[test]
fn a_proof_names_the_learned_rules_that_it_rests_on() {
    let ran = Project::tiny(TINY).run(&["prove", "tiny.sem", "($- $x ($- $x $x))", "$x"]).expect_status(0);
    assert_contains(&ran.stdout, "these were learned from samples: $x $-\n");
}

#[test]
fn a_counterexample_that_the_interpreter_denies_blames_the_rule() {
    let project = Project::tiny(&TINY_FILLED.replace("(= r 1)", "(= r (ite (= (* 3 x) 77001) 2 1))"));
    let goal = "(synth-fun f () E) (constraint (forall ((x Int)) (E.Sem f x (- x 1))))";
    project.write("tiny.sem", project.read("tiny.sem") + goal);
    let by_rules = project.run(&["prove", "tiny.sem", "($- $x $1)", "--no-run", "--format", "json"]).expect_status(1);
    assert_eq!(by_rules.json()["inputs"], json!({ "x": 25667 }));
    let ran = project.run(&["prove", "tiny.sem", "($- $x $1)"]).expect_status(1);
    assert_contains(&ran.stdout, "unknown: the rules have a counterexample, but the rule for $1 is wrong");
}

#[test]
fn a_learned_rule_that_a_counterexample_shows_wrong_is_learned_again() {
    let goal = "(synth-fun f () E) (constraint (forall ((x Int)) (E.Sem f x (ite (= (* 3 x) 77001) 2 1))))";
    let project = Project::tiny(&format!("{TINY}{goal}"));
    project.replace("tiny.py", "return 1", "return 2 if x == 25667 else 1");
    let ran = project.run(&["prove", "tiny.sem", "$1"]).expect_status(0);
    assert_contains(&ran.stderr, "the rule for $1 is wrong on $1 with x = 25667");
}

#[test]
fn the_tutorial_ends_with_a_proof_and_a_program() {
    let project = Project::calc();
    let page = std::fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let section = page.split_once("## Prove and synthesize").unwrap().1;
    let goal = section.split("```lisp").nth(1).unwrap().split_once("```").unwrap().0;
    project.write("calc.sem", project.read("calc.sem") + goal);
    let proved = project.run(&["prove", "calc.sem", "($- ($+ $x $y) $y)", "$x"]).expect_status(0);
    assert_contains(section, &proved.stdout);
    assert_contains(section, &project.run(&["solve", "calc.sem"]).expect_status(0).stdout);
}

#[test]
fn a_forall_is_solved_and_proved() {
    let goal = "(synth-fun max () S)
        (constraint (forall ((x Int) (y Int) (r Int)) (= (S.Sem max x y r) (= r (ite (< x y) y x)))))";
    let ran = run(&format!("{IMP}{goal}"), "solve", &[]).expect_status(0);
    assert_eq!(ran.stdout, format!("((define-fun max () S {COUNT_UP}))\n"));
    assert_contains(&ran.stderr, "max: proved by z3");
}

#[test]
fn an_answer_is_within_the_grammar() {
    let goal = "(synth-fun f () E ((S E) (A E)) ((S E (($- A ($- A A)))) (A E ($x $1))))
        (constraint (exists ((r Int)) (and (E.Sem f 5 r) (> r 5))))";
    let ran = run(&format!("{TINY_FILLED}{goal}"), "solve", &["--no-run"]).expect_status(0);
    assert_eq!(ran.stdout, "((define-fun f () E ($- $x ($- $1 $x))))\n");
}

#[test]
fn only_an_exhaustive_search_shows_that_there_is_no_solution() {
    let verdict = |text: &str, goal: &str| {
        run(&format!("{text}{goal}"), "solve", &["--no-run", "--format", "json"]).expect_status(1).json()["verdict"]
            .take()
    };
    let goal = "(synth-fun f () E ((S E) (A E)) ((S E (($- A A))) (A E ($x $1)))) (constraint (E.Sem f 5 7))";
    assert_eq!(verdict(TINY_FILLED, goal), "no-solution");
    // A production without a rule could give anything.
    assert_eq!(verdict(&TINY_FILLED.replace("($1 (= r 1))", ""), goal), "unknown");
}

#[test]
fn a_constraint_that_cannot_be_used_is_an_error() {
    let goal = "(synth-fun f () E) (constraint (exists ((x Int)) (E.Sem f x 3)))";
    let ran = run(&format!("{TINY_FILLED}{goal}"), "solve", &["--no-run"]).expect_status(2);
    assert_contains(&ran.stderr, "each variable of an `exists` must be an output");
}

#[test]
fn latex_compiles_and_names_stay_text() {
    let project = Project::new();
    project.write("a.sem", IMP.replace("$skip", "|%{_#^~&λ|"));
    project.write("a.tex", project.run(&["export", "a.sem", "--to", "latex"]).expect_status(0).stdout);
    let tool = |program: &str, args: &[&str]| {
        Ran::from(Command::new(program).args(args).current_dir(project.folder()).output().expect(program))
    };
    tool("pdflatex", &["-halt-on-error", "-interaction=nonstopmode", "a.tex"]).expect_status(0);
    assert_contains(&tool("pdftotext", &["a.pdf", "-"]).stdout, r"%{_#^~&\u{3bb}");
}
