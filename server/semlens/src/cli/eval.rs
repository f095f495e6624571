//! `semlens eval`: one term, by the rules and by the interpreter.

use std::sync::Arc;

use semlens_ide::{QueryPart, read_query, render};
use semlens_language::{Answer, Language, Query, RelationId};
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
    let inputs: Vec<&str> = arguments.inputs.iter().map(String::as_str).collect();
    read_query(language, arguments.relation.as_deref(), &arguments.term, &inputs).map_err(|error| {
        let help = match error.part {
            // A shell puts nothing in the place of `$x` unless it is in single quotes.
            QueryPart::Term if !arguments.term.contains('$') => {
                Some("put the term in single quotes, as in '($+ $x $1)'".into())
            }
            QueryPart::Word => Some("put the whole term in single quotes".into()),
            QueryPart::Relation(names) if !names.is_empty() => {
                Some(format!("pass --relation with one of {}", names.join(", ")))
            }
            _ => error.help,
        };
        Trouble { message: error.message, help }
    })
}
