use semlens_language::{Answer, Query, RelationId, Value};

use super::*;

#[track_caller]
fn check(text: &str, expected: &str) {
    let merged = fixed(text, &PLAIN.only(text, Code::EqualOutputs));
    assert_eq!(merged, expected);
    PLAIN.assert_quiet(&merged);
}

const TWINS: &str = "\
(declare-term-types ((E 0)) ((($x) ($inc E))))
(define-funs-rec ((E.Sem ((t E) (x Int) (r Int) (s Int)) Bool))
  ((! (match t (
    ($x (and (= r x) ; the value
             (= s x)))
    (($inc t1) (exists ((a Int) (b Int))
      (and (E.Sem t1 x a b)
           (= r (+ b 1))
           (= s (+ a 1)))))))
    :input (x) :output (r s))))
(synth-fun f () E)
";

const MERGED: &str = "\
(declare-term-types ((E 0)) ((($x) ($inc E))))
(define-funs-rec ((E.Sem ((t E) (x Int) (r Int)) Bool))
  ((! (match t (
    ($x (and (= r x) ; the value
             ))
    (($inc t1) (exists ((a Int))
      (and (E.Sem t1 x a)
           (= r (+ a 1)))))))
    :input (x) :output (r))))
(synth-fun f () E)
";

#[test]
fn the_signature_rules_and_calls_are_merged_in_the_files_own_layout() {
    check(TWINS, MERGED);
    check(&TWINS.replace('\n', "\r\n"), &MERGED.replace('\n', "\r\n"));
}

#[test]
fn the_fix_says_what_the_interpreter_must_return() {
    let found = PLAIN.only(TWINS, Code::EqualOutputs);
    assert_eq!(found.fixes[0].title, "Merge s into r");
}

#[test]
fn constraints_keep_their_meaning() {
    let cases = [
        ("(E.Sem f 1 2 2)", "(E.Sem f 1 2)"),
        ("(E.Sem f 1 2 3)", "(and (E.Sem f 1 2) (= 3 2))"),
        ("(exists ((p Int) (q Int)) (and (E.Sem f 1 p q) (> q 0)))", "(exists ((p Int)) (and (E.Sem f 1 p) (> p 0)))"),
        ("(exists ((p Int)) (E.Sem f 1 p 4))", "(exists ((p Int)) (and (E.Sem f 1 p) (= 4 p)))"),
        (
            "(forall ((p Int) (q Int)) (=> (E.Sem f 1 p q) (> q 0)))",
            "(forall ((p Int) (q Int)) (=> (and (E.Sem f 1 p) (= q p)) (> q 0)))",
        ),
    ];
    for (before, after) in cases {
        check(&format!("{TWINS}(constraint {before})"), &format!("{MERGED}(constraint {after})"));
    }
}

/// `clause` stands for the rule of `$inc`; the merged file must give the first output of the original.
#[test]
fn rules_of_other_shapes_can_still_be_run() {
    let clauses = [
        "(E.Sem t1 (+ x 1) r s)",
        "(E.Sem t1 (+ x 1) s r)",
        "(exists ((a Int) (b Int)) (and (E.Sem t1 x a b) (= s (+ b 1)) (= r s)))",
        "(exists ((a Int) (b Int)) (and (E.Sem t1 x a b) (= r (+ b 1)) (= s r)))",
        "(exists ((a Int) (b Int)) (and (E.Sem t1 x a b) (= s (+ b 1)) (= r (+ s 0))))",
        "(exists ((a Int) (b Int)) (and (E.Sem t1 x a b) (= r (+ b 1)) (= s (+ r 0))))",
        "(exists ((a Int)) (exists ((b Int)) (and (E.Sem t1 x a b) (= r (+ b 1)) (= s (+ a 1)))))",
        "(exists ((a Int) (b Int)) (and (E.Sem t1 x a b) (let ((a (+ b 1))) (and (= r (+ a b (- b))) (= s a)))))",
    ];
    for clause in clauses {
        let cases = format!("($x (and (= r x) (= s x))) (($inc t1) {clause})");
        let text = language("($x) ($inc E)", &["r", "s"], &cases);
        let merged = fixed(&text, &PLAIN.only(&text, Code::EqualOutputs));
        PLAIN.assert_quiet(&merged);
        let language = Analysis::new(&merged).language().clone();
        let (term, _) = semlens_language::read_term(&language, "($inc ($inc $x))").unwrap();
        let query = Query { relation: RelationId(0), term, inputs: [Value::int(5)].into() };
        assert_eq!(language.run(&query, 10), Answer::Outputs([Value::int(7)].into()), "{merged}");
    }
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn regex_becomes_the_simplified_regex() {
    let regex = shared_text("languages/published/regex.sem");
    let merged = fixed(&regex, &PLAIN.only(&regex, Code::EqualOutputs));
    let simplified = shared_text("languages/published/regex-simp.sem");
    let after_title = |text: &str| text.split_once('\n').unwrap().1.to_owned();
    assert_eq!(after_title(&merged.replace("_0_0", "_eps")), after_title(&simplified));
    assert_eq!(Analysis::new(&merged).language().relations[1].outputs.len(), 4);
}
