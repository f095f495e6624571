//! An interpreter as an oracle: a pool of child processes behind one queue.

mod handshake;
mod log;
mod memo;
mod patience;
mod pool;
mod process;
mod quarantine;
mod worker;

use std::collections::hash_map::Entry;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, TryLockError};
use std::time::Duration;

use rustc_hash::FxHashMap;
use semlens_language::{Answer, Fault, Language, Query};

use self::memo::Memo;
use self::pool::Pool;
use crate::{Command, Halt, Oracle, Stop};

/// How long an interpreter may take. Time that it spends waiting for a core does not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeLimits {
    /// From its start until it reads a request.
    pub start: Duration,
    /// For one reply. Each hang shortens this, toward what the interpreter's other replies take.
    pub reply: Duration,
}

impl Default for TimeLimits {
    fn default() -> TimeLimits {
        TimeLimits { start: Duration::from_secs(10), reply: Duration::from_secs(3) }
    }
}

/// The steps of a helper relation, such as the turns of a loop. Each may wait for a reply of its own.
const HELPER_FUEL: usize = 1000;

/// Answers queries by running a command that speaks the protocol.
///
/// It remembers answers and faults, so make a new one when the interpreter's sources change. Dropping it kills its
/// processes and all that they started.
pub struct Interpreter {
    pool: Arc<Pool>,
    memo: Mutex<Memo>,
    /// Held during the handshake.
    greeting: Mutex<()>,
    /// The outcome of the handshake.
    is_slow: OnceLock<bool>,
}

impl Interpreter {
    /// Starts nothing yet. Up to `jobs` processes are started as queries come.
    pub fn new(language: Arc<Language>, command: Command, jobs: usize) -> Interpreter {
        Interpreter::with_limits(language, command, jobs, TimeLimits::default())
    }

    pub fn with_limits(language: Arc<Language>, command: Command, jobs: usize, limits: TimeLimits) -> Interpreter {
        let pool = Arc::new(Pool::new(language, command, jobs, limits));
        Interpreter { pool, memo: Mutex::default(), greeting: Mutex::default(), is_slow: OnceLock::new() }
    }

    /// How many requests have gone to its processes.
    pub fn requests_sent(&self) -> u64 {
        self.pool.requests_sent.load(Ordering::Relaxed)
    }

    /// The fault that broke it, or else the first fault of each kind but `Reported`. A search steps around the terms
    /// that crash or hang, so this may be the only trace of them.
    pub fn faults(&self) -> Vec<Arc<Fault>> {
        self.pool.faults()
    }

    /// Kills its processes, and keeps what they answered. The next query starts new ones.
    pub fn end_processes(&self) {
        self.pool.end_processes();
    }

    /// The program knows no helper relations. Those are run by their rules, and it answers their premises.
    fn run(&self, queries: Vec<Query>, stop: &Stop) -> Result<Vec<Answer>, Halt> {
        let language = &self.pool.language;
        let is_helper = |query: &Query| language.relation(query.relation).is_helper();
        if !queries.iter().any(is_helper) {
            return self.send(queries, stop);
        }
        let mut sent =
            self.send(queries.iter().filter(|query| !is_helper(query)).cloned().collect(), stop)?.into_iter();
        let answer = |query: &Query| {
            if let Some(answer) = (!is_helper(query)).then(|| sent.next()).flatten() {
                return Ok(answer);
            }
            let mut halt = stop.check().err();
            let answer = language.run_helper(query, HELPER_FUEL, &mut |premise| {
                let asked = self.ask(std::slice::from_ref(premise), stop).map_err(|why| halt = Some(why));
                asked.ok().and_then(|mut answers| answers.pop()).unwrap_or(Answer::GaveUp("halted".into()))
            });
            halt.map_or(Ok(answer), Err)
        };
        queries.iter().map(answer).collect()
    }

    fn send(&self, queries: Vec<Query>, stop: &Stop) -> Result<Vec<Answer>, Halt> {
        stop.check()?;
        while self.is_slow.get().is_none() && !queries.is_empty() {
            // Blocking here would be deaf to `stop`.
            match self.greeting.try_lock() {
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(1)),
                _greeting if self.is_slow.get().is_none() => {
                    let _ = self.is_slow.set(handshake::greet(&self.pool, &queries, stop)?);
                }
                _ => {}
            }
            stop.check()?;
        }
        self.pool.run(queries, stop)
    }
}

impl Oracle for Interpreter {
    fn ask(&self, queries: &[Query], stop: &Stop) -> Result<Vec<Answer>, Halt> {
        let known: Vec<Option<Answer>> = {
            let mut memo = lock(&self.memo);
            queries.iter().map(|query| memo.get(query)).collect()
        };
        let (mut missing, mut places) = (Vec::new(), FxHashMap::default());
        let mut place_of = |query| match places.entry(query) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                missing.push(Query::clone(query));
                *entry.insert(missing.len() - 1)
            }
        };
        let sources: Vec<Result<Answer, usize>> =
            known.into_iter().zip(queries).map(|(answer, query)| answer.ok_or_else(|| place_of(query))).collect();
        let fresh = self.run(missing.clone(), stop)?;
        let mut memo = lock(&self.memo);
        missing.into_iter().zip(&fresh).for_each(|(query, answer)| memo.insert(query, answer.clone()));
        drop(memo);
        Ok(sources.into_iter().map(|source| source.unwrap_or_else(|place| fresh[place].clone())).collect())
    }

    fn ask_again(&self, queries: &[Query], stop: &Stop) -> Result<Vec<Answer>, Halt> {
        self.run(queries.to_vec(), stop)
    }

    /// False until the first query has been answered.
    fn is_slow(&self) -> bool {
        self.is_slow.get() == Some(&true)
    }
}

impl Drop for Interpreter {
    fn drop(&mut self) {
        self.end_processes();
    }
}

/// A panic in one asking thread must not take the interpreter from the others.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
