//! The main job: open a grammar, watch its rules come, read them.

use serde_json::{Value, json};

use super::client::{Client, STATUS, capabilities};
use super::fixtures::{HARD, message, searched, states};
use crate::support::{Project, TINY, TINY_FILLED, assert_contains, with_enough_time};

#[test]
fn imp_gets_a_hint_and_a_hover_for_each_production_and_passes_once_all_is_accepted() {
    let project = Project::example("imp");
    let mut client = Client::settled(&project, "imp.sem");
    let hints = client.hints();
    assert_eq!(hints.len(), 22);
    assert!(hints.contains(&"r = a + b".into()) && hints.iter().all(|hint| hint.chars().count() <= 40), "{hints:?}");
    let hover = client.hover("$while");
    ["───", "(S.Sem t0 ", " runs"].iter().for_each(|part| assert_contains(&hover, part));

    let action = client.action("$while", "Accept all");
    client.apply(&action["edit"]);
    let status = client.run(Client::save);
    assert_eq!((states(&status), searched(&status)), (vec!["agrees"; 22], vec![]));
    assert_eq!(client.hints(), hints);
    project.run(&["check", "imp.sem"]).expect_status(0);
}

#[test]
fn each_production_is_reported_as_queued_running_and_learned() {
    let project = Project::tiny(TINY);
    let client = Client::settled(&project, "tiny.sem");
    let statuses = client.all(STATUS);
    for place in 0..3 {
        let mut history: Vec<&str> = statuses.iter().map(|status| states(status)[place]).collect();
        history.dedup();
        assert_eq!(history, ["queued", "running", "learned"]);
    }
    assert_eq!(statuses.iter().filter(|status| status["done"] == true).count(), 1);
    let last = statuses.last().unwrap();
    assert_eq!((&last["version"], &last["total"], &last["interpreter"]), (&json!(1), &json!(3), &json!("trusted")));
    assert_eq!(last["productions"][2]["relation"], "E.Sem");
    assert_eq!(client.slice(&last["productions"][2]["range"]), "($- E E)");
    assert_eq!(searched(last), ["$x", "$1", "$-"]);
}

#[test]
fn progress_begins_rises_and_ends_and_hints_are_refreshed() {
    let project = Project::tiny(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    client.wait_for(0, "$/progress", |progress| progress["value"]["kind"] == "end");
    client.wait_for(0, "workspace/inlayHint/refresh", |_| true);
    let (token, reports) = (&client.all("window/workDoneProgress/create")[0]["token"], client.all("$/progress"));
    assert!(reports.iter().all(|report| report["token"] == *token));
    assert_eq!(reports[0]["value"]["kind"], "begin");
    assert!(reports.iter().filter_map(|report| report["value"]["percentage"].as_u64()).is_sorted());
}

#[test]
fn a_plain_client_gets_plain_text_and_no_request() {
    let project = Project::tiny(TINY);
    let mut client = Client::start(&project, json!({}), json!({"trusted": true}));
    client.run(|client| client.open_file("tiny.sem"));
    let hover = client.about("textDocument/hover", json!({"position": client.at("$-")}));
    assert_eq!(hover["contents"]["kind"], "plaintext");
    assert!(!client.hover("$-").contains(['`', '\\']));
    assert_eq!(client.slice(&hover["range"]), "($- E E)");
    assert_eq!(client.heard.iter().find(|it| it.get("id").is_some() || it["method"] == "$/progress"), None);
}

#[test]
fn hints_stand_after_their_productions_and_only_in_the_range_asked_for() {
    let project = Project::tiny(TINY_FILLED);
    let mut client = Client::open(&project, "tiny.sem", json!({}));
    let start = client.find("$1");
    let hints = client.about("textDocument/inlayHint", json!({"range": client.range(start..start + 4)}));
    assert_eq!(hints.as_array().unwrap().len(), 1, "{hints:#}");
    assert_eq!((&hints[0]["label"], &hints[0]["position"]), (&json!("r = 1"), &client.at(" ($- E E)")));
    assert_contains(hints[0]["tooltip"]["value"].as_str().unwrap(), "($1 (= r 1))");
}

#[test]
fn a_tooltip_is_resolved_late_where_the_client_can() {
    let project = Project::tiny(TINY_FILLED);
    let capabilities = json!({"textDocument": {"inlayHint": {"resolveSupport": {"properties": ["tooltip"]}}}});
    let mut client = Client::start(&project, capabilities, json!({}));
    client.open_file("tiny.sem");
    let hint = client.about("textDocument/inlayHint", json!({"range": client.range(0..client.text.len())}))[1].take();
    assert_eq!(hint.get("tooltip"), None);
    client.replace("($x) ($1)", "($1) ($x)");
    assert_contains(client.request("inlayHint/resolve", hint)["tooltip"]["value"].as_str().unwrap(), "($1 (= r 1))");
}

#[test]
fn a_very_long_rule_is_not_laid_out() {
    let project = Project::tiny(&TINY_FILLED.replace("(= r 1)", &format!("(= r (+ 1{}))", " 0".repeat(40_000))));
    let mut client = Client::open(&project, "tiny.sem", json!({"run": "manual"}));
    assert_eq!(client.hints(), ["r = x", "too long to show", "r = a - b"]);
    assert_contains(&client.hover("$1"), "too long to show");
}

#[test]
fn the_semantics_lists_every_production_with_its_rule_and_evidence() {
    let project = Project::tiny(&TINY_FILLED.replace("($1 (= r 1))", ""));
    let semantics = Client::settled(&project, "tiny.sem").about("semlens/semantics", json!({}));
    let productions = semantics["productions"].as_array().unwrap();
    assert_eq!(states(&semantics), ["agrees", "learned", "agrees"]);
    assert_eq!(productions.iter().map(|it| &it["written"]).collect::<Vec<_>>(), [true, false, true]);
    assert_eq!(productions[2]["hint"], "r = a - b");
    assert!(productions[2]["runs"].as_u64() > Some(50), "{semantics:#}");
    assert!(productions[2]["inference"][0]["premises"].as_array().unwrap().len() >= 2, "{semantics:#}");
}

#[test]
fn a_hard_production_holds_up_no_easy_one() {
    let project = Project::tiny(&TINY.replace("(($x) ($1) ($- E E))", "(($- E E) ($x) ($1))"));
    project.replace("tiny.py", "# on minus", HARD);
    let mut client = Client::start(&project, capabilities(), json!({"trusted": true, "jobs": 1, "run": "manual"}));
    client.open_file("tiny.sem");
    client.hover("$-");
    client.command("semlens.learn");
    client.wait_for(0, STATUS, |status| states(status) == ["running", "learned", "learned"]);
    assert_eq!(client.hints(), ["r = x", "r = 1"]);
}

#[test]
fn the_production_under_the_cursor_goes_first() {
    let project = Project::tiny(TINY);
    for (name, expected) in [("$1", ["queued", "running", "queued"]), ("$-", ["queued", "queued", "running"])] {
        let options = json!({"trusted": true, "jobs": 1, "run": "manual", "cache": false});
        let mut client = Client::open(&project, "tiny.sem", options);
        let range = json!({"start": client.at(name), "end": client.at(name)});
        client.notify("semlens/focus", json!({"textDocument": {"uri": client.uri}, "range": range}));
        client.command("semlens.learn");
        let first = client.wait_for(0, STATUS, |status| states(status).contains(&"running"));
        assert_eq!(states(&first["params"]), expected);
    }
}

#[test]
fn an_unsolved_rule_is_not_searched_for_again_until_the_user_asks() {
    with_enough_time(|seconds| {
        let project = Project::tiny(TINY);
        project.replace("tiny.py", "# on minus", HARD);
        let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "ruleTimeout": seconds}));
        assert_eq!(states(&client.wait_for_run(0)), ["learned", "learned", "unsolved"]);
        let problems = client.problems();
        assert_eq!(problems.iter().map(|it| &it["code"]).collect::<Vec<_>>(), ["unsolved"]);
        assert_contains(message(&problems[0]), "$-");

        assert_eq!(searched(&client.run(Client::save)), [""; 0]);
        assert_eq!(searched(&client.run(|client| client.command("semlens.learn"))), ["$-"]);
        let action = client.action("$-", "Learn the rule for $- again");
        assert_eq!(action["diagnostics"][0]["code"], "unsolved");
        let since = client.heard.len();
        client.request("workspace/executeCommand", action["command"].clone());
        client.wait_for(since, STATUS, |status| searched(status) == ["$-"] && status["done"] == false);
    });
}

#[test]
fn learning_one_rule_again_searches_for_that_one() {
    let project = Project::tiny(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    let params = json!({"command": "semlens.learnAgain", "arguments": [client.uri, "E.Sem", "$1", 60]});
    let status = client.run(|client| assert_eq!(client.request("workspace/executeCommand", params), Value::Null));
    assert_eq!((states(&status), searched(&status)), (vec!["learned"; 3], vec!["$1"]));
}

#[test]
fn names_stay_text_in_hovers_and_titles() {
    let name = "|[a](command:b) ``` <i>|";
    let project = Project::tiny(&TINY.replace("$1", name));
    project.replace("tiny.py", "$1", name.trim_matches('|'));
    let mut client = Client::settled(&project, "tiny.sem");
    let hover = client.hover(name);
    assert!(hover.starts_with(&format!("```` ({name}) ```` under")), "{hover}");
    assert_contains(&hover, "\n````semgus\n");
    assert_contains(client.action(name, "Accept the rule")["title"].as_str().unwrap(), "[a]\\(command:b)");
}
