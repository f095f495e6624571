//! Save, and only what changed is learned again.

use std::fs;

use serde_json::json;

use super::client::{Client, STATUS};
use super::fixtures::*;
use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

const LEARNED: [&str; 3] = ["learned"; 3];

#[test]
fn one_changed_operator_is_one_search_however_the_file_is_saved() {
    let project = Project::tiny(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    let (path, source) = (project.path("tiny.py"), project.read("tiny.py"));
    let by_rename = || project.replace("tiny.py", MINUS, TIMES);
    let in_place = || project.write("tiny.py", &source);
    let rebuilt = || {
        fs::remove_file(&path).unwrap();
        project.write("tiny.py", source.replace(MINUS, ") + value("));
    };
    for (save, hint) in [(&by_rename as &dyn Fn(), "r = a * b"), (&in_place, "r = a - b"), (&rebuilt, "r = a + b")] {
        let since = client.heard.len();
        save();
        client.wait_for(since, STATUS, |status| status["done"] == false);
        let status = client.wait_for(since, STATUS, |it| it["done"] == true && states(it) == LEARNED)["params"].take();
        assert_eq!(searched(&status), ["$-"]);
        assert_eq!(client.hints(), ["r = x", "r = 1", hint]);
    }
}

#[test]
fn the_sources_that_the_file_lists_are_watched() {
    let project = Project::tiny(&format!("(set-info :interpreter-sources (\"lib/**/*.txt\"))\n{TINY}"));
    project.replace("tiny.py", "return 1", "return int(open('lib/a/one.txt').read()) if os.path.exists('lib') else 1");
    let mut client = Client::settled(&project, "tiny.sem");
    let status = client.run(|_| {
        fs::create_dir_all(project.path("new/a")).unwrap();
        project.write("new/a/one.txt", "2");
        fs::rename(project.path("new"), project.path("lib")).unwrap();
    });
    assert_eq!(searched(&status), ["$1"]);
    client.run(|_| project.replace("lib/a/one.txt", "2", "3"));
    assert_eq!(client.hints()[1], "r = 3");
}

#[test]
fn old_results_stay_marked_as_stale_and_cannot_be_accepted() {
    let project = observed(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    close_gate(&project);
    let since = client.heard.len();
    project.replace("tiny.py", MINUS, TIMES);
    assert_eq!(states(&client.wait_for(since, STATUS, |_| true)["params"]), ["stale"; 3]);
    assert_eq!(client.hints(), ["r = x (stale)", "r = 1 (stale)", "r = a - b (stale)"]);
    assert_contains(&client.hover("$-"), "Stale");
    assert_eq!(client.actions("$-").len(), 0);
    open_gate(&project);
    client.wait_for_run(since);
    assert_eq!(client.hints(), ["r = x", "r = 1", "r = a * b"]);
}

#[test]
fn a_written_rule_that_no_longer_holds_is_a_mismatch_with_a_fix() {
    let project = Project::tiny(TINY_FILLED);
    let mut client = Client::settled(&project, "tiny.sem");
    let status = client.run(|_| project.replace("tiny.py", MINUS, TIMES));
    assert_eq!((states(&status), searched(&status)), (vec!["agrees", "agrees", "mismatch"], vec!["$-"]));
    let problems = client.problems();
    assert_eq!(problems.iter().map(|it| &it["code"]).collect::<Vec<_>>(), ["mismatch"]);
    assert_contains(message(&problems[0]), "r = a * b");
    assert_eq!(client.hints()[2], "r = a - b (mismatch) → r = a * b");

    let action = client.action("(- a b)", "Replace the rule");
    client.apply(&action["edit"]);
    assert_eq!(client.text, TINY_FILLED.replace("(- a b)", "(* a b)"));
    assert_eq!(client.problems().len(), 0);
    let status = client.run(Client::save);
    assert_eq!((states(&status), searched(&status)), (vec!["agrees"; 3], vec![]));
}

#[test]
fn comments_layout_order_and_new_names_cause_no_search() {
    let project = Project::tiny(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    for (old, new) in [
        ("(declare", "; a comment\n(declare"),
        (" ($1) ", "\n\t($1)\n"),
        ("($x)\n\t($1)", "($1) ($x)"),
        ("(t E)", "(term E)"),
        ("(match t", "(match term"),
    ] {
        client.replace(old, new);
        assert_eq!(searched(&client.run(Client::save)), [""; 0], "{new}");
    }
    assert_eq!(client.hints(), ["r = 1", "r = x", "r = a - b"]);
}

#[test]
fn rules_follow_their_inputs_when_a_signature_is_reordered() {
    let project = Project::calc();
    let mut client = Client::settled(&project, "calc.sem");
    let hints = client.hints();
    client.replace("(t E) (x Int) (y Int) (r Int)", "(r Int) (y Int) (t E) (x Int)");
    client.replace(":input (x y)", ":input (y x)");
    assert_eq!((searched(&client.run(Client::save)), client.hints()), (vec![], hints));
}

#[test]
fn only_new_and_changed_productions_are_searched_for() {
    let project = Project::tiny(TINY);
    let new = "if term[0] == '$k':\n        return term[1] if len(term) > 1 else 7";
    project.replace("tiny.py", "# on minus", new);
    let mut client = Client::settled(&project, "tiny.sem");
    for (old, new, hint) in [("($1)", "($1) ($k)", "r = 7"), ("($k)", "($k Int)", "r = ")] {
        client.replace(old, new);
        let status = client.run(Client::save);
        assert_eq!((states(&status), searched(&status)), (vec!["learned"; 4], vec!["$k"]));
        assert_contains(&client.hints()[2], hint);
    }
    assert_ne!(client.hints()[2], "r = 7");
    client.replace(" ($k Int)", "");
    let status = client.run(Client::save);
    assert_eq!((states(&status), searched(&status)), (LEARNED.into(), vec![]));
}

#[test]
fn known_rules_are_tested_against_the_terms_that_a_new_production_makes() {
    let project = Project::tiny(&TINY.replace("($x) ($1) ($- E E)", "($1) ($abs E)"));
    project.replace("tiny.py", "# on minus", "return abs(value(term[1], x))");
    let mut client = Client::settled(&project, "tiny.sem");
    client.replace("($1)", "($x) ($1)");
    let status = client.run(Client::save);
    assert_eq!((states(&status), searched(&status)), (LEARNED.into(), vec!["$x", "$abs"]));
}

#[test]
fn a_production_that_the_interpreter_lacks_gets_one_diagnostic() {
    let project = Project::calc();
    let mut client = Client::settled(&project, "calc.sem");
    let hints = client.hints();
    client.replace("($- E E)", "($- E E) ($* E E)");
    let status = client.run(Client::save);
    assert_eq!(states(&status).iter().filter(|state| **state != "learned").collect::<Vec<_>>(), [&"unsolved"]);
    assert_eq!((searched(&status), client.hints()), (vec!["$*"], hints));
    let problems = client.problems();
    assert_eq!(problems.len(), 1, "{problems:#?}");
    assert_eq!((&problems[0]["code"], client.slice(&problems[0]["range"])), (&json!("interpreter"), "($* E E)"));
}

#[test]
fn a_file_that_is_changed_outside_the_editor_and_reloaded_counts_as_saved() {
    let project = Project::tiny(&TINY.replace(" ($1)", ""));
    let mut client = Client::settled(&project, "tiny.sem");
    let status = client.run(|client| {
        project.replace("tiny.sem", "($x)", "($x) ($1)");
        client.replace("($x)", "($x) ($1)");
    });
    assert_eq!((states(&status), searched(&status)), (LEARNED.into(), vec!["$1"]));
}

#[test]
fn a_newer_edit_cancels_older_work() {
    let project = Project::tiny(TINY);
    project.replace("tiny.py", "# on minus", HARD);
    let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "ruleTimeout": 0}));
    client.wait_for(0, STATUS, |status| states(status) == ["learned", "learned", "running"]);
    client.replace(" ($- E E)", "");
    let status = client.wait_for_run(0);
    assert_eq!((states(&status), &status["version"]), (vec!["learned"; 2], &json!(2)));
}

#[test]
fn a_comment_a_slip_or_a_save_leaves_the_run_alone() {
    let project = observed(TINY);
    close_gate(&project);
    let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "jobs": 1}));
    wait_until("the interpreter starts", || !starts(&project).is_empty());
    for (old, new) in [("(declare", "; note\n(declare"), ("E E)", "E Ex)"), ("E Ex)", "E E)")] {
        client.replace(old, new);
        client.diagnostics();
    }
    client.save();
    open_gate(&project);
    let status = client.wait_for_run(0);
    assert_eq!((states(&status), searched(&status).len()), (LEARNED.into(), 3));
    assert!(client.all(STATUS).iter().all(|status| !states(status).contains(&"stale")));
}

#[test]
fn after_a_burst_of_saves_the_last_one_counts() {
    let project = observed(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    close_gate(&project);
    for number in 1..5 {
        let count = starts(&project).len();
        project.replace("tiny.py", &format!("return {number}"), &format!("return {}", number + 1));
        wait_until("the interpreter is restarted", || starts(&project).len() > count);
    }
    let since = client.heard.len();
    open_gate(&project);
    assert_eq!(states(&client.wait_for_run(since)), LEARNED);
    assert_eq!(client.hints()[1], "r = 5");
}

#[test]
fn an_interpreter_that_writes_to_its_own_source_is_not_restarted_for_ever() {
    let project = observed(&TINY.replace("\"tiny.py\"", "\"tiny.py\" \"starts\""));
    let mut client = Client::settled(&project, "tiny.sem");
    assert_contains(message(&client.wait_for(0, "window/showMessage", |_| true)["params"]), ":interpreter-sources");
    client.replace("(declare", "(set-info :interpreter-sources (\"*.py\"))\n(declare");
    assert_eq!(states(&client.run(Client::save)), LEARNED);
}
