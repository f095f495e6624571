//! Runs of a session, within the limits that the command line sets.

use std::time::{Duration, Instant};

use semlens_ide::{Finding, Severity};
use semlens_oracle::Stop;
use semlens_session::{Ending, Event, Interpreter, Options, Results, RuleStatus, Scope, Session};

use super::Trouble;
use super::arguments::Common;
use super::document::{self, Document};
use super::progress::{self, Progress};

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
    pub ending: Ending,
    /// The requests that were sent to the interpreter.
    pub requests: usize,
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
        let ending = session.run(&document.analysis, interpreter, &self.options, &self.stop, |event| {
            progress.show(&event);
            if let Event::Rule { status, .. } = &event
                && status.state.is_settled()
            {
                progress::aside(|| on_settled(status));
            }
        });
        Run { results: session.results(&document.analysis), ending, requests: session.requests_sent() }
    }

    /// Learns the rules that the file lacks. If it lacks none, no interpreter is needed and none is started.
    pub fn learn(&self, document: &Document) -> Result<Run, Trouble> {
        if document.analysis.missing_rules().next().is_none() {
            let results = Session::new(None).results(&document.analysis);
            return Ok(Run { results, ending: Ending::Finished, requests: 0 });
        }
        let interpreter = document.interpreter(self.common).ok_or_else(|| document.needs_interpreter())?;
        Ok(self.run(&document::session(document.file.path(), self.common), document, Some(&interpreter)))
    }
}
