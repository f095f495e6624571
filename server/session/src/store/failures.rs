//! The searches that failed for one file.

use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::{load, make_room, save};
use crate::session::{Futile, Key};

pub(super) const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Entry {
    version: u32,
    /// When the program that searched was built. Another build may find what this one did not.
    built: Option<SystemTime>,
    searches: Vec<(Key, Futile)>,
}

fn built() -> Option<SystemTime> {
    std::env::current_exe().and_then(std::fs::metadata).and_then(|metadata| metadata.modified()).ok()
}

pub(super) fn read(path: &Path) -> Vec<(Key, Futile)> {
    let entry = load::<Entry>(path).filter(|entry| entry.version == VERSION && entry.built == built());
    entry.map_or_else(Vec::new, |entry| entry.searches)
}

pub(super) fn write(path: &Path, searches: Vec<(Key, Futile)>) {
    if searches.is_empty() {
        let _ = std::fs::remove_file(path);
        return;
    }
    make_room(path);
    if let Err(error) = save(path, &Entry { version: VERSION, built: built(), searches }) {
        tracing::info!("cannot write {}: {error}", path.display());
    }
}
