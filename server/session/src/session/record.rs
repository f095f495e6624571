//! What a session remembers of one production, free of positions so that it outlives edits.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use std::time::Duration;

use semlens_ide::{Finding, Held, anonymous};
use semlens_language::{Fault, Language, Name, Query, Relation, Rule, RuleId, print};
use semlens_synth::{Evidence, Stats};
use serde::{Deserialize, Serialize};

use super::{Futile, Skeleton};

/// The names of a relation and of a production, and a digest of the production's children.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Key(Name, Name, u64);

impl Key {
    pub fn of(language: &Language, id: RuleId) -> Key {
        let production = language.production(id);
        Key(language.relation(id.relation).name.clone(), production.name.clone(), digest(&production.children))
    }

    pub fn find(&self, language: &Language) -> Option<RuleId> {
        language.rule_id(language.relation_named(&self.0)?, &self.1)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Record {
    /// The last rule that was learned. It is kept even when refuted, for the edit that refuted it may be undone.
    pub learned: Option<Held<Arc<Rule>>>,
    /// For each output, the technique that the last search found it by.
    pub techniques: Vec<Option<&'static str>>,
    /// The rule that a running search has under test.
    pub candidate: Option<Held<Arc<Rule>>>,
    /// Queries that told rules apart, newest first.
    pub witnesses: Option<Held<Vec<Query>>>,
    /// How the last search, or the last test of `learned`, came out.
    pub search: Option<Outcome>,
    /// How the last test of a written rule came out, and that rule.
    pub verdict: Option<(Outcome, Held<Arc<Rule>>)>,
    /// The last search, if it had all its time and failed.
    pub futile: Option<Arc<Futile>>,
    /// The time that the last search was given.
    pub limit: Option<Duration>,
    /// What the latest run did.
    pub activity: Activity,
    /// The number of the last run whose grammar had this production.
    pub seen: u64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Activity {
    pub phase: Phase,
    pub searched: bool,
    pub elapsed: Duration,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Phase {
    #[default]
    Idle,
    Waiting,
    Testing,
    Searching,
}

#[derive(Clone)]
pub(crate) struct Outcome {
    pub basis: Basis,
    pub stats: Stats,
    pub evidence: Arc<Evidence>,
    pub trouble: Option<Trouble>,
}

impl Outcome {
    pub fn of(basis: Basis, (stats, evidence): (Stats, Evidence), trouble: Option<Trouble>) -> Outcome {
        Outcome { basis, stats, evidence: Arc::new(evidence), trouble }
    }
}

/// Why a production has no good rule. The findings here have no span yet.
#[derive(Clone)]
pub(crate) enum Trouble {
    Mismatch(Finding),
    /// The interpreter failed on a term whose root is `culprit`.
    Fault {
        fault: Arc<Fault>,
        culprit: Key,
        run: String,
    },
    /// The interpreter answers nothing, which has one finding for all productions.
    Broken,
    /// No term of the production could be run, which a fault on other productions would explain.
    NoSamples(Finding),
    /// A search ended without a rule.
    Unsolved(Finding, Option<Held<Skeleton>>),
    Other(Finding),
}

/// What an outcome was reached against. It is current as long as this stays the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Basis {
    pub interpreter: Option<u64>,
    pub signatures: u64,
}

impl Basis {
    /// Other productions make no difference: a rule still agrees on all that it was tested on. The next run, and any
    /// accept, tests it on their terms too.
    pub fn new(interpreter: Option<u64>, language: &Language) -> Basis {
        Basis { interpreter, signatures: signatures(language) }
    }
}

/// Changes with the productions and the signatures, but not with their order.
pub(crate) fn grammar(language: &Language) -> u64 {
    let productions = language
        .term_types
        .iter()
        .flat_map(|term_type| term_type.productions.iter().map(|production| digest((&term_type.name, production))));
    productions.fold(signatures(language), u64::wrapping_add)
}

/// Changes with anything in the text that could make a failed search for this production succeed.
pub(crate) fn problem(language: &Language, id: RuleId, circumstances: impl Hash) -> u64 {
    let functions = language.functions.iter().map(digest).fold(0, u64::wrapping_add);
    digest((language.production(id), signatures(language), functions, circumstances))
}

fn signatures(language: &Language) -> u64 {
    // A helper relation is answered by its rule in place of the interpreter, so remembered answers rest on that.
    let helper_rules = |it: &Relation| it.is_helper().then(|| digest(&it.rules));
    let relations = language.relations.iter().map(|it| {
        let signature = digest((&it.name, &it.params, &it.inputs, &it.assumptions));
        signature.wrapping_add(helper_rules(it).unwrap_or(0))
    });
    relations.chain(language.datatypes.iter().map(digest)).fold(0, u64::wrapping_add)
}

pub(crate) fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Whether two rules are written alike, but for the names of their variables.
pub(crate) fn alike(language: &Language, id: RuleId, rules: [&Rule; 2]) -> bool {
    let [first, second] =
        rules.map(|rule| print::case_with_helpers(language, id, &anonymous(rule), &print::Layout::default()));
    first == second
}
