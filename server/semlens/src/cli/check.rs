//! `semlens check`: all that the editor would show.

use std::path::Path;

use semlens_ide::Severity;
use semlens_session::{Ending, Interpreter, SOURCES_HELP, Scope, State};

use super::arguments::Check;
use super::document::{self, Document};
use super::job::Job;
use super::report::Report;
use super::terminal::count;
use super::{Outcome, Status, interrupt};

pub fn run(arguments: &Check, report: &mut Report) -> Outcome {
    let job = Job::new(&arguments.common, Scope::Everything, interrupt::stop());
    let mut status = Status::Well;
    for path in &arguments.files {
        // A file that cannot be read does not keep the others from being checked.
        status = status.max(check(path, arguments, &job, report).unwrap_or_else(|trouble| report.trouble(&trouble)));
        if status == Status::Interrupted {
            break;
        }
    }
    Ok(status)
}

fn check(path: &Path, arguments: &Check, job: &Job, report: &mut Report) -> Outcome {
    let Some(document) = Document::open(path, report)? else { return Ok(Status::Faulty) };
    let interpreter = document.interpreter(&arguments.common).filter(|_| !arguments.no_run);
    let mut run = job.run(&document::session(path, &arguments.common), &document, interpreter.as_ref());
    if run.ending == Ending::Cancelled {
        return Ok(Status::Interrupted);
    }
    if run.ending == Ending::TimedOut {
        run.results.findings.extend(semlens_lint::cut_short(&run.results.findings));
    }
    let (findings, rules) = (&run.results.findings, &run.results.rules);
    document.report(report, findings);
    for pattern in interpreter.iter().flat_map(Interpreter::unmatched_sources) {
        report.remark(&format!("warning: {pattern:?} in :interpreter-sources matches no file; {SOURCES_HELP}"));
    }

    let [errors, warnings] = [Severity::Error, Severity::Warning]
        .map(|severity| findings.iter().filter(|finding| finding.severity() == severity).count());
    let [agreeing, learned] =
        [State::Agrees, State::Learned].map(|state| rules.iter().filter(|rule| rule.state == state).count());
    let written =
        rules.iter().filter(|rule| rule.written && document.analysis.source().case(rule.id).is_some()).count();
    let mut parts = vec![format!("{}, {}", count(errors, "error"), count(warnings, "warning"))];
    if interpreter.is_none() {
        parts.push("no interpreter was run".into());
    } else {
        parts.extend(
            (written > 0)
                .then(|| format!("the interpreter agrees with {agreeing} of {}", count(written, "written rule"))),
        );
        parts.extend((learned > 0).then(|| format!("`semlens synth --write` would add {}", count(learned, "rule"))));
    }
    let unlearnable = document.unlearnable().filter(|_| interpreter.is_some() && errors == 0);
    parts.extend(unlearnable.clone());
    parts.extend((run.ending == Ending::TimedOut).then(|| "time ran out before all was checked".into()));
    report.remark(&format!("{}: {}", path.display(), parts.join("; ")));
    Ok(if errors + warnings == 0 && unlearnable.is_none() { Status::Well } else { Status::Faulty })
}
