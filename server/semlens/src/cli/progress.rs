//! The progress bar, which shows only on a terminal, and the log.

use std::collections::BTreeSet;
use std::io;
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use semlens_ide::render;
use semlens_language::{Language, RuleId};
use semlens_session::{Event, State};

use super::terminal;

/// Standard error, shared so that a line of the log never runs into the bar.
static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// More productions than this do not fit beside the bar, and thousands may be under way.
const MOST_NAMED: usize = 32;

pub fn start_log(verbose: bool) {
    if verbose {
        let log = tracing_subscriber::fmt().with_writer(|| LogLines).without_time().with_target(false);
        let level = std::env::var("SEMLENS_LOG").ok().and_then(|level| level.parse().ok());
        let _ = log.with_max_level(level.unwrap_or(tracing::Level::INFO)).try_init();
    }
}

/// Takes the bar off the screen while something is printed.
pub fn aside(print: impl FnOnce()) {
    SCREEN.suspend(print);
}

struct LogLines;

impl io::Write for LogLines {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        aside(|| terminal::say(String::from_utf8_lossy(line).trim()));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Follows one run, and leaves nothing on the screen.
pub struct Progress<'a> {
    language: &'a Language,
    bar: ProgressBar,
    running: BTreeSet<RuleId>,
}

impl<'a> Progress<'a> {
    pub fn new(language: &'a Language, verb: &'static str) -> Progress<'a> {
        let style = ProgressStyle::with_template("{prefix:.bold} [{bar:24}] {pos}/{len} {elapsed:>3}  {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let bar = ProgressBar::hidden().with_style(style).with_prefix(verb);
        Progress { language, bar, running: BTreeSet::new() }
    }

    pub fn show(&mut self, event: &Event) {
        match event {
            Event::Started { total, .. } => {
                self.bar.set_length(*total as u64);
                if !SCREEN.is_hidden() {
                    SCREEN.add(self.bar.clone()).enable_steady_tick(Duration::from_millis(100));
                }
            }
            Event::Rule { status, finished } => {
                let running = &mut self.running;
                match status.state {
                    State::Running => running.insert(status.id),
                    _ => running.remove(&status.id),
                };
                let names: Vec<&str> =
                    running.iter().take(MOST_NAMED).map(|&id| &*self.language.production(id).name).collect();
                self.bar.set_message(render::one_line(&names.join(" ")));
                self.bar.set_position(*finished as u64);
            }
            Event::Findings => {}
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        SCREEN.remove(&self.bar);
    }
}

/// Follows work that has no known end, and leaves nothing on the screen.
pub struct Counter(ProgressBar);

impl Counter {
    pub fn new(verb: &'static str) -> Counter {
        let style = ProgressStyle::with_template("{prefix:.bold} {elapsed:>3}  {wide_msg}");
        let bar = ProgressBar::hidden().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        if !SCREEN.is_hidden() {
            SCREEN.add(bar.clone()).enable_steady_tick(Duration::from_millis(100));
        }
        Counter(bar.with_prefix(verb))
    }

    pub fn show(&self, message: impl FnOnce() -> String) {
        if !self.0.is_hidden() {
            self.0.set_message(render::one_line(&message()));
        }
    }
}

impl Drop for Counter {
    fn drop(&mut self) {
        self.0.finish_and_clear();
        SCREEN.remove(&self.0);
    }
}
