//! The code lens on a `synth-fun`, and the check of a written solution.

use serde_json::{Value, json};

use super::client::{Client, capabilities};
use super::fixtures::*;
use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

const DECREMENT: &str = "(synth-fun f () E)\n(constraint (E.Sem f 5 4))\n(constraint (E.Sem f 9 8)) ; the last\n";
/// No term gives a result that is not linear in `x`, and there is no end to the terms.
const SQUARE: &str = "(synth-fun f () E) (constraint (and (E.Sem f 0 0) (E.Sem f 1 1) (E.Sem f 2 4)))\n";
const REFRESH: &str = "workspace/codeLens/refresh";

fn open(project: &Project) -> Client<'_> {
    let mut abilities = capabilities();
    abilities["workspace"]["codeLens"] = json!({"refreshSupport": true});
    let mut client = Client::start(project, abilities, json!({"trusted": true}));
    client.open_file("tiny.sem");
    client
}

/// The command of the last lens, once its title starts like this. Only a refresh makes it look again.
#[track_caller]
fn lens(client: &mut Client, title: &str) -> Value {
    loop {
        let since = client.heard.len();
        let lenses = client.about("textDocument/codeLens", json!({}));
        let command = &lenses.as_array().unwrap().last().unwrap()["command"];
        if command["title"].as_str().unwrap().starts_with(title) {
            return command.clone();
        }
        client.wait_for(since, REFRESH, |_| true);
    }
}

#[track_caller]
fn click(client: &mut Client, title: &str) {
    let command = lens(client, title);
    client.request("workspace/executeCommand", command);
}

fn told(client: &mut Client) -> String {
    message(&client.wait_for(0, "window/showMessage", |_| true)["params"]).to_owned()
}

#[test]
fn a_lens_waits_for_the_rules_solves_and_writes_the_answer() {
    let project = observed(&format!("{TINY}{DECREMENT}"));
    close_gate(&project);
    let mut client = open(&project);
    click(&mut client, "Solve f");
    lens(&mut client, "Waiting to solve f… Cancel");
    open_gate(&project);
    click(&mut client, "Write ($- $x $1) as the :solution of f (meets each example)");
    assert_contains(&told(&mut client), "these were learned from samples: $x $1 $-");
    let edit = client.wait_for(0, "workspace/applyEdit", |_| true)["params"]["edit"].take();
    client.apply(&edit);
    assert_eq!(client.text, format!("{TINY}{DECREMENT}(set-info :solution ((f ($- $x $1))))\n"));
    lens(&mut client, "Solve f again (its :solution is written");
    client.run(Client::save);
    assert_eq!(client.problems(), [Value::Null; 0]);
}

#[test]
fn an_answer_is_withdrawn_and_a_solution_fails_when_the_rules_change() {
    let project = Project::tiny(&format!("{TINY}{DECREMENT}(set-info :solution ((f ($- $x $1))))"));
    let mut client = open(&project);
    click(&mut client, "Solve f");
    lens(&mut client, "Solve f again");
    client.run(|_| project.replace("tiny.py", MINUS, TIMES));
    assert_eq!(lens(&mut client, "Solve f")["title"], "Solve f");
    let write = json!({"command": "semlens.writeSolution", "arguments": []});
    assert_contains(message(&client.refusal("workspace/executeCommand", write)), "solve first");

    let problems = client.problems();
    assert_eq!((problems.len(), client.slice(&problems[0]["range"])), (1, "($- $x $1)"));
    assert_contains(message(&problems[0]), "for f fails 2 of its 2 constraints\n($- $x $1) with x = 5 gives r = 5");
    assert_eq!(client.slice(&problems[0]["relatedInformation"][1]["location"]["range"]), "(E.Sem f 9 8)");
    client.replace("(f ($- $x $1))", "(f $x)");
    assert_eq!(client.problems(), [Value::Null; 0], "the finding was about another term");
}

#[test]
fn a_search_is_cancelled_by_its_lens_or_its_progress_and_follows_an_edit() {
    let project = Project::tiny(&format!("{TINY_FILLED}{SQUARE}"));
    let mut client = open(&project);
    click(&mut client, "Solve f");
    click(&mut client, "Solving f… Cancel");
    lens(&mut client, "Solve f");
    let first = client.wait_for(0, "$/progress", |it| it["value"]["title"] == "Solving f")["params"]["token"].take();
    client.wait_for(0, "$/progress", |it| it["token"] == first && it["value"]["kind"] == "end");

    click(&mut client, "Solve f");
    let counts = |it: &Value| it["token"] != first && it["value"]["message"].to_string().contains(" terms");
    let token = client.wait_for(0, "$/progress", counts)["params"]["token"].take();
    client.notify("window/workDoneProgress/cancel", json!({"token": token}));
    click(&mut client, "Solve f");
    lens(&mut client, "Solving f");
    client.replace("(E.Sem f 2 4)", "(E.Sem f 2 2)");
    lens(&mut client, "Write $x as");
    assert_eq!(client.all("window/showMessage").len(), 1, "a cancelled search has nothing to say");
}

#[test]
fn code_actions_do_the_same_and_keep_the_other_solutions() {
    let goals = "(synth-fun f () E) (synth-fun |g h| () E) (constraint (forall ((x Int)) (E.Sem |g h| x 0)))";
    for (stated, written) in [
        ("()", "((|g h| ($- $x $x)))"),
        ("((f $x))", "((f $x) (|g h| ($- $x $x)))"),
        ("((define-fun |g h| () E $1) (f $x))", "((define-fun |g h| () E ($- $x $x)) (f $x))"),
    ] {
        let project = Project::tiny(&format!("{TINY_FILLED}{goals} (set-info :solution {stated})"));
        let mut client = open(&project);
        let unnamed = client.refusal("workspace/executeCommand", json!({"command": "semlens.solve", "arguments": []}));
        assert_contains(message(&unnamed), "name one of the file's `synth-fun`s: f, g h");
        let solve = client.action("|g h|", "Solve |g h|")["command"].take();
        client.request("workspace/executeCommand", solve);
        assert_contains(&told(&mut client), "proved by z3");
        let write = client.action("|g h|", "Write ($- $x $x)");
        client.apply(&write["edit"]);
        assert_eq!(client.text, format!("{TINY_FILLED}{goals} (set-info :solution {written})"));
    }
}

#[test]
fn a_failure_says_why() {
    let goal = "(synth-fun f () E ((S E)) ((S E ($x $1)))) (constraint (E.Sem f 5 7))";
    let project = Project::tiny(&format!("{TINY_FILLED}{goal}"));
    let mut client = open(&project);
    click(&mut client, "Solve f");
    lens(&mut client, "Solve f again (no solution)");
    assert_contains(&told(&mut client), "every term in the grammar of f fails a constraint");
}

#[test]
fn an_answer_that_the_interpreter_denies_is_not_offered() {
    let project = Project::tiny(&format!("{TINY}{DECREMENT}"));
    // Only a new start of the interpreter can show this change, since nothing in a hidden folder is followed.
    project.replace("tiny.py", "return 1", "return 0 if os.path.exists('.hidden/zero') else 1");
    std::fs::create_dir(project.path(".hidden")).unwrap();
    let mut client = open(&project);
    client.wait_for_run(0);
    project.write(".hidden/zero", "");
    client.run(|client| click(client, "Solve f"));
    assert_contains(&told(&mut client), "f: none found: the rule for $1 is wrong on");
    assert_eq!((&*client.hints()[1], &lens(&mut client, "Solve f")["title"]), ("r = 0", &json!("Solve f")));
}
