//! The method of Liu et al., "Synthesizing Formal Semantics from Executable Interpreters", on the cvc5 solver.
//!
//! A production's rule is a template with holes for its data flow and its outputs, and cvc5 fills them all at once.
//! Only the sampler and the verifier are shared with the native search. `docs/baseline.md` compares it to the paper.

mod clauses;
mod grammar;
mod hints;
mod problem;
mod search;
mod solution;
mod solver;
mod summary;
mod template;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use semlens_language::{Answer, Language, Query, RuleId};
use semlens_oracle::{Halt, Stop};

use self::hints::Hints;
use self::search::Search;
pub use self::solver::require;
use self::template::Template;
use crate::{Failure, Learner, Report, Stats, Unsolved};

const SAMPLES: usize = 192;
/// Most sampled loops end at once or never, and only the rest show the rule.
const LOOP_SAMPLES: usize = 1500;
/// Reading and evaluating an expression recurses.
const STACK_BYTES: usize = 16 << 20;

/// Like `Learner::learn`, with cvc5 as the search.
pub fn learn(learner: &Learner, id: RuleId, stop: &Stop) -> Report {
    let task = Task { learner, language: learner.language(), id, queries: AtomicUsize::new(0) };
    let mut report = task.learn(stop).unwrap_or_else(failed);
    if let Err(Failure::Halted(Halt::TimedOut)) = report.result {
        report.result = Err(Failure::Unsolved(Box::new(Unsolved { timed_out: true, ..Unsolved::default() })));
    }
    report.stats.queries = task.queries.into_inner();
    report
}

fn failed(failure: Failure) -> Report {
    Report { result: Err(failure), stats: Stats::default(), witnesses: Vec::new() }
}

/// One production to learn.
struct Task<'a> {
    learner: &'a Learner,
    language: &'a Arc<Language>,
    id: RuleId,
    queries: AtomicUsize,
}

impl Task<'_> {
    fn learn(&self, stop: &Stop) -> Result<Report, Failure> {
        let mut samples = self.learner.sample(self.id, SAMPLES, stop)?;
        self.count_queries(samples.len());
        if samples.iter().all(|(_, answer)| answer.outputs().is_none())
            && let Some((query, Answer::Error(fault))) = samples.iter().find(|(_, it)| matches!(it, Answer::Error(_)))
        {
            return Err(Failure::Interpreter { query: query.clone(), fault: fault.clone() });
        }
        let hints = Hints::find(self, &samples, stop)?;
        tracing::debug!("{} for cvc5: {hints:?}", self.language.production(self.id).name);
        if hints.is_recursive && !self.learner.oracle().is_slow() {
            samples = self.learner.sample(self.id, LOOP_SAMPLES, stop)?;
            self.count_queries(samples.len());
        }
        let templates = Template::all(self.language, self.id, &hints);
        grammar::check_sorts(&templates[0]).map_err(Failure::Unsupported)?;
        Ok(self.race(&templates, &hints, &samples, stop))
    }

    /// Searches all templates at once. The first rule, or the first fault, ends the other searches.
    fn race(&self, templates: &[Template], hints: &Hints, samples: &[(Query, Answer)], stop: &Stop) -> Report {
        let stop = &stop.child(None);
        let run = &|template| {
            let report = Search::new(self, template, &hints.constants, stop).run(samples);
            if !matches!(report.result, Err(Failure::Unsolved(_))) {
                stop.cancel();
            }
            report
        };
        let reports: Vec<Report> = thread::scope(|scope| {
            let spawn = |template| {
                thread::Builder::new()
                    .name("cvc5".into())
                    .stack_size(STACK_BYTES)
                    .spawn_scoped(scope, move || run(template))
            };
            let searches: Vec<_> = templates.iter().map(spawn).collect();
            let report = |search: std::io::Result<thread::ScopedJoinHandle<_>>| match search {
                Ok(search) => search.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(error) => failed(Failure::Unsupported(format!("cannot start a thread for cvc5: {error}"))),
            };
            searches.into_iter().map(report).collect()
        });
        let rank = |report: &Report| match &report.result {
            Ok(_) => 0,
            Err(Failure::Halted(Halt::Cancelled)) => 2,
            Err(Failure::Unsolved(unsolved)) if unsolved.timed_out => 3,
            Err(Failure::Unsolved(_)) => 4,
            Err(_) => 1,
        };
        reports.into_iter().min_by_key(rank).unwrap_or_else(|| failed(Failure::Unsolved(Box::default())))
    }

    fn ask(&self, queries: &[Query], stop: &Stop) -> Result<Vec<Answer>, Halt> {
        self.count_queries(queries.len());
        self.learner.oracle().ask(queries, stop)
    }

    fn count_queries(&self, count: usize) {
        self.queries.fetch_add(count, Ordering::Relaxed);
    }
}
