//! Remembers a search that failed, so that it is not repeated while the interpreter answers the same.
//!
//! All of it is text and numbers, so that it can be stored.

use std::time::Duration;

use semlens_ide::{Code, Finding, Held};
use semlens_language::{Answer, Language, Query, RuleId, Span};
use semlens_oracle::Stop;
use semlens_synth::Learner;
use serde::{Deserialize, Serialize};

use super::record::{Trouble, digest};
use super::skeleton::StoredSkeleton;
use crate::store::Witness;

/// How many runs stand for the interpreter's behaviour, beside those that the search stumbled on.
const RUNS: usize = 256;
/// The time for gathering them. Most have been answered before.
const GATHERING: Duration = Duration::from_secs(5);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Futile {
    /// See `record::problem`.
    pub problem: u64,
    /// The time that the search was given.
    pub limit: Option<Duration>,
    pub behaviour: Behaviour,
    pub explanation: Explanation,
}

impl Futile {
    /// Whether this search would only be the same again, if the interpreter is.
    pub fn covers(&self, problem: u64, limit: Option<Duration>) -> bool {
        self.problem == problem && self.limit.unwrap_or(Duration::MAX) >= limit.unwrap_or(Duration::MAX)
    }
}

/// How the interpreter answers on one production.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Behaviour {
    runs: Vec<Witness>,
    answers: u64,
}

impl Behaviour {
    pub fn observe(learner: &Learner, id: RuleId, witnesses: &[Query], stop: &Stop) -> Option<Behaviour> {
        let (language, stop) = (learner.language(), &stop.child(Some(GATHERING)));
        let samples = learner.sample(id, RUNS, stop).ok()?.into_iter().map(|(query, _)| query);
        // A value that cannot be written down would make every later comparison fail.
        let runs = witnesses.iter().cloned().chain(samples).map(|query| Witness::new(language, &query));
        let (runs, queries): (_, Vec<_>) = runs.filter_map(|run| run.read(language).map(|query| (run, query))).unzip();
        Some(Behaviour { runs, answers: answers(learner, &queries, stop)? })
    }

    pub fn is_unchanged(&self, learner: &Learner, stop: &Stop) -> bool {
        let queries: Option<Vec<Query>> = self.runs.iter().map(|run| run.read(learner.language())).collect();
        queries.and_then(|queries| answers(learner, &queries, stop)) == Some(self.answers)
    }
}

/// The wording of a reason makes no difference.
fn answers(learner: &Learner, queries: &[Query], stop: &Stop) -> Option<u64> {
    let gist = |answer: &Answer| {
        let outputs = answer.outputs().map(|outputs| outputs.iter().map(ToString::to_string).collect::<Vec<_>>());
        (std::mem::discriminant(answer), outputs)
    };
    Some(digest(learner.oracle().ask(queries, stop).ok()?.iter().map(gist).collect::<Vec<_>>()))
}

/// What the user was told of the failure.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Explanation {
    is_hidden_state: bool,
    message: String,
    notes: Vec<String>,
    help: Option<String>,
    skeleton: Option<StoredSkeleton>,
}

impl Explanation {
    pub fn of(trouble: &Trouble) -> Option<Explanation> {
        let (finding, skeleton) = match trouble {
            Trouble::Unsolved(finding, skeleton) => (finding, skeleton.as_ref()),
            Trouble::Other(finding) => (finding, None),
            _ => return None,
        };
        let Finding { code, message, notes, help, .. } = finding.clone();
        let skeleton = skeleton.map(|held| held.value.store(&held.language, held.id));
        Some(Explanation { is_hidden_state: code == Code::HiddenState, message, notes, help, skeleton })
    }

    pub fn trouble(&self, language: &Language, id: RuleId) -> Trouble {
        let Explanation { is_hidden_state, message, notes, help, skeleton } = self.clone();
        let code = if is_hidden_state { Code::HiddenState } else { Code::Unsolved };
        let finding = Finding { notes, help, ..Finding::new(code, Span::default(), message) }
            .with_production(&language.production(id).name);
        let skeleton =
            skeleton.and_then(|stored| stored.read()).map(|(language, id, value)| Held { language, id, value });
        if is_hidden_state { Trouble::Other(finding) } else { Trouble::Unsolved(finding, skeleton) }
    }
}
