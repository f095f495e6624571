//! What the background checks share.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use semlens_ide::Code;
use semlens_language::read::Source;
use semlens_language::{Clause, Language, Name, RelationId, Rule, RuleId};
use semlens_smt::{Decider, Doubt, Scene, Solver};

use crate::Probe;
use crate::unchecked::Gaps;

/// A search for an invariant seldom ends on relations wider than this.
const MOST_PARAMS: usize = 32;

pub(super) struct Context<'a> {
    pub probe: &'a Probe<'a>,
    pub source: &'a Source,
    pub language: &'a Language,
    /// For each production, the written or learned rule that is not known to be wrong.
    pub rules: BTreeMap<RuleId, &'a Rule>,
    pub decider: Decider<'a>,
    gaps: RefCell<Gaps>,
}

impl<'a> Context<'a> {
    pub fn new(probe: &'a Probe<'a>, solver: Option<Solver>) -> Context<'a> {
        let source = probe.analysis.source();
        let language = &*source.language;
        let mismatched: BTreeSet<&RuleId> = probe.mismatched.iter().collect();
        let sound = language.rule_ids_with_helpers().filter(|id| !mismatched.contains(id));
        let mut rules: BTreeMap<_, _> = sound.filter_map(|id| Some((id, language.written_rule(id)?))).collect();
        rules.extend(probe.learned.iter().map(|(id, rule)| (*id, &**rule)));
        let decider = Decider::new(language, solver, probe.seed, probe.stop);
        Context { probe, source, language, rules, decider, gaps: RefCell::default() }
    }

    pub fn is_stopped(&self) -> bool {
        self.probe.stop.check().is_err()
    }

    /// Notes that a check of a production or a relation is left open.
    pub fn leave(&self, check: Code, subject: &Name, doubt: Doubt) {
        self.gaps.borrow_mut().add(if self.is_stopped() { Doubt::Stopped } else { doubt }, check, subject);
    }

    /// What a check of a production finds. If it cannot tell, or there is no time left for it, that is noted.
    pub fn attempt<T>(&self, check: Code, id: RuleId, find: impl FnOnce() -> Result<Option<T>, Doubt>) -> Option<T> {
        let found = if self.is_stopped() { Err(Doubt::Stopped) } else { find() };
        found.unwrap_or_else(|doubt| {
            self.leave(check, &self.language.production(id).name, doubt);
            None
        })
    }

    pub fn into_gaps(self) -> Gaps {
        self.gaps.into_inner()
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
                    pending.extend(rule.clauses.iter().flat_map(Clause::runs).map(|run| run.relation));
                    found.push((id, rule));
                }
            }
        }
        Some(found)
    }

    /// Whether a learned rule is among those that a relation runs.
    pub fn rests_on_learned(&self, relation: RelationId) -> bool {
        let learned: BTreeSet<RuleId> = self.probe.learned.iter().map(|(id, _)| *id).collect();
        self.closure([relation]).is_none_or(|rules| rules.iter().any(|(id, _)| learned.contains(id)))
    }

    /// Whether any terms give what the scene asks of its runs, by the rules.
    pub fn reaches(&self, scene: &Scene) -> Result<bool, Doubt> {
        let is_narrow = |(id, _): &(RuleId, &Rule)| self.language.relation(id.relation).params.len() <= MOST_PARAMS;
        match self.closure(scene.runs.iter().map(|run| run.relation)) {
            Some(rules) if rules.iter().all(is_narrow) => self.decider.reaches(&rules, scene),
            Some(_) => Err(Doubt::Undecided(format!("a relation has more than {MOST_PARAMS} parameters"))),
            None => Err(Doubt::Undecided("a production has no rule".into())),
        }
    }
}

pub(super) fn too_large() -> Doubt {
    Doubt::Undecided("a clause is too large to write out".into())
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
