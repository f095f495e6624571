//! One run: starts the interpreter, keeps the workers busy, and says how it ended.

mod audit;
mod steps;

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use semlens_language::{Fault, Language, RuleId, Sort};
use semlens_lint::Analysis;
use semlens_oracle::{Halt, Oracle, Rules, Stop};
use semlens_synth::Learner;

use super::record::{Basis, Key, Phase};
use super::schedule::Schedule;
use super::view::View;
use super::work::{Done, Reason, STACK_SIZE, Task, Worker};
use super::{Ending, Event, Session, State};
use crate::Interpreter;
use crate::options::{Backend, Options, Scope};

/// How often the schedule is looked at while no task ends.
const TICK: Duration = Duration::from_millis(50);
/// How soon new rules reach the cache in a run that goes on.
const CACHE_DELAY: Duration = Duration::from_secs(1);

struct Run<'a> {
    session: &'a Session,
    analysis: &'a Analysis,
    language: &'a Arc<Language>,
    options: &'a Options,
    on_event: &'a mut dyn FnMut(Event),
    stop: Stop,
    basis: Basis,
    schedule: Schedule,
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
    options: &Options,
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
        // Each cvc5 search is a process that takes a whole core, and its time is part of a measurement.
        schedule: Schedule::new(options.jobs, options.backend == Backend::Native),
        finished: 0,
        probed: None,
        needs_audit: true,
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
    run.work(&Worker { analysis, learner, oracle, has_interpreter: process.is_some(), options });
    session.memory().requests = process.as_ref().map_or(0, |process| process.requests_sent() as usize);
    run.end(process.map_or_else(Vec::new, |process| process.faults()))
}

impl Run<'_> {
    fn plan(&mut self) {
        let mut memory = self.session.memory();
        memory.begin_run(self.language);
        memory.set_interpreter(self.basis.interpreter);
        memory.faults.clear();
        let mut total = 0;
        for id in self.language.rule_ids().filter(|_| self.basis.interpreter.is_some()) {
            let record = memory.record_mut(self.language, id);
            if let Some(task) = self.first_step(id, record) {
                record.activity.phase = Phase::Waiting;
                self.schedule.add(task);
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
                    let witnesses = self.begin(&task);
                    let results = sender.clone();
                    let body = move || drop(results.send((ticket, worker.perform(&task, &witnesses, &stop))));
                    let thread = thread::Builder::new().name("worker".into()).stack_size(STACK_SIZE);
                    if let Err(error) = thread.spawn_scoped(scope, body) {
                        let _ = sender.send((ticket, Done::Panicked(format!("no thread can be started: {error}"))));
                    }
                }
                if self.schedule.is_idle() {
                    break;
                }
                if let Ok((ticket, done)) = receiver.recv_timeout(TICK)
                    && let Some(active) = self.schedule.finish(ticket)
                {
                    self.conclude(active, done);
                }
                if self.unsaved.is_some_and(|since| since.elapsed() >= CACHE_DELAY) {
                    self.save();
                }
            }
        });
    }

    fn next_task(&mut self) -> Option<(u64, Task, Stop)> {
        self.stop.check().ok()?;
        let (memory, language) = (self.session.memory(), self.language);
        let find = |keys: &[Key]| keys.iter().filter_map(|key| key.find(language)).collect::<Vec<RuleId>>();
        let (pointed, visible) = (find(&memory.pointed), find(&memory.visible));
        drop(memory);
        let rank = |task: &Task| {
            let id = task.id()?;
            let reason = if let Task::Search { reason, .. } = task { Some(*reason) } else { None };
            // Productions without subterms need no bred terms, so they give the first results.
            let subterms = language.production(id).children.iter().any(|sort| matches!(sort, Sort::Term(_)));
            let awaited = reason == Some(Reason::Awaited);
            Some((!pointed.contains(&id), !awaited, visible.binary_search(&id).is_err(), reason.is_none(), subterms))
        };
        let active = self.schedule.start(Instant::now(), &self.stop, rank)?;
        Some((active.ticket, active.task.clone(), active.stop.clone()))
    }

    /// Probes come last, since they use the rules. But a hard search does not hold them up: they are then made twice.
    fn consider_probe(&mut self) {
        let due = match self.probed {
            None => self.schedule.only_hard_left(Instant::now()),
            Some(finished) => {
                finished != self.finished && self.schedule.is_idle() && self.schedule.only_hard_left(Instant::now())
            }
        };
        if !due || self.options.scope != Scope::Everything {
            return;
        }
        self.probed = Some(self.finished);
        let rules = self.session.rules(self.analysis);
        let current = rules.iter().filter(|status| matches!(status.state, State::Learned | State::Mismatch));
        self.schedule.add(Task::Probe {
            learned: current.filter_map(|status| Some((status.id, status.learned.clone()?))).collect(),
            mismatched: rules.iter().filter(|status| status.state == State::Mismatch).map(|status| status.id).collect(),
        });
    }

    fn announce(&mut self, id: RuleId) {
        let status = View::new(&self.session.memory(), self.analysis).status(id);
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
