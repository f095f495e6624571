//! One run: starts the interpreter, keeps the workers busy, and says how it ended.

mod audit;
mod steps;

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use semlens_language::{Fault, Language, RuleId, Sort};
use semlens_lint::Analysis;
use semlens_oracle::{Halt, Oracle, Rules, Stop};
use semlens_synth::{Learner, Library};

use super::landmarks::Landmarks;
use super::record::{Basis, Phase};
use super::schedule::Schedule;
use super::view::View;
use super::work::{Done, STACK_SIZE, Supplies, Task, Worker};
use super::{Ending, Event, Session, State};
use crate::Interpreter;
use crate::options::{Options, Scope};

/// How often the schedule is looked at while no task ends.
const TICK: Duration = Duration::from_millis(50);
/// How soon new rules reach the cache in a run that goes on.
const CACHE_DELAY: Duration = Duration::from_secs(1);
/// How many productions go first because the interpreter answers otherwise on them. An edit seldom breaks more rules.
const MOST_SUSPECTS: usize = 8;

struct Run<'a> {
    session: &'a Session,
    analysis: &'a Analysis,
    language: &'a Arc<Language>,
    options: &'a Options,
    on_event: &'a mut dyn FnMut(Event),
    stop: Stop,
    basis: Basis,
    schedule: Schedule,
    /// The productions whose rules the interpreter's last change has most likely broken.
    suspects: Vec<RuleId>,
    /// In a run that only tests more deeply, the number of that round.
    deep: Option<u32>,
    /// The functions of the rules that were known when a stage began, with that stage.
    library: Option<(usize, Arc<Library>)>,
    finished: usize,
    /// `finished`, as it was when the last probe began.
    probed: Option<usize>,
    /// Whether there are rules that no audit has seen, and how many audits there were.
    needs_audit: bool,
    audits: u64,
    broken: Option<Arc<Fault>>,
    /// Since when there have been rules that the cache lacks.
    unsaved: Option<Instant>,
}

/// The interpreter comes with the version of its sources.
pub(super) fn run(
    session: &Session,
    analysis: &Analysis,
    interpreter: Option<(&Interpreter, u64)>,
    (options, deep): (&Options, Option<u32>),
    stop: &Stop,
    on_event: &mut dyn FnMut(Event),
) -> Ending {
    let language = analysis.language();
    let mut run = Run {
        session,
        analysis,
        language,
        options,
        on_event,
        stop: stop.child(options.run_limit),
        basis: Basis::new(interpreter.map(|(_, version)| version), language),
        schedule: Schedule::new(options.jobs),
        suspects: Vec::new(),
        deep,
        library: None,
        finished: 0,
        probed: None,
        needs_audit: deep.is_none(),
        audits: 0,
        broken: None,
        unsaved: None,
    };
    run.plan();
    let process = interpreter.map(|(interpreter, _)| Arc::new(interpreter.launch(language, options.jobs)));
    let oracle: Arc<dyn Oracle> = match &process {
        Some(process) => process.clone(),
        None => Arc::new(Rules::new(language.clone())),
    };
    let learner = Learner::new(language.clone(), oracle.clone(), options.seed);
    let worker = Worker { analysis, learner, oracle, has_interpreter: process.is_some(), options };
    let is_followed = process.is_some() && deep.is_none() && session.sources.follows_project();
    let landmarks = session.memory().landmarks.clone();
    let is_changed = is_followed && landmarks.as_ref().is_none_or(|old| old.interpreter != run.basis.interpreter);
    if let Some(old) = landmarks.filter(|_| is_changed) {
        run.suspects = old.moved(language, &*worker.oracle, &run.stop);
    }
    run.work(&worker);
    if is_changed {
        run.take_landmarks(&worker.learner);
    }
    drop(worker);
    session.memory().requests = process.as_ref().map_or(0, |process| process.requests_sent() as usize);
    run.end(process.map_or_else(Vec::new, |process| process.faults()))
}

impl Run<'_> {
    fn plan(&mut self) {
        let (session, language) = (self.session, self.language);
        let mut memory = session.memory();
        if self.deep.is_none() {
            memory.begin_run(self.language);
            memory.faults.clear();
        }
        memory.set_interpreter(self.basis.interpreter);
        let mut total = 0;
        let has_interpreter = self.basis.interpreter.is_some();
        for id in language.rule_ids().filter(|_| has_interpreter) {
            let record = memory.record_mut(self.language, id);
            if let Some(task) = self.first_step(id, record) {
                record.activity.phase = Phase::Waiting;
                self.queue(task);
                total += 1;
            }
        }
        drop(memory);
        (self.on_event)(Event::Started { rules: self.session.rules(self.analysis), total });
    }

    fn work(&mut self, worker: &Worker) {
        let (sender, receiver) = mpsc::channel::<(u64, Done)>();
        thread::scope(|scope| {
            loop {
                self.consider_audit();
                self.consider_probe();
                while let Some((ticket, task, stop)) = self.next_task() {
                    let supplies = Supplies { witnesses: self.begin(&task), library: self.library(&task), stop };
                    let results = sender.clone();
                    let tell = move |done| drop(results.send((ticket, done)));
                    let body = move || tell(worker.perform(&task, &supplies, &tell));
                    let thread = thread::Builder::new().name("worker".into()).stack_size(STACK_SIZE);
                    if let Err(error) = thread.spawn_scoped(scope, body) {
                        let _ = sender.send((ticket, Done::Panicked(format!("no thread can be started: {error}"))));
                    }
                }
                if self.schedule.is_idle() {
                    break;
                }
                match receiver.recv_timeout(TICK) {
                    Ok((ticket, Done::Candidate(rule))) => self.show_candidate(ticket, rule),
                    Ok((ticket, done)) => self
                        .schedule
                        .finish(ticket)
                        .into_iter()
                        .zip([done])
                        .for_each(|(active, done)| self.conclude(active, done)),
                    Err(_) => {}
                }
                if self.unsaved.is_some_and(|since| since.elapsed() >= CACHE_DELAY) {
                    self.save();
                }
            }
        });
    }

    fn queue(&mut self, task: Task) {
        // Productions without subterms need no bred terms, so they give the first results.
        let is_leaf = |id| !self.language.production(id).children.iter().any(|sort| matches!(sort, Sort::Term(_)));
        let is_quick = task.id().is_some_and(is_leaf);
        self.schedule.add(task, is_quick);
    }

    fn next_task(&mut self) -> Option<(u64, Task, Stop)> {
        self.stop.check().ok()?;
        let memory = self.session.memory();
        let shown = memory.pointed.iter().chain(&memory.visible).filter_map(|key| key.find(self.language));
        let looking: Vec<RuleId> = self.suspects.iter().take(MOST_SUSPECTS).copied().chain(shown).collect();
        drop(memory);
        let active = self.schedule.start(&self.stop, &looking)?;
        Some((active.ticket, active.task.clone(), active.stop.clone()))
    }

    /// All searches of one wave get the same library, so that no rule depends on which task ended first.
    fn library(&mut self, task: &Task) -> Arc<Library> {
        let Task::Search { stage, .. } = *task else { return Arc::default() };
        let known = self.library.take().filter(|(own, _)| *own >= stage).unwrap_or_else(|| {
            let memory = self.session.memory();
            let learned = self
                .language
                .rule_ids()
                .filter_map(|id| memory.record(self.language, id)?.learned.as_ref()?.carry(self.language, id));
            let rules: Vec<_> = learned.collect();
            (stage, Arc::new(Library::of(rules.iter().map(|rule| &**rule))))
        });
        self.library.insert(known).1.clone()
    }

    /// Probes come last, since they use the rules. But a hard search does not hold them up: they are then made twice.
    /// A deep run makes none unless it has had to search.
    fn consider_probe(&mut self) {
        let due = match self.probed {
            None => self.schedule.only_hard_left(),
            Some(finished) => finished != self.finished && self.schedule.is_empty(),
        };
        if !due || self.options.scope != Scope::Everything || self.deep.is_some() && self.library.is_none() {
            return;
        }
        self.probed = Some(self.finished);
        let rules = self.session.rules(self.analysis);
        let current = rules.iter().filter(|status| matches!(status.state, State::Learned | State::Mismatch));
        self.queue(Task::Probe {
            learned: current.filter_map(|status| Some((status.id, status.learned.clone()?))).collect(),
            mismatched: rules.iter().filter(|status| status.state == State::Mismatch).map(|status| status.id).collect(),
        });
    }

    /// Only of productions whose rule holds, since the interpreter may hang on others.
    fn take_landmarks(&self, learner: &Learner) {
        let rules = self.session.rules(self.analysis);
        let sound = rules.iter().filter(|status| matches!(status.state, State::Learned | State::Agrees));
        let ids: Vec<RuleId> = sound.map(|status| status.id).collect();
        let landmarks = Landmarks::take(learner, self.basis.interpreter, &ids, &self.stop);
        if self.stop.check().is_ok() && !ids.is_empty() {
            self.session.memory().landmarks = Some(Arc::new(landmarks));
        }
    }

    fn announce(&mut self, id: RuleId) {
        let status = View::with_signatures(&self.session.memory(), self.analysis, self.basis.signatures).status(id);
        (self.on_event)(Event::Rule { status, finished: self.finished });
    }

    fn end(mut self, faults: Vec<Arc<Fault>>) -> Ending {
        let ending = match (&self.broken, self.stop.check()) {
            (Some(_), _) => Ending::Broken,
            (None, Ok(())) => Ending::Finished,
            (None, Err(Halt::TimedOut)) => Ending::TimedOut,
            (None, Err(_)) => Ending::Cancelled,
        };
        self.session.memory().faults = self.broken.clone().map_or(faults, |fault| vec![fault]);
        for task in self.schedule.take_waiting() {
            self.abandon(&task, Duration::ZERO);
        }
        self.save();
        ending
    }

    fn save(&mut self) {
        if let (Some(_), Some(cache)) = (self.unsaved.take(), self.session.cache(self.options)) {
            let memory = self.session.memory().clone();
            cache.save(self.options, self.language, &memory.to_cache(self.language));
            cache.save_failures(self.options, memory.failures());
        }
    }
}
