//! Tells the client what has changed in a document's diagnostics, states and hints.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use semlens_ide::{Code, Finding};
use semlens_language::{Rule, Span};
use semlens_session::{Interpreter, RuleReport, State};
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::{Diagnostic, PublishDiagnosticsParams, Url};

use super::state::PAUSE;
use crate::lsp::document::{Document, lock};
use crate::lsp::editor::Editor;
use crate::lsp::extensions::{InterpreterState, Status};
use crate::lsp::features::{diagnostics, hints, notices, semantics};
use crate::lsp::snapshot::Snapshot;

/// Each status lists all productions. Up to this many, each change of state gets its own; past it, changes are gathered.
const FEW_PRODUCTIONS: usize = 100;
/// The least time between two looks at what a run has found. It grows with the time that a look takes.
const GAP: Duration = Duration::from_millis(10);

pub struct Reporter {
    document: Arc<Document>,
    editor: Arc<Editor>,
    told: Mutex<Told>,
}

struct Told {
    /// The text that reports are about. `None` before it is read, and once the document is closed.
    snapshot: Option<Arc<Snapshot>>,
    is_closed: bool,
    is_running: bool,
    interpreter: InterpreterState,
    interpreter_folders: Vec<Url>,
    unmatched_sources: Vec<String>,
    /// When to look for changes, and the earliest time for the look after that.
    look: Option<Instant>,
    rested: Instant,
    /// When to send a status outside a run. It waits, since a run mostly follows an edit at once.
    idle_status: Option<Instant>,
    findings: Option<(u64, Vec<Finding>, Vec<Diagnostic>)>,
    status: Option<Status>,
    hints: Vec<(Option<Arc<Rule>>, &'static str)>,
}

impl Reporter {
    pub fn new(document: Arc<Document>, editor: Arc<Editor>) -> Reporter {
        let told = Told {
            snapshot: None,
            is_closed: false,
            is_running: false,
            interpreter: InterpreterState::None,
            interpreter_folders: Vec::new(),
            unmatched_sources: Vec::new(),
            look: None,
            rested: Instant::now(),
            idle_status: None,
            findings: None,
            status: None,
            hints: Vec::new(),
        };
        Reporter { document, editor, told: Mutex::new(told) }
    }

    /// Goes over to a new text, whose diagnostics are sent at once.
    pub fn show(&self, snapshot: Arc<Snapshot>) {
        let mut told = lock(&self.told);
        if !told.is_closed {
            told.snapshot = Some(snapshot);
            told.idle_status = Some(Instant::now() + PAUSE);
            self.look(&mut told);
        }
    }

    /// Notes that something may have changed.
    pub fn touch(&self) {
        let mut told = lock(&self.told);
        told.look = Some(told.rested);
    }

    pub fn set_interpreter(&self, interpreter: InterpreterState) {
        let mut told = lock(&self.told);
        told.interpreter = interpreter;
        told.look = Some(told.rested);
        told.idle_status.get_or_insert(Instant::now() + PAUSE);
    }

    pub fn set_sources(&self, interpreter: Option<&Interpreter>) {
        let folders = interpreter.map_or_else(Vec::new, Interpreter::source_folders);
        let unmatched = interpreter.map_or_else(Vec::new, Interpreter::unmatched_sources);
        let mut told = lock(&self.told);
        told.interpreter_folders = folders.iter().filter_map(|folder| Url::from_file_path(folder).ok()).collect();
        told.unmatched_sources = unmatched;
    }

    /// The run's own first status takes the place of one that is waiting.
    pub fn expect_run(&self) {
        lock(&self.told).idle_status = None;
    }

    /// The last status of a run comes after its diagnostics, so a client that waits for it has them.
    pub fn end_run(&self) {
        let mut told = lock(&self.told);
        told.is_running = false;
        let rules = self.look(&mut told);
        told.status = None;
        self.send_status(&mut told, &rules);
    }

    /// Sends what is due, and says when more will be.
    pub fn publish(&self) -> Option<Instant> {
        let (mut told, now) = (lock(&self.told), Instant::now());
        let is_idle_status_due = told.idle_status.take_if(|due| *due <= now).is_some();
        if is_idle_status_due || told.look.is_some_and(|due| due <= now) {
            let rules = self.look(&mut told);
            if is_idle_status_due || told.is_running {
                self.send_status(&mut told, &rules);
            }
        }
        told.look.into_iter().chain(told.idle_status).min()
    }

    /// For the thread of a run, between two of its steps, so that no state is missed.
    pub fn publish_states(&self) {
        let mut told = lock(&self.told);
        let is_first = !std::mem::replace(&mut told.is_running, true);
        let Some(snapshot) = &told.snapshot else { return };
        if is_first || snapshot.analysis.language().rule_ids().nth(FEW_PRODUCTIONS).is_none() {
            let rules = self.document.session.reports(&snapshot.analysis);
            self.send_status(&mut told, &rules);
        }
    }

    /// Nothing is sent after this.
    pub fn close(&self) {
        let mut told = lock(&self.told);
        (told.snapshot, told.is_closed) = (None, true);
        let cleared = PublishDiagnosticsParams::new(self.document.uri.clone(), Vec::new(), None);
        self.editor.notify::<PublishDiagnostics>(cleared);
    }

    /// Brings diagnostics and hints up to date.
    fn look(&self, told: &mut Told) -> Vec<RuleReport> {
        told.look = None;
        let Some(snapshot) = &told.snapshot else { return Vec::new() };
        let began = Instant::now();
        let rules = self.document.session.reports(&snapshot.analysis);
        let findings = (snapshot.serial, self.findings(snapshot, &rules), self.notices(told, snapshot, &rules));
        if told.findings.as_ref() != Some(&findings) {
            let all = findings.1.iter().map(|it| diagnostics::diagnostic(snapshot, it, &self.editor.abilities));
            let all = all.chain(findings.2.iter().cloned()).collect();
            let params = PublishDiagnosticsParams::new(snapshot.uri.clone(), all, Some(snapshot.version));
            self.editor.notify::<PublishDiagnostics>(params);
            told.findings = Some(findings);
        }
        let shown = rules.iter().map(|status| (hints::unwritten(status).cloned(), hints::mark(status)));
        let shown: Vec<_> = shown.filter(|(rule, mark)| rule.is_some() || !mark.is_empty()).collect();
        if shown != told.hints {
            told.hints = shown;
            self.editor.hints_changed();
        }
        told.rested = Instant::now() + GAP.max(began.elapsed() * 10);
        rules
    }

    /// That a rule is not written is no news once the production has a state, and would head each of its hovers.
    fn findings(&self, snapshot: &Snapshot, rules: &[RuleReport]) -> Vec<Finding> {
        let stated = rules.iter().filter(|status| status.state != State::Unchecked);
        let stated: HashSet<Span> =
            stated.map(|status| snapshot.analysis.source().production(status.id).name).collect();
        let mut findings = self.document.session.results(&snapshot.analysis).findings;
        findings.retain(|finding| finding.code != Code::MissingRule || !stated.contains(&finding.span));
        findings
    }

    fn notices(&self, told: &Told, snapshot: &Snapshot, rules: &[RuleReport]) -> Vec<Diagnostic> {
        let untrusted = notices::untrusted(snapshot).filter(|_| told.interpreter == InterpreterState::Untrusted);
        let unmatched = told.unmatched_sources.iter().filter_map(|it| notices::unmatched_source(snapshot, it));
        let rules = rules.iter().filter(|_| self.editor.abilities.keeps_hints);
        let rules = rules.filter_map(|report| notices::rule(&self.document, snapshot, report));
        untrusted.into_iter().chain(unmatched).chain(rules).collect()
    }

    fn send_status(&self, told: &mut Told, rules: &[RuleReport]) {
        let Some(snapshot) = &told.snapshot else { return };
        let stated = rules.iter().filter(|status| status.state != State::Unchecked);
        let status = Status {
            uri: snapshot.uri.clone(),
            version: snapshot.version,
            done: !told.is_running,
            total: rules.len(),
            interpreter: told.interpreter,
            interpreter_folders: told.interpreter_folders.clone(),
            productions: stated.map(|status| semantics::production_status(snapshot, status)).collect(),
        };
        if !told.status.as_ref().is_some_and(|last| says_the_same(last, &status)) {
            self.editor.notify::<Status>(status.clone());
            told.status = Some(status);
        }
    }
}

/// Whether two statuses differ at most in their version and ranges.
fn says_the_same(first: &Status, second: &Status) -> bool {
    fn gist(status: &Status) -> impl PartialEq {
        let productions =
            status.productions.iter().map(|it| (&it.relation, &it.name, &it.state, &it.detail, it.searched));
        (status.done, status.total, status.interpreter, &status.interpreter_folders, productions.collect::<Vec<_>>())
    }
    gist(first) == gist(second)
}
