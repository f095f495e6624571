//! A set of files, given by names and globs, that may come and go.

use std::collections::BTreeSet;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Component, Path, PathBuf};

use globset::{GlobBuilder, GlobMatcher};

/// The most entries that one glob may visit.
const WALK_LIMIT: usize = 50_000;
/// Larger files are told apart by their size and time alone.
const CONTENT_LIMIT: u64 = 256 * 1024;

#[derive(Default)]
pub(crate) struct Sources {
    names: Vec<PathBuf>,
    globs: Vec<Glob>,
}

struct Glob {
    /// The part of the pattern before its first wildcard.
    base: PathBuf,
    matcher: GlobMatcher,
    depth: usize,
}

impl Sources {
    pub fn file(path: &Path) -> Sources {
        Sources { names: std::path::absolute(path).into_iter().collect(), globs: Vec::new() }
    }

    /// What the patterns match in a folder; without any, the words of the command that name files.
    pub fn of(command: &[String], folder: &Path, patterns: &[String]) -> Sources {
        let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
        if patterns.is_empty() {
            // A word that names no file today may name one after the next build.
            let names = command.iter().map(|word| folder.join(word)).collect();
            return Sources { names, globs: Vec::new() };
        }
        let mut sources = Sources::default();
        for pattern in patterns {
            match Glob::new(&folder, pattern) {
                Some(glob) => sources.globs.push(glob),
                None => sources.names.push(folder.join(pattern)),
            }
        }
        sources
    }

    /// Changes when any of the files is written, replaced, made or removed.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        for path in self.survey().files {
            // An empty file counts as none: it is mostly a lock or a stamp, which a run itself may touch.
            let Some(metadata) = fs::metadata(&path).ok().filter(|metadata| metadata.len() > 0) else { continue };
            (&path, metadata.len(), metadata.modified().ok()).hash(&mut hasher);
            format!("{:?}", metadata.permissions()).hash(&mut hasher);
            // File times are coarse: two quick saves can share one.
            if metadata.len() <= CONTENT_LIMIT {
                fs::read(&path).ok().hash(&mut hasher);
            }
        }
        hasher.finish()
    }

    /// The files that exist now, and the folders in which a change to the set would show.
    pub fn survey(&self) -> Survey {
        let mut survey = Survey::default();
        for name in &self.names {
            survey.folders.extend(name.parent().and_then(nearest_folder));
            survey.add_file(name);
        }
        for glob in &self.globs {
            survey.folders.extend(nearest_folder(&glob.base));
            glob.walk(&mut survey);
        }
        survey
    }
}

#[derive(Default)]
pub(crate) struct Survey {
    files: BTreeSet<PathBuf>,
    pub folders: BTreeSet<PathBuf>,
}

impl Survey {
    fn add_file(&mut self, path: &Path) {
        if path.is_file() {
            self.files.insert(path.to_owned());
            // Behind a symbolic link, writes show in the target's folder.
            self.folders.extend(fs::canonicalize(path).ok().and_then(|target| Some(target.parent()?.to_owned())));
        }
    }
}

fn nearest_folder(path: &Path) -> Option<PathBuf> {
    path.ancestors().find(|folder| folder.is_dir()).and_then(|folder| fs::canonicalize(folder).ok())
}

impl Glob {
    /// `None` for a plain name.
    fn new(folder: &Path, pattern: &str) -> Option<Glob> {
        let parts: Vec<Component> = Path::new(pattern).components().collect();
        let text = |part: &Component| part.as_os_str().to_string_lossy().into_owned();
        let wild = parts.iter().position(|part| text(part).contains(['*', '?', '[', '{']))?;
        let rest = parts[wild..].iter().map(text).collect::<Vec<_>>().join("/");
        Some(Glob {
            base: folder.join(parts[..wild].iter().collect::<PathBuf>()),
            matcher: GlobBuilder::new(&rest).literal_separator(true).build().ok()?.compile_matcher(),
            depth: if rest.contains("**") { usize::MAX } else { parts.len() - wild },
        })
    }

    fn walk(&self, survey: &mut Survey) {
        let mut pending = vec![(self.base.clone(), 1)];
        let mut budget = WALK_LIMIT;
        while let Some((folder, depth)) = pending.pop() {
            let Ok(entries) = fs::read_dir(&folder) else { continue };
            survey.folders.extend(fs::canonicalize(&folder));
            for entry in entries.flatten().take(budget) {
                budget -= 1;
                let path = entry.path();
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    if depth < self.depth && !is_generated(&entry.file_name().to_string_lossy()) {
                        pending.push((path, depth + 1));
                    }
                } else if path.strip_prefix(&self.base).is_ok_and(|rest| self.matcher.is_match(rest)) {
                    survey.add_file(&path);
                }
            }
        }
    }
}

/// Folders that change when an interpreter merely runs, or that hold no source of the user's.
fn is_generated(name: &str) -> bool {
    name.starts_with('.') || name == "__pycache__" || name == "node_modules"
}
