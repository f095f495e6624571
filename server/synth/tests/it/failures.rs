//! Wrong rules are refuted, and a search that finds nothing says so.

use std::time::Duration;

use semlens_language::Answer;
use semlens_oracle::{Halt, Stop};
use semlens_synth::{Depth, Failure, Verdict};

use crate::flows::effects;
use crate::support::{id, language, learner};

const LOOP: &str = "(($it e f) (exists ((a Int)) (and (Sem e x a x_out) (<= a 0) (= r 0)))
    (exists ((a Int) (p Int) (b Int) (q Int)) (and (Sem e x a p) (> a 0) (Sem f p b q) (Sem t q r x_out))))";

fn verdict(right: &str, wrong: &str, seed: u64) -> Verdict {
    let (right, wrong) = (language(&effects("E E", right)), language(&effects("E E", wrong)));
    let id = id(&right, "$it");
    learner(&right, seed).check(id, wrong.written_rule(id).unwrap(), &[], Depth::Thorough, &Stop::default())
}

#[test]
fn a_loop_that_turns_only_once_is_refuted() {
    let once = LOOP.replace("(Sem t q r x_out)", "(= r 0) (= x_out q)");
    for seed in 0..6 {
        assert!(matches!(verdict(LOOP, &once, seed), Verdict::Mismatch(_)), "seed {seed}");
    }
    assert!(matches!(verdict(LOOP, LOOP, 0), Verdict::Agrees(_)));
}

#[test]
fn a_rule_that_only_defers_to_itself_is_refuted() {
    let Verdict::Mismatch(found) = verdict(LOOP, "(($it e f) (Sem t x r x_out))", 0) else { panic!("it passed") };
    assert!(matches!(found.rule, Answer::GaveUp(_)));
}

#[test]
fn a_counterexample_is_shrunk() {
    let rule = |test| {
        format!(
            "(($it e f) (exists ((a Int) (p Int) (b Int)) (and (Sem e x a p) (Sem f p b x_out) (= r (ite ({test} a b) 1 0)))))"
        )
    };
    let Verdict::Mismatch(found) = verdict(&rule("<"), &rule("<="), 0) else { panic!("it passed") };
    assert_eq!((found.query.term.size(), found.query.inputs[0].to_string().len()), (3, 1), "{found:?}");
}

#[test]
fn a_search_that_is_stopped_gives_no_rule() {
    let written = language(&effects("E E", LOOP));
    let learn = |stop| learner(&written, 0).learn(id(&written, "$it"), &[], &stop).result;
    let out_of_time = learn(Stop::default().child(Some(Duration::ZERO)));
    assert!(matches!(out_of_time, Err(Failure::Unsolved(unsolved)) if unsolved.timed_out));
    let stop = Stop::default();
    stop.cancel();
    assert!(matches!(learn(stop), Err(Failure::Halted(Halt::Cancelled))));
}
