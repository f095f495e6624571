//! `semlens prove`: two terms agree, or one meets the file's constraints.

use semlens_ide::render;
use semlens_language::print::Symbol;
use semlens_language::{Language, Node, RelationId, read_term};
use semlens_oracle::encode_query;
use semlens_session::Scope;
use semlens_smt::Solver;
use semlens_solve::{Constraint, Prover, Trial, Verdict};
use serde_json::json;

use super::arguments::Prove;
use super::document::Document;
use super::job::Job;
use super::message::Position;
use super::report::Report;
use super::semantics::{self, Confirmation, Semantics};
use super::{Outcome, Status, Trouble, interrupt};
use crate::solving;

pub fn run(arguments: &Prove, report: &mut Report) -> Outcome {
    let job = Job::new(&arguments.common, Scope::MissingRules, interrupt::stop());
    let document = Document::open_well_formed(&arguments.file, report)?;
    let constraints = constraints(&document, arguments)?;
    let mut semantics = Semantics::learn(&document, &job, &arguments.common, arguments.no_run, report)?;
    let (place, verdict, confirmation) = loop {
        let (place, verdict) = decide(&semantics.language, &constraints, &job);
        let Verdict::Refuted(trial) = &verdict else { break (place, verdict, Confirmation::NotAsked) };
        let runs: Vec<_> = trial.runs.iter().map(|(query, _)| query.clone()).collect();
        match semantics.confirm(&runs, report)? {
            Confirmation::Relearned => {}
            Confirmation::Differs(why) | Confirmation::Silent(why) => {
                let why = format!("the rules have a counterexample, but {why}");
                break (place, Verdict::Unknown { why, samples: 0, suspect: None }, Confirmation::NotAsked);
            }
            confirmation => break (place, verdict, confirmation),
        }
    };
    if semantics.is_interrupted() {
        return Ok(Status::Interrupted);
    }
    let (language, constraint) = (&semantics.language, &constraints[place]);
    match verdict {
        Verdict::Proved(solver) => {
            let is_assumed = constraint.relations().any(|id| !language.relation(id).assumptions.is_empty());
            let claim = match &arguments.other {
                Some(_) if is_assumed => "the terms agree on all inputs that meet the file's :assume",
                Some(_) => "the terms agree on all inputs",
                None => "the term meets the constraints",
            };
            let learned = semantics.learned_in(&constraints);
            report.field("verdict", "proved");
            report.field("learned", &learned);
            report.line(&format!("proved by {}: {claim}", solver.unwrap_or("running")));
            report.line(&solving::basis(&learned));
            return Ok(Status::Well);
        }
        Verdict::Refuted(trial) => {
            let line = Position::of(&document.analysis.source().tree, constraint.span.start).line;
            match &arguments.other {
                Some(_) => report.line("refuted: the terms differ"),
                None => report.line(&format!("refuted: the term fails the constraint on line {line}")),
            }
            refutation(language, &trial, confirmation == Confirmation::Agrees, report);
        }
        Verdict::Unknown { why, samples, .. } => {
            report.field("verdict", "unknown");
            report.field("reason", &why);
            report.line(&format!("unknown: {why}"));
            if samples > 0 {
                report.line(&format!("it holds on {samples} samples"));
            }
        }
    }
    Ok(Status::Faulty)
}

/// The verdict on all of the constraints, and the place of the one that it comes from.
fn decide(language: &Language, constraints: &[Constraint], job: &Job) -> (usize, Verdict) {
    let prover = Prover::new(language, Solver::find(), job.options.seed, job.stop());
    let mut weakest = (0, Verdict::Proved(None));
    for (place, constraint) in constraints.iter().enumerate() {
        match (prover.prove(constraint), &weakest.1) {
            (verdict @ Verdict::Refuted(_), _) => return (place, verdict),
            (Verdict::Proved(None), _) | (_, Verdict::Unknown { .. }) => {}
            (verdict, _) => weakest = (place, verdict),
        }
    }
    weakest
}

fn refutation(language: &Language, trial: &Trial, is_confirmed: bool, report: &mut Report) {
    let request = trial.runs.first().and_then(|(run, _)| serde_json::from_str(&encode_query(language, run)).ok());
    let inputs = request.map_or_else(|| json!({}), |mut request: serde_json::Value| request["inputs"].take());
    report.field("verdict", "refuted");
    report.field("inputs", inputs);
    report.field("confirmed", is_confirmed);
    for (query, answer) in &trial.runs {
        let answer = render::answer(language, query.relation, answer);
        report.line(&format!("  {} gives {answer}", render::query(language, query)));
    }
    report.line(if is_confirmed {
        "the interpreter confirms this"
    } else {
        "this is by the rules: no interpreter ran"
    });
}

/// What is to be proved. There is at least one.
fn constraints(document: &Document, arguments: &Prove) -> Result<Vec<Constraint>, Trouble> {
    let language = document.analysis.language();
    let (term, term_types) = term(language, &arguments.term)?;
    if let Some(other) = &arguments.other {
        let (other, other_types) = self::term(language, other)?;
        let takes_both = |&id: &RelationId| {
            let relation = language.relation(id);
            [&term_types, &other_types].iter().all(|types| types.contains(&relation.term_type))
                && arguments.relation.as_deref().is_none_or(|name| *name == *relation.name)
        };
        let agreement = |id| Constraint::agreement(language, id, [term.clone(), other.clone()]);
        let constraints: Vec<_> = language.relation_ids().filter(takes_both).map(agreement).collect();
        return match &arguments.relation {
            _ if !constraints.is_empty() => Ok(constraints),
            Some(name) => Err(Trouble::new(format!("{name} is not a relation of both terms"))),
            None => Err(Trouble::new("no relation gives a meaning to both terms")),
        };
    }
    let specification = semantics::specification(document)?;
    let fitting = specification.goals.iter().enumerate().filter(|(_, goal)| {
        term_types.contains(&goal.term_type) && arguments.goal.as_deref().is_none_or(|name| *name == *goal.name)
    });
    match fitting.collect::<Vec<_>>()[..] {
        [] => Err(Trouble::at(&arguments.file, "it has no `synth-fun` that this term could be")
            .with_help("to compare two terms, give both")),
        [(place, goal)] => match solving::constraints_on(&specification, place, &term) {
            none if none.is_empty() => Err(Trouble::new(format!("there is no constraint on {}", Symbol(&goal.name)))),
            constraints => Ok(constraints),
        },
        _ => Err(Trouble::new("this term could be several `synth-fun`s").with_help("name one with --goal")),
    }
}

fn term(language: &Language, text: &str) -> Result<(Node, Vec<usize>), Trouble> {
    read_term(language, text).map_err(|problem| {
        // A shell puts nothing in the place of `$x` unless it is in single quotes.
        let quoting = (!text.contains('$')).then(|| "put the term in single quotes, as in '($+ $x $1)'".into());
        Trouble { message: format!("cannot read the term: {}", problem.message), help: quoting.or(problem.help) }
    })
}
