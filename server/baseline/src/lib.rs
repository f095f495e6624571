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
mod task;
mod teacher;
mod template;

use std::sync::atomic::AtomicUsize;
use std::thread;

use hints::Hints;
use search::Search;
use semlens_language::{Answer, RuleId};
use semlens_oracle::{Halt, Stop};
pub use solver::require;
use task::Task;
pub use teacher::{Failure, Report, Stats, Teacher, Verdict};
use template::Template;

const SAMPLES: usize = 192;
/// Most sampled loops end at once or never, and only the rest show the rule.
const LOOP_SAMPLES: usize = 1500;
/// Reading and evaluating an expression recurses.
const STACK_BYTES: usize = 16 << 20;

/// Searches for the rule of one production, until one passes a thorough check or `stop` says so.
pub fn learn<T: Teacher>(teacher: &T, id: RuleId, stop: &Stop) -> Report<T::Error> {
    let task = Task { oracle: teacher.oracle(), language: teacher.language(), id, queries: AtomicUsize::new(0) };
    let mut report = search(teacher, &task, stop).unwrap_or_else(Report::from);
    if let Err(Failure::Halted(Halt::TimedOut)) = report.result {
        report.result = Err(Failure::Unsolved { refuted: None, timed_out: true });
    }
    report.stats.queries = task.queries.into_inner();
    report
}

fn search<T: Teacher>(teacher: &T, task: &Task, stop: &Stop) -> Result<Report<T::Error>, Failure<T::Error>> {
    let mut samples = teacher.sample(task.id, SAMPLES, stop)?;
    task.count_queries(samples.len());
    if samples.iter().all(|(_, answer)| answer.outputs().is_none())
        && let Some((query, Answer::Error(fault))) = samples.iter().find(|(_, it)| matches!(it, Answer::Error(_)))
    {
        return Err(Failure::Interpreter { query: query.clone(), fault: fault.clone() });
    }
    let hints = Hints::find(task, &samples, stop)?;
    tracing::debug!("{} for cvc5: {hints:?}", task.language.production(task.id).name);
    if hints.is_recursive && !task.oracle.is_slow() {
        samples = teacher.sample(task.id, LOOP_SAMPLES, stop)?;
        task.count_queries(samples.len());
    }
    let templates = Template::all(task.language, task.id, &hints);
    grammar::check_sorts(&templates[0]).map_err(Failure::Unsupported)?;
    Ok(race(&templates, stop, |template, stop| {
        Search::new(teacher, task, template, &hints.constants, stop).run(&samples)
    }))
}

/// Searches all templates at once. The first rule, or the first fault, ends the other searches.
fn race<E: Send>(
    templates: &[Template],
    stop: &Stop,
    search: impl Fn(&Template, &Stop) -> Report<E> + Sync,
) -> Report<E> {
    let stop = &stop.child(None);
    let run = &|template| {
        let report = search(template, stop);
        if !matches!(report.result, Err(Failure::Unsolved { .. })) {
            stop.cancel();
        }
        report
    };
    let reports: Vec<Report<E>> = thread::scope(|scope| {
        let spawn = |template| {
            thread::Builder::new()
                .name("cvc5".into())
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || run(template))
        };
        let searches: Vec<_> = templates.iter().map(spawn).collect();
        let report = |search: std::io::Result<thread::ScopedJoinHandle<_>>| match search {
            Ok(search) => search.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => Failure::Unsupported(format!("cannot start a thread for cvc5: {error}")).into(),
        };
        searches.into_iter().map(report).collect()
    });
    let rank = |report: &Report<E>| match &report.result {
        Ok(_) => 0,
        Err(Failure::Halted(Halt::Cancelled)) => 2,
        Err(Failure::Unsolved { timed_out: true, .. }) => 3,
        Err(Failure::Unsolved { .. }) => 4,
        Err(_) => 1,
    };
    reports.into_iter().min_by_key(rank).unwrap_or_else(|| Failure::Unsolved { refuted: None, timed_out: false }.into())
}
