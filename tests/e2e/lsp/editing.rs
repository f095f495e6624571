//! Navigation, completion and the other features that need no interpreter.

use serde_json::{Value, json};

use super::client::{Client, capabilities};
use crate::support::{Project, assert_contains};

/// A name outside the Basic Multilingual Plane comes before most others on its line.
const TEXT: &str = "\
; Sums,
; and nothing else.
(declare-term-types ((E 0) (B 0))
  ((($🦀) ($+ E E) ($if B E))
   (($true))))
(define-funs-rec
  ((E.Sem ((t E) (x Int) (r Int)) Bool))
  ((! (match t
        (($🦀 (= r x))
         (($+ left right)
           (exists ((🦀 Int) (b Int))
             (and (E.Sem left x 🦀) (E.Sem right x b) (= r (+ 🦀 b)))))))
     :input (x) :output (r))))
";

fn open<'a>(project: &'a Project, capabilities: Value, text: &str) -> Client<'a> {
    let mut client = Client::start(project, capabilities, json!({}));
    client.open_text("untitled:sums", text);
    client
}

#[track_caller]
fn ask_at(client: &mut Client, method: &str, part: &str, mut params: Value) -> Value {
    params["position"] = client.at(part);
    client.about(&format!("textDocument/{method}"), params)
}

fn each<'a>(list: &'a Value, key: &str) -> Vec<&'a Value> {
    list.as_array().unwrap().iter().map(|item| &item[key]).collect()
}

#[test]
fn definition_and_references_in_each_encoding() {
    let project = Project::new();
    for encoding in ["utf-8", "utf-16", "utf-32"] {
        let mut client = open(&project, json!({"general": {"positionEncodings": [encoding]}}), TEXT);
        let declared = client.range(client.find("b Int")..client.find("b Int") + 1);
        let definition = ask_at(&mut client, "definition", "b)))", json!({}));
        assert_eq!(definition, json!({"uri": client.uri, "range": declared}));
        assert_eq!(ask_at(&mut client, "definition", "and (", json!({})), Value::Null);
        for (included, count) in [(true, 3), (false, 2)] {
            let found =
                ask_at(&mut client, "references", "E.Sem right", json!({"context": {"includeDeclaration": included}}));
            let names: Vec<&str> = each(&found, "range").into_iter().map(|range| client.slice(range)).collect();
            assert_eq!(names, vec!["E.Sem"; count]);
        }
        assert_eq!(each(&ask_at(&mut client, "documentHighlight", "b)))", json!({})), "kind"), [3, 2, 2]);
    }
}

#[test]
fn rename_edits_every_use_or_says_why_not() {
    let project = Project::new();
    let mut client = open(&project, capabilities(), TEXT);
    let range = ask_at(&mut client, "prepareRename", "+ left", json!({}));
    assert_eq!(client.slice(&range), "$+");
    let edit = ask_at(&mut client, "rename", "+ left", json!({"newName": "$plus"}));
    client.apply(&edit);
    assert_eq!(client.text, TEXT.replace("$+", "$plus"));
    let params = json!({"textDocument": {"uri": client.uri}, "position": client.at("b Int"), "newName": "x"});
    assert_contains(client.refusal("textDocument/rename", params)["message"].as_str().unwrap(), "`x` already means");
}

#[test]
fn symbols_are_nested_only_for_a_client_that_can_show_that() {
    let project = Project::new();
    let nesting = json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}});
    let nested = open(&project, nesting, TEXT).about("textDocument/documentSymbol", json!({}));
    assert_eq!(each(&nested, "name"), ["E", "B", "E.Sem"]);
    assert_eq!(each(&nested[0]["children"], "detail"), ["($🦀)", "($+ E E)", "($if B E)"]);
    let flat = open(&project, json!({}), TEXT).about("textDocument/documentSymbol", json!({}));
    assert_eq!(each(&flat, "name"), ["E", "$🦀", "$+", "$if", "B", "$true", "E.Sem", "$🦀", "$+"]);
    assert_eq!(flat[5]["containerName"], "B");
}

#[test]
fn completion_replaces_the_whole_word_while_a_parenthesis_is_open() {
    let project = Project::new();
    let mut client = open(&project, capabilities(), TEXT);
    client.replace("(E.Sem right x b)", "(E.S");
    let position = client.position(client.find("(E.S (") + "(E.S".len());
    let items = client.about("textDocument/completion", json!({"position": position}));
    for label in ["E.Sem", "$+", "right", "🦀", "x", "bvadd"] {
        assert!(each(&items, "label").contains(&&json!(label)), "{label}");
    }
    client.apply_edits(&json!([items[0]["textEdit"]]));
    assert_contains(&client.text, "🦀) (E.Sem (= r");
}

#[test]
fn hover_gives_sorts_and_signatures() {
    let project = Project::new();
    let mut client = open(&project, capabilities(), TEXT);
    assert_contains(&client.hover("b)))"), "```semgus\n(b Int)\n```");
    assert_contains(&client.hover("E.Sem left"), "(E.Sem ((t E) (x Int) (r Int)) Bool)");
    assert_contains(&client.hover("B E))"), "has no relation yet");
    assert_contains(&client.hover("+ 🦀 b"), "(Int Int ...) Int");
    assert_eq!(open(&project, json!({}), TEXT).hover("x b)"), "(x Int)\n\nAn input of E.Sem.");
}

#[test]
fn semantic_tokens_of_a_range_and_of_the_file() {
    let project = Project::new();
    let mut client = open(&project, capabilities(), TEXT);
    let start = client.find("(E.Sem left");
    let range = client.range(start..client.find(" (E.Sem right"));
    let decode = |client: &Client, tokens: Value| -> Vec<String> {
        let data: Vec<u64> = serde_json::from_value(tokens["data"].clone()).unwrap();
        let types = &client.offered["semanticTokensProvider"]["legend"]["tokenTypes"];
        let (mut line, mut column) = (0, 0);
        let token = |token: &[u64]| {
            (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
            let at = |column| json!({"line": line, "character": column});
            let text = client.slice(&json!({"start": at(column), "end": at(column + token[2])}));
            format!("{text} {}", types[token[3] as usize].as_str().unwrap())
        };
        data.chunks(5).map(token).collect()
    };
    let part = client.about("textDocument/semanticTokens/range", json!({"range": range}));
    assert_eq!(decode(&client, part), ["E.Sem function", "left variable", "x parameter", "🦀 variable"]);
    let all = client.about("textDocument/semanticTokens/full", json!({}));
    assert_eq!(
        decode(&client, all)[1..5],
        ["; and nothing else. comment", "declare-term-types keyword", "E type", "0 number"]
    );
}

#[test]
fn folding_keeps_to_the_clients_limit() {
    let project = Project::new();
    let all = open(&project, capabilities(), TEXT).about("textDocument/foldingRange", json!({}));
    assert_eq!(all[0], json!({"startLine": 0, "endLine": 1, "kind": "comment"}));
    assert_eq!(each(&all, "startLine"), [0, 2, 3, 5, 7, 8, 9, 10]);
    let limited = json!({"textDocument": {"foldingRange": {"rangeLimit": 1}}});
    let longest = open(&project, limited, TEXT).about("textDocument/foldingRange", json!({}));
    assert_eq!(longest, json!([{"startLine": 5, "endLine": 12}]));
}

#[test]
fn formatting_restores_the_indentation_and_leaves_a_broken_file_alone() {
    let project = Project::new();
    let flat: String = TEXT.lines().map(|line| format!("{}\r\n", line.trim_start())).collect();
    let mut client = open(&project, capabilities(), &flat);
    let format = |client: &mut Client| {
        client.about("textDocument/formatting", json!({"options": {"tabSize": 2, "insertSpaces": true}}))
    };
    let edits = format(&mut client);
    client.apply_edits(&edits);
    assert_eq!(client.text, TEXT.replace('\n', "\r\n"));
    assert_eq!(format(&mut client), json!([]));
    client.replace("($true)", "($true");
    assert_eq!(format(&mut client), Value::Null);
}

#[test]
fn an_action_writes_a_missing_signature() {
    let project = Project::new();
    let mut client = open(&project, capabilities(), TEXT);
    let action = client.action("B 0", "Write the signature of B, giving (r Bool)");
    client.apply(&action["edit"]);
    assert_contains(&client.text, "\n   (B.Sem ((t B) (x Int) (r Bool)) Bool))\n");
    assert_eq!(client.problems(), [Value::Null; 0]);
    assert_contains(&client.hover("B 0"), "given by B");
    assert_eq!(client.actions("B 0"), [Value::Null; 0]);
}
