//! `semlens synth --watch`: a run after each save, showing the rules that changed.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use semlens_ide::{render, rule_name};
use semlens_language::Language;
use semlens_oracle::Stop;
use semlens_session::{Ending, Interpreter, RuleStatus, Scope, Session, State, Watch};

use super::arguments::Synth;
use super::document::{self, Document};
use super::report::Report;
use super::terminal::{self, count};
use super::{Outcome, Status, Trouble, interrupt, synth};

/// How often Ctrl-C is looked for while nothing changes.
const TICK: Duration = Duration::from_millis(100);
/// An interpreter that writes to one of its sources would restart itself for ever. That is suspected when round after
/// round meets a change this soon, and none comes in a pause between two.
const SOON: Duration = Duration::from_secs(2);
const PAUSE: Duration = Duration::from_millis(700);
const UPSETS_BEFORE_PAUSE: usize = 3;
const UPSETS_BEFORE_HALT: usize = 6;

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
    let mut watcher = Watcher { arguments, session, alarm, sources: None, shown: Shown::default(), was_upset: false };
    let exists = arguments.file.is_file();
    let mut upsets = 0;
    loop {
        let stop = interrupt.child(None);
        *watcher.alarm.current.lock().unwrap_or_else(PoisonError::into_inner) = stop.clone();
        while woken.try_recv().is_ok() {}
        let status = report.clone().around(|report| match upsets {
            UPSETS_BEFORE_HALT => Err(writes_its_sources()),
            _ => watcher.round(stop, report),
        });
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
        upsets = if std::mem::take(&mut watcher.was_upset) { upsets + 1 } else { 0 };
        if upsets >= UPSETS_BEFORE_PAUSE && changes_by_itself(&woken) {
            upsets = 0;
        }
    }
}

/// Whether a change comes while no interpreter runs, past those that the last round may have made.
fn changes_by_itself(woken: &Receiver<()>) -> bool {
    std::thread::sleep(TICK);
    while woken.try_recv().is_ok() {}
    woken.recv_timeout(PAUSE).is_ok()
}

fn writes_its_sources() -> Trouble {
    Trouble::new("each run of the interpreter changes a file that counts as its source, which starts another run")
        .with_help("list its real sources with (set-info :interpreter-sources (\"GLOB\" ...))")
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
    shown: Shown,
    /// Whether the interpreter's sources changed soon after the start of the last round.
    was_upset: bool,
}

impl Watcher<'_> {
    fn round(&mut self, stop: Stop, report: &mut Report) -> Outcome {
        let job = synth::job(self.arguments, Scope::Everything, stop);
        report.field("productions", [(); 0]);
        let document = Document::open_well_formed(&self.arguments.file, report)?;
        let interpreter = document.interpreter(&self.arguments.common).ok_or_else(|| document.needs_interpreter())?;
        if self.sources.as_ref().is_none_or(|(watched, _)| *watched != interpreter) {
            self.sources = None;
            self.session.notice(Some(&interpreter));
            self.sources = Some((interpreter.clone(), self.session.watch(None, self.alarm.bell())));
        }
        let mut show = |status: &RuleStatus| {
            self.shown.news(document.analysis.language(), status).into_iter().for_each(|line| report.line(&line));
        };
        let run = job.follow(&self.session, &document, Some(&interpreter), &mut show);
        self.was_upset = self.session.notice(Some(&interpreter)) && job.elapsed() < SOON;
        if run.ending == Ending::Cancelled {
            return Ok(Status::Interrupted);
        }
        run.results.rules.iter().for_each(show);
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
}

/// The rules on one line, as they were last shown.
#[derive(Default)]
struct Shown(BTreeMap<String, String>);

impl Shown {
    /// The line to show for a production, if it has news.
    fn news(&mut self, language: &Language, status: &RuleStatus) -> Option<String> {
        let rule = if status.state == State::Agrees { language.written_rule(status.id) } else { status.acceptable() }?;
        let (name, hint) = (rule_name(language, status.id), render::hint(language, status.id, rule, usize::MAX));
        let old = self.0.insert(name.clone(), hint.clone());
        // Once written, a rule may come back in other words. The user has seen it, and has not changed it.
        old.is_none_or(|old| old != hint && !status.written).then(|| {
            let width =
                language.rule_ids().map(|id| rule_name(language, id).chars().count()).max().unwrap_or(0).min(40);
            format!("{name:width$}  {hint}")
        })
    }
}
