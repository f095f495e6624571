//! When to run, and within which limits.

use serde_json::{Value, json};

use super::client::{Client, STATUS, capabilities};
use super::fixtures::*;
use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

fn configure(client: &mut Client, section: Value) {
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"semlens": section}}));
}

/// The next status, which must be one from outside a run.
#[track_caller]
fn idle_status(client: &mut Client, cause: impl FnOnce(&mut Client)) -> Value {
    let since = client.heard.len();
    cause(client);
    let status = client.wait_for(since, STATUS, |_| true)["params"].take();
    assert_eq!(status["done"], true);
    status
}

#[test]
fn on_save_an_edit_only_makes_results_stale_and_undoing_it_brings_them_back() {
    let project = observed(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    let count = starts(&project).len();
    assert_eq!(
        states(&idle_status(&mut client, |client| client
            .replace("(declare", "(set-info :assume (E.Sem (> x 0)))(declare"))),
        ["stale"; 3]
    );
    assert_eq!(
        states(&idle_status(&mut client, |client| client.replace("(set-info :assume (E.Sem (> x 0)))", ""))),
        ["learned"; 3]
    );
    assert_eq!(starts(&project).len(), count);
}

#[test]
fn on_change_a_pause_in_typing_starts_a_run() {
    let project = Project::tiny(TINY_FILLED);
    let mut client = Client::settled(&project, "tiny.sem");
    configure(&mut client, json!({"run": "onChange"}));
    client.hints();
    let status = client.run(|client| client.replace("(= r 1)", "(= r 2)"));
    assert_eq!(states(&status), ["agrees", "mismatch", "agrees"]);
}

#[test]
fn by_hand_nothing_but_the_command_starts_a_run() {
    let project = observed(TINY);
    let mut client = Client::start(&project, capabilities(), json!({"trusted": true, "run": "manual"}));
    let status = idle_status(&mut client, |client| {
        client.open_file("tiny.sem");
        client.save();
    });
    assert_eq!((states(&status).len(), starts(&project).len()), (0, 0));
    assert_eq!(states(&client.run(|client| client.command("semlens.learn"))), ["learned"; 3]);
    let count = starts(&project).len();
    assert_eq!(states(&idle_status(&mut client, |_| project.replace("tiny.py", MINUS, TIMES))), ["stale"; 3]);
    assert_eq!(starts(&project).len(), count);
    assert_eq!(searched(&client.run(|client| configure(client, json!({"run": "onSave"})))), ["$-"]);
}

#[test]
fn the_first_run_waits_for_the_configuration_which_is_asked_for_again_on_a_change() {
    let project = observed(TINY);
    let mut client = Client::start(&project, json!({"workspace": {"configuration": true}}), json!({"trusted": true}));
    client.configuration = json!({"run": "manual"});
    idle_status(&mut client, |client| client.open_file("tiny.sem"));
    assert_eq!(client.all("workspace/configuration")[0]["items"], json!([{"section": "semlens"}]));
    assert_eq!(starts(&project).len(), 0);
    client.configuration = json!({"hintLength": 6});
    client.run(|client| client.notify("workspace/didChangeConfiguration", json!({"settings": null})));
    assert_eq!(client.hints(), ["r = x", "r = 1", "r = a…"]);
}

#[test]
fn a_client_that_misses_the_request_to_refresh_hints_is_asked_again() {
    let project = Project::tiny(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    configure(&mut client, json!({"hintLength": 6}));
    // Without repeats there are three at most: two for the run's last changes, and one for the setting.
    for _ in 0..4 {
        client.wait_for(client.heard.len(), "workspace/inlayHint/refresh", |_| true);
    }
    assert_eq!(client.hints(), ["r = x", "r = 1", "r = a…"]);
}

#[test]
fn a_bad_setting_is_named_and_the_others_count() {
    let project = Project::tiny(TINY_FILLED);
    let options = json!({"run": "always", "jobs": -1, "timeout": 1e300, "hintLength": 6, "unknown": 1});
    let mut client = Client::open(&project, "tiny.sem", options);
    client.wait_for_run(0);
    let complaints = client.all("window/showMessage");
    assert_eq!(complaints.len(), 2, "{complaints:#?}");
    assert_contains(message(complaints[0]), "semlens.jobs must be a whole number");
    assert_contains(message(complaints[1]), "semlens.run must be \"onSave\"");
    assert_eq!(client.hints()[2], "r = a…");
}

#[test]
fn a_run_ends_at_its_time_limit() {
    let project = Project::tiny(TINY);
    project.replace("tiny.py", "# on minus", HARD);
    let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "timeout": 0.5, "ruleTimeout": 0}));
    assert_eq!(states(&client.wait_for_run(0))[2], "unsolved");
    assert!(client.problems().iter().all(|problem| problem["code"] == "unsolved"));
}
