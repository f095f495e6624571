//! What semlens keeps on disk between runs: learned rules, failed searches, and which commands the user has agreed
//! to run.
//!
//! Each SemGuS file has one small JSON file in each store, which is only ever replaced whole. So any number of
//! processes can share a store, and a file that is damaged or of another version simply counts as absent.

mod cache;
mod failures;
mod trust;

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

pub use cache::Cache;
pub(crate) use cache::{Cached, Witness};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};
pub use trust::Trust;

const SIZE_LIMIT: u64 = 64 << 20;
/// How many entries a cache keeps. Those that were written longest ago make room.
const ENTRIES_KEPT: usize = 1000;

/// The folder that an environment variable names, or else semlens's own under a standard one.
fn folder(variable: &str, standard: Option<PathBuf>) -> Option<PathBuf> {
    let chosen = std::env::var_os(variable).filter(|value| !value.is_empty());
    chosen.map(PathBuf::from).or_else(|| Some(standard?.join("semlens")))
}

/// One name for a file, however it was reached.
fn identity(file: &Path) -> PathBuf {
    let absolute = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    // Only the folder is resolved: a link to a file runs its command in the link's folder, not the target's.
    let resolved = absolute.parent().and_then(|folder| Some(folder.canonicalize().ok()?.join(absolute.file_name()?)));
    resolved.unwrap_or(absolute)
}

fn entry_path(folder: &Path, file: &Path) -> PathBuf {
    let digest = Sha256::digest(identity(file).as_os_str().as_encoded_bytes());
    folder.join(format!("{digest:x}.json"))
}

fn load<T: DeserializeOwned>(path: &Path) -> Option<T> {
    let mut bytes = Vec::new();
    std::fs::File::open(path).ok()?.take(SIZE_LIMIT).read_to_end(&mut bytes).ok()?;
    serde_json::from_slice(&bytes).inspect_err(|error| tracing::info!("ignoring {}: {error}", path.display())).ok()
}

fn save(path: &Path, content: &impl Serialize) -> io::Result<()> {
    let folder = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
    std::fs::create_dir_all(folder)?;
    let mut temporary = tempfile::NamedTempFile::new_in(folder)?;
    temporary.write_all(&serde_json::to_vec(content)?)?;
    temporary.persist(path)?;
    Ok(())
}

/// For the entry at `path`, if it is new.
fn make_room(path: &Path) {
    let Some(folder) = path.parent().filter(|_| !path.exists()) else { return };
    let entries: Vec<_> = std::fs::read_dir(folder).into_iter().flatten().flatten().collect();
    if entries.len() >= ENTRIES_KEPT {
        let dated = entries.iter().filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path())));
        let mut dated: Vec<_> = dated.collect();
        dated.sort();
        dated.iter().take(entries.len() - ENTRIES_KEPT / 2).for_each(|(_, path)| drop(std::fs::remove_file(path)));
    }
}
