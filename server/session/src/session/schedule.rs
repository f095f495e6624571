//! Decides which task starts next, and when.

use std::time::{Duration, Instant};

use semlens_oracle::Stop;
use semlens_synth::Depth;

use super::work::{Reason, Task};

/// A task that has run this long counts as hard, and another is started beside it.
const PATIENCE: Duration = Duration::from_millis(300);
/// How many tasks may run beside the usual number. Each search takes memory.
const EXTRA: usize = 4;
/// When nothing has ended for this long and untried tasks are waiting, a search is put off until they are done.
const STALL: Duration = Duration::from_secs(3);

pub(super) struct Schedule {
    jobs: usize,
    /// Whether hard tasks make room for others.
    elastic: bool,
    waiting: Vec<Task>,
    active: Vec<Active>,
    tickets: u64,
    last_start: Instant,
}

pub(super) struct Active {
    pub ticket: u64,
    pub task: Task,
    pub stop: Stop,
    pub started: Instant,
    /// It was told to stop, so that it can be started again later.
    pub put_off: bool,
}

impl Schedule {
    pub fn new(jobs: usize, elastic: bool) -> Schedule {
        let (waiting, active) = (Vec::new(), Vec::new());
        Schedule { jobs: jobs.max(1), elastic, waiting, active, tickets: 0, last_start: Instant::now() }
    }

    pub fn add(&mut self, task: Task) {
        self.waiting.push(task);
    }

    pub fn is_idle(&self) -> bool {
        self.active.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.active.is_empty() && self.waiting.is_empty()
    }

    /// Whether all that is left is searches that may take long.
    pub fn only_hard_left(&self, now: Instant) -> bool {
        let hard = |active: &Active| matches!(active.task, Task::Search { .. }) && now - active.started >= STALL;
        self.waiting.iter().all(is_hard) && self.active.iter().all(hard)
    }

    pub fn take_waiting(&mut self) -> Vec<Task> {
        std::mem::take(&mut self.waiting)
    }

    /// The next task, if there is room for one. `rank` orders tasks of one stage, least first.
    pub fn start<R: Ord>(&mut self, now: Instant, stop: &Stop, rank: impl Fn(&Task) -> R) -> Option<&Active> {
        let (place, task) = self.waiting.iter().enumerate().min_by_key(|(_, task)| (stage(task), rank(task)))?;
        let patience = PATIENCE * (1 + self.active.len().saturating_sub(self.jobs) as u32);
        let young = || self.active.iter().filter(|active| !self.elastic || now - active.started < patience);
        // Thorough tests would take the interpreter from the one search that the user is waiting for.
        let awaited = |active: &Active| matches!(active.task, Task::Search { reason: Reason::Awaited, .. });
        if young().count() >= self.jobs || self.elastic && stage(task) > 0 && young().any(awaited) {
            return None;
        }
        if self.active.len() >= self.jobs + EXTRA {
            if !is_hard(task) && now - self.last_start >= STALL {
                self.put_off_one();
            }
            return None;
        }
        self.tickets += 1;
        self.last_start = now;
        let task = self.waiting.remove(place);
        self.active.push(Active { ticket: self.tickets, task, stop: stop.child(None), started: now, put_off: false });
        self.active.last()
    }

    pub fn finish(&mut self, ticket: u64) -> Option<Active> {
        Some(self.active.remove(self.active.iter().position(|active| active.ticket == ticket)?))
    }

    /// Takes the search that started last, which has the least work to lose.
    fn put_off_one(&mut self) {
        if self.active.iter().any(|active| active.put_off) {
            return;
        }
        if let Some(active) = self.active.iter_mut().rfind(|active| matches!(active.task, Task::Search { .. })) {
            active.put_off = true;
            active.stop.cancel();
        }
    }
}

fn is_hard(task: &Task) -> bool {
    matches!(task, Task::Search { reason: Reason::Hard, .. })
}

/// Quick tests of all rules come before any thorough one, so that the rule that an edit broke is found at once.
fn stage(task: &Task) -> u8 {
    match task {
        Task::Search { reason: Reason::Hard, .. } => 3,
        Task::Search { .. } | Task::Compare { .. } | Task::Test { depth: Depth::Quick, .. } => 0,
        Task::Test { .. } => 1,
        Task::Audit { .. } | Task::Probe { .. } => 2,
    }
}
