//! The queue between the threads that ask and the workers, one for each process.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use rustc_hash::FxHashMap;
use semlens_language::{Answer, Fault, FaultKind, Language, Query};

use super::log::Log;
use super::patience::Patience;
use super::quarantine::Quarantine;
use super::{TimeLimits, lock, worker};
use crate::command::TICK;
use crate::{Command, Halt, Stop};

/// Reading a reply recurses once for each level of a value.
const WORKER_STACK_BYTES: usize = 16 << 20;

pub(super) struct Pool {
    pub language: Arc<Language>,
    pub command: Command,
    pub log: Log,
    pub patience: Mutex<Patience>,
    pub requests_sent: AtomicU64,
    /// Workers of an earlier generation kill their process and end.
    generation: AtomicU64,
    jobs: usize,
    state: Mutex<State>,
    has_work: Condvar,
}

/// One query of a batch, in the hands of a worker.
pub(super) struct Task {
    pub query: Query,
    batch: u64,
    place: usize,
}

#[derive(Default)]
struct State {
    batches: FxHashMap<u64, Batch>,
    next_batch: u64,
    /// The batches with queries to send. They take turns, so a small one does not wait for a large one.
    turns: VecDeque<u64>,
    workers: Vec<JoinHandle<()>>,
    idle_workers: usize,
    /// Whether the handshake is over, so that more than one process may run.
    is_open: bool,
    quarantine: Quarantine,
    faults: Vec<Arc<Fault>>,
    broken: Option<Arc<Fault>>,
}

/// The queries of one call.
struct Batch {
    unsent: VecDeque<Task>,
    answers: Vec<Option<Answer>>,
    unanswered: usize,
    is_done: Arc<Condvar>,
}

/// What became of a task.
pub(super) enum Outcome {
    Replied(Answer),
    /// It cost the process its life.
    Failed(Arc<Fault>),
    /// It must be sent again.
    Returned,
}

impl Pool {
    pub fn new(language: Arc<Language>, command: Command, jobs: usize, limits: TimeLimits) -> Pool {
        Pool {
            language,
            command,
            log: Log::new(),
            patience: Mutex::new(Patience::new(limits)),
            requests_sent: AtomicU64::new(0),
            generation: AtomicU64::new(0),
            jobs: jobs.max(1),
            state: Mutex::default(),
            has_work: Condvar::new(),
        }
    }

    /// Has the workers answer these queries.
    pub fn run(self: &Arc<Pool>, queries: Vec<Query>, stop: &Stop) -> Result<Vec<Answer>, Halt> {
        let is_done = Arc::new(Condvar::new());
        let mut state = lock(&self.state);
        let id = state.add(queries, is_done.clone());
        self.has_work.notify_all();
        let outcome = loop {
            match (stop.check(), &state.broken) {
                (Err(halt), _) => break Err(halt),
                (_, Some(fault)) => break Err(Halt::Broken(fault.clone())),
                _ if state.batches[&id].unanswered == 0 => break Ok(()),
                _ => {}
            }
            let most_workers = if state.is_open { self.jobs } else { 1 };
            if state.idle_workers == 0 && state.workers.len() < most_workers && !state.turns.is_empty() {
                self.hire(&mut state);
            }
            state = is_done.wait_timeout(state, TICK).unwrap_or_else(PoisonError::into_inner).0;
        };
        let answers = state.batches.remove(&id).map(|batch| batch.answers).unwrap_or_default();
        state.turns.retain(|&other| other != id);
        let is_last = state.batches.is_empty();
        drop(state);
        if is_last && matches!(outcome, Err(Halt::Cancelled | Halt::Broken(_))) {
            self.end_processes();
        }
        outcome.map(|()| answers.into_iter().flatten().collect())
    }

    fn hire(self: &Arc<Pool>, state: &mut State) {
        let (pool, generation) = (self.clone(), self.generation.load(Ordering::Relaxed));
        let thread = thread::Builder::new().name("interpreter".into()).stack_size(WORKER_STACK_BYTES);
        match thread.spawn(move || worker::work(&pool, generation)) {
            Ok(worker) => state.workers.push(worker),
            Err(error) if state.workers.is_empty() => {
                let message = format!("cannot start a thread for the interpreter: {error}");
                let fault = Fault { kind: FaultKind::Start, message, request: None, stderr: String::new() };
                state.broken = Some(Arc::new(fault));
            }
            Err(_) => {}
        }
    }

    /// Allows more than one process.
    pub fn open(&self) {
        lock(&self.state).is_open = true;
    }

    /// Ends all work, now and later, with this fault. Unlike `break_down`, waits until the processes are gone.
    pub fn give_up(&self, fault: Arc<Fault>) -> Halt {
        self.break_down(fault.clone());
        self.end_processes();
        Halt::Broken(fault)
    }

    pub fn break_down(&self, fault: Arc<Fault>) {
        let mut state = lock(&self.state);
        state.broken.get_or_insert(fault);
        state.batches.values().for_each(|batch| batch.is_done.notify_one());
    }

    pub fn end_processes(&self) {
        let mut state = lock(&self.state);
        self.generation.fetch_add(1, Ordering::Relaxed);
        let workers = std::mem::take(&mut state.workers);
        drop(state);
        self.has_work.notify_all();
        for worker in workers {
            let _ = worker.join();
        }
    }

    pub fn faults(&self) -> Vec<Arc<Fault>> {
        let state = lock(&self.state);
        state.broken.clone().map_or_else(|| state.faults.clone(), |fault| vec![fault])
    }

    pub fn is_current(&self, generation: u64) -> bool {
        self.generation.load(Ordering::Relaxed) == generation
    }

    /// Takes in a worker's outcomes and gives it up to `room` tasks. With `wait`, gives at least one unless the
    /// worker must end.
    pub fn trade(&self, generation: u64, outcomes: &mut Vec<(Task, Outcome)>, room: usize, wait: bool) -> Vec<Task> {
        let mut state = lock(&self.state);
        outcomes.drain(..).for_each(|(task, outcome)| state.settle(task, outcome));
        let mut tasks = Vec::new();
        while self.is_current(generation) {
            if state.broken.is_none() {
                state.take(room, &mut tasks);
            }
            if !tasks.is_empty() || !wait {
                break;
            }
            state.idle_workers += 1;
            state = self.has_work.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.idle_workers -= 1;
        }
        if state.idle_workers > 0 && !state.turns.is_empty() {
            self.has_work.notify_all();
        }
        tasks
    }
}

impl State {
    fn add(&mut self, queries: Vec<Query>, is_done: Arc<Condvar>) -> u64 {
        let (id, count) = (self.next_batch, queries.len());
        self.next_batch += 1;
        let unsent = queries.into_iter().enumerate().map(|(place, query)| Task { query, batch: id, place }).collect();
        self.batches.insert(id, Batch { unsent, answers: vec![None; count], unanswered: count, is_done });
        if count > 0 {
            self.turns.push_back(id);
        }
        id
    }

    fn take(&mut self, room: usize, tasks: &mut Vec<Task>) {
        // Workers that are about to wake get their share.
        let unsent: usize = self.turns.iter().filter_map(|id| Some(self.batches.get(id)?.unsent.len())).sum();
        let room = room.min(unsent.div_ceil(self.idle_workers + 1));
        while tasks.len() < room
            && let Some(id) = self.turns.pop_front()
            && let Some(batch) = self.batches.get_mut(&id)
        {
            while tasks.len() < room
                && let Some(task) = batch.unsent.pop_front()
            {
                match self.quarantine.holds(&task.query.term) {
                    Some(fault) => batch.answer(task.place, Answer::Error(fault.clone())),
                    None => tasks.push(task),
                }
            }
            if !batch.unsent.is_empty() {
                self.turns.push_back(id);
            }
        }
    }

    fn settle(&mut self, task: Task, outcome: Outcome) {
        let answer = match outcome {
            Outcome::Replied(answer) => {
                self.quarantine.answered(&task.query.term);
                answer
            }
            Outcome::Failed(fault) => {
                self.quarantine.failed(&task.query.term, &fault);
                Answer::Error(fault)
            }
            Outcome::Returned => {
                if let Some(batch) = self.batches.get_mut(&task.batch) {
                    self.turns.extend(batch.unsent.is_empty().then_some(task.batch));
                    batch.unsent.push_front(task);
                }
                return;
            }
        };
        if let Answer::Error(fault) = &answer
            && fault.kind != FaultKind::Reported
            && self.faults.iter().all(|known| known.kind != fault.kind)
        {
            self.faults.push(fault.clone());
        }
        if let Some(batch) = self.batches.get_mut(&task.batch) {
            batch.answer(task.place, answer);
        }
    }
}

impl Batch {
    fn answer(&mut self, place: usize, answer: Answer) {
        self.answers[place] = Some(answer);
        self.unanswered -= 1;
        if self.unanswered == 0 {
            self.is_done.notify_one();
        }
    }
}
