use std::num::NonZero;
use std::time::Duration;

use semlens_language::RuleId;

/// What one run does, and within which limits.
#[derive(Clone, Debug)]
pub struct Options {
    pub scope: Scope,
    pub backend: Backend,
    pub seed: u64,
    /// How many productions to work on at once.
    pub jobs: usize,
    /// Whether to use the session's cache, if it has one.
    pub cache: bool,
    pub run_limit: Option<Duration>,
    /// The time for one search.
    pub rule_limit: Option<Duration>,
    /// Productions to search for afresh, whatever is known of them, and the time for each.
    pub again: Vec<(RuleId, Duration)>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            scope: Scope::Everything,
            backend: Backend::Native,
            seed: 0,
            jobs: std::thread::available_parallelism().map_or(1, NonZero::get),
            cache: true,
            run_limit: None,
            rule_limit: Some(Duration::from_secs(30)),
            again: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Learn the rules that the file lacks, and spend next to no query on anything else.
    MissingRules,
    /// Also check the written rules, and look for faults in the semantics as a whole.
    Everything,
}

/// The search that proposes rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Backend {
    Native,
    Cvc5,
}
