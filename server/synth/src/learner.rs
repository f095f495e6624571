use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use itertools::Itertools;
use semlens_language::{Answer, Language, Query, RelationId, Rule, RuleId, Sort};
use semlens_oracle::{Halt, Oracle, Stop};

use crate::ask::Asker;
use crate::expr::constants;
use crate::flow::Wiring;
use crate::library::{Library, Toolbox};
use crate::outcome::{Examination, Outcome};
use crate::report::{Failure, Report, Stats, Verdict};
use crate::sample::{self, Pool, Sampler};
use crate::schedule::STAGES;
use crate::search::{self, Attempt, Search};
use crate::theory::{self, Rigor, Shelf};
use crate::verify::{self, PROBES, Refutation, Runner, Standing, Trial};

/// How hard a check looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// A few dozen runs: finds a changed operator at once, but is no evidence that a rule is right.
    Quick,
    Thorough,
}

/// Learns and checks the rules of one language against one oracle.
///
/// Share one between threads, one production to a call. Results depend on the seed and on the oracle's answers,
/// and not on the order of calls.
pub struct Learner {
    language: Arc<Language>,
    oracle: Arc<dyn Oracle>,
    seed: u64,
    pool: OnceLock<Pool>,
    /// Whether some call is breeding the pool.
    is_breeding: Mutex<bool>,
    bred: Condvar,
    /// Serves the productions that have no subterms, so that they need not wait.
    empty_pool: Pool,
    shelf: Shelf,
}

/// A check's samples start here, so that they are not those that the rule was learned from.
const FIRST_CHECKED: usize = 1 << 20;
/// How many counterexamples are asked again, to see that the interpreter does not waver.
const ASKED_AGAIN: usize = 16;
/// How often a call that waits for the pool looks at its `Stop`.
const WAKING: Duration = Duration::from_millis(10);

impl Learner {
    /// Asks nothing yet: sample terms are bred when a call first needs them.
    pub fn new(language: Arc<Language>, oracle: Arc<dyn Oracle>, seed: u64) -> Learner {
        let (pool, is_breeding, bred, shelf) = Default::default();
        let empty_pool = Pool { constants: language.constants.clone(), ..Pool::default() };
        Learner { language, oracle, seed, pool, is_breeding, bred, empty_pool, shelf }
    }

    pub fn language(&self) -> &Arc<Language> {
        &self.language
    }

    pub fn oracle(&self) -> &Arc<dyn Oracle> {
        &self.oracle
    }

    /// Searches for a rule until one passes a thorough check, there is nothing left to try, or `stop` says so.
    /// `witnesses` are queries that told rules apart before.
    pub fn learn(&self, id: RuleId, witnesses: &[Query], stop: &Stop) -> Report {
        let mut search = self.begin(id, witnesses);
        loop {
            if let Some(outcome) = self.advance(&mut search, &Library::default(), stop, &|_| {}) {
                return outcome.report;
            }
        }
    }

    /// A search that has had no stage yet. Nothing is asked until it is advanced.
    pub fn begin(&self, id: RuleId, witnesses: &[Query]) -> Search {
        Search::new(id, witnesses, self.language.relation(id.relation).outputs.len())
    }

    /// Runs the search's next stage, and gives `None` if there are more to come.
    ///
    /// `on_candidate` is told of a rule that has passed a quick test and is being tested further, and gets `None` if
    /// that refutes it.
    pub fn advance(
        &self,
        search: &mut Search,
        library: &Library,
        stop: &Stop,
        on_candidate: &dyn Fn(Option<&Rule>),
    ) -> Option<Outcome> {
        let _span = tracing::debug_span!("learn", production = %self.language.production(search.id).name).entered();
        let Some(stage) = STAGES.get(search.stage) else { return Some(search.unsolved(false)) };
        let asker = &Asker::new(&*self.oracle, stop);
        let result = self.sampler(search.id, stop).map_err(Failure::from).and_then(|sampler| {
            let toolbox = &Toolbox::new(sampler.values(), &self.shelf, library);
            search::advance(&Attempt { wiring: Wiring::new(sampler), asker, toolbox, stage, on_candidate }, search)
        });
        search.stage += 1;
        search.stats.queries += asker.count();
        let mut outcome = match result {
            Ok(None) if search.is_exhausted() => search.unsolved(false),
            Ok(outcome) => outcome?,
            Err(Failure::Halted(Halt::TimedOut)) => search.abandon(),
            Err(failure) => search.report(Err(failure)).into(),
        };
        outcome.report.stats.queries = search.stats.queries;
        Some(outcome)
    }

    /// Tests a rule against the oracle, on `witnesses` first. Children are run by the oracle, so only this
    /// production can be at fault.
    pub fn check(&self, id: RuleId, rule: &Rule, witnesses: &[Query], depth: Depth, stop: &Stop) -> Verdict {
        self.examine(id, rule, witnesses, if depth == Depth::Quick { Rigor::Quick } else { Rigor::Standard }, stop)
            .verdict
    }

    /// Like `check`, and says what the test covered. It is the test that a learned rule has passed.
    pub fn examine(&self, id: RuleId, rule: &Rule, witnesses: &[Query], rigor: Rigor, stop: &Stop) -> Examination {
        let asker = Asker::new(&*self.oracle, stop);
        let examine = || {
            let sampler = self.sampler(id, stop)?;
            let own = constants(rule).into_iter().chain(sampler.constants.iter().cloned()).unique().collect_vec();
            let (sampler, witnesses) = (Sampler { constants: &own, ..sampler }, sampler.usable(witnesses));
            let round = if let Rigor::Deep(round) = rigor { round as usize + 1 } else { 0 };
            let mut trial = Trial::new(rule, sampler, &asker, Standing::Given, FIRST_CHECKED * (1 + round));
            (trial.rigor, trial.witnesses) = (rigor, &witnesses);
            trial.run(PROBES)?;
            verify::wavering(
                &asker,
                trial.counterexamples.iter().take(ASKED_AGAIN).map(|found| (&found.query, &found.oracle)),
            )?;
            let verdict = match trial.shrunk()? {
                Some(counterexample) => Verdict::Mismatch(counterexample),
                None if asker.count() == 0 => return Err(Failure::Unsupported(sampler.obstacle())),
                None => {
                    Verdict::Agrees(Stats { queries: asker.count(), agreeing: trial.evidence.runs, ..Stats::default() })
                }
            };
            Ok(Examination { verdict, evidence: trial.evidence })
        };
        examine()
            .unwrap_or_else(|failure| Examination { verdict: Verdict::Failed(failure), evidence: Default::default() })
    }

    /// Runs all these rules together against the oracle, on plain random terms that are made of their productions.
    /// Each `round` has other terms.
    pub fn audit(&self, rules: &BTreeMap<RuleId, Arc<Rule>>, rigor: Rigor, round: u64, stop: &Stop) -> Vec<Refutation> {
        let runner = Runner { language: &self.language, oracle: &*self.oracle, rules, stop };
        verify::audit(&runner, crate::random::hash((self.seed, round)), rigor, |id, rule, query| {
            match self.check(id, rule, &[query], Depth::Quick, stop) {
                Verdict::Mismatch(counterexample) => Some(counterexample),
                Verdict::Agrees(_) | Verdict::Failed(_) => None,
            }
        })
    }

    /// Up to `count` varied runs of one production, with the oracle's answers.
    pub fn sample(&self, id: RuleId, count: usize, stop: &Stop) -> Result<Vec<(Query, Answer)>, Failure> {
        let sampler = self.sampler(id, stop)?;
        let queries = sampler.general(0..count).into_iter().unique().collect_vec();
        if queries.is_empty() && count > 0 {
            return Err(Failure::Unsupported(sampler.obstacle()));
        }
        let answers = self.oracle.ask(&queries, stop)?;
        Ok(queries.into_iter().zip(answers).collect())
    }

    /// Up to `count` varied runs of a relation, over all its productions.
    pub fn sample_relation(&self, id: RelationId, count: usize, stop: &Stop) -> Result<Vec<(Query, Answer)>, Failure> {
        let productions = self.language.productions(id).len();
        let mut runs = Vec::new();
        for production in 0..productions {
            let share = (count - runs.len()).div_ceil(productions - production);
            match self.sample(RuleId { relation: id, production }, share, stop) {
                Ok(more) => runs.extend(more),
                Err(Failure::Unsupported(_)) => {}
                Err(failure) => return Err(failure),
            }
        }
        Ok(runs)
    }

    fn sampler(&self, id: RuleId, stop: &Stop) -> Result<Sampler<'_>, Halt> {
        let has_subterms = self.language.production(id).children.iter().any(|sort| matches!(sort, Sort::Term(_)));
        let pool = if has_subterms { self.pool(stop)? } else { &self.empty_pool };
        Ok(Sampler {
            language: &self.language,
            id,
            pool,
            seed: self.seed,
            constants: &pool.constants,
            sources: sample::SOURCES,
        })
    }

    /// The first call breeds the pool while the others wait. If that one is stopped, the next takes over.
    fn pool(&self, stop: &Stop) -> Result<&Pool, Halt> {
        loop {
            let mut is_breeding = self.is_breeding.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(pool) = self.pool.get() {
                return Ok(pool);
            }
            stop.check()?;
            if std::mem::replace(&mut *is_breeding, true) {
                drop(self.bred.wait_timeout(is_breeding, WAKING));
                continue;
            }
            drop(is_breeding);
            let _turn = Turn(self);
            let pool = sample::survey(
                theory::values(&self.language, &self.language.constants),
                &Asker::new(&*self.oracle, stop),
                self.seed,
            )?;
            return Ok(self.pool.get_or_init(|| pool));
        }
    }
}

/// Ends a turn at breeding, however that ends.
struct Turn<'a>(&'a Learner);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        *self.0.is_breeding.lock().unwrap_or_else(PoisonError::into_inner) = false;
        self.0.bred.notify_all();
    }
}
