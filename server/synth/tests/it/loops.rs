//! Loops with jumps and counters, and cases that fall through.

use semlens_oracle::Stop;
use semlens_synth::{Depth, Verdict};

use crate::support::{id, language, learn_it, learner};

/// Statements that may quit a loop, with one more production.
fn statements(children: &str, case: &str) -> String {
    format!(
        "(declare-term-types ((S 0) (E 0))
          ((($let_i E) ($let_s E) ($quit) ($seq S S) ($it {children})) (($n Int) ($i) ($s) ($plus E E))))
        (define-funs-rec
          ((S.Sem ((t S) (i Int) (s Int) (i_out Int) (s_out Int) (quit Bool)) Bool)
           (E.Sem ((t E) (i Int) (s Int) (r Int)) Bool))
          ((! (match t (
                (($let_i e) (and (E.Sem e i s i_out) (= s_out s) (= quit false)))
                (($let_s e) (and (E.Sem e i s s_out) (= i_out i) (= quit false)))
                ($quit (and (= i_out i) (= s_out s) (= quit true)))
                (($seq p q) (and (S.Sem p i s i_out s_out quit) quit)
                  (exists ((j Int) (u Int) (k Bool)) (and (S.Sem p i s j u k) (not k) (S.Sem q j u i_out s_out quit))))
                {case}))
              :input (i s) :output (i_out s_out quit))
           (! (match t (
                (($n k) (= r k)) ($i (= r i)) ($s (= r s))
                (($plus e f) (exists ((a Int) (b Int)) (and (E.Sem e i s a) (E.Sem f i s b) (= r (+ a b)))))))
              :input (i s) :output (r))))"
    )
}

/// Counts down, in a variable of its own.
const DOWN_TO: &str = "(($it e f p)
    (exists ((a Int) (b Int)) (and (E.Sem e i s a) (E.Sem f i s b) (< a b) (= i_out i) (= s_out s) (= quit false)))
    (exists ((a Int) (b Int) (j Int) (k Bool))
      (and (E.Sem e i s a) (E.Sem f i s b) (>= a b) (S.Sem p a s j s_out k) k (= i_out i) (= quit false)))
    (exists ((a Int) (b Int) (j Int) (u Int) (k Bool))
      (and (E.Sem e i s a) (E.Sem f i s b) (>= a b) (S.Sem p a s j u k) (not k)
           (S.Sem ($it ($n (- a 1)) ($n b) p) i u i_out s_out quit))))";

#[test]
fn a_counted_loop_hands_its_bounds_to_the_next_turn() {
    let rule = learn_it(&statements("E E S", DOWN_TO));
    assert!(rule.contains("(S.Sem ($it ($n (- a 1)) ($n b) t3) i "), "{rule}");
}

#[test]
fn a_counted_loop_is_told_from_its_first_turn() {
    let once = DOWN_TO
        .replace("(S.Sem ($it ($n (- a 1)) ($n b) p) i u i_out s_out quit)", "(= i_out i) (= s_out u) (= quit false)");
    let [right, wrong] = [DOWN_TO, &once].map(|case| language(&statements("E E S", case)));
    let id = id(&right, "$it");
    for seed in 0..8 {
        let verdict =
            learner(&right, seed).check(id, wrong.written_rule(id).unwrap(), &[], Depth::Thorough, &Stop::default());
        assert!(matches!(verdict, Verdict::Mismatch(_)), "seed {seed}");
    }
}

#[test]
fn a_counter_from_before_the_body_is_told_from_the_one_after_it() {
    let after = DOWN_TO.replace("($n (- a 1))", "($n (- j 1))");
    let [before, after] = [DOWN_TO, &after].map(|case| language(&statements("E E S", case)));
    for ((right, wrong), seed) in [(&before, &after), (&after, &before)].into_iter().cycle().zip(0..16) {
        let id = id(right, "$it");
        let verdict =
            learner(right, seed).check(id, wrong.written_rule(id).unwrap(), &[], Depth::Thorough, &Stop::default());
        assert!(matches!(verdict, Verdict::Mismatch(_)), "seed {seed}");
    }
}

#[test]
fn a_case_falls_through_to_the_next() {
    let case = "(($it e p q)
        (exists ((a Int) (k Bool)) (and (E.Sem e i s a) (not (= a 1)) (S.Sem q i s i_out s_out k) (= quit false)))
        (exists ((a Int) (k Bool)) (and (E.Sem e i s a) (= a 1) (S.Sem p i s i_out s_out k) k (= quit false)))
        (exists ((a Int) (j Int) (u Int) (k Bool) (l Bool))
          (and (E.Sem e i s a) (= a 1) (S.Sem p i s j u k) (not k) (S.Sem q j u i_out s_out l) (= quit false))))";
    let rule = learn_it(&statements("E S S", case));
    assert_eq!((rule.matches("(exists ").count(), rule.matches("(S.Sem t3 ").count()), (3, 2), "{rule}");
}
