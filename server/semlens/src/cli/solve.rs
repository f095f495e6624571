//! `semlens solve`: a term for each `synth-fun`.

use semlens_language::print::Symbol;
use semlens_session::Scope;
use semlens_smt::Solver;
use semlens_solve::{Prover, Solution, Specification, Verdict};
use serde_json::json;

use super::arguments::Solve;
use super::document::Document;
use super::job::Job;
use super::progress::Counter;
use super::report::Report;
use super::semantics::{self, Confirmation, Semantics};
use super::{Outcome, Status, Trouble, interrupt};
use crate::solving::{self, Failure};

pub fn run(arguments: &Solve, report: &mut Report) -> Outcome {
    let job = Job::new(&arguments.common, Scope::MissingRules, interrupt::stop());
    let document = Document::open_well_formed(&arguments.file, report)?;
    let specification = semantics::specification(&document)?;
    if specification.goals.is_empty() {
        let help = "add a line such as (synth-fun f () E), and a `constraint` for each example";
        return Err(Trouble::at(&arguments.file, "it has no `synth-fun`").with_help(help));
    }
    let mut semantics = Semantics::learn(&document, &job, &arguments.common, arguments.no_run, report)?;
    let found = loop {
        let found = solve_all(&semantics, &specification, &job);
        let Ok(solutions) = &found else { break found };
        let runs: Vec<_> = solutions.iter().flat_map(|solution| solution.runs.clone()).collect();
        match semantics.confirm(&runs, report)? {
            Confirmation::Relearned => continue,
            Confirmation::Differs(why) => break Err(Failure::open(why)),
            Confirmation::Silent(why) => report.remark(&format!("warning: the answer is not confirmed: {why}")),
            Confirmation::NotAsked | Confirmation::Agrees => {}
        }
        break found;
    };
    if semantics.is_interrupted() {
        return Ok(Status::Interrupted);
    }
    match found {
        Ok(solutions) => {
            show(&semantics, &specification, &solutions, report);
            Ok(Status::Well)
        }
        Err(failure) => {
            report.field("verdict", if failure.is_impossible { "no-solution" } else { "unknown" });
            report.field("reason", &failure.why);
            report.remark(&format!("{}: {}", failure.heading(), failure.why));
            Ok(Status::Faulty)
        }
    }
}

fn solve_all(semantics: &Semantics, specification: &Specification, job: &Job) -> Result<Vec<Solution>, Failure> {
    let prover = Prover::new(&semantics.language, Solver::find(), job.options.seed, job.stop());
    solving::check_facts(&prover, specification)?;
    let solutions = specification.goals.iter().enumerate().map(|(place, goal)| {
        let (name, counter) = (Symbol(&goal.name), Counter::new("Solving"));
        let mut show = |progress| counter.show(|| format!("{name}: {}", solving::counts(progress)));
        solving::search(&prover, specification, place, &mut show)
    });
    solutions.collect()
}

fn show(semantics: &Semantics, specification: &Specification, solutions: &[Solution], report: &mut Report) {
    let (language, mut definitions, mut entries) = (&semantics.language, Vec::new(), Vec::new());
    for (place, (goal, solution)) in specification.goals.iter().zip(solutions).enumerate() {
        let (name, term) = (Symbol(&goal.name), solving::term_text(language, goal, &solution.term));
        definitions
            .push(format!("(define-fun {name} () {} {term})", Symbol(&language.term_types[goal.term_type].name)));
        let learned = semantics.learned_in(&solving::constraints_on(specification, place, &solution.term));
        let is_proved = solution.verdicts.iter().all(|verdict| matches!(verdict, Verdict::Proved(_)));
        report.remark(&format!("{name}: {}\n{}", solving::evidence(solution), solving::basis(&learned)));
        entries.push(json!({ "name": &*goal.name, "term": term, "proved": is_proved, "learned": learned }));
    }
    report.field("verdict", "solved");
    report.field("solutions", entries);
    report.line(&format!("({})", definitions.join("\n ")));
}
