use std::fs::File;

use serde_json::json;

use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

#[test]
fn a_wrong_rule_is_shown_as_a_compiler_would() {
    let wrong = TINY_FILLED.replace("(- a b)", "(- b a)");
    let project = Project::tiny(&wrong);
    let ran = project.run(&["check", "tiny.sem"]).expect_status(1);
    assert!(
        ran.stdout.starts_with("error[mismatch]: the rule for $- disagrees with the interpreter\n --> tiny.sem:8:7\n"),
        "{}",
        ran.stdout
    );
    assert_contains(&ran.stdout, "8 |      (($- t1 t2)\n  |       ^^^^^^^^^^\n");
    assert_contains(&ran.stdout, "help: the interpreter behaves as r = a - b");
    assert_eq!(ran.stderr, "tiny.sem: 1 error, 0 warnings; the interpreter agrees with 2 of 3 written rules\n");
    assert_eq!(project.read("tiny.sem"), wrong);
}

#[test]
fn json_counts_lines_and_characters_from_one() {
    let project = Project::tiny(&format!("\u{feff}{TINY_FILLED}\r#| é😀 |# (constraint nothing)"));
    let problems = project.run(&["check", "tiny.sem", "--no-run", "--format", "json"]).expect_status(1).problems();
    assert_eq!(problems.len(), 1);
    let fields = ["file", "line", "column", "severity", "code", "production"].map(|field| &problems[0][field]);
    assert_eq!(json!(fields), json!(["tiny.sem", 12, 22, "error", "unknown-name", null]));
}

#[test]
fn no_run_starts_nothing_and_hints_do_not_fail() {
    let project = Project::tiny(TINY);
    project.replace("tiny.py", "# at start", "open('started', 'w')");
    let ran = project.run(&["check", "tiny.sem", "--no-run"]).expect_status(0);
    assert_contains(&ran.stdout, "tiny.sem:2:32: hint[missing-rule]: $x has no written rule yet\n");
    assert!(!project.path("started").exists());
}

#[test]
fn a_file_that_cannot_be_read_does_not_hide_the_others() {
    let project = Project::tiny("(");
    let ran = project.run(&["check", "gone.sem", "tiny.sem", "--format", "json"]).expect_status(2);
    assert_contains(&ran.stderr, "gone.sem: cannot read it");
    assert_eq!(ran.problems()[0]["code"], "syntax");
}

#[test]
fn files_past_the_limits_are_refused_with_limit() {
    let project = Project::tiny(&("(".repeat(100_000) + &")".repeat(100_000)));
    File::create(project.path("huge.sem")).unwrap().set_len(1 << 30).unwrap();
    let problems = project.run(&["check", "tiny.sem", "huge.sem", "--format", "json"]).expect_status(1).problems();
    assert_eq!(problems.iter().map(|problem| &problem["code"]).collect::<Vec<_>>(), ["limit", "limit"]);
}

#[test]
fn names_and_messages_cannot_command_the_terminal() {
    let project = Project::tiny(&TINY.replace("($1)", "($1) (|\u{1b}[2J\u{9b}|)"));
    project.replace("tiny.py", "# on minus", r"if len(term) == 1: sys.exit('\x1b]0;title\x07')");
    for flags in [["--format", "text"], ["--format", "json"]] {
        let ran = project.run(&[&["check", "tiny.sem", "--verbose"], &flags[..]].concat()).expect_status(1);
        assert_contains(&ran.stdout, "]0;title");
        let all = ran.stdout + &ran.stderr;
        assert!(!all.contains(|c: char| c.is_control() && c != '\n'), "{all:?}");
    }
}
