//! Which children are run, in what order, and on what.

use crate::support::learn_it;

/// A language of expressions that change a variable, with one more production.
pub fn effects(children: &str, case: &str) -> String {
    format!(
        "(declare-term-types ((E 0)) ((($x) ($lit Int) ($next) ($half E) ($minus E E) ($it {children}))))
        (define-funs-rec ((Sem ((t E) (x Int) (r Int) (x_out Int)) Bool))
          ((! (match t (
                ($x (and (= r x) (= x_out x)))
                (($lit n) (and (= r n) (= x_out x)))
                ($next (and (= r x) (= x_out (+ x 1))))
                (($half e) (exists ((a Int)) (and (Sem e x a x_out) (= (mod a 2) 0) (= r (div a 2)))))
                (($minus e f) (exists ((a Int) (p Int) (b Int)) (and (Sem e x a p) (Sem f p b x_out) (= r (- a b)))))
                {case}))
              :input (x) :output (r x_out))))"
    )
}

/// The premises of each clause that is learned, as a child and its input.
fn premises(children: &str, case: &str) -> Vec<String> {
    let rule = learn_it(&effects(children, case));
    let premise = |text: &str| {
        let words: Vec<&str> = text[..text.find(')').unwrap()].split(' ').collect();
        words[..words.len() - 2].join(" ")
    };
    let clause = |text: &str| text.split("(Sem ").skip(1).map(premise).collect::<Vec<_>>().join(", ");
    rule.split("(exists ").skip(1).map(clause).collect()
}

#[test]
fn children_run_from_the_right() {
    let case = "(($it e f) (exists ((a Int) (p Int) (b Int)) (and (Sem f x b p) (Sem e p a x_out) (= r (* a b)))))";
    assert_eq!(premises("E E", case), ["t2 x, t1 x_2"]);
}

#[test]
fn a_child_that_is_not_run_is_no_premise() {
    assert_eq!(learn_it(&effects("E E", "(($it e f) (Sem f x r x_out))")), "(($it t1 t2) (Sem t2 x r x_out))");
}

#[test]
fn a_child_that_is_run_for_nothing_is_a_premise() {
    let case = "(($it e f) (exists ((a Int) (p Int)) (and (Sem e x a p) (Sem f x r x_out))))";
    assert_eq!(premises("E E", case), ["t1 x, t2 x"]);
}

#[test]
fn a_short_circuit_has_a_clause_for_each_case() {
    let case = "(($it e f) (and (Sem e x r x_out) (not (= r 0)))
                           (exists ((a Int) (p Int)) (and (Sem e x a p) (= a 0) (Sem f p r x_out))))";
    assert_eq!(premises("E E", case), ["t1 x, t2 x_1", "t1 x"]);
}

#[test]
fn an_input_is_read_off_an_echo() {
    let case = "(($it e) (exists ((p Int)) (and (Sem e (+ (* 3 x) 7) r p) (= x_out x))))";
    assert!(learn_it(&effects("E", case)).contains("(Sem t1 (+ (* 3 x) 7) "));
}

#[test]
fn a_loop_runs_the_term_again() {
    let case = "(($it e f) (exists ((a Int)) (and (Sem e x a x_out) (<= a 0) (= r 0)))
                           (exists ((a Int) (p Int) (b Int) (q Int))
                             (and (Sem e x a p) (> a 0) (Sem f p b q) (Sem t q r x_out))))";
    assert!(premises("E E", case).contains(&"t1 x, t2 x_1, t x_2".to_owned()));
}

#[test]
fn a_child_that_runs_twice_is_no_loop() {
    let case = "(($it e) (exists ((a Int) (p Int)) (and (Sem e x a p) (Sem e p r x_out))))";
    assert_eq!(premises("E", case), ["t1 x, t1 x_1"]);
}
