//! Ways on from a mismatch, a leftover case or a broken interpreter, and help while writing.

use serde_json::{Value, json};

use super::client::{Client, DIAGNOSTICS, STATUS, capabilities};
use super::fixtures::*;
use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

fn execute(client: &mut Client, command: &str, arguments: Value) -> Value {
    client.request("workspace/executeCommand", json!({"command": command, "arguments": arguments}))
}

#[test]
fn one_action_replaces_all_mismatched_rules_and_accept_all_names_it() {
    let project = Project::tiny(TINY);
    project.write("tiny.sem", TINY_FILLED.replace("(- a b)", "(+ a b)").replace("(= r 1)", "(= r 2)"));
    let mut client = Client::settled(&project, "tiny.sem");
    let semantics = client.about("semlens/semantics", json!({}));
    let minus = &semantics["productions"][2];
    assert_eq!((&minus["hint"], &minus["proposal"]["hint"]), (&json!("r = a + b"), &json!("r = a - b")));
    client.command("semlens.acceptAll");
    let told = client.wait_for(0, "window/showMessage", |_| true);
    assert_contains(message(&told["params"]), "2 written rules disagree with the interpreter, which \"Replace all");
    assert!(!message(&told["params"]).contains("stale"));

    let action = client.action("$x", "Replace all mismatched rules");
    client.command("semlens.replaceAll");
    assert_eq!(client.wait_for(0, "workspace/applyEdit", |_| true)["params"]["edit"], action["edit"]);
    client.apply(&action["edit"]);
    assert_eq!(client.text, TINY_FILLED);
}

#[test]
fn the_case_of_a_deleted_production_is_removed() {
    let project = Project::tiny(&TINY_FILLED.replace(" ($1) ($- E E)", ""));
    let mut client = Client::open(&project, "tiny.sem", json!({"run": "manual"}));
    for (place, name) in [("(- a b)", "$-"), ("$1", "$1")] {
        let action = client.action(place, &format!("Remove the case for {name}"));
        client.apply(&action["edit"]);
    }
    assert_contains(&client.text, "(match t (\n     ($x (= r x))\n   ))");
    assert_eq!(client.problems().len(), 0);
}

#[test]
fn a_term_is_evaluated_from_a_command_or_a_comment() {
    let project = Project::tiny(&format!("; ($- $x $1) x=(- 4)\n{}", TINY_FILLED.replace("(= r 1)", "(= r 2)")));
    let mut client = Client::settled(&project, "tiny.sem");
    let same = json!({"rules": "r = 0", "interpreter": "r = 0", "differ": false});
    assert_eq!(execute(&mut client, "semlens.evaluate", json!(["E.Sem ($- $x $x) x=3"])), same);

    let command = client.action("x=(- 4)", "Evaluate ($- $x $1)")["command"].take();
    assert_eq!(client.request("workspace/executeCommand", command)["differ"], true);
    let told = client.wait_for(0, "window/showMessage", |told| told["type"] == 2);
    assert_contains(message(&told["params"]), "x = -4: the rules give r = -6, the interpreter gives r = -5");

    let refusal =
        client.refusal("workspace/executeCommand", json!({"command": "semlens.evaluate", "arguments": ["$x"]}));
    assert_eq!(message(&refusal), "the input x has no value; E.Sem takes x=<Int>");
}

#[test]
fn evaluating_starts_no_interpreter_that_is_not_trusted() {
    let project = observed(TINY_FILLED);
    let mut client = Client::open(&project, "tiny.sem", json!({}));
    client.wait_for_run(0);
    let answers = execute(&mut client, "semlens.evaluate", json!(["$x x=3"]));
    assert_eq!(
        (&answers["rules"], &answers["interpreter"], starts(&project).len()),
        (&json!("r = 3"), &Value::Null, 0)
    );
}

#[test]
fn signature_help_names_the_parameter_at_the_cursor() {
    let project = Project::tiny(TINY_FILLED);
    let mut client = Client::open(&project, "tiny.sem", json!({"run": "manual"}));
    let help = client.about("textDocument/signatureHelp", json!({"position": client.at("x b)")}));
    assert_eq!(help["signatures"][0]["label"], "(E.Sem (t E) (x Int) (r Int))");
    let active = &help["signatures"][0]["parameters"][help["activeParameter"].as_u64().unwrap() as usize];
    assert_eq!(*active, json!({"label": "(x Int)", "documentation": "an input"}));
    assert_eq!(client.about("textDocument/signatureHelp", json!({"position": client.at("r (- a")})), Value::Null);
}

#[test]
fn a_case_is_completed_with_its_children() {
    let project = Project::tiny(TINY);
    let snippets = json!({"textDocument": {"completion": {"completionItem": {"snippetSupport": true}}}});
    let mut client = Client::start(&project, snippets, json!({"run": "manual"}));
    for (typed, rest, inserted) in
        [("", "", r"((\$- t1 t2) $0)"), ("($", ")", r"(\$- t1 t2) $0"), ("(($-", "))", r"\$- t1 t2$0")]
    {
        let start = format!("(match t (($1 (= r 1)) {typed}");
        client.open_text("untitled:1", &TINY.replace("(match t (", &format!("{start}{rest}")));
        let position = client.position(client.find(&start) + start.len());
        let items = client.about("textDocument/completion", json!({"position": position}));
        let cases: Vec<_> = items.as_array().unwrap().iter().filter(|item| item["detail"] == "a case").collect();
        assert_eq!(cases.last().unwrap()["textEdit"]["newText"], inserted);
        assert!(cases.iter().all(|case| case["filterText"] != "$1"));
    }
}

#[test]
fn a_failure_links_to_the_interpreters_line() {
    let project = Project::calc();
    let line = |part| project.read("calc.py").lines().position(|line| line.contains(part)).unwrap();
    let mut client = Client::settled(&project, "calc.sem");
    for (old, new) in [("return int(value)", "return int(valu)"), ("\nserve(", "\nserv(")] {
        client.run(|_| project.replace("calc.py", old, new));
        let place = client.problems()[0]["relatedInformation"][0]["location"].take();
        assert!(place["uri"].as_str().unwrap().ends_with("/my%20project/calc.py"), "{place}");
        assert_eq!(place["range"]["start"]["line"], line(new.trim()));
    }
}

#[test]
fn a_new_production_leaves_the_others_current_and_one_that_the_interpreter_lacks_is_failing() {
    let project = Project::calc();
    let mut client = Client::settled(&project, "calc.sem");
    let (hints, since) = (client.hints(), client.heard.len());
    client.replace("($- E E)", "($- E E) ($neg E)");
    assert_eq!(client.hints(), hints);
    let status = client.run(Client::save);
    assert!(client.heard[since..].iter().all(|it| it["method"] != STATUS || !states(&it["params"]).contains(&"stale")));
    assert_eq!(
        (&status["productions"][5]["name"], &status["productions"][5]["detail"]),
        (&json!("$neg"), &json!("failing"))
    );
    assert!(client.diagnostics().iter().all(|found| found["code"] != "missing-rule"));
}

#[test]
fn the_symbol_at_a_place_is_the_declaration_that_it_is_in() {
    let project = Project::example("regex");
    let nesting = json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}});
    let mut client = Client::start(&project, nesting, json!({"run": "manual"}));
    client.open_file("regex.sem");
    let symbols = client.about("textDocument/documentSymbol", json!({}));
    for (place, name) in [("X_0_1 Bool", "R.Sem"), ("(t0 Start)", "Start.Sem"), ("$eval R", "Start"), ("$star R", "R")]
    {
        let around =
            symbols.as_array().unwrap().iter().filter(|it| client.span(&it["range"]).contains(&client.find(place)));
        assert_eq!(around.map(|it| &it["name"]).collect::<Vec<_>>(), [name]);
    }
}

#[test]
fn a_client_that_cannot_be_asked_allows_the_interpreter_by_an_action_and_gets_rules_as_diagnostics() {
    let project = observed(TINY);
    let mut abilities = capabilities();
    abilities["workspace"]["inlayHint"]["refreshSupport"] = json!(false);
    let mut client = Client::start(&project, abilities, json!({}));
    client.open_file("tiny.sem");
    let question = client.wait_for(0, "window/showMessageRequest", |_| true);
    client.connection.send(json!({"id": question["id"], "error": {"code": -32601, "message": "Method not found"}}));
    assert_contains(message(&client.wait_for(0, "window/showMessage", |_| true)["params"]), "semlens trust");
    let has = |code: &'static str, text: &'static str| {
        move |all: &Value| {
            all["diagnostics"].as_array().unwrap().iter().any(|it| it["code"] == code && message(it).contains(text))
        }
    };
    client.wait_for(0, DIAGNOSTICS, has("untrusted", "may not run"));

    let uri = client.uri.clone();
    execute(&mut client, "semlens.trust", json!([uri, ["python3", "other.py"]]));
    let command = client.action("$x", "Allow semlens to run: python3 tiny.py")["command"].take();
    assert_eq!(starts(&project).len(), 0);
    client.request("workspace/executeCommand", command);
    client.wait_for(0, DIAGNOSTICS, has("rule", "r = a - b"));
    client.wait_for(0, STATUS, |status| status["done"] == true && states(status) == ["learned"; 3]);
    client.hints();
    project.replace("tiny.py", MINUS, TIMES);
    client.wait_for(0, DIAGNOSTICS, has("rule", "r = a * b (the hint is out of date)"));
}

#[test]
fn semlens_trust_reaches_an_open_editor_and_can_be_revoked() {
    let project = Project::tiny(TINY);
    let mut client = Client::open(&project, "tiny.sem", json!({}));
    let question = client.wait_for(0, "window/showMessageRequest", |_| true);
    client.answer(&question, Value::Null);
    client.wait_for_run(0);
    assert_contains(&project.run(&["trust", "tiny.sem"]).expect_status(0).stderr, "python3 tiny.py");
    client.wait_for(0, STATUS, |status| status["done"] == true && states(status) == ["learned"; 3]);
    let since = client.heard.len();
    project.run(&["trust", "tiny.sem", "--revoke"]).expect_status(0);
    client.wait_for(since, STATUS, |status| status["interpreter"] == "untrusted");

    project.write("bare.sem", "(declare-term-types ((E 0)) ((($x))))");
    assert_contains(&project.run(&["trust", "bare.sem"]).expect_status(2).stderr, "names no interpreter");
    project.run(&["trust", "absent.sem"]).expect_status(2);
}
