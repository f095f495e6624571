//! Notices when a SemGuS file or its interpreter changes on disk.
//!
//! Folders are watched, not files, since editors save by rename and builds remove their output first. An event only
//! prompts a look: a change is reported when the files differ. There is also a look now and then without an event,
//! since network and virtual file systems accept a watch and then send none.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use crate::Interpreter;
use crate::sources::Tracker;

/// How long events must pause before a look, since a save is several steps, and the longest wait for such a pause.
const QUIET: Duration = Duration::from_millis(3);
const LONGEST_BURST: Duration = Duration::from_millis(50);
/// How long a file that has gone is given to come back.
const SETTLE: Duration = Duration::from_millis(30);
/// The time between two looks that no event prompts.
const POLL: Duration = Duration::from_millis(500);
/// Such looks take no more than this part of a core, and those that events prompt no more than that.
const POLL_SHARE: u32 = 200;
const EVENT_SHARE: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    File,
    Interpreter,
}

/// Reports changes until it is dropped.
pub struct Watch {
    alive: Option<Arc<()>>,
    wake: SyncSender<()>,
}

impl Watch {
    /// No change that happens after this returns is missed. `on_change` is called on a thread of the watch's own.
    ///
    /// Of the interpreter, this follows the listed sources and the command's words. `Session::watch` finds the rest.
    pub fn start(
        file: Option<&Path>,
        interpreter: Option<&Interpreter>,
        on_change: impl FnMut(Change) + Send + 'static,
    ) -> Watch {
        let tracker = Arc::new(Tracker::default());
        let is_named = tracker.version(interpreter).is_some();
        Watch::with_tracker(file, is_named.then_some(tracker), on_change)
    }

    pub(crate) fn with_tracker(
        file: Option<&Path>,
        interpreter: Option<Arc<Tracker>>,
        on_change: impl FnMut(Change) + Send + 'static,
    ) -> Watch {
        let file = file.map(|path| (Change::File, Arc::new(Tracker::of_file(path))));
        let targets = interpreter.map(|tracker| (Change::Interpreter, tracker)).into_iter().chain(file);
        let targets =
            targets.map(|(change, tracker)| Target { change, seen: tracker.look().version, tracker }).collect();
        let (wake, woken) = mpsc::sync_channel(1);
        let alive = Arc::new(());
        let mut watcher = Looker { targets, events: subscribe(wake.clone()), folders: BTreeSet::new() };
        let weak = Arc::downgrade(&alive);
        let thread = std::thread::Builder::new().name("watch".into());
        if let Err(error) = thread.spawn(move || watcher.run(&woken, &weak, on_change)) {
            tracing::warn!("cannot watch files: {error}");
        }
        Watch { alive: Some(alive), wake }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.alive = None;
        let _ = self.wake.try_send(());
    }
}

fn subscribe(wake: SyncSender<()>) -> Option<RecommendedWatcher> {
    let handler = move |event: notify::Result<notify::Event>| {
        // Our own look at the files would otherwise prompt the next.
        if !event.is_ok_and(|event| event.kind.is_access()) {
            let _ = wake.try_send(());
        }
    };
    notify::recommended_watcher(handler).inspect_err(|error| tracing::info!("polling for changes: {error}")).ok()
}

struct Target {
    change: Change,
    tracker: Arc<Tracker>,
    seen: u64,
}

struct Looker {
    targets: Vec<Target>,
    events: Option<RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
}

impl Looker {
    fn run(&mut self, woken: &Receiver<()>, alive: &Weak<()>, mut on_change: impl FnMut(Change)) {
        let mut was_woken = true;
        while alive.strong_count() > 0 {
            let (mut folders, mut cost) = (BTreeSet::new(), Duration::ZERO);
            for target in &mut self.targets {
                let began = Instant::now();
                let mut look = target.tracker.look();
                cost += began.elapsed();
                if look.lost_a_file {
                    std::thread::sleep(SETTLE);
                    look = target.tracker.look();
                }
                if std::mem::replace(&mut target.seen, look.version) != look.version && alive.strong_count() > 0 {
                    on_change(target.change);
                }
                folders.append(&mut look.folders);
            }
            let is_same = folders == self.folders;
            if was_woken || !is_same {
                self.follow(folders);
            }
            std::thread::sleep(cost * EVENT_SHARE);
            // What happened in a new folder before it was followed has sent no event.
            was_woken = is_same && woken.recv_timeout(POLL.max(cost * POLL_SHARE)).is_ok();
            let began = Instant::now();
            while was_woken && began.elapsed() < LONGEST_BURST && woken.recv_timeout(QUIET).is_ok() {}
        }
    }

    /// A folder that cannot be followed is left to the polling.
    fn follow(&mut self, wanted: BTreeSet<PathBuf>) {
        if let Some(events) = &mut self.events {
            self.folders.difference(&wanted).for_each(|gone| drop(events.unwatch(gone)));
            // Known folders are asked for again, since one may have been removed and made anew.
            wanted.iter().for_each(|folder| drop(events.watch(folder, RecursiveMode::NonRecursive)));
        }
        self.folders = wanted;
    }
}
