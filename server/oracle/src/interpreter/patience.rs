//! Decides when an interpreter hangs.

use std::time::{Duration, Instant};

use super::TimeLimits;
use crate::os::Child;

/// The shortest limit. Processor time is counted in hundredths of a second.
const LEAST: Duration = Duration::from_millis(30);
/// The shortest limit for an interpreter that has never replied.
const LEAST_UNKNOWN: Duration = Duration::from_millis(250);

/// The time limits of one interpreter. Where hangs are common, waiting in full for each would take hours.
pub(super) struct Patience {
    pub limits: TimeLimits,
    hangs: u32,
    /// The longest waits that ended in a reply: the first of a process, and any other.
    slowest_start: Option<Duration>,
    slowest_reply: Duration,
}

impl Patience {
    pub fn new(limits: TimeLimits) -> Patience {
        Patience { limits, hangs: 0, slowest_start: None, slowest_reply: Duration::ZERO }
    }

    pub fn replied(&mut self, waited: Duration, is_first: bool) {
        if is_first {
            self.slowest_start = self.slowest_start.max(Some(waited));
        } else {
            self.slowest_reply = self.slowest_reply.max(waited);
        }
    }

    pub fn has_replied(&self) -> bool {
        self.slowest_start.is_some()
    }

    /// Says whether this is one of the first hangs, which are worth a closer look.
    pub fn hung(&mut self) -> bool {
        self.hangs += 1;
        self.hangs <= 3
    }

    pub fn limit(&self, is_first: bool) -> Duration {
        let least = if self.has_replied() { LEAST.max(self.slowest_reply * 3) } else { LEAST_UNKNOWN };
        let reply = (self.limits.reply / 4u32.pow(self.hangs.min(8))).max(least).min(self.limits.reply);
        reply + self.slowest_start.filter(|_| is_first).unwrap_or_default() * 2
    }
}

/// Measures a wait, leaving out the time in which the child was ready to run and had no core.
pub(super) struct Stopwatch {
    last_look: Instant,
    cpu_time: Option<Duration>,
    pub waited: Duration,
    /// Whether the child was asleep at the last look, as far as is known.
    pub is_asleep: bool,
}

impl Stopwatch {
    const INTERVAL: Duration = Duration::from_millis(10);

    pub fn start() -> Stopwatch {
        Stopwatch { last_look: Instant::now(), cpu_time: None, waited: Duration::ZERO, is_asleep: true }
    }

    /// Brings `waited` up to date, unless it nearly is. Says whether it did.
    pub fn look(&mut self, child: &Child) -> bool {
        let elapsed = self.last_look.elapsed();
        if elapsed < Stopwatch::INTERVAL {
            return false;
        }
        let activity = child.activity().unwrap_or_default();
        let used = activity.cpu_time.saturating_sub(self.cpu_time.unwrap_or(activity.cpu_time));
        // A long gap means that we were not running ourselves, and the child may have been waiting for us.
        let slept = if activity.runnable { Duration::ZERO } else { elapsed.min(Stopwatch::INTERVAL * 2) };
        self.waited += used.min(elapsed).max(slept);
        (self.last_look, self.cpu_time, self.is_asleep) = (Instant::now(), Some(activity.cpu_time), !activity.runnable);
        true
    }
}
