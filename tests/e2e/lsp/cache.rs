//! Learned rules outlive the server, and nothing in the cache can do harm.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::client::Client;
use super::fixtures::*;
use crate::support::{Project, TINY};

const HINTS: [&str; 3] = ["r = x", "r = 1", "r = a - b"];

/// Has a new server learn the right rules, and gives the number of its searches.
#[track_caller]
fn searches(project: &Project) -> usize {
    let mut client = Client::open(project, "tiny.sem", json!({"trusted": true}));
    let status = client.wait_for_run(0);
    assert_eq!(client.hints(), HINTS);
    assert_eq!(client.problems().len(), 0);
    searched(&status).len()
}

fn entry(project: &Project) -> PathBuf {
    only_file(&project.cache_folder().join("rules-v1"))
}

#[test]
fn cached_rules_show_at_once_as_stale_and_are_tested_before_they_count() {
    let project = observed(TINY);
    assert_eq!(searches(&project), 3);
    project.replace("tiny.py", MINUS, TIMES);
    close_gate(&project);
    let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true}));
    assert_eq!(client.hints(), HINTS.map(|hint| format!("{hint} (stale)")));
    open_gate(&project);
    assert_eq!(searched(&client.wait_for_run(0)), ["$-"]);
    assert_eq!(client.hints()[2], "r = a * b");
}

#[test]
fn a_cached_rule_still_calls_the_files_function() {
    let mix = "(define-fun mix ((u Int) (v Int)) Int (mod (+ (* 7919 u u) (* 31 v) 17) 1009))";
    let project = Project::tiny(&TINY.replace("(define-funs-rec", &format!("{mix}\n(define-funs-rec")));
    let result = "return (7919 * value(term[1], x) ** 2 + 31 * value(term[2], x) + 17) % 1009";
    project.replace("tiny.py", "# on minus", result);
    for searches in [3, 0] {
        let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true}));
        assert_eq!(searched(&client.wait_for_run(0)).len(), searches);
        assert_eq!(client.hints()[2], "r = mix(a, b)");
        let accept = client.action("$-", "Accept the rule for $-");
        client.apply(&accept["edit"]);
        assert_eq!((client.text.matches("(mix a b)").count(), client.text.matches("7919").count()), (1, 1));
    }
}

#[test]
fn a_damaged_wrong_or_newer_entry_costs_only_searches() {
    let project = Project::tiny(TINY);
    searches(&project);
    let good = fs::read_to_string(entry(&project)).unwrap();
    let with = |key: &str, value: Value| {
        let mut entry: Value = serde_json::from_str(&good).unwrap();
        entry[key] = value;
        entry.to_string().into_bytes()
    };
    let bad_witness = json!([{"relation": "E.Sem", "term": "($- $x)", "inputs": ["true", "("]}]);
    for (contents, expected) in [
        (Vec::new(), 3),
        (good.as_bytes()[..good.len() / 2].into(), 3),
        (vec![0xff; 1000], 3),
        (with("version", json!(2)), 3),
        (with("semantics", json!("((((")), 3),
        (with("witnesses", bad_witness), 0),
        (good.replace("(- a b)", "(+ a b)").into(), 1),
    ] {
        fs::write(entry(&project), &contents).unwrap();
        assert_eq!(searches(&project), expected, "{}", String::from_utf8_lossy(&contents));
    }
    assert_eq!(searches(&project), 0);
}

#[test]
fn a_cache_that_cannot_be_written_is_done_without() {
    // Unlike permissions, these also stop a test that is run as root.
    let project = Project::tiny(TINY);
    searches(&project);
    let entry = entry(&project);
    fs::remove_file(&entry).unwrap();
    fs::create_dir(&entry).unwrap();
    assert_eq!(searches(&project), 3);
    assert_eq!(self::entry(&project), entry, "no temporary file is left");
    fs::remove_dir_all(project.cache_folder()).unwrap();
    fs::write(project.cache_folder(), "a file where the folder should be").unwrap();
    assert_eq!(searches(&project), 3);
}

#[test]
fn servers_share_a_cache() {
    let project = Project::tiny(TINY);
    std::thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(|| searches(&project)))));
    assert!(entry(&project).is_file());
    assert_eq!(searches(&project), 0);
}

#[test]
fn the_cache_can_be_turned_off() {
    let project = Project::tiny(TINY);
    let run = || Client::open(&project, "tiny.sem", json!({"trusted": true, "cache": false})).wait_for_run(0);
    run();
    assert!(!project.cache_folder().exists());
    searches(&project);
    assert_eq!(searched(&run()).len(), 3);
}
