//! What the background checks share.

use std::collections::{BTreeMap, BTreeSet};

use semlens_language::read::Source;
use semlens_language::{Language, Name, RelationId, Rule, RuleId};
use semlens_smt::clause::premises;
use semlens_smt::{Decider, Reach, Scene, Solver};

use crate::Probe;

/// A search for an invariant seldom ends on relations wider than this.
const MOST_PARAMS: usize = 32;

pub(super) struct Context<'a> {
    pub probe: &'a Probe<'a>,
    pub source: &'a Source,
    pub language: &'a Language,
    /// For each production, the written or learned rule that is not known to be wrong.
    pub rules: BTreeMap<RuleId, &'a Rule>,
    pub decider: Decider<'a>,
}

impl<'a> Context<'a> {
    pub fn new(probe: &'a Probe<'a>, solver: Option<Solver>) -> Context<'a> {
        let source = probe.analysis.source();
        let language = &*source.language;
        let sound = language.rule_ids().filter(|id| !probe.mismatched.contains(id));
        let mut rules: BTreeMap<_, _> = sound.filter_map(|id| Some((id, language.written_rule(id)?))).collect();
        rules.extend(probe.learned.iter().map(|(id, rule)| (*id, &**rule)));
        let decider = Decider { language, solver, seed: probe.seed, stop: probe.stop };
        Context { probe, source, language, rules, decider }
    }

    pub fn rule_ids(&self, relation: RelationId) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.language.productions(relation).len()).map(move |production| RuleId { relation, production })
    }

    /// The rules of these relations and of all that they run; `None` if one is missing.
    pub fn closure(&self, relations: impl IntoIterator<Item = RelationId>) -> Option<Vec<(RuleId, &'a Rule)>> {
        let mut pending: Vec<RelationId> = relations.into_iter().collect();
        let (mut seen, mut found) = (BTreeSet::new(), Vec::new());
        while let Some(relation) = pending.pop() {
            if seen.insert(relation) {
                for id in self.rule_ids(relation) {
                    let rule = *self.rules.get(&id)?;
                    pending.extend(rule.clauses.iter().flat_map(premises).map(|run| run.relation));
                    found.push((id, rule));
                }
            }
        }
        Some(found)
    }

    /// Whether a learned rule is among those that a relation runs.
    pub fn rests_on_learned(&self, relation: RelationId) -> bool {
        let is_learned = |id: &RuleId| self.probe.learned.iter().any(|(learned, _)| learned == id);
        self.closure([relation]).is_none_or(|rules| rules.iter().any(|(id, _)| is_learned(id)))
    }

    /// Whether any terms give what the scene asks of its runs, by the rules.
    pub fn reach(&self, scene: &Scene) -> Reach {
        let is_narrow = |(id, _): &(RuleId, &Rule)| self.language.relation(id.relation).params.len() <= MOST_PARAMS;
        match (&self.decider.solver, self.closure(scene.runs.iter().map(|run| run.relation))) {
            (Some(solver), Some(rules)) if rules.iter().all(is_narrow) => {
                solver.reach(self.language, &rules, scene, self.probe.stop)
            }
            _ => Reach::Unknown,
        }
    }
}

/// A production under a relation, in a way that holds in later versions of the file.
#[derive(Clone, Debug)]
pub(super) struct RuleName {
    pub relation: Name,
    pub production: Name,
}

impl RuleName {
    pub fn new(language: &Language, id: RuleId) -> RuleName {
        let relation = language.relation(id.relation).name.clone();
        RuleName { relation, production: language.production(id).name.clone() }
    }

    pub fn find(&self, language: &Language) -> Option<RuleId> {
        language.rule_id(language.relation_named(&self.relation)?, &self.production)
    }
}
