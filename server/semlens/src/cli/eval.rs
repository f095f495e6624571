//! `semlens eval`: one term, by the rules and by the interpreter.

use std::sync::Arc;

use semlens_ide::render;
use semlens_language::read::Problem;
use semlens_language::{Answer, Language, Node, Query, Relation, RelationId, Value, read_term, read_value};
use semlens_oracle::{Halt, Oracle};
use semlens_session::{Ending, Interpreter, Scope};
use serde_json::{Map, json};

use super::arguments::Eval;
use super::document::Document;
use super::job::Job;
use super::report::Report;
use super::{Outcome, Status, Trouble, interrupt};

/// How many rules one run may apply.
const FUEL: usize = 1_000_000;

pub fn run(arguments: &Eval, report: &mut Report) -> Outcome {
    let job = Job::new(&arguments.common, Scope::MissingRules, interrupt::stop());
    let document = Document::open_well_formed(&arguments.file, report)?;
    let language = document.analysis.language();
    let query = query(language, arguments)?;
    if !language.relation(query.relation).admits(&query.inputs) {
        report.remark("note: these inputs do not meet the file's :assume, so the rules need not hold for them");
    }

    let interpreter = document.interpreter(&arguments.common).filter(|_| !arguments.no_run);
    let by_interpreter = match interpreter.map(|interpreter| ask(&interpreter, language, &query, &job)).transpose() {
        Ok(answer) => answer,
        Err(Halt::Cancelled) => return Ok(Status::Interrupted),
        Err(Halt::TimedOut) => Some(Answer::GaveUp("--timeout passed".into())),
        Err(Halt::Broken(fault)) => Some(Answer::Error(fault)),
    };
    let mut by_rules = language.run(&query, FUEL);
    let must_learn = is_error(&by_rules) && by_interpreter.as_ref().is_some_and(|answer| !is_error(answer));
    if must_learn {
        let run = job.learn(&document)?;
        if run.ending == Ending::Cancelled {
            return Ok(Status::Interrupted);
        }
        let learned = run.results.acceptable();
        let rules = |id| language.written_rule(id).or_else(|| Some(learned.iter().find(|(found, _)| *found == id)?.1));
        by_rules = language.run_by(&rules, &query, FUEL);
        if is_error(&by_rules) {
            document.report(report, run.problems());
        }
    }

    let answers = [("rules", Some(&by_rules)), ("interpreter", by_interpreter.as_ref())];
    for (name, answer) in answers {
        report.field(name, answer.map(|answer| to_json(language, query.relation, answer)));
        if let Some(answer) = answer {
            report.line(&format!("{:13}{}", format!("{name}:"), render::answer(language, query.relation, answer)));
        }
    }
    match &by_interpreter {
        Some(Answer::Error(fault)) => {
            let said = Some(fault.stderr.trim_end()).filter(|said| !said.is_empty());
            let said = said.map(|said| format!("; its standard error ends with:\n{said}")).unwrap_or_default();
            Err(Trouble::new(format!("the interpreter failed{said}")))
        }
        Some(answer) if answer.contradicts(&by_rules) => {
            report.remark("the results differ; `semlens check` finds the rule at fault");
            Ok(Status::Faulty)
        }
        None if is_error(&by_rules) => Ok(Status::CouldNotRun),
        _ if is_error(&by_rules) => Ok(Status::Faulty),
        _ => Ok(Status::Well),
    }
}

fn is_error(answer: &Answer) -> bool {
    matches!(answer, Answer::Error(_))
}

fn ask(interpreter: &Interpreter, language: &Arc<Language>, query: &Query, job: &Job) -> Result<Answer, Halt> {
    let mut answers = interpreter.launch(language, 1).ask(std::slice::from_ref(query), job.stop())?;
    answers.pop().ok_or(Halt::Cancelled)
}

/// The forms of the protocol's replies, with each value as SMT-LIB text.
fn to_json(language: &Language, relation: RelationId, answer: &Answer) -> serde_json::Value {
    match answer {
        Answer::Outputs(values) => {
            let outputs = language.relation(relation).output_params().zip(&**values);
            let outputs =
                outputs.map(|(param, value)| (param.name.to_string(), value.smt(language, &param.sort).into()));
            json!({ "outputs": outputs.collect::<Map<_, _>>() })
        }
        Answer::Undefined(why) => json!({ "undefined": why }),
        Answer::GaveUp(why) => json!({ "gave_up": why }),
        Answer::Error(fault) => json!({ "error": fault.message }),
    }
}

fn query(language: &Language, arguments: &Eval) -> Result<Query, Trouble> {
    let (term, term_types) = read_term(language, &arguments.term).map_err(|problem| {
        let trouble = unreadable("the term", problem);
        // A shell puts nothing in the place of `$x` unless it is in single quotes.
        if arguments.term.contains('$') {
            trouble
        } else {
            trouble.with_help("put the term in single quotes, as in '($+ $x $1)'")
        }
    })?;
    let mut given: Vec<(&str, &str)> = Vec::new();
    for input in &arguments.inputs {
        let Some((name, value)) = input.split_once('=') else {
            return Err(Trouble::new(format!("expected NAME=VALUE, found `{input}`"))
                .with_help("put the whole term in single quotes"));
        };
        let name = name.trim().trim_matches('|');
        if given.iter().any(|(earlier, _)| *earlier == name) {
            return Err(Trouble::new(format!("the input {name} is given twice")));
        }
        given.push((name, value));
    }
    let relation = choose_relation(language, arguments.relation.as_deref(), &term, &term_types, &given)?;
    Ok(Query { relation, term, inputs: inputs(language, language.relation(relation), &given)? })
}

/// The relation that was named, or else the one that takes both the term and the inputs.
fn choose_relation(
    language: &Language,
    named: Option<&str>,
    term: &Node,
    term_types: &[usize],
    given: &[(&str, &str)],
) -> Result<RelationId, Trouble> {
    let fitting: Vec<RelationId> =
        language.relation_ids().filter(|&id| term_types.contains(&language.relation(id).term_type)).collect();
    let takes_inputs = |id: &RelationId| {
        let mut inputs = language.relation(*id).input_params();
        inputs.len() == given.len() && inputs.all(|input| given.iter().any(|(name, _)| **name == *input.name))
    };
    let chosen: Vec<RelationId> = match named {
        Some(name) => fitting.iter().copied().filter(|&id| *language.relation(id).name == *name).collect(),
        None if fitting.iter().any(takes_inputs) => fitting.iter().copied().filter(takes_inputs).collect(),
        None => fitting.clone(),
    };
    let names: Vec<&str> = fitting.iter().map(|&id| &*language.relation(id).name).collect();
    let help = format!("pass --relation with one of {}", names.join(", "));
    match (chosen.as_slice(), named) {
        ([only], _) => Ok(*only),
        _ if fitting.is_empty() => Err(Trouble::new(format!("no relation gives a meaning to {}", term.constructor()))),
        (_, Some(name)) => Err(Trouble::new(format!("{name} is not a relation of this term")).with_help(help)),
        (_, None) => Err(Trouble::new("several relations give a meaning to this term").with_help(help)),
    }
}

fn inputs(language: &Language, relation: &Relation, given: &[(&str, &str)]) -> Result<Arc<[Value]>, Trouble> {
    let wanted: Vec<String> = relation.input_params().map(|input| format!("{}=<{}>", input.name, input.sort)).collect();
    let usage =
        format!("{} takes {}", relation.name, if wanted.is_empty() { "no inputs".into() } else { wanted.join(" ") });
    if let Some((name, _)) = given.iter().find(|(name, _)| relation.input_params().all(|input| *input.name != **name)) {
        return Err(Trouble::new(format!("there is no input named {name}")).with_help(usage));
    }
    let values = relation.input_params().map(|input| match given.iter().find(|(name, _)| **name == *input.name) {
        Some((name, text)) => read_value(language, &input.sort, text)
            .map_err(|problem| unreadable(&format!("the value of {name}"), problem)),
        None => Err(Trouble::new(format!("the input {} has no value", input.name)).with_help(&usage)),
    });
    values.collect()
}

fn unreadable(what: &str, problem: Problem) -> Trouble {
    Trouble { message: format!("cannot read {what}: {}", problem.message), help: problem.help }
}
