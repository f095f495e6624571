use std::collections::BTreeMap;
use std::sync::Arc;

use semlens_language::print::{self, Layout};
use semlens_language::{Language, Rule, RuleId, read};
use semlens_oracle::{Rules, Stop};
use semlens_synth::Learner;

use crate::terms::Terms;

const FUEL: usize = 300;
/// How many terms of each production a learned rule is compared on.
const COMPARED: usize = 600;

pub fn language(text: &str) -> Arc<Language> {
    let source = read(text);
    assert!(!source.has_errors(), "{:?}", source.problems);
    source.language
}

/// A learner that sees the language without its rules, which answer as the oracle.
pub fn learner(written: &Arc<Language>, seed: u64) -> Learner {
    Learner::new(blank(written), Arc::new(Rules::new(written.clone()).with_fuel(FUEL)), seed)
}

pub fn blank(written: &Language) -> Arc<Language> {
    let mut blank = written.clone();
    blank.functions.clear();
    blank.constants.clear();
    blank.relations.iter_mut().for_each(|relation| relation.rules.fill(None));
    Arc::new(blank)
}

pub fn id(language: &Language, production: &str) -> RuleId {
    language.rule_ids().find(|&id| *language.production(id).name == *production).expect("no such production")
}

/// Learns the rules, runs them against the written ones on terms that the engine did not make, and gives each on one line.
pub fn learn(written: &Arc<Language>, ids: impl IntoIterator<Item = RuleId>) -> Vec<String> {
    learn_with(&learner(written, 1), written, ids)
}

pub fn learn_with(learner: &Learner, written: &Arc<Language>, ids: impl IntoIterator<Item = RuleId>) -> Vec<String> {
    let (mut terms, stop) = (Terms::new(written), Stop::default());
    let learn = |id| match learner.learn(id, &[], &stop).result {
        Ok(rule) => (id, rule),
        Err(failure) => panic!("no rule for {}: {failure:?}", written.production(id).name),
    };
    let rules: BTreeMap<RuleId, Rule> = ids.into_iter().map(learn).collect();
    let mut lines = Vec::new();
    for (&id, rule) in &rules {
        let case = print::case(written, id, rule, &Layout::default()).split_whitespace().collect::<Vec<_>>().join(" ");
        let queries = (0..COMPARED).map(|_| terms.query(id));
        let samples: Vec<_> =
            queries.map(|query| (written.run_by(&|id| written.written_rule(id), &query, FUEL), query)).collect();
        assert!(samples.iter().any(|(answer, _)| answer.is_definite()), "{case} was compared on nothing");
        for (answer, query) in samples.into_iter().filter(|(answer, _)| answer.is_definite()) {
            let by_rules = written.run_by(&|id| rules.get(&id).or(written.written_rule(id)), &query, 4 * FUEL);
            assert_eq!(by_rules.outputs(), answer.outputs(), "{case} on {query:?}");
        }
        lines.push(case);
    }
    lines
}

/// The rule learned for the production `$it`.
pub fn learn_it(text: &str) -> String {
    let written = language(text);
    learn(&written, [id(&written, "$it")]).remove(0)
}
