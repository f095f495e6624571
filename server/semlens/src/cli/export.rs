//! `semlens export`: the semantics in another format.

use semlens_ide::rule_name;
use semlens_session::{Ending, Scope};
use semlens_smt::horn;

use super::arguments::{Export, Target};
use super::document::Document;
use super::job::Job;
use super::report::Report;
use super::{Outcome, Status, interrupt, terminal};

pub fn run(arguments: &Export, report: &mut Report) -> Outcome {
    let job = Job::new(&arguments.common, Scope::MissingRules, interrupt::stop());
    let document = Document::open_well_formed(&arguments.file, report)?;
    let can_learn = !arguments.no_run && document.interpreter(&arguments.common).is_some();
    let run = can_learn.then(|| job.learn(&document)).transpose()?;
    if let Some(run) = &run {
        document.report(report, run.problems());
        match run.ending {
            Ending::Cancelled => return Ok(Status::Interrupted),
            Ending::Broken => return Ok(Status::CouldNotRun),
            Ending::Finished | Ending::TimedOut => {}
        }
    }
    let learned = run.as_ref().map(|run| run.results.acceptable()).unwrap_or_default();
    let exported = match arguments.to {
        Target::Horn => horn::export(document.analysis.source(), &learned),
    };
    let missing: Vec<String> = exported.missing.iter().map(|&id| rule_name(document.analysis.language(), id)).collect();
    report.field("missing", &missing);
    if report.is_json() {
        report.field("text", &exported.text);
    } else {
        terminal::print_file(&exported.text, &exported.text)?;
    }
    if missing.is_empty() {
        return Ok(if run.as_ref().is_some_and(|run| run.is_undertested) { Status::Faulty } else { Status::Well });
    }
    report.remark(&format!("warning: the clauses give no result for these productions: {}", missing.join(", ")));
    Ok(Status::Faulty)
}
