//! A production for which no rule is found is no dead end, and costs its time once.

use serde_json::json;

use super::client::{Client, STATUS};
use super::fixtures::*;
use crate::support::{Project, TINY, assert_contains, with_enough_time};

#[test]
fn a_failed_search_is_repeated_only_when_the_interpreter_answers_otherwise() {
    with_enough_time(|seconds| {
        let project = Project::tiny(TINY);
        project.replace("tiny.py", "# on minus", HARD);
        let open = || {
            let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "ruleTimeout": seconds}));
            let status = client.wait_for_run(0);
            assert_eq!(states(&status), ["learned", "learned", "unsolved"]);
            (client, status)
        };
        let (mut client, _) = open();
        let problems = client.problems();
        assert_eq!(searched(&client.run(|_| project.replace("tiny.py", "# at start", "# a comment"))), [""; 0]);
        assert_eq!(client.problems(), problems);

        let (mut client, status) = open();
        assert_eq!((searched(&status), client.problems()), (vec![], problems));
        client.action("$-", "Insert a skeleton");
        let status = client.run(|_| project.replace("tiny.py", HARD, ""));
        assert_eq!((states(&status), searched(&status)), (vec!["learned"; 3], vec!["$-"]));
    });
}

/// `$mix` has one output that is plain, and one that no rule fits and that ignores `y`.
fn half_known() -> Project {
    let project = Project::new();
    project.write(
        "mix.sem",
        "(set-info :interpreter (\"python3\" \"mix.py\"))
(declare-term-types ((S 0)) ((($mix Int))))
(define-funs-rec ((S.Sem ((t S) (x Int) (y Int) (next Int) (sum Int)) Bool))
  ((! (match t ()) :input (x y) :output (next sum))))
",
    );
    project.write(
        "mix.py",
        "import json, sys
for request in map(json.loads, sys.stdin):
    n, x, y = request['term'][1], request['inputs']['x'], request['inputs']['y']
    outputs = {'next': y + 1, 'sum': (x * x * 7919 + n * x * 104729 + n * n * n * 31 + 17) % 1009}
    print(json.dumps({'id': request['id'], 'outputs': outputs}), flush=True)
",
    );
    project
}

#[test]
fn an_unsolved_production_says_what_is_known_and_can_be_finished_by_hand() {
    with_enough_time(|seconds| {
        const BODY: &str = "(mod (+ (* x x 7919) (* n x 104729) (* n n n 31) 17) 1009)";
        let project = half_known();
        let mut client = Client::open(&project, "mix.sem", json!({"trusted": true, "ruleTimeout": seconds}));
        assert_eq!(states(&client.wait_for_run(0)), ["unsolved"]);
        let told = message(&client.problems()[0]).to_owned();
        for part in [
            "solved: next",
            "next = y + 1, sum = ?",
            "sum depends on x, n (child 1)",
            "next depends on y",
            "define-fun",
        ] {
            assert_contains(&told, part);
        }
        assert!(told.lines().filter(|line| line.starts_with("($mix ") && line.contains('→')).count() >= 3, "{told}");
        assert_contains(&client.hover("$mix"), "sum depends on x");
        assert_contains(
            &client.about("semlens/semantics", json!({}))["productions"][0]["notes"].to_string(),
            "solved: next",
        );

        let original = client.text.clone();
        for (title, state) in [("Insert a skeleton", "agrees"), ("Insert a function stub", "learned")] {
            let action = client.action("$mix", title);
            client.apply(&action["edit"]);
            assert_contains(&client.text, "(define-fun todo_mix_sum ((x Int) (n Int)) Int");
            let start = client.find("; a placeholder");
            client.splice(&[(start..start + client.text[start..].find(")\n\n").unwrap(), BODY)]);
            assert_eq!(states(&client.run(Client::save)), [state], "{}", client.text);
            client.splice(&[(0..client.text.len(), &original)]);
            if state == "agrees" {
                assert_eq!(states(&client.run(Client::save)), ["unsolved"]);
            }
        }
    });
}

#[test]
fn a_rule_without_enough_evidence_is_a_draft_that_cannot_be_accepted() {
    let project = Project::tiny(&TINY.replace("($1) ($- E E)", "($same E)"));
    project.replace("tiny.py", "# on minus", "return value(term[1], x)");
    let silent =
        "if request['term'][1:] and abs(request['inputs']['x']) < 16: reply = {'id': reply['id'], 'gave_up': ''}";
    project.replace("tiny.py", "# before reply", silent);
    let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "ruleTimeout": 0}));
    let status = client.wait_for_run(0);
    assert_eq!((states(&status), &status["productions"][1]["detail"]), (vec!["learned", "unsolved"], &json!("draft")));
    assert!(client.hints()[1].ends_with(" (draft)"));
    assert_contains(&client.hover("$same"), "untested: the interpreter gave up");
    assert!(client.actions("$same").iter().all(|it| !it["title"].as_str().unwrap().starts_with("Accept the")));
    let action = client.action("$same", "Insert the draft for $same");
    client.apply(&action["edit"]);
    assert_contains(&client.text, "(($same t1)");
}

#[test]
fn a_candidate_shows_as_under_test_and_a_learned_rule_with_its_evidence() {
    let project = Project::tiny(&TINY.replace(" ($1) ($- E E)", ""));
    // The first requests are enough for a candidate, and too few to accept it.
    project.replace(
        "tiny.py",
        "# before reply",
        "while request['id'] > 150 and os.path.exists('gate'): time.sleep(0.01)",
    );
    close_gate(&project);
    let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "jobs": 1}));
    client.wait_for(0, STATUS, |status| status["productions"][0]["detail"] == "testing");
    assert_eq!((client.hints(), client.actions("$x").len()), (vec!["r = x (under test)".to_owned()], 0));
    open_gate(&project);
    client.wait_for_run(0);
    assert_eq!(client.hints(), ["r = x"]);
    ["Tested on: ", "Found by: "].iter().for_each(|part| assert_contains(&client.hover("$x"), part));
}

#[test]
fn a_rule_that_fails_while_the_server_is_idle_is_withdrawn() {
    let project = Project::tiny(TINY);
    // Only a new start of the interpreter can show this change, since nothing in a hidden folder is followed.
    project.replace("tiny.py", "# at start", "ONE = 2 if os.path.exists('.hidden/two') else 1");
    project.replace("tiny.py", "return 1", "return ONE");
    std::fs::create_dir(project.path(".hidden")).unwrap();
    let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "idleRounds": 1000}));
    client.wait_for_run(0);
    client.run(|_| project.write(".hidden/two", "2"));
    assert_eq!(client.hints()[1], "r = 2");
    assert_contains(message(client.all("window/showMessage")[0]), "The rule for $1 has failed a longer test");
}
