//! The life cycle and the base protocol of LSP 3.17.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::client::{Client, DIAGNOSTICS, capabilities};
use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

const PARSE_ERROR: i64 = -32700;
const INVALID_REQUEST: i64 = -32600;
const METHOD_NOT_FOUND: i64 = -32601;
const INVALID_PARAMS: i64 = -32602;
const NOT_INITIALIZED: i64 = -32002;
const CANCELLED: i64 = -32800;

fn hover_at_start(uri: &str) -> Value {
    json!({"textDocument": {"uri": uri}, "position": {"line": 0, "character": 0}})
}

#[test]
fn before_initialize_requests_fail_and_notifications_are_dropped() {
    let project = Project::tiny(TINY);
    let mut client = Client::uninitialized(&project);
    client.open_file("tiny.sem");
    for method in ["textDocument/hover", "semlens/semantics", "shutdown", "no/suchMethod"] {
        assert_eq!(client.refusal(method, hover_at_start(&client.uri))["code"], NOT_INITIALIZED, "{method}");
    }
    assert_eq!(client.request("initialize", json!({"capabilities": {}}))["serverInfo"]["name"], "semlens");
    assert_eq!(client.about("semlens/semantics", json!({})), Value::Null);
    assert_eq!(client.refusal("initialize", json!({"capabilities": {}}))["code"], INVALID_REQUEST);
}

#[test]
fn after_shutdown_requests_fail_and_exit_ends_the_process_while_its_input_is_open() {
    let project = Project::tiny(TINY);
    for params in [Value::Null, json!({}), json!([])] {
        let mut client = Client::open(&project, "tiny.sem", json!({}));
        assert_eq!(client.request("shutdown", params.clone()), Value::Null);
        for method in ["textDocument/hover", "shutdown", "no/suchMethod"] {
            assert_eq!(client.refusal(method, hover_at_start(&client.uri))["code"], INVALID_REQUEST, "{method}");
        }
        client.notify("exit", params);
        assert_eq!(client.connection.exit_status(), Some(0));
    }
}

#[test]
fn an_end_without_shutdown_has_status_1() {
    let project = Project::tiny(TINY);
    for mut client in [Client::uninitialized(&project), Client::open(&project, "tiny.sem", json!({}))] {
        client.notify("exit", Value::Null);
        assert_eq!(client.connection.exit_status(), Some(1));
    }
    let mut client = Client::open(&project, "tiny.sem", json!({}));
    client.connection.close_input();
    assert_eq!(client.connection.exit_status(), Some(1));
}

#[test]
fn the_server_ends_with_the_process_that_it_serves() {
    let project = Project::new();
    let mut editor = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let mut client = Client::uninitialized(&project);
    client.request("initialize", json!({"capabilities": {}, "processId": editor.id()}));
    editor.wait().unwrap();
    assert_eq!(client.connection.exit_status(), Some(1));
}

#[test]
fn messages_need_not_wait_for_replies() {
    let project = Project::tiny(TINY_FILLED);
    let mut client = Client::uninitialized(&project);
    client.ask("initialize", json!({"capabilities": {}}));
    client.notify("initialized", json!({}));
    client.open_file("tiny.sem");
    let semantics = client.ask("semlens/semantics", json!({"textDocument": {"uri": client.uri}}));
    assert_eq!(client.reply(&semantics)["result"]["productions"][2]["hint"], "r = a - b");
    let shutdown = client.ask("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.reply(&shutdown), json!({"jsonrpc": "2.0", "id": shutdown, "result": null}));
}

#[test]
fn unknown_requests_fail_and_unknown_notifications_are_ignored() {
    let project = Project::tiny(TINY);
    let mut client = Client::open(&project, "tiny.sem", json!({}));
    for method in ["no/suchMethod", "$/noSuchMethod"] {
        client.notify(method, json!({}));
        assert_eq!(client.refusal(method, json!({}))["code"], METHOD_NOT_FOUND, "{method}");
    }
    assert_eq!(client.refusal("textDocument/implementation", hover_at_start(&client.uri))["code"], METHOD_NOT_FOUND);
}

#[test]
fn bad_parameters_are_named() {
    let project = Project::tiny(TINY);
    let mut client = Client::open(&project, "tiny.sem", json!({}));
    assert_eq!(client.refusal("textDocument/hover", json!({"position": 3}))["code"], INVALID_PARAMS);
    let uri = client.uri.clone();
    for (command, arguments, cause) in [
        ("semlens.lern", json!([uri]), "no command semlens.lern"),
        ("semlens.evaluate", json!([]), "must be a term and its inputs"),
        ("semlens.learn", json!(["untitled:other"]), "untitled:other is not open"),
        ("semlens.learnAgain", json!([uri, "E.Sem", "$+"]), "no production $+"),
        ("semlens.learnAgain", json!([uri, "E.Sem", "$-", -1]), "a number of seconds"),
    ] {
        let error = client.refusal("workspace/executeCommand", json!({"command": command, "arguments": arguments}));
        assert_eq!(error["code"], INVALID_PARAMS);
        assert_contains(error["message"].as_str().unwrap(), cause);
    }
    client.open_text("untitled:second", TINY);
    let error = client.refusal("workspace/executeCommand", json!({"command": "semlens.learn"}));
    assert_contains(error["message"].as_str().unwrap(), "must be a document's URI, since 2 files are open");
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let project = Project::tiny(TINY);
    let mut client = Client::open(&project, "tiny.sem", json!({}));
    let deep = "[".repeat(100_000);
    for (body, id, code) in [
        ("{\"jsonrpc\": ", Value::Null, PARSE_ERROR),
        ("", Value::Null, PARSE_ERROR),
        (&deep, Value::Null, PARSE_ERROR),
        ("[]", Value::Null, INVALID_REQUEST),
        (r#"{"jsonrpc": "1.0", "id": "a", "method": "shutdown"}"#, json!("a"), INVALID_REQUEST),
        (r#"{"jsonrpc": "2.0", "id": "b", "method": 7}"#, json!("b"), INVALID_REQUEST),
    ] {
        client.connection.send_bytes(body.as_bytes());
        assert_eq!(client.reply(&id)["error"]["code"], code);
    }
    client.connection.send_unframed(b"Content-Type: text/plain\r\n\r\n{}");
    assert_eq!(client.reply(&Value::Null)["error"]["code"], PARSE_ERROR);
    client.connection.send(json!({"id": 12345, "result": null}));
    assert_contains(&client.hover("$-"), "E.Sem");
}

#[test]
fn a_cancelled_request_gets_one_reply() {
    let project = Project::new();
    let mut client = Client::start(&project, capabilities(), json!({}));
    let long = format!("{TINY_FILLED}{}", "(constraint (E.Sem ($- $x $1) 1 0))\n".repeat(20_000));
    client.open_text("untitled:long", &long);
    let id = client.ask("textDocument/hover", hover_at_start(&client.uri));
    client.notify("$/cancelRequest", json!({"id": id}));
    let reply = client.reply(&id);
    assert!(reply["error"]["code"] == CANCELLED || reply.get("result").is_some(), "{reply}");
    client.notify("$/cancelRequest", json!({"id": id}));
    client.notify("$/cancelRequest", json!({"id": "never sent"}));
    assert_contains(&client.hover("$-"), "a - b");
}

#[test]
fn questions_that_wait_for_the_user_stall_nothing_and_may_be_answered_late() {
    let project = Project::tiny(TINY);
    let mut client = Client::start(&project, capabilities(), json!({}));
    let mut questions = Vec::new();
    for name in (0..8).map(|number| format!("copy{number}.sem")) {
        project.write(&name, TINY);
        client.open_file(&name);
        questions.push(client.wait_for(0, "window/showMessageRequest", |it| it["message"].to_string().contains(&name)));
        assert_contains(&client.hover("$-"), "E.Sem");
        client.close();
    }
    questions.iter().for_each(|question| client.answer(question, question["params"]["actions"][0].clone()));
    client.open_file("tiny.sem");
    assert_eq!(client.diagnostics().len(), 3);
}

#[test]
fn closing_a_document_takes_its_diagnostics_away() {
    let project = Project::tiny(TINY);
    let mut client = Client::open(&project, "tiny.sem", json!({}));
    assert_eq!(client.diagnostics().len(), 3);
    let since = client.heard.len();
    client.close();
    assert_eq!(client.wait_for(since, DIAGNOSTICS, |_| true)["params"]["diagnostics"], json!([]));
    client.replace("$x", "$y");
    assert_eq!(client.request("textDocument/hover", hover_at_start(&client.uri)), Value::Null);
}
