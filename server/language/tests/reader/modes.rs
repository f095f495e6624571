use semlens_language::read::Modes;

use crate::{CALC, read_clean};

/// The outputs of each relation.
#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let source = read_clean(text);
    let outputs = source
        .language
        .relations
        .iter()
        .map(|relation| relation.output_params().map(|param| &*param.name).collect::<Vec<_>>().join(" "));
    assert_eq!(outputs.collect::<Vec<_>>(), expected);
}

#[test]
fn without_annotations_the_language_is_the_same() {
    let bare = read_clean(&CALC.replace(":input (x) :output (y)", "").replace(":input (x) :output (r)", ""));
    assert!(bare.relations.iter().all(|relation| relation.modes == Modes::Inferred));
    assert_eq!(bare.language, read_clean(CALC).language);
}

#[test]
fn use_outweighs_names_and_order() {
    let text = "(declare-term-types ((E 0)) ((($v) ($inc E))))
        (define-funs-rec ((Sem ((input Int) (t E) (result Int)) Bool))
          ((match t (($v (= input result))
                     (($inc e) (exists ((a Int)) (and (Sem a e result) (= input (+ a 1)))))))))";
    check(text, &["input"]);
}

#[test]
fn modes_pass_from_one_relation_to_another() {
    let text = "(declare-term-types ((S 0) (E 0)) ((($run E)) (($square))))
        (define-funs-rec ((S.Sem ((t S) (p Int) (q Int)) Bool) (E.Sem ((t E) (u Int) (v Int)) Bool))
          ((match t ((($run e) (E.Sem e q p))))
           (match t (($square (= v (* u u)))))))";
    check(text, &["p", "v"]);
}

#[test]
fn without_rules_names_and_order_decide() {
    let file = |params| {
        format!("(declare-term-types ((E 0)) ((($v)))) (define-funs-rec ((Sem ((t E) {params}) Bool)) ((match t ())))")
    };
    check(&file("(a Int) (b Int) (c Int)"), &["c"]);
    check(&file("(x_out Int) (y_out Int) (x Int) (y Int)"), &["x_out y_out"]);
}

#[test]
fn one_list_implies_the_other() {
    check(
        &CALC.replace(":input (x) :output (y)", ":input (x)").replace(":input (x) :output (r)", ":output (r)"),
        &["y", "r"],
    );
}
