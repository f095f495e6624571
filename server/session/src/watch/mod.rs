//! Notices when a SemGuS file or its interpreter changes on disk.
//!
//! Folders are watched, not files, since editors save by rename and builds remove their output first. An event only
//! prompts a look: a change is reported when the files' fingerprint differs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Weak};
use std::time::Duration;

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use crate::Interpreter;
use crate::sources::Sources;

/// How long files must stay as they are before a change is reported. A save is several steps.
const SETTLE: Duration = Duration::from_millis(20);
/// How often to look where the system sends no events.
const POLL: Duration = Duration::from_millis(500);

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
    pub fn start(
        file: Option<&Path>,
        interpreter: Option<&Interpreter>,
        on_change: impl FnMut(Change) + Send + 'static,
    ) -> Watch {
        let file = file.map(|path| (Change::File, Sources::file(path)));
        let interpreter = interpreter.map(|interpreter| (Change::Interpreter, interpreter.files()));
        let targets = interpreter.into_iter().chain(file);
        let targets =
            targets.map(|(change, sources)| Target { change, seen: sources.fingerprint(), sources }).collect();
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
    sources: Sources,
    seen: u64,
}

struct Looker {
    targets: Vec<Target>,
    events: Option<RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
}

impl Looker {
    fn run(&mut self, woken: &Receiver<()>, alive: &Weak<()>, mut on_change: impl FnMut(Change)) {
        while alive.strong_count() > 0 {
            let complete = self.follow_folders();
            for target in &mut self.targets {
                if target.settle() && alive.strong_count() > 0 {
                    on_change(target.change);
                }
            }
            if complete {
                let _ = woken.recv();
            } else {
                let _ = woken.recv_timeout(POLL);
            }
            // A busy folder costs no more than one look in each such pause.
            std::thread::sleep(SETTLE / 2);
        }
    }

    /// Whether every folder that matters now sends events.
    fn follow_folders(&mut self) -> bool {
        let Some(events) = &mut self.events else { return false };
        let wanted: BTreeSet<PathBuf> =
            self.targets.iter().flat_map(|target| target.sources.survey().folders).collect();
        for gone in self.folders.difference(&wanted) {
            let _ = events.unwatch(gone);
        }
        // Known folders are asked for again, since one may have been removed and made anew.
        let failures =
            wanted.iter().filter(|folder| events.watch(folder, RecursiveMode::NonRecursive).is_err()).count();
        self.folders = wanted;
        failures == 0
    }
}

impl Target {
    /// Whether the files changed. If so, waits a bounded time for the change to end.
    fn settle(&mut self) -> bool {
        let before = self.seen;
        for _ in 0..100 {
            let now = self.sources.fingerprint();
            if now == self.seen {
                break;
            }
            self.seen = now;
            std::thread::sleep(SETTLE);
        }
        self.seen != before
    }
}
