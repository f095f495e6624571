//! Interpreters that keep to the protocol.

use std::thread;

use semlens_language::{FaultKind, IBig, Query, Value};
use semlens_oracle::{Halt, Oracle, Stop};

use crate::support::{Mock, double, fault, noted, odd, result, wait_until};

#[test]
fn starts_nothing_before_the_first_query() {
    let mock = Mock::new("good", 2);
    assert_eq!(mock.ask(&[]), []);
    assert_eq!(mock.processes_started(), 0);
}

#[test]
fn many_threads_share_the_processes() {
    let mock = &Mock::new("good", 2);
    thread::scope(|scope| {
        for start in (0..20_000).step_by(4000) {
            scope.spawn(move || mock.assert_doubles(start..start + 5000));
        }
    });
    assert!(mock.processes_started() <= 2);
    assert!(!mock.interpreter.is_slow());
    assert_eq!(mock.interpreter.faults(), []);
}

#[test]
fn requests_and_replies_that_fill_both_pipes_do_not_deadlock() {
    let large = |x: usize| (IBig::ONE << 10_000) + x;
    let queries: Vec<Query> = (0..300).map(|x| Query { inputs: [Value::Int(large(x))].into(), ..double(0) }).collect();
    for (x, answer) in Mock::new("good", 1).ask(&queries).iter().enumerate() {
        assert_eq!(answer.outputs().unwrap()[0], Value::Int(large(x) * 2));
    }
}

#[test]
fn a_query_is_sent_once() {
    let mock = Mock::new("good", 1);
    mock.assert_doubles(0..10);
    let sent = mock.interpreter.requests_sent();
    assert_eq!(mock.ask(&[double(3), double(20), double(20)]), [result(6), result(40), result(40)]);
    assert_eq!(mock.interpreter.requests_sent(), sent + 1);
}

#[test]
fn asking_again_goes_past_the_memo_and_leaves_it_alone() {
    let mock = Mock::new("random", 1);
    let first = mock.ask(&[odd(1)]);
    assert_ne!(mock.interpreter.ask_again(&[odd(1)], &Stop::default()).unwrap(), first);
    assert_eq!(mock.ask(&[odd(1)]), first);
}

#[test]
fn a_small_batch_overtakes_a_large_one() {
    let (mock, stop) = (Mock::new("slow_odd", 1), Stop::default());
    thread::scope(|scope| {
        let large = scope.spawn(|| mock.interpreter.ask(&(0..20_000).map(odd).collect::<Vec<_>>(), &stop));
        wait_until("the large batch runs", || !noted(mock.folder.path(), "odd").is_empty());
        mock.assert_doubles(0..3);
        stop.cancel();
        assert_eq!(large.join().unwrap(), Err(Halt::Cancelled));
    });
    mock.assert_doubles(3..6);
}

#[test]
fn a_slow_interpreter_is_known_as_such_and_its_batches_are_split() {
    let mock = Mock::new("slow", 2);
    mock.assert_doubles(0..40);
    assert!(mock.interpreter.is_slow());
    wait_until("a second process runs", || mock.processes_started() == 2);
}

#[test]
fn debug_prints_do_no_harm() {
    for mode in ["debug", "chatty"] {
        let mock = Mock::new(mode, 1);
        mock.assert_doubles(0..50);
        assert_eq!(mock.interpreter.faults(), []);
    }
}

#[test]
fn an_interpreter_that_leaves_after_each_reply_is_started_again() {
    Mock::new("once", 1).assert_doubles(0..3);
}

#[test]
fn a_reported_error_touches_its_query_only() {
    let mock = Mock::new("reported", 1);
    let answers = mock.ask(&[odd(1), double(2)]);
    assert_eq!(fault(&answers[0]).kind, FaultKind::Reported);
    assert_eq!(fault(&answers[0]).message, "the interpreter reported an error: no such operator");
    assert_eq!((&answers[1], mock.processes_started()), (&result(4), 1));
}
