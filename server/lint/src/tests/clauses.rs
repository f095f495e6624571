//! `unconstrained`, `overlap` and `missing-modes`.

use super::*;

/// `$x`, `$1`, and `$op` of one child `t1` with these clauses.
fn unary(clauses: &str) -> String {
    language("($x) ($1) ($op E)", &["r"], &format!("($x (= r x)) ($1 (= r 1)) (($op t1) {clauses})"))
}

/// A clause in which `a` is the child's result.
fn given_a(conditions: &str) -> String {
    format!("(exists ((a Int)) (and (E.Sem t1 x a) {conditions}))")
}

#[test]
fn an_output_that_is_never_mentioned_is_named() {
    let found = PLAIN.only(&unary(&given_a("(> a 0)")), Code::Unconstrained);
    assert_eq!(found.message, "the rule for $op leaves the output r undetermined");
    assert_eq!(found.production.as_deref(), Some("$op"));
}

#[test]
fn a_variable_that_an_output_needs_is_named_where_it_is_declared() {
    let text = unary("(exists ((a Int) (b Int)) (and (E.Sem t1 x a) (= r (+ a b))))");
    let found = PLAIN.only(&text, Code::Unconstrained);
    assert_eq!(found.message, "the rule for $op leaves b undetermined, and with it r");
    assert_eq!(underlined(&text, &found), "b");
    assert!(found.notes[0].starts_with("with x = 0, a = 0, the clause holds of both r = "), "{}", found.notes[0]);
}

#[test]
fn two_calls_that_bind_the_same_variables_are_one_slip() {
    let clause = "(exists ((a Int) (b Int) (c Int) (d Int)) (and (E.Sem t1 x a b) (E.Sem t2 x a b) (= r (+ a c)) (= s (+ b d))))";
    let text = language("($x) ($+ E E)", &["r", "s"], &format!("($x (and (= r x) (= s 1))) (($+ t1 t2) {clause})"));
    let found = PLAIN.only(&text, Code::Unconstrained);
    assert_eq!(found.message, "the rule for $+ leaves c and d undetermined, and with them r and s");
    assert_eq!(underlined(&text, &found), "(E.Sem t2 x a b)");
    let silent = PLAIN.only(&text.replace("(= r (+ a c)) (= s (+ b d))", ""), Code::Unconstrained);
    assert_eq!(silent.message, "the rule for $+ leaves the outputs r and s undetermined");
}

#[test]
fn an_open_input_of_a_premise_is_named() {
    let clause = |condition| unary(&format!("(exists ((y Int)) (and (E.Sem t1 y r) {condition}))"));
    for setup in each_solver() {
        let free = setup.only(&clause("true"), Code::Unconstrained);
        assert_eq!(free.message, "the rule for $op leaves y undetermined, and with it r");
        let bounded = setup.only(&clause("(> y x)"), Code::Unconstrained);
        assert_eq!(bounded.message, "the rule for $op leaves a premise's input y undetermined");
        setup.assert_quiet(&clause("(<= y x) (>= y x)"));
    }
}

#[test]
fn an_open_variable_is_found_behind_a_chain_of_equations_with_no_solver() {
    let chain = "(= c (* 1000 a)) (= (+ c 77) d) (= e (* 31 d)) (= r (+ e b))";
    let text = unary(&format!("(exists ((a Int) (b Int) (c Int) (d Int) (e Int)) (and (E.Sem t1 x a) {chain}))"));
    let found = Setup { solver: "none", ..PLAIN }.only(&text, Code::Unconstrained);
    assert_eq!(underlined(&text, &found), "b");
}

#[test]
fn a_bound_on_an_output_is_shown_to_allow_two_values() {
    for setup in each_solver() {
        let found = setup.only(&unary(&given_a("(> r a)")), Code::Unconstrained);
        assert!(found.notes[0].contains("the clause holds of both r = "), "{}", found.notes[0]);
    }
}

#[test]
fn clauses_that_fix_their_outputs_are_quiet() {
    let right = [
        given_a("(= a (+ r 1))"),
        given_a("(<= r a) (>= r a)"),
        given_a("(ite (> a 0) (= r a) (= r 0))"),
        given_a("(or (and (> a 0) (= r a)) (and (<= a 0) (= r 0)))"),
        given_a("(=> (> a 0) (= r a)) (=> (<= a 0) (= r 0))"),
        "(exists ((a Int) (unused Int)) (and (E.Sem t1 x a) (= r a)))".into(),
        "(exists ((a Int) (b Int)) (and (E.Sem t1 x a) (= r (+ a (* 0 b)))))".into(),
        "(exists ((a Int)) (and (or (and (> x 0) (E.Sem t1 x a)) (<= x 0)) (= r (ite (> x 0) a 0))))".into(),
        "false".into(),
    ];
    for clause in right {
        each_solver().for_each(|setup| setup.assert_quiet(&unary(&clause)));
    }
}

#[test]
fn overlapping_clauses_are_shown_on_a_small_term() {
    let later = given_a("(<= a 1) (= r 0)");
    let text = unary(&(given_a("(>= a 1) (= r a)") + &later));
    for setup in each_solver() {
        let found = setup.only(&text, Code::Overlap);
        assert_eq!(underlined(&text, &found), later);
        assert!(found.notes[0].starts_with("($op $"), "{}", found.notes[0]);
        assert!(found.notes[0].ends_with("this clause gives r = 0, and an earlier one gives r = 1"));
    }
}

#[test]
fn an_overlap_at_one_rare_value_is_found() {
    let text = unary(&(given_a("(>= (* 3 a) 2754820935) (= r 1)") + &given_a("(<= (* 3 a) 2754820935) (= r 0)")));
    assert!(PLAIN.only(&text, Code::Overlap).notes[0].contains("918273645"));
}

#[test]
fn clauses_that_agree_where_both_apply_are_quiet() {
    let text = unary(&(given_a("(>= a 0) (= r a)") + &given_a("(<= a 0) (= r (- a))")));
    each_solver().for_each(|setup| setup.assert_quiet(&text));
}

#[test]
fn an_overlap_on_values_that_no_child_gives_is_not_reported() {
    let text = unary(&(given_a("(< a 5) (= r 0)") + &given_a("(or (>= a 5) (< a 0)) (= r (+ a 1))")));
    PLAIN.only(&text, Code::Overlap);
    let never_negative = text.replace("($x (= r x))", "($x (= r (ite (< x 0) 0 x)))");
    each_solver().for_each(|setup| setup.assert_quiet(&never_negative));
}

#[test]
fn inferred_modes_can_be_written_down() {
    let annotated = unary(&given_a("(= r (+ a 1))"));
    let bare = annotated.replace("(! ", "").replace(" :input (x) :output (r))", "");
    let found = PLAIN.only(&bare, Code::MissingModes);
    assert_eq!(found.notes, ["from how its parameters are used, it has the input x, and the output r"]);
    assert_eq!(fixed(&bare, &found), annotated);

    let named = annotated.replace(":input (x) :output (r)", ":named sem");
    let expected = annotated.replace(":input", ":named sem :input");
    assert_eq!(fixed(&named, &PLAIN.only(&named, Code::MissingModes)), expected);
}
