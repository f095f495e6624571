//! `semlens export`: the semantics in another format.

use std::collections::BTreeSet;

use semlens_ide::{edit, rule_name};
use semlens_language::{RuleId, read};
use semlens_session::{Ending, Scope};
use semlens_smt::horn;
use semlens_smt::portable::{self, Portable};
use semlens_solve::with_rules;
use serde_json::json;

use super::arguments::{Export, Target};
use super::document::Document;
use super::job::Job;
use super::report::Report;
use super::{Outcome, Status, interrupt, latex, terminal};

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
    let (source, language) = (document.analysis.source(), document.analysis.language());
    let (text, missing, left) = match arguments.to {
        Target::Horn => {
            let horn = horn::export(source, &learned);
            (horn.text, horn.missing, Vec::new())
        }
        Target::Portable => {
            let has_rule: BTreeSet<RuleId> = learned.iter().map(|(id, _)| *id).collect();
            let unwritten = document.analysis.missing_rules().chain(document.analysis.unlearnable_rules());
            let Portable { text, left } = to_portable(&edit::apply(source.text(), &edit::accept(source, &learned)));
            report.field(
                "not_portable",
                Vec::from_iter(left.iter().map(|(what, line)| json!({"what": what, "line": line}))),
            );
            (text, unwritten.filter(|id| !has_rule.contains(id)).collect(), left)
        }
        Target::Latex => {
            let (text, missing) = latex::document(&with_rules(language, &[], &learned));
            (text, missing, Vec::new())
        }
    };
    let missing: Vec<String> = missing.iter().map(|&id| rule_name(language, id)).collect();
    report.field("missing", &missing);
    if report.is_json() {
        report.field("text", &text);
    } else {
        terminal::print_file(&text, &text)?;
    }
    for (what, line) in &left {
        report.remark(&format!("warning: not portable: {what}, first on line {line}"));
    }
    if !missing.is_empty() {
        report.remark(&format!("warning: the clauses give no result for these productions: {}", missing.join(", ")));
    }
    let is_undertested = run.as_ref().is_some_and(|run| run.is_undertested);
    Ok(if missing.is_empty() && left.is_empty() && !is_undertested { Status::Well } else { Status::Faulty })
}

/// What is printed anew stands on long lines, so the result is laid out, and is then looked at again for its lines.
fn to_portable(text: &str) -> Portable {
    let portable = portable::export(&read(text));
    if portable.text.starts_with(text.trim_end()) {
        return portable;
    }
    let edits = semlens_ide::format(&semlens_syntax::parse(&portable.text), "  ").unwrap_or_default();
    Portable::as_is(edit::apply(&portable.text, &edits))
}
