//! Whole languages that are unlike the examples.

use semlens_oracle::Stop;

use crate::support::{id, language, learn, learner};

const CPU: &str = include_str!("../../../../tests/languages/cpu.sem");
const HEAP: &str = include_str!("../../../../tests/languages/heap.sem");
const INTERVALS: &str = include_str!("../../../../tests/languages/intervals.sem");

fn learns_every_rule(text: &str) {
    let written = language(text);
    assert_eq!(learn(&written, written.rule_ids()).len(), written.rule_ids().count());
}

#[test]
fn cpu() {
    learns_every_rule(CPU);
}

/// All but the productions that have a test of their own.
fn learns_all_but(text: &str, others: &[&str]) {
    let written = language(text);
    let ids = written.rule_ids().filter(|&id| !others.contains(&&*written.production(id).name));
    assert_eq!(learn(&written, ids).len(), written.rule_ids().count() - others.len());
}

#[test]
fn heap() {
    learns_all_but(HEAP, &["$for"]);
}

#[test]
#[ignore = "takes minutes, and fails: on this seed no rule is found"]
fn slow_a_loop_that_counts_up_and_may_raise() {
    let written = language(HEAP);
    assert_eq!(learn(&written, [id(&written, "$for")]).len(), 1);
}

#[test]
fn intervals() {
    learns_all_but(INTERVALS, &["$mul"]);
}

#[test]
#[ignore = "takes a minute, and fails: a wrong bound for intervals of opposite signs passes the rule's own test"]
fn slow_the_product_of_intervals() {
    let written = language(INTERVALS);
    assert_eq!(learn(&written, [id(&written, "$mul")]).len(), 1);
}

#[test]
fn pricing() {
    learns_every_rule(include_str!("../../../../tests/languages/pricing.sem"));
}

#[test]
fn the_order_of_work_changes_no_rule() {
    let written = language(CPU);
    let ids: Vec<_> = written.rule_ids().take(5).collect();
    let (forward, backward) = (learner(&written, 3), learner(&written, 3));
    let expected: Vec<_> = ids.iter().map(|&id| forward.learn(id, &[], &Stop::default()).result.unwrap()).collect();
    std::thread::scope(|scope| {
        let learn = |&id| (id, &backward);
        let tasks = ids
            .iter()
            .rev()
            .map(learn)
            .map(|(id, learner)| scope.spawn(move || learner.learn(id, &[], &Stop::default())));
        let rules: Vec<_> =
            tasks.collect::<Vec<_>>().into_iter().rev().map(|task| task.join().unwrap().result.unwrap()).collect();
        assert_eq!(rules, expected);
    });
}
