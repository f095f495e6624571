//! Interpreters as they are while someone edits them.

use std::time::Duration;

use semlens_language::{Answer, Fault, FaultKind};
use semlens_oracle::{Command, TimeLimits};
use tempfile::TempDir;

use crate::support::{Mock, breakdown, calculator, calculator_with, double, fault, mock_command, odd, result};

#[track_caller]
fn assert_fault(fault: &Fault, kind: FaultKind, words: &str) {
    assert!(fault.kind == kind && fault.message.contains(words), "{fault:#?}");
}

/// Checks a mock that fails on every request.
#[track_caller]
fn fails_on_all(mode: &str, kind: FaultKind, words: &str) -> Fault {
    let mock = Mock::new(mode, 2);
    let fault = breakdown(&mock.interpreter);
    assert_fault(&fault, kind, words);
    assert!(fault.request.as_ref().unwrap().contains(r#""relation":"E.Sem""#));
    let started = mock.processes_started();
    assert_eq!((breakdown(&mock.interpreter), mock.processes_started()), (fault.clone(), started));
    Fault::clone(&fault)
}

/// Checks a mock that fails on `$odd` alone.
#[track_caller]
fn fails_on_some(mode: &str, kind: FaultKind, words: &str) -> Fault {
    let mock = Mock::new(mode, 1);
    let answers = mock.ask(&[double(1), double(2), odd(7), double(3), double(4)]);
    assert_eq!([&answers[..2], &answers[3..]].concat(), [2, 4, 6, 8].map(result));
    let fault = fault(&answers[2]);
    assert_fault(fault, kind, words);
    assert!(fault.request.as_ref().unwrap().ends_with(r#""term":["$odd",["$lit",7]],"inputs":{"x":0}}"#));
    assert_eq!(mock.interpreter.faults(), std::slice::from_ref(fault));
    Fault::clone(fault)
}

#[test]
fn cannot_be_started() {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("plain"), "").unwrap();
    for (program, subfolder, words) in [
        ("./absent", "", "`./absent` was not found"),
        ("./plain", "", "`./plain` is not executable"),
        ("python3", "absent", "there is no folder"),
    ] {
        let command = Command { program: program.into(), args: Vec::new(), folder: folder.path().join(subfolder) };
        assert_fault(&breakdown(&calculator(command, 1)), FaultKind::Start, words);
    }
}

#[test]
fn syntax_error_at_start() {
    let fault = breakdown(&calculator(Command::new("python3", ["-c", "def f(:"]), 1));
    assert_fault(&fault, FaultKind::Start, "crashed (exit status: 1) before it read a request");
    assert!(fault.stderr.contains("SyntaxError"), "{fault:?}");
}

#[test]
fn never_reads() {
    let folder = TempDir::new().unwrap();
    let limits = TimeLimits { start: Duration::from_millis(200), ..TimeLimits::default() };
    let fault = breakdown(&calculator_with(mock_command("deaf", folder.path()), limits));
    assert_fault(&fault, FaultKind::Start, "read no request");
}

#[test]
fn crash_on_all() {
    assert!(fails_on_all("crash_all", FaultKind::Crash, "crashed").stderr.ends_with("NameError: evaluat"));
}

#[test]
fn hang_on_all() {
    fails_on_all("hang_all", FaultKind::Hang, "did not reply in time");
}

#[test]
fn does_not_flush() {
    fails_on_all("no_flush", FaultKind::Start, "does not flush its output");
    fails_on_all("no_line_end", FaultKind::Start, "does not end its reply with a line break");
}

#[test]
fn wrong_replies() {
    fails_on_all("missing", FaultKind::Protocol, "lacks the output r");
    fails_on_all("wrong_sort", FaultKind::Protocol, "gives true where an Int belongs, in the output r");
    fails_on_all("unknown_id", FaultKind::Protocol, "the unknown id 99999");
    fails_on_all("fixed_id", FaultKind::Protocol, "the unknown id 1;");
    fails_on_all("repr", FaultKind::Hang, "is not a JSON reply with an id: {'id': 1,");
}

#[test]
fn crash_on_some() {
    assert!(fails_on_some("crash", FaultKind::Crash, "crashed").stderr.ends_with("KeyError: 'no such operator'"));
    fails_on_some("exit", FaultKind::Crash, "exited without replying");
}

#[test]
fn hang_on_some() {
    fails_on_some("hang", FaultKind::Hang, r#"reply "gave_up""#);
}

#[test]
fn endless_line() {
    let folder = TempDir::new().unwrap();
    let interpreter = calculator_with(mock_command("endless_line", folder.path()), TimeLimits::default());
    let mock = Mock { interpreter, folder };
    assert_fault(fault(&mock.ask(&[odd(1)])[0]), FaultKind::Limit, "a line past the limit of 16 MB");
    mock.assert_doubles(0..3);
}

#[test]
fn floods() {
    let fault = fails_on_some("stderr_flood", FaultKind::Hang, "floods its standard error");
    assert!(fault.stderr.lines().count() <= 12 && fault.stderr.contains("again"));
    fails_on_some("stdout_flood", FaultKind::Hang, "floods its standard output");
}

#[test]
fn a_production_that_always_fails_costs_few_restarts() {
    for mode in ["crash", "hang"] {
        let mock = Mock::new(mode, 1);
        let answers = mock.ask(&(0..1000).flat_map(|x| [odd(x), double(x)]).collect::<Vec<_>>());
        for (x, pair) in (0..).zip(answers.chunks(2)) {
            assert!(matches!(pair[0], Answer::Error(_)));
            assert_eq!(pair[1], result(2 * x));
        }
        assert!(mock.processes_started() <= 16, "{}", mock.processes_started());
    }
}

#[test]
fn a_production_that_hangs_at_times_is_still_asked() {
    let mock = Mock::new("hang_if_negative", 2);
    let inputs: Vec<i64> = (1..=16).flat_map(|x| [-x, x, x + 100]).collect();
    for (x, answer) in inputs.iter().zip(mock.ask(&inputs.iter().copied().map(odd).collect::<Vec<_>>())) {
        assert!(if *x < 0 { fault(&answer).kind == FaultKind::Hang } else { answer == result(*x) }, "{x}: {answer:?}");
    }
}
