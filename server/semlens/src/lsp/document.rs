//! An open document: its latest text, and what is known of its rules.

use std::cell::LazyCell;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use semlens_language::Name;
use semlens_lint::Analysis;
use semlens_session::{Cache, Session};
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Url};

use super::attempt::{Basis, Standing};
use super::snapshot::Snapshot;
use super::text::{Encoding, Text};

/// From this size on, reading a text takes longer than a keystroke.
const LARGE_BYTES: usize = 256 << 10;

pub struct Document {
    pub uri: Url,
    /// `None` for a buffer that is no file, such as `untitled:`.
    pub path: Option<PathBuf>,
    pub session: Session,
    /// What a client that cannot refresh hints was last given, by relation and production.
    pub served_hints: Mutex<HashMap<(Name, Name), String>>,
    /// For each `synth-fun` that the user has asked to solve.
    pub goals: Mutex<BTreeMap<String, Goal>>,
    latest: Mutex<Arc<Revision>>,
    /// Held while a text is read, so that fast typing takes one core at most.
    reading: Mutex<()>,
}

/// A search that has ended comes with what it went by.
type Goal = (Standing, Option<Arc<Basis>>);

/// One version of the text. It is read when that is first needed.
pub struct Revision {
    version: i32,
    serial: u64,
    text: Text,
    snapshot: OnceLock<Arc<Snapshot>>,
}

impl Revision {
    fn new(version: i32, text: Text) -> Arc<Revision> {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        Arc::new(Revision { version, serial: SERIALS.fetch_add(1, Ordering::Relaxed), text, snapshot: OnceLock::new() })
    }

    pub fn serial(&self) -> u64 {
        self.serial
    }
}

impl Document {
    pub fn open(item: TextDocumentItem, encoding: Encoding) -> Document {
        let path = path_of(&item.uri);
        let session = Session::new(path.as_deref().and_then(Cache::of_user).map(Cache::with_failures));
        let latest = Mutex::new(Revision::new(item.version, Text::new(&item.text, encoding)));
        let (served_hints, goals, reading) = Default::default();
        Document { uri: item.uri, path, session, served_hints, goals, latest, reading }
    }

    pub fn edit(&self, version: i32, changes: &[TextDocumentContentChangeEvent]) {
        let mut latest = lock(&self.latest);
        let mut text = latest.text.clone();
        changes.iter().for_each(|change| text.apply(change));
        *latest = Revision::new(version, text);
    }

    pub fn latest(&self) -> Arc<Revision> {
        lock(&self.latest).clone()
    }

    /// May take long. `None` if a large text was edited again before its turn came.
    pub fn read(&self, revision: &Revision) -> Option<Arc<Snapshot>> {
        if let Some(snapshot) = revision.snapshot.get() {
            return Some(snapshot.clone());
        }
        let _turn = lock(&self.reading);
        if revision.text.bytes() >= LARGE_BYTES && self.latest().serial != revision.serial {
            return revision.snapshot.get().cloned();
        }
        let Revision { version, serial, ref text, .. } = *revision;
        let read = || {
            let analysis = Analysis::new(text.contents());
            Arc::new(Snapshot { uri: self.uri.clone(), version, serial, text: text.clone(), analysis })
        };
        Some(revision.snapshot.get_or_init(read).clone())
    }

    pub fn read_latest(&self) -> Arc<Snapshot> {
        loop {
            if let Some(snapshot) = self.read(&self.latest()) {
                return snapshot;
            }
        }
    }

    /// Where each `synth-fun` stands, without the results that were reached for another problem or by other rules.
    pub fn standings(&self, analysis: &Analysis) -> BTreeMap<String, Standing> {
        let (goals, today) = (lock(&self.goals).clone(), LazyCell::new(|| Basis::new(&self.session, analysis)));
        let current = goals.into_iter().filter(|(_, (_, basis))| basis.as_ref().is_none_or(|it| it.is_like(&today)));
        current.map(|(goal, (standing, _))| (goal, standing)).collect()
    }

    /// The last part of the URI.
    pub fn name(&self) -> String {
        let name = self.path.as_ref().and_then(|path| path.file_name());
        name.map_or_else(|| self.uri.path().to_owned(), |name| name.to_string_lossy().into_owned())
    }
}

/// What tells documents apart. Clients differ in which characters of a path they escape.
pub fn identity(uri: &Url) -> Url {
    path_of(uri).and_then(|path| Url::from_file_path(path).ok()).unwrap_or_else(|| uri.clone())
}

fn path_of(uri: &Url) -> Option<PathBuf> {
    uri.to_file_path().ok().filter(|_| uri.scheme() == "file")
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
