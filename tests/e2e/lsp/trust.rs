//! No command runs from a file that was merely opened.

use serde_json::{Value, json};

use super::client::{Client, STATUS};
use super::fixtures::*;
use crate::support::{Project, TINY, assert_contains};

const QUESTION: &str = "window/showMessageRequest";

/// Waits for a question from place `since` on, and picks its first or its second action.
#[track_caller]
fn answer(client: &mut Client, since: usize, yes: bool) -> String {
    let question = client.wait_for(since, QUESTION, |_| true);
    client.answer(&question, question["params"]["actions"][usize::from(!yes)].clone());
    message(&question["params"]).to_owned()
}

#[track_caller]
fn wait_until_learned(client: &mut Client, since: usize) {
    client.wait_for(since, STATUS, |it| {
        it["done"] == true && it["interpreter"] == "trusted" && states(it) == ["learned"; 3]
    });
}

/// A new server, on a file whose command it must ask about.
#[track_caller]
fn assert_asks(project: &Project, file: &str) {
    let count = starts(project).len();
    let mut client = Client::open(project, file, json!({}));
    assert_eq!(client.wait_for_run(0)["interpreter"], "untrusted");
    client.wait_for(0, QUESTION, |_| true);
    assert_eq!(starts(project).len(), count);
}

fn agreed(project: &Project) -> Client<'_> {
    let mut client = Client::open(project, "tiny.sem", json!({}));
    assert_contains(&answer(&mut client, 0, true), "python3 tiny.py");
    wait_until_learned(&mut client, 0);
    client
}

#[test]
fn nothing_runs_before_the_answer_or_after_a_no_and_static_checks_work() {
    let project = observed(TINY);
    let mut client = Client::open(&project, "tiny.sem", json!({"trusted": false}));
    assert_eq!(client.wait_for_run(0)["interpreter"], "untrusted");
    client.run(Client::save);
    answer(&mut client, 0, false);
    client.run(Client::save);
    client.close();
    client.run(|client| client.open_file("tiny.sem"));
    client.replace("E E)", "E F)");
    assert_eq!(client.run(Client::save)["interpreter"], "untrusted");
    assert_eq!(client.problems()[0]["code"], "unknown-name");
    assert_eq!((client.all(QUESTION).len(), starts(&project).len()), (1, 0));
}

#[test]
fn a_dismissed_or_failed_question_is_a_no_until_the_user_asks_for_a_run() {
    let project = observed(TINY);
    for mut reply in [json!({"result": null}), json!({"error": {"code": -32601, "message": "unknown"}})] {
        let mut client = Client::open(&project, "tiny.sem", json!({}));
        reply["id"] = client.wait_for(0, QUESTION, |_| true)["id"].take();
        client.connection.send(reply);
        assert_eq!(client.wait_for_run(0)["interpreter"], "untrusted");
        let since = client.heard.len();
        client.command("semlens.learn");
        client.wait_for(since, QUESTION, |_| true);
    }
    assert_eq!(starts(&project).len(), 0);
}

#[test]
fn only_a_true_initialization_option_vouches() {
    let project = observed(TINY);
    let mut client = Client::open(&project, "tiny.sem", json!({"trusted": "true"}));
    client.wait_for_run(0);
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"semlens": {"trusted": true}}}));
    assert_eq!(client.run(Client::save)["interpreter"], "untrusted");
    assert_eq!(starts(&project).len(), 0);
}

#[test]
fn a_yes_is_remembered_for_that_file_and_that_command() {
    let project = observed(TINY);
    drop(agreed(&project));
    let mut client = Client::open(&project, "tiny.sem", json!({}));
    wait_until_learned(&mut client, 0);
    assert_eq!(client.all(QUESTION).len(), 0);

    let (since, count) = (client.heard.len(), starts(&project).len());
    client.replace("\"tiny.py\"", "\"-B\" \"tiny.py\"");
    assert_eq!(client.run(Client::save)["interpreter"], "untrusted");
    assert_eq!(starts(&project).len(), count);
    assert_contains(&answer(&mut client, since, true), "python3 -B tiny.py");
    wait_until_learned(&mut client, since);

    project.write("copy.sem", TINY);
    assert_asks(&project, "copy.sem");
}

#[test]
fn a_late_yes_to_an_old_command_does_not_start_the_new_one() {
    let project = observed(TINY);
    let mut client = Client::open(&project, "tiny.sem", json!({}));
    client.wait_for_run(0);
    client.replace("\"tiny.py\"", "\"-B\" \"tiny.py\"");
    client.run(Client::save);
    answer(&mut client, 0, true);
    assert_eq!(client.run(Client::save)["interpreter"], "untrusted");
    assert_eq!(starts(&project).len(), 0);
}

#[test]
fn a_command_that_is_being_typed_does_not_run() {
    let project = Project::tiny(TINY);
    let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "run": "onChange"}));
    client.wait_for_run(0);
    let status = client.run(|client| {
        client.replace("\"python3\" \"tiny.py\"", "\"touch\" \"typed\"");
        client.replace(" ($1)", "");
    });
    assert_eq!(states(&status), ["learned"; 2]);
    assert!(!project.path("typed").exists());
}

#[test]
fn a_withdrawn_yes_is_forgotten_also_by_other_servers() {
    let project = observed(TINY);
    let mut client = agreed(&project);
    let mut other = Client::open(&project, "tiny.sem", json!({}));
    wait_until_learned(&mut other, 0);
    let (since, count) = (client.heard.len(), starts(&project).len());
    client.command("semlens.revokeTrust");
    let status = client.wait_for(since, STATUS, |status| status["interpreter"] == "untrusted");
    assert_eq!(states(&status["params"]), ["stale"; 3]);
    assert_eq!(other.run(Client::save)["interpreter"], "untrusted");
    assert_eq!(starts(&project).len(), count);
    assert_asks(&project, "tiny.sem");
}

#[test]
fn withdrawing_overrides_a_client_that_vouches_until_the_user_agrees_again() {
    let project = observed(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    let count = starts(&project).len();
    client.command("semlens.revokeTrust");
    assert_eq!(client.run(Client::save)["interpreter"], "untrusted");
    assert_eq!((client.all(QUESTION).len(), starts(&project).len()), (0, count));
    let since = client.heard.len();
    client.command("semlens.learn");
    answer(&mut client, since, true);
    wait_until_learned(&mut client, since);
}

#[test]
fn a_damaged_or_newer_trust_store_allows_nothing() {
    let project = observed(TINY);
    drop(agreed(&project));
    let entry = only_file(&project.state_folder().join("trust"));
    let mut stored: Value = serde_json::from_slice(&std::fs::read(&entry).unwrap()).unwrap();
    assert_eq!((&stored["version"], &stored["commands"]), (&json!(1), &json!([["python3", "tiny.py"]])));
    stored["version"] = json!(2);
    for contents in [stored.to_string(), "{\"version\": 1, \"comm".into()] {
        std::fs::write(&entry, contents).unwrap();
        assert_asks(&project, "tiny.sem");
    }
}

#[test]
fn a_yes_that_cannot_be_stored_holds_for_now() {
    let project = observed(TINY);
    std::fs::write(project.state_folder(), "a file where the folder should be").unwrap();
    let mut client = agreed(&project);
    assert_contains(message(client.all("window/showMessage")[0]), "cannot be stored");
    assert_eq!(client.run(Client::save)["interpreter"], "trusted");
}

#[test]
fn the_question_hides_no_part_of_the_command() {
    let project = Project::new();
    let ask = |word: &str| {
        project.write("odd.sem", TINY.replace("tiny.py", word));
        answer(&mut Client::open(&project, "odd.sem", json!({})), 0, false)
    };
    assert_contains(&ask("a b\n[c](command:d)\u{202e}"), r"python3 'a b\n[c]\(command:d)\u{202e}'");
    assert_contains(&ask(&"x".repeat(5000)), "5008 characters");
}
