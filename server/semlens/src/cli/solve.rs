//! `semlens solve`: a term for each `synth-fun`.

use semlens_language::print::Symbol;
use semlens_language::{Node, Sort, Value};
use semlens_session::Scope;
use semlens_smt::Solver;
use semlens_solve::{Constraint, Progress, Prover, Solution, Specification, Unsolved, Verdict, solve};
use serde_json::json;

use super::arguments::Solve;
use super::document::Document;
use super::job::Job;
use super::progress::Counter;
use super::report::Report;
use super::semantics::{self, Confirmation, Semantics};
use super::{Outcome, Status, Trouble, interrupt};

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
            Confirmation::Differs(why) => break Err((false, why)),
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
        Err((is_impossible, why)) => {
            report.field("verdict", if is_impossible { "no-solution" } else { "unknown" });
            report.field("reason", &why);
            report.remark(&format!("{}: {why}", if is_impossible { "no solution" } else { "none found" }));
            Ok(Status::Faulty)
        }
    }
}

/// The error tells whether there is no solution at all, and why none was found.
fn solve_all(semantics: &Semantics, specification: &Specification, job: &Job) -> Result<Vec<Solution>, (bool, String)> {
    let prover = Prover::new(&semantics.language, Solver::find(), job.options.seed, job.stop());
    for constraint in specification.constraints.iter().filter(|constraint| constraint.goals().is_empty()) {
        match prover.prove(constraint) {
            Verdict::Proved(_) => {}
            Verdict::Refuted(_) => {
                return Err((true, "a constraint that names no `synth-fun` fails by the rules".into()));
            }
            Verdict::Unknown { why, .. } => return Err((false, format!("a constraint is undecided: {why}"))),
        }
    }
    let solutions = specification.goals.iter().enumerate().map(|(place, goal)| {
        let (name, counter, mut terms) = (Symbol(&goal.name), Counter::new("Solving"), 0);
        let mut show = |progress: Progress| {
            terms = progress.terms;
            counter.show(|| format!("{name}: {terms} terms, {} counterexamples", progress.counterexamples));
        };
        solve(&prover, specification, place, &mut show).map_err(|why| {
            let words = match why {
                Unsolved::Impossible => format!("by the rules, every term in the grammar of {name} fails a constraint"),
                Unsolved::Exhausted => format!("the search for {name} ran out of terms, but it was not exhaustive"),
                Unsolved::OutOfMemory => format!("the search for {name} reached its memory limit after {terms} terms"),
                Unsolved::Stopped => format!("time ran out after {terms} terms for {name}"),
                Unsolved::Entangled => format!("a constraint relates {name} to another `synth-fun`"),
            };
            (why == Unsolved::Impossible, words)
        })
    });
    solutions.collect()
}

fn show(semantics: &Semantics, specification: &Specification, solutions: &[Solution], report: &mut Report) {
    let (language, mut definitions, mut entries) = (&semantics.language, Vec::new(), Vec::new());
    for (place, (goal, solution)) in specification.goals.iter().zip(solutions).enumerate() {
        let (name, term_type) = (Symbol(&goal.name), &language.term_types[goal.term_type].name);
        let term = Value::Node(solution.term.clone()).smt(language, &Sort::Term(term_type.clone()));
        definitions.push(format!("(define-fun {name} () {} {term})", Symbol(term_type)));
        let learned = semantics.learned_in(&constraints_on(specification, place, &solution.term));
        let doubt = solution.verdicts.iter().find_map(|verdict| match verdict {
            Verdict::Unknown { why, samples, .. } => Some(format!("tested on {samples} samples, not proved: {why}")),
            _ => None,
        });
        let evidence = match (&doubt, solution.verdicts.first()) {
            (Some(doubt), _) => doubt.clone(),
            (None, Some(Verdict::Proved(Some(solver)))) => format!("proved by {solver}"),
            (None, _) => "meets each example".into(),
        };
        report.remark(&format!("{name}: {evidence}\n{}", semantics::basis(&learned)));
        entries.push(json!({ "name": &*goal.name, "term": term, "proved": doubt.is_none(), "learned": learned }));
    }
    report.field("verdict", "solved");
    report.field("solutions", entries);
    report.line(&format!("({})", definitions.join("\n ")));
}

/// The constraints on one `synth-fun`, with this term for it.
pub fn constraints_on(specification: &Specification, goal: usize, term: &Node) -> Vec<Constraint> {
    let constraints = specification.constraints.iter().filter(|constraint| constraint.goals().contains(&goal));
    constraints.map(|constraint| constraint.with_term(goal, term)).collect()
}
