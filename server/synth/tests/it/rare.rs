//! Cases that few samples show.

use std::sync::Arc;

use semlens_language::{Answer, Query, Value};
use semlens_oracle::{Halt, Oracle, Stop};
use semlens_synth::{Depth, Failure, Learner, Verdict};

use crate::support::{id, language, learner};

/// A load from a memory in which the addresses from 0x8000 up to `end` mirror the first.
fn mirrored(end: &str) -> String {
    format!(
        "(declare-term-types ((E 0)) ((($x) ($it E))))
        (define-funs-rec ((Sem ((t E) (x (_ BitVec 32)) (m (Array (_ BitVec 32) (_ BitVec 8))) (r (_ BitVec 32))) Bool))
          ((! (match t (($x (= r x))
                (($it e) (exists ((a (_ BitVec 32))) (and (Sem e x m a)
                  (= r ((_ zero_extend 24) (ite (bvult a {end}) (select m (bvand a #x00007fff)) (select m a)))))))))
              :input (x m) :output (r))))"
    )
}

#[test]
fn a_mirror_that_ends_too_late_is_refuted() {
    let [right, wrong] = ["#x00009000", "#x0000b000"].map(|end| language(&mirrored(end)));
    let id = id(&right, "$it");
    for seed in 0..8 {
        let verdict =
            learner(&right, seed).check(id, wrong.written_rule(id).unwrap(), &[], Depth::Thorough, &Stop::default());
        assert!(matches!(verdict, Verdict::Mismatch(_)), "seed {seed}");
    }
}

#[test]
fn a_fault_at_one_pair_of_corners_or_one_control_character_is_found() {
    let faults = [
        ("Int", "(+ a b)", "(and (= a (- 9223372036854775808)) (= b (- 1)))"),
        ("(_ BitVec 16)", "(bvxor a b)", "(and (= a #xfffe) (= b #x000f))"),
        ("String", "(str.++ a b)", "(str.contains b (str.from_code 0))"),
    ];
    for (sort, plain, rare) in faults {
        let [faulty, plain] = [&format!("(ite {rare} a {plain})"), plain].map(|result| {
            language(&format!(
                "(declare-term-types ((E 0)) ((($x) ($y) ($it E E))))
                (define-funs-rec ((Sem ((t E) (x {sort}) (y {sort}) (r {sort})) Bool))
                  ((! (match t (($x (= r x)) ($y (= r y))
                        (($it e f) (exists ((a {sort}) (b {sort})) (and (Sem e x y a) (Sem f x y b) (= r {result}))))))
                      :input (x y) :output (r))))"
            ))
        });
        let id = id(&plain, "$it");
        let verdict =
            learner(&faulty, 1).check(id, plain.written_rule(id).unwrap(), &[], Depth::Thorough, &Stop::default());
        assert!(matches!(verdict, Verdict::Mismatch(_)), "{rare}");
    }
}

/// An equality of values of several kinds, which also holds in the case `more`.
fn loose_equality(more: &str) -> String {
    format!(
        r#"(declare-datatypes ((V 0)) (((nil) (flag (truth Bool)) (num (number Int)) (word (text String)))))
        (define-fun shown ((v V)) String
          (match v ((nil "nothing") ((flag f) (ite f "yes" "no")) ((num n) (str.from_int n)) ((word w) w))))
        (declare-term-types ((E 0)) ((($x) ($y) ($it E E))))
        (define-funs-rec ((Sem ((t E) (x V) (y V) (r V)) Bool))
          ((! (match t (($x (= r x)) ($y (= r y))
                (($it e f) (exists ((a V) (b V)) (and (Sem e x y a) (Sem f x y b) (= r (flag (or (= a b) {more}))))))))
              :input (x y) :output (r))))"#
    )
}

#[test]
fn two_spellings_of_one_thing_are_tried_together() {
    let kinds = |kind: &str, test: &str| format!("(and ((_ is {kind}) a) ((_ is word) b) {test})");
    let same_text = "(= (shown a) (shown b))";
    let cases = [
        ("false".to_owned(), kinds("flag", same_text)),
        ("false".to_owned(), kinds("nil", same_text)),
        (
            kinds("num", "(<= 0 (number a) (str.to_int (text b)) (number a))"),
            kinds("num", &format!("(<= 0 (number a)) {same_text}")),
        ),
    ];
    for (right, wrong) in cases {
        let [right, written] = [&right, &wrong].map(|more| language(&loose_equality(more)));
        let id = id(&right, "$it");
        for seed in 0..4 {
            let rule = written.written_rule(id).unwrap();
            let verdict = learner(&right, seed).check(id, rule, &[], Depth::Thorough, &Stop::default());
            assert!(matches!(verdict, Verdict::Mismatch(_)), "seed {seed}: {wrong}");
        }
    }
}

/// A factorial with no fuel to speak of.
struct Impatient;

impl Oracle for Impatient {
    fn ask(&self, queries: &[Query], _: &Stop) -> Result<Vec<Answer>, Halt> {
        let answer = |query: &Query| match [0, 1].map(Value::int).contains(&query.inputs[0]) {
            true => Answer::Outputs([Value::int(1)].into()),
            false => Answer::GaveUp("no fuel".into()),
        };
        Ok(queries.iter().map(answer).collect())
    }
}

#[test]
fn two_answered_values_make_no_rule() {
    let blank = language(
        "(declare-term-types ((E 0)) ((($it))))
        (define-funs-rec ((Sem ((t E) (x Int) (y Int) (r Int)) Bool)) ((! (match t ()) :input (x y) :output (r))))",
    );
    let report = Learner::new(blank.clone(), Arc::new(Impatient), 1).learn(id(&blank, "$it"), &[], &Stop::default());
    assert!(matches!(report.result, Err(Failure::Unsolved(_))), "{:?}", report.result);
}
