//! Accepting rules, in each way that clients take edits, and never on another text than the one that they are for.

use serde_json::{Value, json};

use super::client::{Client, capabilities};
use super::fixtures::{MINUS, TIMES, message, searched, states};
use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

const CONTENT_MODIFIED: i64 = -32801;

fn settled_with(project: &Project, capabilities: Value) -> Client<'_> {
    let mut client = Client::start(project, capabilities, json!({"trusted": true}));
    client.run(|client| client.open_file("tiny.sem"));
    client
}

fn resolving(project: &Project) -> Client<'_> {
    let mut capabilities = capabilities();
    capabilities["textDocument"]["codeAction"]["dataSupport"] = json!(true);
    capabilities["textDocument"]["codeAction"]["resolveSupport"] = json!({"properties": ["edit"]});
    settled_with(project, capabilities)
}

#[test]
fn rules_are_accepted_one_by_one_in_the_line_ends_of_the_file_and_with_no_search() {
    let dress = |text: &str| text.replace('\n', "\r\n").replace("  ((! ", "  ((! #|é😀|# ");
    let project = Project::tiny(&dress(TINY));
    let mut client = Client::settled(&project, "tiny.sem");
    for name in ["$-", "$x", "$1"] {
        let action = client.action(name, &format!("Accept the rule for {name}: r = "));
        assert_eq!((&action["kind"], &action["diagnostics"][0]["code"]), (&json!("quickfix"), &json!("missing-rule")));
        client.apply(&action["edit"]);
    }
    assert_eq!(client.text, dress(TINY_FILLED));
    assert_eq!((client.diagnostics().len(), client.actions("$-").len()), (0, 0));
    assert_eq!(states(&client.about("semlens/semantics", json!({}))), ["agrees"; 3]);
    assert_eq!(searched(&client.run(Client::save)), [""; 0]);
}

#[test]
fn only_the_kinds_that_are_asked_for_are_offered() {
    let project = Project::tiny(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    let all = "source.acceptRules.semlens";
    for (only, expected) in
        [("source", vec![all]), (all, vec![all]), ("quickfix", vec!["quickfix"; 2]), ("sour", vec![])]
    {
        let range = json!({"start": client.at("$-"), "end": client.at("$-")});
        let params = json!({"range": range, "context": {"diagnostics": [], "only": [only]}});
        let actions = client.about("textDocument/codeAction", params);
        assert_eq!(actions.as_array().unwrap().iter().map(|it| &it["kind"]).collect::<Vec<_>>(), expected, "{only}");
    }
}

#[test]
fn the_command_accepts_all_or_says_that_there_is_nothing() {
    let project = Project::tiny(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    client.command("semlens.acceptAll");
    let request = client.wait_for(0, "workspace/applyEdit", |_| true);
    client.apply(&request["params"]["edit"]);
    assert_eq!(client.text, TINY_FILLED);
    client.command("semlens.acceptAll");
    assert_contains(message(&client.wait_for(0, "window/showMessage", |_| true)["params"]), "no learned rule");
}

#[test]
fn an_edit_that_the_editor_turns_down_is_reported() {
    let project = Project::tiny(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    client.unanswered.push("workspace/applyEdit");
    client.command("semlens.acceptAll");
    let request = client.wait_for(0, "workspace/applyEdit", |_| true);
    client.answer(&request, json!({"applied": false}));
    assert_contains(message(&client.wait_for(0, "window/showMessage", |_| true)["params"]), "did not make the edit");
}

#[test]
fn an_edit_is_resolved_late_where_the_client_can() {
    let project = Project::tiny(TINY);
    let mut client = resolving(&project);
    let action = client.action("$-", "Accept all");
    assert_eq!(action.get("edit"), None);
    let resolved = client.request("codeAction/resolve", action);
    client.apply(&resolved["edit"]);
    assert_eq!(client.text, TINY_FILLED);
}

#[test]
fn an_action_is_refused_once_the_text_or_the_rule_is_another() {
    let project = Project::tiny(TINY);
    let mut client = resolving(&project);
    let edit = |client: &mut Client| client.replace("(declare", "\n(declare");
    let change_rule = |client: &mut Client| drop(client.run(|_| project.replace("tiny.py", MINUS, TIMES)));
    let reopen_as_the_same_version = |client: &mut Client| {
        client.close();
        client.version -= 1;
        client.run(|client| client.open_file("tiny.sem"));
    };
    for change in [&edit as &dyn Fn(&mut Client), &change_rule, &reopen_as_the_same_version] {
        let action = client.action("$-", "Accept the rule");
        change(&mut client);
        assert_eq!(client.refusal("codeAction/resolve", action)["code"], CONTENT_MODIFIED);
    }
}

#[test]
fn a_client_without_versioned_edits_gets_plain_ones() {
    let project = Project::tiny(TINY);
    let mut client = settled_with(&project, json!({"textDocument": capabilities()["textDocument"]}));
    let action = client.action("$-", "Accept all");
    assert_eq!(action["edit"].get("documentChanges"), None);
    client.apply(&action["edit"]);
    assert_eq!(client.text, TINY_FILLED);
}

#[test]
fn a_client_that_knows_only_commands_gets_commands() {
    let project = Project::tiny(TINY);
    let mut client = settled_with(&project, json!({"workspace": {"applyEdit": true}}));
    let command = client.action("$-", "Accept all");
    client.request("workspace/executeCommand", command.clone());
    let request = client.wait_for(0, "workspace/applyEdit", |_| true);
    client.apply(&request["params"]["edit"]);
    assert_eq!(client.text, TINY_FILLED);
    assert_eq!(client.refusal("workspace/executeCommand", command)["code"], CONTENT_MODIFIED);
}
