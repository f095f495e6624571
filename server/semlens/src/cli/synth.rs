//! `semlens synth`: the file with its missing rules filled in.

use std::collections::BTreeMap;

use semlens_ide::{Code, Severity, edit, render};
use semlens_language::print::{self, Layout};
use semlens_language::{Helpers, Rule};
use semlens_oracle::Stop;
use semlens_session::{Backend, Ending, RuleReport, Scope, State};
use semlens_synth::Evidence;
use serde::Serialize;
use serde_json::{Value, json};

use super::arguments::{self, Synth};
use super::document::Document;
use super::job::{Job, Run, techniques};
use super::report::Report;
use super::terminal::{self, count};
use super::{Outcome, Status, Trouble, interrupt};

pub fn run(arguments: &Synth, report: &mut Report) -> Outcome {
    let job = job(arguments, Scope::MissingRules, interrupt::stop());
    report.field("productions", [(); 0]);
    require_backend(arguments)?;
    let document = Document::open_well_formed(&arguments.file, report)?;
    let run = job.learn(&document)?;
    if run.ending == Ending::Cancelled {
        return Ok(Status::Interrupted);
    }
    let rules = run.results.acceptable();
    let failed = run.ending == Ending::Broken && rules.is_empty();
    if !arguments.write && !report.is_json() && !failed {
        let edits = edit::accept(document.analysis.source(), &rules);
        terminal::print_file(document.file.encode(&edits), &edit::apply(document.file.text(), &edits))?;
    }
    describe(&document, &job, &run, report);
    if failed {
        return Ok(Status::CouldNotRun);
    }

    let missing = document.analysis.missing_rules().count();
    let unlearnable = document.unlearnable();
    if missing > 0 {
        let (total, requests) = (count(missing, "rule"), count(run.requests, "request"));
        let seconds = job.elapsed().as_secs_f64();
        report.remark(&format!("learned {} of {total} in {seconds:.1} s, from {requests}", rules.len()));
    }
    let is_complete = || "every production has a rule; `semlens check` tests them".into();
    if let Some(rest) = unlearnable.clone().or_else(|| (missing == 0).then(is_complete)) {
        report.remark(&format!("{}: {rest}", arguments.file.display()));
    }
    if arguments.write {
        write(&document, &run, report)?;
    }
    Ok(match run.ending {
        Ending::Broken => Status::CouldNotRun,
        _ if rules.len() < missing || unlearnable.is_some() || run.is_undertested => Status::Faulty,
        _ => Status::Well,
    })
}

pub fn require_backend(arguments: &Synth) -> Result<(), Trouble> {
    match arguments.backend {
        arguments::Backend::Native => Ok(()),
        arguments::Backend::Cvc5 => semlens_synth::cvc5::require().map_err(Trouble::new),
    }
}

pub fn job(arguments: &Synth, scope: Scope, stop: Stop) -> Job<'_> {
    let mut job = Job::new(&arguments.common, scope, stop);
    job.options.backend = match arguments.backend {
        arguments::Backend::Native => Backend::Native,
        arguments::Backend::Cvc5 => Backend::Cvc5,
    };
    job
}

/// Adds the learned rules to the file, which is not touched if there are none.
pub fn write(document: &Document, run: &Run, report: &Report) -> Result<(), Trouble> {
    let (path, rules) = (document.file.path(), run.results.acceptable());
    let edits = edit::accept(document.analysis.source(), &rules);
    if !edits.is_empty() {
        let refused =
            |error| Trouble::at(path, error).with_help("nothing was written; without --write, the result is printed");
        document.file.write(&edits).map_err(refused)?;
        report.remark(&format!("wrote {} to {}", count(rules.len(), "rule"), path.display()));
    }
    Ok(())
}

/// Reports a run's findings, and for JSON its productions and totals.
pub fn describe(document: &Document, job: &Job, run: &Run, report: &mut Report) {
    // That a rule is missing goes without saying here, and where none was learned another finding says why.
    let findings = run.results.findings.iter().filter(|finding| finding.code != Code::MissingRule);
    let has_bearing =
        |code: Code| code.severity() <= Severity::Warning || matches!(code, Code::MissingModes | Code::Unsupported);
    let everything = job.options.scope == Scope::Everything || report.is_json();
    document.report(report, findings.filter(|finding| everything || has_bearing(finding.code)));
    if report.is_json() {
        let mut helpers = Helpers::for_file(document.analysis.source());
        let productions = run.reports.iter().map(|status| Production::new(document, status, &mut helpers));
        report.field("productions", productions.collect::<Vec<_>>());
        report.field("requests", run.requests);
        report.field("seconds", job.elapsed().as_secs_f64());
    }
}

#[derive(Serialize)]
struct Production<'a> {
    relation: &'a str,
    name: &'a str,
    state: &'static str,
    /// The case of the match: as written, or as it would be.
    rule: Option<String>,
    /// The definitions of the functions that a learned rule calls and that the file lacks, callees first.
    helpers: Vec<String>,
    hint: Option<String>,
    /// For each output that a search found, the technique.
    techniques: BTreeMap<&'a str, &'static str>,
    evidence: Option<Value>,
    searched: bool,
    rounds: usize,
    examples: usize,
    queries: usize,
    agreeing: usize,
    seconds: f64,
}

impl<'a> Production<'a> {
    fn new(document: &'a Document, status: &RuleReport, helpers: &mut Helpers) -> Production<'a> {
        let (source, language, id) = (document.analysis.source(), document.analysis.language(), status.id);
        let written = source.case(id).filter(|_| status.written).map(|case| source.tree.slice(case.span).into());
        let adopted = status.acceptable().map(|rule| helpers.adopt(rule));
        let learned = adopted.as_ref();
        let mut called = learned.filter(|_| !status.written).map(Rule::functions).unwrap_or_default();
        called.retain(|function| helpers.added().contains(function));
        Production {
            relation: &language.relation(id.relation).name,
            name: &language.production(id).name,
            state: match status.state {
                State::Unchecked | State::Stale if written.is_some() => "written",
                state if state.is_settled() => state.as_str(),
                _ => State::Unsolved.as_str(),
            },
            rule: written.or_else(|| Some(print::case(language, id, learned?, &Layout::default()))),
            helpers: print::definitions(language, &called, &Layout::default()),
            hint: learned.or(language.written_rule(id)).map(|rule| render::hint(language, id, rule, usize::MAX)),
            techniques: techniques(language, status).into_iter().collect(),
            evidence: status.evidence.as_deref().map(evidence),
            searched: status.searched,
            rounds: status.stats.rounds,
            examples: status.stats.examples,
            queries: status.stats.queries,
            agreeing: status.stats.agreeing,
            seconds: status.elapsed.as_secs_f64(),
        }
    }
}

fn evidence(evidence: &Evidence) -> Value {
    let share = |(covered, total): (usize, usize)| json!({"covered": covered, "total": total});
    json!({
        "phrases": evidence.phrases(),
        "runs": evidence.runs,
        "clauses": share(evidence.clauses),
        "paths": evidence.paths,
        "loop_exits": evidence.loop_exits.map(share),
        "corner_pairs": evidence.corner_pairs,
        "swept": evidence.swept,
        "failing_children": evidence.failing_children,
        "rivals": evidence.rivals,
        "exhaustive": evidence.exhaustive,
        "untested": evidence.untested,
    })
}
