//! The conversation with one interpreter process, and the ways in which it can go wrong.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use semlens_language::{Answer, Fault, FaultKind};

use super::lock;
use super::patience::Stopwatch;
use super::pool::{Outcome, Pool, Task};
use crate::command::TICK;
use crate::os::{Child, Pipes, Stream};
use crate::protocol::{Line, MAX_LINE_BYTES, excerpt, read_line, write_request};

const STDERR_TAIL_BYTES: usize = 2000;
const STDERR_TAIL_LINES: usize = 12;
/// A process that prints this much without replying is not waited for.
const MAX_NOISE_BYTES: usize = 64 << 20;
/// With this much, a hang is called a flood.
const FLOOD_BYTES: usize = 256 << 10;
/// How long a process whose pipes have closed gets to exit.
const EXIT_GRACE: Duration = Duration::from_millis(500);
/// How long an idle process gets to clean up after the end of its input.
const FAREWELL: Duration = Duration::from_millis(50);

/// Why a process is of no more use.
pub(super) enum Ending {
    Fault(Arc<Fault>),
    /// It answered some requests and left in good order.
    Left,
}

pub(super) struct Process<'a> {
    pool: &'a Pool,
    child: Child,
    in_flight: VecDeque<(u64, Task)>,
    unsent: Vec<u8>,
    /// Standard output since the last line end.
    line: Vec<u8>,
    stderr: Vec<u8>,
    has_replied: bool,
    wait: Wait,
}

/// What has happened since the last reply.
struct Wait {
    stopwatch: Stopwatch,
    /// How much of the wait was over before the process read anything.
    unread_for: Duration,
    stray_bytes: usize,
    last_stray: Option<String>,
    stderr_bytes: usize,
}

impl Wait {
    fn start() -> Wait {
        let stopwatch = Stopwatch::start();
        Wait { stopwatch, unread_for: Duration::ZERO, stray_bytes: 0, last_stray: None, stderr_bytes: 0 }
    }
}

impl<'a> Process<'a> {
    pub fn start(pool: &'a Pool) -> Result<Process<'a>, Arc<Fault>> {
        let child = Child::spawn(&pool.command).map_err(|error| {
            let (program, folder) = (&pool.command.program, &pool.command.folder);
            let cause = match error.kind() {
                _ if !folder.as_os_str().is_empty() && !folder.is_dir() => {
                    format!("there is no folder {}", folder.display())
                }
                io::ErrorKind::NotFound => format!("`{program}` was not found"),
                io::ErrorKind::PermissionDenied => format!("`{program}` is not executable"),
                _ => format!("`{program}`: {error}"),
            };
            let message = format!("cannot start the interpreter: {cause}");
            Arc::new(Fault { kind: FaultKind::Start, message, request: None, stderr: String::new() })
        })?;
        let (in_flight, unsent, line, stderr) = Default::default();
        Ok(Process { pool, child, in_flight, unsent, line, stderr, has_replied: false, wait: Wait::start() })
    }

    pub fn in_flight(&self) -> usize {
        self.in_flight.len()
    }

    pub fn has_replied(&self) -> bool {
        self.has_replied
    }

    pub fn is_all_sent(&self) -> bool {
        self.unsent.is_empty()
    }

    pub fn has_exited(&mut self) -> bool {
        self.child.exit_status().is_some()
    }

    /// Queues these requests, and writes as much as the pipe takes.
    pub fn send(&mut self, tasks: Vec<Task>) {
        if !tasks.is_empty() {
            if self.in_flight.is_empty() {
                self.wait = Wait::start();
            }
            let first_id = 1 + self.pool.requests_sent.fetch_add(tasks.len() as u64, Ordering::Relaxed);
            let start = self.unsent.len();
            for (id, task) in (first_id..).zip(tasks) {
                write_request(&mut self.unsent, &self.pool.language, id, &task.query);
                self.in_flight.push_back((id, task));
            }
            self.pool.log.requests(&self.unsent[start..]);
        }
        let written = self.child.pipes.write(&self.unsent);
        self.unsent.drain(..written);
    }

    /// Waits a moment for replies.
    pub fn receive(&mut self, outcomes: &mut Vec<(Task, Outcome)>) -> Result<(), Ending> {
        if self.in_flight.is_empty() {
            return Ok(());
        }
        let before = outcomes.len();
        self.read(outcomes)?;
        if outcomes.len() > before {
            Ok(())
        } else if !self.child.pipes.is_open(Stream::Out) {
            self.after_exit(outcomes)
        } else if self.wait.stray_bytes + self.wait.stderr_bytes > MAX_NOISE_BYTES {
            Err(self.silence())
        } else if !self.wait.stopwatch.look(&self.child) {
            Ok(())
        } else if self.has_exited() {
            // What it started may have held the pipe open.
            self.after_exit(outcomes)
        } else {
            self.check_time()
        }
    }

    /// Ends the process, and gives back the tasks that it has not answered.
    pub fn finish(mut self) -> Vec<Task> {
        // Were it to leave first, its own children could no longer be traced.
        if self.in_flight.is_empty() && self.child.activity().is_none_or(|activity| activity.processes == 1) {
            self.child.pipes.close_input();
            let began = Instant::now();
            while self.child.pipes.is_open(Stream::Out) && began.elapsed() < FAREWELL {
                let _ = self.read(&mut Vec::new());
            }
        }
        self.in_flight.into_iter().map(|(_, task)| task).collect()
    }

    fn read(&mut self, outcomes: &mut Vec<(Task, Outcome)>) -> Result<(), Ending> {
        self.child.pipes.wait_ready(!self.unsent.is_empty(), TICK);
        let mut scanned = self.line.len();
        self.child.pipes.read(Stream::Out, &mut self.line);
        self.read_stderr();
        let (lines, mut start) = (std::mem::take(&mut self.line), 0);
        while let Some(length) = memchr::memchr(b'\n', &lines[scanned..]) {
            scanned += length + 1;
            self.take_line(&lines[start..scanned - 1], outcomes)?;
            start = scanned;
        }
        self.line = lines;
        self.line.drain(..start);
        if self.line.len() > MAX_LINE_BYTES {
            let message = format!("the interpreter printed a line past the limit of {} MB", MAX_LINE_BYTES >> 20);
            return Err(self.fail(FaultKind::Limit, message));
        }
        Ok(())
    }

    fn read_stderr(&mut self) -> usize {
        let count = self.child.pipes.read(Stream::Err, &mut self.stderr);
        if count > 0 {
            self.wait.stderr_bytes += count;
            self.pool.log.printed(&self.stderr[self.stderr.len() - count..]);
            self.stderr.drain(..self.stderr.len().saturating_sub(STDERR_TAIL_BYTES));
        }
        count
    }

    fn take_line(&mut self, line: &[u8], outcomes: &mut Vec<(Task, Outcome)>) -> Result<(), Ending> {
        let awaited = self.in_flight.front().map(|(id, task)| (*id, task.query.relation));
        match awaited.map_or(Line::Stray, |(id, relation)| read_line(&self.pool.language, relation, id, line)) {
            Line::Reply(mut answer) => {
                if let Answer::Error(fault) = &answer {
                    answer = Answer::Error(self.fault(fault.kind, fault.message.clone()));
                }
                let (waited, is_first) = (self.wait.stopwatch.waited, !self.has_replied);
                if is_first || !waited.is_zero() {
                    lock(&self.pool.patience).replied(waited - self.wait.unread_for, is_first);
                }
                outcomes.extend(self.in_flight.pop_front().map(|(_, task)| (task, Outcome::Replied(answer))));
                (self.has_replied, self.wait) = (true, Wait::start());
            }
            Line::Misplaced(id) => {
                let message = format!("the interpreter's reply has the unknown id {id}; it must repeat its request's");
                return Err(self.fail(FaultKind::Protocol, message));
            }
            Line::Stray => {
                self.pool.log.printed(line);
                self.wait.stray_bytes += line.len() + 1;
                if !line.trim_ascii().is_empty() {
                    self.wait.last_stray = Some(excerpt(&String::from_utf8_lossy(line.trim_ascii()), 100));
                }
            }
        }
        Ok(())
    }

    /// Reads to the end of its output, for `EXIT_GRACE` at most. A last line needs no line end.
    fn read_rest(&mut self, outcomes: &mut Vec<(Task, Outcome)>) -> Result<(), Ending> {
        let mut stopwatch = Stopwatch::start();
        while (self.child.pipes.is_open(Stream::Out) || !self.has_exited()) && stopwatch.waited < EXIT_GRACE {
            self.read(outcomes)?;
            stopwatch.look(&self.child);
        }
        // More than a pipe holds can only come from a process that lives on.
        let _ = (0..16).find(|_| self.read_stderr() == 0);
        let line = std::mem::take(&mut self.line);
        self.take_line(&line, outcomes)
    }

    fn after_exit(&mut self, outcomes: &mut Vec<(Task, Outcome)>) -> Result<(), Ending> {
        self.read_rest(outcomes)?;
        let status = self.child.exit_status();
        if self.has_replied && status.is_some_and(|status| status.success()) {
            return Err(Ending::Left);
        }
        let how = match status {
            Some(status) if status.success() => "exited".to_owned(),
            Some(status) => format!("crashed ({status})"),
            None => "closed its standard output".to_owned(),
        };
        Err(if self.has_replied || self.child.pipes.has_read() {
            self.fail(FaultKind::Crash, format!("the interpreter {how} without replying{}", self.stray_note()))
        } else {
            self.fail(FaultKind::Start, format!("the interpreter {how} before it read a request{}", self.stray_note()))
        })
    }

    fn check_time(&mut self) -> Result<(), Ending> {
        let mut patience = lock(&self.pool.patience);
        let waited = self.wait.stopwatch.waited;
        if !self.has_replied && !self.child.pipes.has_read() {
            self.wait.unread_for = waited;
            if waited <= patience.limits.start {
                return Ok(());
            }
            let message = format!("the interpreter hangs: it read no request in {:?}", patience.limits.start);
            return Err(self.flood().unwrap_or_else(|| self.fail(FaultKind::Start, message)));
        }
        if waited - self.wait.unread_for <= patience.limit(!self.has_replied) {
            return Ok(());
        }
        let is_worth_a_look = patience.hung();
        drop(patience);
        Err(is_worth_a_look.then(|| self.withheld_reply()).flatten().unwrap_or_else(|| self.silence()))
    }

    /// Closes its input. A reply that comes only now was held back.
    fn withheld_reply(&mut self) -> Option<Ending> {
        if !self.wait.stopwatch.is_asleep {
            return None;
        }
        let message = if self.line.trim_ascii().ends_with(b"}") {
            "the interpreter does not end its reply with a line break"
        } else {
            "the interpreter does not flush its output: its reply came only at the end of its input; \
             read one line at a time, and flush after each reply"
        };
        // If it has never replied in time, other terms will fare no better.
        let kind = if lock(&self.pool.patience).has_replied() { FaultKind::Hang } else { FaultKind::Start };
        let ending = self.fail(kind, message.to_owned());
        self.child.pipes.close_input();
        let (mut rest, mut stopwatch) = (self.line.clone(), Stopwatch::start());
        while self.child.pipes.is_open(Stream::Out) && stopwatch.waited < EXIT_GRACE && rest.len() < MAX_LINE_BYTES {
            self.child.pipes.wait_ready(false, TICK);
            self.child.pipes.read(Stream::Out, &mut rest);
            self.child.pipes.read(Stream::Err, &mut Vec::new());
            stopwatch.look(&self.child);
        }
        let (id, task) = self.in_flight.front()?;
        let is_reply = |line| read_line(&self.pool.language, task.query.relation, *id, line) != Line::Stray;
        rest.split(|byte| *byte == b'\n').any(is_reply).then_some(ending)
    }

    fn silence(&self) -> Ending {
        self.flood().unwrap_or_else(|| {
            let advice = match self.stray_note() {
                note if note.is_empty() => r#"; if a term may never end, count steps and reply "gave_up""#.to_owned(),
                note => note,
            };
            self.fail(FaultKind::Hang, format!("the interpreter hangs: it did not reply in time{advice}"))
        })
    }

    fn flood(&self) -> Option<Ending> {
        let floods = [(self.wait.stderr_bytes, "error"), (self.wait.stray_bytes + self.line.len(), "output")];
        let (_, stream) = floods.into_iter().find(|(bytes, _)| *bytes > FLOOD_BYTES)?;
        let kind = if self.has_replied || self.child.pipes.has_read() { FaultKind::Hang } else { FaultKind::Start };
        Some(self.fail(kind, format!("the interpreter floods its standard {stream} and does not reply")))
    }

    fn stray_note(&self) -> String {
        let note = |line| format!("; the last line that it printed is not a JSON reply with an id: {line}");
        self.wait.last_stray.as_ref().map(note).unwrap_or_default()
    }

    fn fail(&self, kind: FaultKind, message: String) -> Ending {
        Ending::Fault(self.fault(kind, message))
    }

    /// A fault of the oldest request in flight.
    fn fault(&self, kind: FaultKind, message: String) -> Arc<Fault> {
        let request = self.in_flight.front().map(|(id, task)| {
            let mut request = Vec::new();
            write_request(&mut request, &self.pool.language, *id, &task.query);
            String::from_utf8_lossy(request.trim_ascii_end()).into_owned()
        });
        let stderr = String::from_utf8_lossy(self.stderr.trim_ascii_end());
        let start = stderr.rmatch_indices('\n').nth(STDERR_TAIL_LINES - 1).map_or(0, |(end, _)| end + 1);
        Arc::new(Fault { kind, message, request, stderr: stderr[start..].to_owned() })
    }
}
