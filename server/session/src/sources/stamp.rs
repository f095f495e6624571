//! What tells one version of a file from the next.

use std::fs;
use std::hash::BuildHasher;
use std::path::Path;
use std::time::{Duration, SystemTime};

use rustc_hash::FxBuildHasher;

/// Larger files are told apart by their size and times alone.
const CONTENT_LIMIT: u64 = 256 << 10;
/// The coarsest clock of a file system. A file that is younger can be written again and keep its times.
const TICK: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
pub(super) struct Stamp {
    status: Status,
    content: Option<u64>,
    is_young: bool,
    /// Whether it is the version before with more at its end.
    pub has_grown: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Status {
    inode: (u64, u64),
    length: u64,
    mode: u32,
    modified: Option<SystemTime>,
    changed: (i64, i64),
}

impl Status {
    #[cfg(unix)]
    fn of(metadata: &fs::Metadata) -> Status {
        use std::os::unix::fs::MetadataExt;
        Status {
            inode: (metadata.dev(), metadata.ino()),
            length: metadata.len(),
            mode: metadata.mode(),
            modified: metadata.modified().ok(),
            changed: (metadata.ctime(), metadata.ctime_nsec()),
        }
    }

    #[cfg(not(unix))]
    fn of(metadata: &fs::Metadata) -> Status {
        Status { inode: (0, 0), length: metadata.len(), mode: 0, modified: metadata.modified().ok(), changed: (0, 0) }
    }
}

impl Stamp {
    /// Reads no more than `budget` bytes, which it counts down. An empty file counts as none: it is mostly a lock or a
    /// marker, or halfway through a save.
    pub fn of(path: &Path, old: Option<&Stamp>, budget: &mut u64) -> Option<Stamp> {
        let metadata = fs::metadata(path).ok().filter(|metadata| metadata.len() > 0)?;
        let status = Status::of(&metadata);
        if let Some(old) = old.filter(|old| old.status == status && !old.is_young) {
            return Some(*old);
        }
        let is_young = status.modified.is_some_and(|time| time.elapsed().is_ok_and(|age| age < TICK));
        let bytes = (status.length <= CONTENT_LIMIT.min(*budget)).then(|| fs::read(path).ok()).flatten();
        *budget -= bytes.as_ref().map_or(0, |_| status.length);
        let starts_alike = |old: &Stamp| match (old.content, &bytes) {
            (Some(content), Some(bytes)) => bytes.get(..old.status.length as usize).map(digest) == Some(content),
            _ => true,
        };
        let has_grown = old.is_some_and(|old| {
            old.status.inode == status.inode && old.status.length < status.length && starts_alike(old)
        });
        // A file that is being written may be longer by now than its status says.
        let content = bytes.as_ref().map(|bytes| digest(bytes.get(..status.length as usize).unwrap_or(bytes)));
        Some(Stamp { status, content, is_young, has_grown })
    }

    /// Whether the file holds something else now. A build that makes the same bytes again changes nothing.
    pub fn differs(&self, old: &Stamp) -> bool {
        match (self.content, old.content) {
            (Some(new), Some(content)) => new != content || self.status.mode != old.status.mode,
            _ => self.status != old.status,
        }
    }

    pub fn was_written_since(&self, time: SystemTime) -> bool {
        self.status.modified.is_some_and(|modified| (time..=SystemTime::now()).contains(&modified))
    }

    pub fn was_touched(&self, old: &Stamp) -> bool {
        self.status.modified != old.status.modified
    }
}

fn digest(bytes: &[u8]) -> u64 {
    FxBuildHasher.hash_one(bytes)
}
