//! Written rules, run.

use semlens_language::read::{Obstacle, RuleState};
use semlens_language::{Answer, Language, Query, RelationId, RuleId, Value, read, read_term};

use crate::{CALC, read_clean, with_clauses};

fn run(language: &Language, term: &str, x: i32) -> String {
    let (term, inputs) = (read_term(language, term).unwrap().0, [Value::int(x)].into());
    match language.run(&Query { relation: RelationId(0), term, inputs }, 100_000) {
        Answer::Outputs(outputs) => outputs[0].infix(),
        Answer::Undefined(_) => "undefined".into(),
        Answer::GaveUp(_) => "gave up".into(),
        Answer::Error(fault) => fault.message.clone(),
    }
}

/// What `($f $x $stuck)` gives for x = -7, 0 and 7.
#[track_caller]
fn check(clauses: &str, expected: [&str; 3]) {
    let language = read_clean(&with_clauses("Int", clauses)).language;
    assert_eq!([-7, 0, 7].map(|x| run(&language, "($f $x $stuck)", x)), expected, "{clauses}");
}

#[test]
fn loops_run_to_their_end_or_give_up() {
    let language = read_clean(CALC).language;
    assert_eq!(run(&language, "($while $x ($set ($- $x ($lit 1))))", 10_000), "0");
    assert_eq!(run(&language, "($seq ($set ($double $x)) ($set ($- ($lit 1) $x)))", 4), "-7");
    assert_eq!(run(&language, "($while ($lit 1) ($set $x))", 0), "gave up");
}

#[test]
fn conjuncts_may_come_in_any_order() {
    check("(exists ((p Int) (q Int)) (and (= (+ q 1) r) (Sem a p q) (= p (* 2 x))))", ["-13", "1", "15"]);
    check("(let ((y (+ x 1))) (let ((x y) (y x)) (= r (* x y))))", ["42", "0", "56"]);
}

#[test]
fn a_premise_that_is_not_reached_is_not_run() {
    check("(ite (< x 0) (Sem b x r) (Sem a x r))", ["undefined", "0", "7"]);
    check("(or (Sem b x r) (= r 1))", ["1", "1", "1"]);
    check("(and (=> (> x 0) (= r 1)) (=> (<= x 0) (= r 2)))", ["2", "2", "1"]);
    check("(exists ((unused Int)) (and (Sem b x unused) (= r 1)))", ["undefined"; 3]);
}

#[test]
fn an_output_of_a_premise_may_be_a_test() {
    check("(and (Sem a x 7) (= r 1)) (and (Sem a x 0) (= r 2))", ["undefined", "2", "1"]);
}

#[test]
fn equations_are_solved() {
    check("(= x (- 1 r))", ["8", "1", "-6"]);
    check("(Sem a x (+ r 2))", ["-9", "-2", "5"]);
    check("(exists ((k Int)) (= (pair r k) (ite (= x 0) none (pair x 1))))", ["-7", "undefined", "7"]);
}

#[test]
fn division_rounds_as_smt_lib_says() {
    check("(= r (div x 2))", ["-4", "0", "3"]);
    check("(= r (div x (- 2)))", ["4", "0", "-3"]);
    check("(= r (mod 10 x))", ["3", "undefined", "3"]);
    check("(= r (bv2nat (bvudiv #x0e ((_ int2bv 8) x))))", ["0", "255", "2"]);
}

#[test]
fn datatypes_are_matched_and_selected() {
    check("(= r (match (ite (< x 0) none (pair x 1)) ((none 0) ((pair p q) (+ p q)))))", ["0", "1", "8"]);
    check("(= r (second (ite (< x 0) none (pair 1 x))))", ["undefined", "0", "7"]);
}

#[test]
fn a_rule_that_cannot_be_run_says_why() {
    let cases = [
        ("(> x 0)", Obstacle::Undetermined),
        ("(exists ((k Int)) (= r (+ k 1)))", Obstacle::Undetermined),
        ("(= x (* r r))", Obstacle::Implicit),
        ("(forall ((k Int)) (> r k))", Obstacle::Unsupported),
        ("(= r y)", Obstacle::Error),
    ];
    for (clause, obstacle) in cases {
        let source = read(&with_clauses("Int", clause));
        let id = RuleId { relation: RelationId(0), production: 0 };
        assert_eq!(source.rule_state(id), RuleState::NotRunnable(obstacle), "{clause}");
        assert_eq!(run(&source.language, "($f $x $x)", 0), "Run has no rule for $f");
    }
}
