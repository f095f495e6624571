//! `semlens synth --watch`: a run after each save, showing the rules that changed.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use semlens_analysis::{Ending, Interpreter, Scope, Session, State, Watch, render, rule_name};
use semlens_oracle::Stop;

use super::arguments::Synth;
use super::document::{self, Document};
use super::job::Run;
use super::report::Report;
use super::terminal::{self, count};
use super::{Outcome, Status, interrupt, synth};

/// How often Ctrl-C is looked for while nothing changes.
const TICK: Duration = Duration::from_millis(100);

/// Ends only on Ctrl-C, when standard output is closed, or if the file or the back end is not there to begin with.
pub fn run(arguments: &Synth, report: Report) -> Status {
    if let Err(trouble) = synth::require_backend(arguments) {
        return report.around(|_| Err(trouble));
    }
    let interrupt = interrupt::stop();
    let (wake, woken) = mpsc::channel();
    let alarm = Alarm { current: Arc::default(), wake };
    let _file = Watch::start(Some(&arguments.file), None, alarm.bell());
    let session = document::session(&arguments.file, &arguments.common);
    let mut watcher = Watcher { arguments, session, alarm, sources: None, shown: BTreeMap::new() };
    let exists = arguments.file.is_file();
    loop {
        let stop = interrupt.child(None);
        *watcher.alarm.current.lock().unwrap_or_else(PoisonError::into_inner) = stop.clone();
        while woken.try_recv().is_ok() {}
        let status = report.clone().around(|report| watcher.round(stop, report));
        if !exists || terminal::is_closed() {
            return status;
        }
        if status != Status::Interrupted {
            report.remark("watching for changes; Ctrl-C ends");
        }
        // A cancelled round must be made up for, though the change that cancelled it may have been taken in already.
        if interrupt.check().is_err() || status != Status::Interrupted && !wait(&woken, &interrupt) {
            return Status::Interrupted;
        }
    }
}

/// Whether a change came before Ctrl-C.
fn wait(woken: &Receiver<()>, interrupt: &Stop) -> bool {
    while woken.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) && interrupt.check().is_ok() {}
    interrupt.check().is_ok()
}

/// On a change, cancels the round that is under way and asks for the next.
#[derive(Clone)]
struct Alarm {
    current: Arc<Mutex<Stop>>,
    wake: Sender<()>,
}

impl Alarm {
    fn bell<Change>(&self) -> impl FnMut(Change) + Send + use<Change> {
        let alarm = self.clone();
        move |_| {
            alarm.current.lock().unwrap_or_else(PoisonError::into_inner).cancel();
            let _ = alarm.wake.send(());
        }
    }
}

struct Watcher<'a> {
    arguments: &'a Synth,
    session: Session,
    alarm: Alarm,
    sources: Option<(Interpreter, Watch)>,
    /// The line last shown for each production.
    shown: BTreeMap<String, String>,
}

impl Watcher<'_> {
    fn round(&mut self, stop: Stop, report: &mut Report) -> Outcome {
        let job = synth::job(self.arguments, Scope::Everything, stop);
        report.field("productions", [(); 0]);
        let document = Document::open_well_formed(&self.arguments.file, report)?;
        let interpreter = document.interpreter(&self.arguments.common).ok_or_else(|| document.needs_interpreter())?;
        if self.sources.as_ref().is_none_or(|(watched, _)| *watched != interpreter) {
            self.sources = Some((interpreter.clone(), Watch::start(None, Some(&interpreter), self.alarm.bell())));
        }
        let run = job.run(&self.session, &document, Some(&interpreter));
        if run.ending == Ending::Cancelled {
            return Ok(Status::Interrupted);
        }
        self.show_changes(&document, &run, report);
        synth::describe(&document, &job, &run, report);
        let rules = &run.results.rules;
        let holding = rules.iter().filter(|rule| matches!(rule.state, State::Learned | State::Agrees)).count();
        let searched = rules.iter().filter(|rule| rule.searched).count();
        let (total, seconds) = (count(rules.len(), "rule"), job.elapsed().as_secs_f64());
        report.remark(&format!("{holding} of {total} hold; searched for {searched} in {seconds:.1} s"));
        if self.arguments.write {
            synth::write(&document, &run, report)?;
        }
        Ok(Status::Well)
    }

    fn show_changes(&mut self, document: &Document, run: &Run, report: &mut Report) {
        let language = document.analysis.language();
        let width = language.rule_ids().map(|id| rule_name(language, id).chars().count()).max().unwrap_or(0).min(40);
        for status in &run.results.rules {
            let rule = match status.state {
                State::Agrees => language.written_rule(status.id),
                _ => status.acceptable(),
            };
            let Some(rule) = rule else { continue };
            let (name, hint) =
                (rule_name(language, status.id), render::hint(language, status.id, rule, synth::HINT_LENGTH));
            // Once written, a rule may come back in other words. The user has seen it, and has not changed it.
            let is_news = !status.written || !self.shown.contains_key(&name);
            if is_news && (self.shown.get(&name) != Some(&hint) || status.searched) {
                report.line(&format!("{name:width$}  {hint}"));
            }
            self.shown.insert(name, hint);
        }
    }
}
