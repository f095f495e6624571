use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashSet;
use semlens_language::{Answer, Language, Query, RelationId, Rule, RuleId, Sort};
use semlens_oracle::{Halt, Oracle, Stop};

use crate::ask::Asker;
use crate::sample::{Pool, Sampler};
use crate::search::Search;
use crate::verify::{self, Trial};
use crate::{Failure, Report, Stats, Unsolved, Verdict, diagnose};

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
}

/// A check's samples start here, so that they are not those that the rule was learned from.
const FIRST_CHECKED: usize = 1 << 20;

impl Learner {
    /// Asks nothing yet: sample terms are bred when a call first needs them.
    pub fn new(language: Arc<Language>, oracle: Arc<dyn Oracle>, seed: u64) -> Learner {
        let (pool, is_breeding, bred) = Default::default();
        let empty_pool = Pool { constants: language.constants.clone(), ..Pool::default() };
        Learner { language, oracle, seed, pool, is_breeding, bred, empty_pool }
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
        let _span = tracing::debug_span!("learn", production = %self.language.production(id).name).entered();
        let failure = match self.sampler(id, stop) {
            Ok(sampler) => {
                return Search::new(sampler, &Asker::new(&*self.oracle, stop)).run(&usable(&sampler, witnesses));
            }
            Err(Halt::TimedOut) => {
                let missing = (0..self.language.relation(id.relation).outputs.len()).collect();
                Failure::Unsolved(Box::new(Unsolved { missing, timed_out: true, ..Unsolved::default() }))
            }
            Err(halt) => halt.into(),
        };
        Report { result: Err(failure), stats: Stats::default(), witnesses: witnesses.to_vec() }
    }

    /// Tests a rule against the oracle, on `witnesses` first. Children are run by the oracle, so only this
    /// production can be at fault.
    pub fn check(&self, id: RuleId, rule: &Rule, witnesses: &[Query], depth: Depth, stop: &Stop) -> Verdict {
        let asker = Asker::new(&*self.oracle, stop);
        let check = || {
            let sampler = self.sampler(id, stop)?;
            let constants = verify::constants(sampler.constants, rule);
            let sampler = Sampler { constants: &constants, ..sampler };
            let mut trial = Trial::new(rule, sampler, &asker, false, FIRST_CHECKED);
            trial.run(&usable(&sampler, witnesses), depth)?;
            diagnose::wavering(
                &asker,
                trial.counterexamples.iter().take(16).map(|found| (&found.query, &found.oracle)),
            )?;
            match trial.shrunk()? {
                Some(counterexample) => Ok(Verdict::Mismatch(counterexample)),
                None if asker.count() == 0 => Err(Failure::Unsupported(sampler.obstacle())),
                None => Ok(Verdict::Agrees(Stats {
                    queries: asker.count(),
                    agreeing: trial.agreeing(),
                    ..Stats::default()
                })),
            }
        };
        check().unwrap_or_else(Verdict::Failed)
    }

    /// Up to `count` varied runs of one production, with the oracle's answers.
    pub fn sample(&self, id: RuleId, count: usize, stop: &Stop) -> Result<Vec<(Query, Answer)>, Failure> {
        let sampler = self.sampler(id, stop)?;
        let mut seen = FxHashSet::default();
        let queries: Vec<Query> =
            sampler.general(0..count).into_iter().filter(|query| seen.insert(query.clone())).collect();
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
        Ok(Sampler { language: &self.language, id, pool, seed: self.seed, constants: &pool.constants })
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
                drop(self.bred.wait_timeout(is_breeding, Duration::from_millis(10)));
                continue;
            }
            drop(is_breeding);
            let _turn = Turn(self);
            let pool = Pool::breed(&self.language, &Asker::new(&*self.oracle, stop), self.seed)?;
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

/// The witnesses that are still queries about this production.
fn usable(sampler: &Sampler, witnesses: &[Query]) -> Vec<Query> {
    let (production, inputs) = (sampler.production(), sampler.relation().inputs.len());
    let fits = |query: &&Query| {
        (query.relation, query.term.constructor(), query.term.fields().len(), query.inputs.len())
            == (sampler.id.relation, &production.name, production.children.len(), inputs)
    };
    witnesses.iter().filter(fits).filter(|query| sampler.admits(query)).cloned().collect()
}
