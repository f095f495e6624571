//! Runs of a session, within the limits that the command line sets.

use std::time::{Duration, Instant};

use semlens_ide::{Code, Finding, Severity, rule_name};
use semlens_language::{Language, Span};
use semlens_oracle::Stop;
use semlens_session::{Ending, Event, Interpreter, Options, Results, RuleReport, RuleStatus, Scope, Session};

use super::Trouble;
use super::arguments::{Common, Effort};
use super::document::{self, Document};
use super::progress::{self, Progress};

/// How often `--effort thorough` tests the rules again.
const DEEP_ROUNDS: u32 = 3;

/// The work that one `--timeout` bounds.
pub struct Job<'a> {
    common: &'a Common,
    pub options: Options,
    stop: Stop,
    started: Instant,
}

/// What a run came to.
pub struct Run {
    pub results: Results,
    /// One for each of `results.rules`.
    pub reports: Vec<RuleReport>,
    pub ending: Ending,
    /// The requests that were sent to the interpreter.
    pub requests: usize,
    /// Whether time ran out before the tests that `--effort` asks for had ended.
    pub is_undertested: bool,
}

impl Run {
    /// The errors and warnings.
    pub fn problems(&self) -> impl Iterator<Item = &Finding> {
        self.results.findings.iter().filter(|finding| finding.severity() <= Severity::Warning)
    }
}

impl<'a> Job<'a> {
    pub fn new(common: &'a Common, scope: Scope, stop: Stop) -> Job<'a> {
        let usual = Options::default();
        let options = Options {
            scope,
            seed: common.seed,
            jobs: common.jobs.map_or(usual.jobs, |jobs| jobs.get().into()),
            run_limit: common.timeout,
            rule_limit: common.rule_timeout.or(common.timeout).or(usual.rule_limit),
            ..usual
        };
        Job { common, options, stop: stop.child(common.timeout), started: Instant::now() }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn stop(&self) -> &Stop {
        &self.stop
    }

    pub fn run(&self, session: &Session, document: &Document, interpreter: Option<&Interpreter>) -> Run {
        self.follow(session, document, interpreter, |_| {})
    }

    /// Like `run`, and tells of each production as soon as it is settled. `on_settled` may print.
    pub fn follow(
        &self,
        session: &Session,
        document: &Document,
        interpreter: Option<&Interpreter>,
        mut on_settled: impl FnMut(&RuleStatus),
    ) -> Run {
        let verb = if self.options.scope == Scope::MissingRules { "Learning" } else { "Checking" };
        let mut progress = Progress::new(document.analysis.language(), verb);
        let mut on_event = |event: Event| {
            progress.show(&event);
            if let Event::Rule { status, .. } = &event
                && status.state.is_settled()
            {
                progress::aside(|| on_settled(status));
            }
        };
        let analysis = &document.analysis;
        let mut ending = session.run(analysis, interpreter, &self.options, &self.stop, &mut on_event);
        let mut requests = session.requests_sent();
        let is_thorough = self.common.effort == Effort::Thorough && interpreter.is_some();
        for round in 0..DEEP_ROUNDS {
            if is_thorough && ending == Ending::Finished {
                ending = session.deepen(analysis, interpreter, (&self.options, round), &self.stop, &mut on_event);
                requests += session.requests_sent();
            }
        }
        let (mut results, reports) = (session.results(analysis), session.reports(analysis));
        let is_undertested = is_thorough && ending == Ending::TimedOut;
        if is_undertested {
            let message = "time ran out before the thorough tests had ended";
            results.findings.push(Finding::new(Code::Unsolved, Span::default(), message).with_help("allow more time"));
        }
        for report in &reports {
            for (output, technique) in techniques(analysis.language(), report) {
                tracing::info!("{}: {output} was found by {technique}", rule_name(analysis.language(), report.id));
            }
        }
        Run { results, reports, ending, requests, is_undertested }
    }

    /// Learns the rules that the file lacks. If it lacks none, no interpreter is needed and none is started.
    pub fn learn(&self, document: &Document) -> Result<Run, Trouble> {
        if document.analysis.missing_rules().next().is_none() {
            let session = Session::new(None);
            let (results, reports) = (session.results(&document.analysis), session.reports(&document.analysis));
            return Ok(Run { results, reports, ending: Ending::Finished, requests: 0, is_undertested: false });
        }
        let interpreter = document.interpreter(self.common).ok_or_else(|| document.needs_interpreter())?;
        Ok(self.run(&document::session(document.file.path(), self.common), document, Some(&interpreter)))
    }
}

/// The outputs whose expressions a search found, each with the name of the technique.
pub fn techniques<'a>(language: &'a Language, report: &RuleReport) -> Vec<(&'a str, &'static str)> {
    let outputs = language.relation(report.id.relation).output_params().zip(&report.techniques);
    outputs.filter_map(|(output, technique)| Some((&*output.name, (*technique)?))).collect()
}
