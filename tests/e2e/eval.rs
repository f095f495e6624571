use serde_json::json;

use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

#[test]
fn both_results_are_shown_whether_the_rules_are_written_or_learned() {
    for text in [TINY_FILLED, TINY] {
        let ran = Project::tiny(text).run(&["eval", "tiny.sem", "($- $x $1)", "x=-3"]).expect_status(0);
        assert_eq!(ran.stdout, "rules:       r = -4\ninterpreter: r = -4\n");
    }
}

#[test]
fn learned_rules_answer_where_the_interpreter_gives_up() {
    let project = Project::tiny(TINY);
    let give_up = "if request['inputs']['x'] == 123456: reply = {'id': request['id'], 'gave_up': 'too long'}";
    project.replace("tiny.py", "# before reply", give_up);
    let ran = project.run(&["eval", "tiny.sem", "($- $x $1)", "x=123456"]).expect_status(0);
    assert_eq!(ran.stdout, "rules:       r = 123455\ninterpreter: no answer in time (too long)\n");
}

#[test]
fn results_that_differ_fail() {
    let project = Project::tiny(&TINY_FILLED.replace("(- a b)", "(- b a)"));
    let printed = project.run(&["eval", "tiny.sem", "($- $x $1)", "x=3", "--format", "json"]).expect_status(1).json();
    assert_eq!(printed["rules"], json!({"outputs": {"r": "(- 2)"}}));
    assert_eq!(printed["interpreter"], json!({"outputs": {"r": "2"}}));
}

#[test]
fn rules_run_without_an_interpreter() {
    let ran = Project::tiny(TINY_FILLED).run(&["eval", "tiny.sem", "$1", "x=0", "--no-run"]).expect_status(0);
    assert_eq!(ran.stdout, "rules:       r = 1\n");
    let ran = Project::tiny(TINY).run(&["eval", "tiny.sem", "$1", "x=0", "--no-run"]).expect_status(2);
    assert_contains(&ran.stdout, "E.Sem has no rule for $1");
}

#[test]
fn a_failing_interpreter_shows_its_standard_error() {
    let project = Project::tiny(TINY_FILLED);
    project.replace("tiny.py", "# on minus", "raise KeyError('minus')");
    let ran = project.run(&["eval", "tiny.sem", "($- $x $1)", "x=3"]).expect_status(2);
    assert_contains(&ran.stdout, "rules:       r = 2\n");
    assert_contains(&ran.stderr, "KeyError: 'minus'");
}

#[test]
fn a_bad_term_or_input_is_named() {
    let project = Project::tiny(TINY_FILLED);
    let cases: [(&[&str], &str); 7] = [
        (&["($+ $x $x)", "x=1"], "cannot read the term"),
        (&["$x"], "the input x has no value"),
        (&["$x", "x=1", "y=2"], "there is no input named y"),
        (&["$x", "x=1", "x=2"], "the input x is given twice"),
        (&["$x", "x=true"], "cannot read the value of x"),
        (&["$x", "3"], "expected NAME=VALUE, found `3`"),
        (&["$x", "x=1", "--relation", "F.Sem"], "pass --relation with one of E.Sem"),
    ];
    for (args, why) in cases {
        assert_contains(&project.run(&[&["eval", "tiny.sem"], args].concat()).expect_status(2).stderr, why);
    }
}
