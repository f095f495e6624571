//! A last test of all rules together, on plain random terms.
//!
//! Each rule is tested on children that were chosen for behaving differently. That leaves out look-alikes, and with
//! them any effect that the signatures do not carry. Here the rules run a whole term, so each costs one request.

mod terms;
#[cfg(test)]
mod tests;
mod twins;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use semlens_language::{Answer, Application, Clause, Expr, Language, Query, Rule, RuleId, Sort};
use semlens_oracle::Stop;
use semlens_synth::{Counterexample, Depth, HiddenState, Learner, Verdict};

pub(crate) use terms::Terms;

/// How many rules one term may apply. Terms that take more are not put to the interpreter.
const FUEL: usize = 120;
/// The most characters in a result that is put to the interpreter. Loops soon make numbers that few can print.
const LONGEST_VALUE: usize = 200;
/// How many disagreements are traced to their rule.
const TRACED: usize = 12;

/// How many terms to try.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    for_each_production: usize,
    fewest: usize,
    most: usize,
    /// Bounds their number times the size of the largest rule.
    work: usize,
}

impl Effort {
    pub const LIGHT: Effort = Effort { for_each_production: 16, fewest: 200, most: 600, work: 400_000 };
    pub const FULL: Effort = Effort { for_each_production: 300, fewest: 1500, most: 5000, work: 3_000_000 };
}

pub(crate) struct Audit<'a> {
    pub learner: &'a Learner,
    /// Terms are made of these productions only.
    pub rules: &'a BTreeMap<RuleId, Arc<Rule>>,
    pub seed: u64,
    pub stop: &'a Stop,
}

/// A rule that is wrong even when the interpreter runs its children.
pub(crate) struct Refutation {
    pub id: RuleId,
    pub counterexample: Counterexample,
    /// Why no other rule would do either.
    pub hidden: Option<HiddenState>,
}

impl Audit<'_> {
    pub fn run(&self, effort: Effort) -> Vec<Refutation> {
        let mut terms = Terms::new(self.language(), |id| self.rules.contains_key(&id), self.seed);
        let (queries, expected): (Vec<Query>, Vec<Answer>) = self.samples(&mut terms, effort).into_iter().unzip();
        let answers = self.ask(&queries).into_iter().zip(expected);
        let differing = queries.iter().zip(answers).filter(|(_, (answer, expected))| answer.contradicts(expected));
        let mut suspects: Vec<&Query> = differing.map(|(query, _)| query).collect();
        suspects.sort_by_key(|query| query.term.size());

        let mut found: Vec<Refutation> = Vec::new();
        for suspect in suspects.into_iter().take(TRACED) {
            let culprit = self.trace(suspect.clone());
            let Some((id, rule)) = self.rule_of(&culprit) else { continue };
            if found.iter().all(|known| known.id != id)
                && let Verdict::Mismatch(counterexample) =
                    self.learner.check(id, rule, &[culprit], Depth::Quick, self.stop)
            {
                let hidden = twins::find(self, &mut terms, id, &counterexample);
                found.push(Refutation { id, counterexample, hidden });
            }
        }
        found
    }

    /// Distinct queries, each with the rules' answer.
    fn samples(&self, terms: &mut Terms, effort: Effort) -> Vec<(Query, Answer)> {
        let is_subterm = |sort: &Sort| matches!(sort, Sort::Term(_));
        let has_subterms = |id: &RuleId| self.language().production(*id).children.iter().any(is_subterm);
        let roots: Vec<RuleId> = self.rules.keys().copied().filter(has_subterms).collect();
        let size = |rule: &Arc<Rule>| rule.clauses.iter().flat_map(Clause::exprs).map(Expr::size).sum::<usize>();
        let largest = self.rules.values().map(size).max().unwrap_or(0) + 1;
        let count = (effort.for_each_production * roots.len()).clamp(effort.fewest, effort.most);
        let count = count.min(effort.work / largest) / if self.learner.oracle().is_slow() { 16 } else { 1 };

        let mut seen = FxHashSet::default();
        let running = roots.iter().cycle().take(count).take_while(|_| self.stop.check().is_ok());
        let queries = running.filter_map(|&id| terms.query(id)).filter(|query| seen.insert(query.clone()));
        let is_short = |answer: &Answer| {
            answer.outputs().into_iter().flat_map(|all| all.iter()).all(|value| value.infix().len() <= LONGEST_VALUE)
        };
        let answered = queries.map(|query| (self.by_rules(&query), query));
        answered.filter(|(answer, _)| answer.is_definite() && is_short(answer)).map(|(by, query)| (query, by)).collect()
    }

    /// Goes down from a run that the rules get wrong to one whose premises they all get right.
    fn trace(&self, mut query: Query) -> Query {
        for _ in 0..FUEL {
            let mut wrong = None;
            for clause in self.rule_of(&query).iter().flat_map(|(_, rule)| &rule.clauses) {
                Application::new(std::slice::from_ref(clause), query.clone()).finish(|premise| {
                    let answer = self
                        .ask(std::slice::from_ref(premise))
                        .pop()
                        .unwrap_or_else(|| Answer::GaveUp("stopped".into()));
                    if answer.contradicts(&self.by_rules(premise)) {
                        wrong.get_or_insert_with(|| premise.clone());
                    }
                    answer
                });
            }
            let Some(premise) = wrong else { break };
            query = premise;
        }
        query
    }

    fn language(&self) -> &Language {
        self.learner.language()
    }

    fn rule_of(&self, query: &Query) -> Option<(RuleId, &Rule)> {
        let id = self.language().rule_id(query.relation, query.term.constructor())?;
        Some((id, self.rules.get(&id)?))
    }

    fn by_rules(&self, query: &Query) -> Answer {
        self.language().run_by(&|id| self.rules.get(&id).map(|rule| &**rule), query, FUEL)
    }

    /// No answers, if the run is being stopped.
    fn ask(&self, queries: &[Query]) -> Vec<Answer> {
        self.learner.oracle().ask(queries, self.stop).unwrap_or_default()
    }
}
