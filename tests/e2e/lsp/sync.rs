//! The server's text stays the client's, whatever is in it and however positions are counted.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde_json::{Value, json};

use super::client::{Client, capabilities};
use super::fixtures::{message, states};
use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

const PIECES: &[&str] = &[
    "",
    "",
    "(",
    ")",
    " ",
    "\n",
    "\r",
    "\r\n",
    "\t",
    ";",
    "|",
    "\"",
    "#|",
    "|#",
    "é",
    "😀",
    "\u{2028}",
    "\u{c}",
    "\u{85}",
    "x",
    "$x",
    "($0)",
    "Int",
    "(constraint nobody)",
];

fn with_encoding<'a>(project: &'a Project, encoding: &str) -> Client<'a> {
    let mut capabilities = capabilities();
    capabilities["general"] = json!({"positionEncodings": ["utf-7", encoding, "utf-16"]});
    let client = Client::start(project, capabilities, json!({"run": "manual"}));
    assert_eq!(client.offered["positionEncoding"], encoding);
    client
}

/// All that the client can see of its document, but for the URI and the version.
fn appearance(client: &mut Client) -> String {
    let hints = client.about("textDocument/inlayHint", json!({"range": client.range(0..client.text.len())}));
    let semantics = client.about("semlens/semantics", json!({}))["productions"].take();
    format!("{:#}", json!([client.diagnostics(), hints, semantics])).replace(&client.uri, "URI")
}

/// The nearest place before `offset` that a position can name.
fn boundary(text: &str, offset: usize) -> usize {
    let splits = |at: usize| !text.is_char_boundary(at) || text[..at].ends_with('\r') && text[at..].starts_with('\n');
    (0..=offset.min(text.len())).rfind(|&at| !splits(at)).unwrap()
}

#[test]
fn random_edits_give_the_same_state_as_a_fresh_open() {
    let project = Project::new();
    let edit = (any::<Index>(), 0..4usize, select(PIECES));
    let notifications = prop::collection::vec(prop::collection::vec(edit, 1..4), 1..6);
    for encoding in ["utf-8", "utf-16", "utf-32"] {
        let client = std::cell::RefCell::new(with_encoding(&project, encoding));
        let config = Config { cases: 40, failure_persistence: None, ..Config::default() };
        let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
        let outcome = runner.run(&notifications, |notifications| {
            let client = &mut *client.borrow_mut();
            client.open_text("untitled:edited", &format!("#| é😀 |# {TINY_FILLED}(constraint |😀|)"));
            for edits in notifications {
                let mut text = client.text.clone();
                let edits = edits.into_iter().map(|(place, length, piece)| {
                    let start = boundary(&text, place.index(text.len() + 1));
                    let span = start..boundary(&text, start + length);
                    text.replace_range(span.clone(), piece);
                    (span, piece)
                });
                client.splice(&edits.collect::<Vec<_>>());
            }
            let edited = appearance(client);
            client.close();
            client.open_text("untitled:fresh", &client.text.clone());
            prop_assert_eq!(edited, appearance(client));
            client.close();
            Ok(())
        });
        outcome.unwrap();
    }
}

#[test]
fn positions_are_counted_as_the_client_asks_after_any_line_end() {
    let project = Project::new();
    for (encoding, column) in [("utf-8", 29), ("utf-16", 24), ("utf-32", 23)] {
        let mut client = with_encoding(&project, encoding);
        for line_end in ["\n", "\r\n", "\r"] {
            let text = format!("{TINY}#| é😀\u{2028}\u{c} |# (constraint nobody)").replace('\n', line_end);
            client.open_text("untitled:1", &text);
            let problems = client.problems();
            assert_eq!(problems.len(), 1, "{problems:#?}");
            assert_eq!(problems[0]["range"]["start"], json!({"line": 5, "character": column}), "{encoding}");
            assert_eq!(client.slice(&problems[0]["range"]), "nobody");
        }
    }
}

#[test]
fn utf_16_is_the_default_and_a_byte_order_mark_is_no_error() {
    let project = Project::new();
    let mut client = Client::start(&project, json!({}), Value::Null);
    assert_eq!(client.offered["positionEncoding"], "utf-16");
    client.open_text("untitled:1", &format!("\u{feff}{TINY_FILLED}"));
    assert_eq!(client.diagnostics(), [Value::Null; 0]);
    assert_eq!(client.hints(), ["r = x", "r = 1", "r = a - b"]);
}

#[test]
fn a_request_sees_the_edits_before_it_and_none_after() {
    let project = Project::new();
    let mut client = with_encoding(&project, "utf-16");
    client.open_text("untitled:1", &TINY_FILLED.replace("(= r 1)", "(= r 0)"));
    let ask = |number: usize| {
        client.replace(&format!("(= r {})", number - 1), &format!("(= r {number})"));
        (number, client.ask("semlens/semantics", json!({"textDocument": {"uri": client.uri}})))
    };
    for (number, id) in (1..200).map(ask).collect::<Vec<_>>() {
        assert_eq!(client.reply(&id)["result"]["productions"][1]["hint"], format!("r = {number}"));
    }
    let versions: Vec<_> = client.all(super::client::DIAGNOSTICS).iter().map(|it| it["version"].as_i64()).collect();
    assert!(versions.is_sorted(), "{versions:?}");
}

#[test]
fn positions_past_the_end_count_as_the_end_and_a_change_without_a_range_replaces_all() {
    let project = Project::new();
    let mut client = with_encoding(&project, "utf-16");
    client.open_text("untitled:1", "nonsense");
    let at = |line: u32, character: u32| json!({"line": line, "character": character});
    let insert = |position: Value, text: &str| json!({"range": {"start": position, "end": position}, "text": text});
    let changes = json!([{"text": "(constraint\r\n"}, insert(at(0, 999), " nobody"), insert(at(999, 0), ")")]);
    (client.text, client.version) = ("(constraint nobody\r\n)".into(), 7);
    let document = json!({"uri": client.uri, "version": 7});
    client.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
    client.splice(&[(0..0, TINY)]);
    let problems = client.problems();
    assert_eq!(problems.iter().map(|it| client.slice(&it["range"])).collect::<Vec<_>>(), ["nobody"]);
}

#[test]
fn half_a_surrogate_pair_keeps_the_texts_in_step() {
    let project = Project::new();
    let mut client = with_encoding(&project, "utf-16");
    (client.uri, client.version) = ("untitled:1".into(), 1);
    client.text = format!("{TINY}#| \u{fffd}😀\\ud83d |# (constraint nobody)");
    let item = json!({"uri": client.uri, "languageId": "semgus", "version": 1, "text": client.text});
    let open = json!({"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": {"textDocument": item}});
    client.connection.send_bytes(open.to_string().replace("\u{fffd}😀", r"\ud83d\ud83d\ude00").as_bytes());
    let problems = client.problems();
    assert_eq!(client.slice(&problems[0]["range"]), "nobody");
}

#[test]
fn a_uri_is_echoed_as_the_client_spells_it_and_found_by_its_path() {
    let project = Project::tiny(TINY);
    let mut client = Client::start(&project, capabilities(), json!({"trusted": true}));
    let plain = format!("file://{}/c:é.sem", project.folder().display());
    let escaped = plain.replace(' ', "%20").replace("c:é", "c%3A%C3%A9");
    let status = client.run(|client| client.open_text(&escaped, TINY));
    assert_eq!((&status["uri"], states(&status)), (&json!(escaped), vec!["learned"; 3]));
    client.uri = plain;
    assert_eq!(client.about("semlens/semantics", json!({}))["uri"], escaped);
}

#[test]
fn a_buffer_that_is_no_file_is_checked_and_told_to_be_saved() {
    let project = Project::tiny(TINY);
    let mut client = Client::start(&project, capabilities(), json!({"trusted": true}));
    let status = client.run(|client| client.open_text("untitled:Untitled-1", TINY));
    assert_eq!((&status["interpreter"], &status["total"]), (&json!("none"), &json!(3)));
    assert_eq!(client.diagnostics().len(), 3);
    client.command("semlens.learn");
    assert_contains(message(&client.wait_for(0, "window/showMessage", |_| true)["params"]), "Save this text");
}
