//! A production for which no rule is found is no dead end, and costs its time once.

use serde_json::json;

use super::client::Client;
use super::fixtures::*;
use crate::support::{Project, TINY};

#[test]
fn a_failed_search_is_repeated_only_when_the_interpreter_answers_otherwise() {
    let project = Project::tiny(TINY);
    project.replace("tiny.py", "# on minus", HARD);
    let open = || {
        let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "ruleTimeout": 2}));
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
    let status = client.run(|_| project.replace("tiny.py", HARD, ""));
    assert_eq!((states(&status), searched(&status)), (vec!["learned"; 3], vec!["$-"]));
}
