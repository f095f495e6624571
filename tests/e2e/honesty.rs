//! What was not done is never reported as success.

use serde_json::json;

use crate::support::{Project, Ran, TINY, TINY_FILLED, assert_contains};

/// So many productions of two clauses that only a solver tells apart, of which the last pair overlap.
fn many_rules(count: usize) -> String {
    let productions: String = (1..=count).map(|number| format!("($p{number})")).collect();
    let case = |number| {
        let test = if number == count { "<=" } else { "<" };
        format!("($p{number} (and ({test} (* 7 x) {}) (= r 0)) (and (>= x {number}) (= r x)))\n", 7 * number)
    };
    let cases: String = (1..=count).map(case).collect();
    TINY.replace("($x) ($1) ($- E E)", &productions).replace("(match t ())", &format!("(match t ({cases}))"))
}

fn check_with_solver(project: &Project, solver: &str) -> Ran {
    let mut command = project.command(&["check", "tiny.sem", "--no-run"]);
    command.env("SEMLENS_SOLVER", solver).output().unwrap().into()
}

#[test]
fn a_production_whose_sorts_have_no_values_is_left_without_a_rule() {
    let project = Project::tiny(&format!("(declare-sort Heap 0)\n{}", TINY.replace("(x Int)", "(x Heap)")));
    let ran = project.run(&["synth", "tiny.sem"]).expect_status(1);
    assert_contains(&ran.stderr, "no rule can be learned for 3 productions: $x, $1, $-");
    assert!(!ran.stderr.contains("every production has a rule"));
    let productions =
        project.run(&["synth", "tiny.sem", "--format", "json"]).expect_status(1).json()["productions"].take();
    assert_eq!([0, 1, 2].map(|place| &productions[place]["state"]), [&json!("unsolved"); 3]);
    assert_contains(&project.run(&["check", "tiny.sem"]).expect_status(1).stderr, "no rule can be learned for 3");
}

#[test]
fn an_overlap_in_the_last_of_two_thousand_rules_is_found() {
    let project = Project::tiny(&many_rules(2000));
    let problems = project.run(&["check", "tiny.sem", "--no-run", "--format", "json"]).expect_status(1).problems();
    assert_eq!(
        problems.iter().map(|it| json!([it["code"], it["production"]])).collect::<Vec<_>>(),
        [json!(["overlap", "$p2000"])]
    );
}

#[test]
fn a_check_that_runs_out_of_time_says_what_is_left_and_fails() {
    let project = Project::tiny(&many_rules(3));
    for flag in ["--timeout", "--rule-timeout"] {
        let ran = project.run(&["check", "tiny.sem", "--no-run", flag, "0.000001"]).expect_status(1);
        assert_contains(&ran.stdout, "warning[unsolved]: time ran out before all was checked");
        assert_contains(&ran.stdout, "note: not checked");
    }
}

#[test]
fn a_solver_that_is_named_and_missing_is_a_warning() {
    let project = Project::tiny(TINY_FILLED);
    assert_contains(
        &check_with_solver(&project, "/nowhere/z3").expect_status(1).stdout,
        "`/nowhere/z3`, which was not found",
    );
    assert_contains(&check_with_solver(&project, "yices").expect_status(1).stdout, "has neither z3 nor cvc5 in it");
}

#[cfg(unix)]
#[test]
fn a_solver_may_be_named_by_its_path_is_started_once_and_is_not_let_off_when_it_fails() {
    use std::os::unix::fs::PermissionsExt;

    let project = Project::tiny(&many_rules(20));
    let check_with_script = |name: &str, script: &str| {
        project.write(name, format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(project.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
        check_with_solver(&project, &format!("./{name}")).expect_status(1)
    };
    let ran = check_with_script("my-z3", r#"echo started >> "$0.log"; exec z3 "$@""#);
    assert_eq!(ran.stderr, "tiny.sem: 0 errors, 1 warning; no interpreter was run\n");
    assert_eq!(project.read("my-z3.log"), "started\n");
    let ran = check_with_script("broken-z3", "echo 'no licence' >&2; exit 3");
    assert_contains(&ran.stdout, "the solver does not work: z3 failed: it ended (exit status: 3) no licence");
    assert_contains(&ran.stdout, "only sampled: overlap for $p1, $p2, $p3, $p4, $p5 and 1");
}

#[test]
fn json_has_the_whole_of_a_long_hint() {
    let sum = (1..60).fold("x".to_owned(), |sum, number| format!("(+ {sum} (* {number} x))"));
    let project = Project::tiny(&TINY_FILLED.replace("($x (= r x))", &format!("($x (= r {sum}))")));
    let json = project.run(&["synth", "tiny.sem", "--format", "json"]).expect_status(0).json();
    assert!(json["productions"][0]["hint"].as_str().unwrap().ends_with("58 * x + 59 * x"), "{json}");
}

#[test]
fn each_rule_comes_with_its_technique_and_with_what_it_was_tested_on() {
    let project = Project::tiny(TINY);
    let ran = project.run(&["synth", "tiny.sem", "--format", "json", "-v"]).expect_status(0);
    let minus = ran.json()["productions"][2].take();
    assert_contains(&ran.stderr, &format!("$-: r was found by {}", minus["techniques"]["r"].as_str().unwrap()));
    assert_eq!(minus["evidence"]["clauses"], json!({"covered": 1, "total": 1}));
    assert!(minus["evidence"]["runs"].as_u64() > Some(0) && minus["evidence"]["phrases"][0].is_string(), "{minus}");
}

#[test]
fn a_thorough_effort_tests_more_and_fails_if_it_cannot_end() {
    let project = Project::tiny(TINY);
    let synth =
        |options: &[&str]| project.run(&[&["synth", "tiny.sem", "--no-cache", "--format", "json"], options].concat());
    let [normal, thorough] =
        ["normal", "thorough"].map(|effort| synth(&["--effort", effort]).expect_status(0).json()["requests"].as_u64());
    assert!(thorough > normal, "{thorough:?} against {normal:?}");
    let ran = synth(&["--effort", "thorough", "--timeout", "0.000001"]).expect_status(1);
    assert_contains(&ran.stdout, "time ran out before the thorough tests had ended");
}
