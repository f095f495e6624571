//! Feeds one process from the queue, and replaces it when it fails.

use std::time::{Duration, Instant};

use semlens_language::FaultKind;

use super::pool::{Outcome, Pool, Task};
use super::process::{Ending, Process};

/// About how much work is sent ahead: enough that the process never waits, and little for a new batch to wait behind.
const WORK_AHEAD: Duration = Duration::from_millis(8);
/// An interpreter that answers all waiting requests at once gets larger and larger batches, until one takes this long.
const BATCH_TIME: Duration = Duration::from_millis(200);
const MAX_IN_FLIGHT: usize = 512;
/// After a failure, this many requests or more go one at a time.
const CAREFUL_REQUESTS: usize = 32;

pub(super) fn work(pool: &Pool, generation: u64) {
    let mut worker = Worker {
        pool,
        outcomes: Vec::new(),
        latency: Duration::from_micros(500),
        careful: 0,
        batch: 0,
        waited: Duration::ZERO,
    };
    let mut process: Option<Process> = None;
    while pool.is_current(generation) {
        let in_flight = process.as_ref().map_or(0, Process::in_flight);
        let window = if process.as_ref().is_some_and(Process::has_replied) { worker.window() } else { 1 };
        let room = if in_flight <= window / 2 { window - in_flight } else { 0 };
        let tasks = pool.trade(generation, &mut worker.outcomes, room, in_flight == 0);
        if in_flight == 0 {
            // No request is to blame for what happened between requests.
            process.take_if(Process::has_exited);
        }
        process = worker.advance(process, tasks);
    }
    if let Some(process) = process {
        worker.give_back(process.finish());
    }
    pool.trade(generation, &mut worker.outcomes, 0, false);
}

struct Worker<'a> {
    pool: &'a Pool,
    outcomes: Vec<(Task, Outcome)>,
    /// A moving average of the time for one request.
    latency: Duration,
    /// How many more requests go one at a time, so that a failure has only one possible cause.
    careful: usize,
    /// The requests that the next batch may have, going by the last replies that came together.
    batch: usize,
    /// Since the last reply.
    waited: Duration,
}

impl<'a> Worker<'a> {
    fn window(&self) -> usize {
        let fitting = (WORK_AHEAD.as_nanos() / self.latency.as_nanos().max(1)) as usize;
        if self.careful > 0 { 1 } else { fitting.max(2 * self.batch).clamp(2, MAX_IN_FLIGHT) }
    }

    /// Sends the tasks and waits a little for replies. Gives back the process if it is still of use.
    fn advance(&mut self, process: Option<Process<'a>>, tasks: Vec<Task>) -> Option<Process<'a>> {
        let mut process = match process {
            Some(process) => process,
            None if tasks.is_empty() => return None,
            None => Process::start(self.pool).map_err(|fault| self.pool.break_down(fault)).ok()?,
        };
        process.send(tasks);
        let (began, was_running) = (Instant::now(), process.has_replied());
        // Waking for each reply would cost as much as a fast interpreter spends on it.
        if process.in_flight() >= 8 && process.is_all_sent() {
            std::thread::sleep((self.latency * process.in_flight() as u32 / 2).min(WORK_AHEAD / 4));
        }
        let before = self.outcomes.len();
        let progress = process.receive(&mut self.outcomes);
        let replies = self.outcomes.len() - before;
        if was_running {
            self.latency = (self.latency * 3 + began.elapsed() / replies.max(1) as u32) / 4;
        }
        self.waited += began.elapsed();
        if replies > 0 {
            let is_quick = std::mem::take(&mut self.waited) < BATCH_TIME;
            self.batch = if is_quick && replies > 1 { 2 * replies } else { replies / 2 }.max(self.batch / 2);
        }
        self.careful = self.careful.saturating_sub(replies);
        match progress {
            Ok(()) => return Some(process),
            Err(ending) => self.bury(process, ending),
        }
        None
    }

    fn bury(&mut self, process: Process, ending: Ending) {
        let mut tasks = process.finish();
        if let Ending::Fault(fault) = ending {
            self.careful = tasks.len().max(CAREFUL_REQUESTS);
            if fault.kind == FaultKind::Start {
                self.pool.break_down(fault);
            } else if tasks.len() == 1 {
                // With more in flight, the first need not be at fault: replies may have been lost in a buffer.
                self.outcomes.extend(tasks.pop().map(|task| (task, Outcome::Failed(fault))));
            }
        }
        self.give_back(tasks);
    }

    fn give_back(&mut self, tasks: Vec<Task>) {
        self.outcomes.extend(tasks.into_iter().rev().map(|task| (task, Outcome::Returned)));
    }
}
