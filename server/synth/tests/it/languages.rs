//! Whole languages that are unlike the examples.

use semlens_oracle::Stop;

use crate::support::{language, learn, learner};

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

#[test]
fn heap() {
    learns_every_rule(HEAP);
}

#[test]
fn intervals() {
    learns_every_rule(INTERVALS);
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
