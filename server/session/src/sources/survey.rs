//! Finds an interpreter's files: those that are listed, those that it was seen to read, and all others in its folders.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Component, Path, PathBuf};

use globset::GlobBuilder;
use ignore::{DirEntry, WalkBuilder};

use crate::Interpreter;

/// The most entries that one glob may visit.
const GLOB_LIMIT: usize = 50_000;
/// A folder with more entries than this, such as a home folder, is no project. Only its top level counts.
const PROJECT_LIMIT: usize = 5_000;

#[derive(Default)]
pub(crate) struct Sources {
    folder: PathBuf,
    /// Globs, files and folders, from `folder`.
    patterns: Vec<String>,
    /// What the words of the command would name if they were paths. One may come to after the next build.
    words: Vec<PathBuf>,
    /// The words whose folders may hold modules. A program that is installed elsewhere is not among them.
    scripts: Vec<PathBuf>,
    /// What the interpreter was seen to read.
    pub(super) read: BTreeSet<PathBuf>,
}

/// The files that exist now.
#[derive(Default)]
pub(super) struct Survey {
    /// Those that the user has named as sources.
    pub listed: BTreeSet<PathBuf>,
    /// Those that may be sources, or may be written by the interpreter.
    pub others: BTreeSet<PathBuf>,
    /// The folders in which a change to the set would show.
    pub folders: BTreeSet<PathBuf>,
}

impl Sources {
    pub fn file(path: &Path) -> Sources {
        Sources { words: std::path::absolute(path).into_iter().collect(), ..Sources::default() }
    }

    pub fn of(interpreter: &Interpreter) -> Sources {
        let folder = std::path::absolute(&interpreter.folder).unwrap_or_else(|_| interpreter.folder.clone());
        // A path may be the value of an option or of a variable, as in `--library=../lib`.
        let path = |word: &String| {
            let value = word.split_once('=').map(|(_, value)| value).filter(|_| !folder.join(word).exists());
            folder.join(value.unwrap_or(word))
        };
        let is_installed = interpreter.command.first().is_some_and(|program| Path::new(program).is_absolute());
        Sources {
            patterns: interpreter.sources.clone(),
            words: interpreter.command.iter().map(path).collect(),
            scripts: interpreter.command.iter().skip(usize::from(is_installed)).map(path).collect(),
            read: BTreeSet::new(),
            folder,
        }
    }

    /// The interpreter's folder, and those outside it that its command leads to.
    pub fn roots(&self) -> Vec<PathBuf> {
        let folder_of = |script: &PathBuf| {
            let target = fs::canonicalize(script).ok()?;
            if target.is_file() { Some(target.parent()?.to_owned()) } else { Some(target).filter(|it| it.is_dir()) }
        };
        let own = fs::canonicalize(&self.folder).unwrap_or_else(|_| self.folder.clone());
        let others: BTreeSet<PathBuf> = self.scripts.iter().filter_map(folder_of).collect();
        [self.folder.clone()].into_iter().chain(others.into_iter().filter(|other| !other.starts_with(&own))).collect()
    }

    /// The patterns that match no file.
    pub fn unmatched(&self) -> Vec<String> {
        let is_unmatched = |pattern: &&String| self.expand(pattern, &mut BTreeSet::new()).is_empty();
        self.patterns.iter().filter(is_unmatched).cloned().collect()
    }

    pub(super) fn survey(&self, with_project: bool) -> Survey {
        let Survey { mut listed, mut others, mut folders } = Survey::default();
        for pattern in &self.patterns {
            listed.extend(self.expand(pattern, &mut folders));
        }
        folders.extend(self.words.iter().filter_map(|word| nearest_folder(word.parent()?)));
        let words = self.words.iter().filter(|word| word.is_file()).cloned();
        // A list of sources says that a word of the command may name something else, such as a log.
        if self.patterns.is_empty() { &mut listed } else { &mut others }.extend(words);
        others.extend(self.read.iter().cloned());
        // Behind a symbolic link, writes show in the target's folder.
        let targets = listed.iter().chain(&others).filter_map(|file| fs::canonicalize(file).ok());
        folders.extend(targets.filter_map(|target| Some(target.parent()?.to_owned())));
        for root in self.roots().iter().filter(|_| with_project) {
            others.extend(files_of(project(root), &mut folders).filter(|file| may_be_source(file)));
        }
        others.retain(|file| !listed.contains(file));
        Survey { listed, others, folders }
    }

    /// The files that a pattern stands for. A folder stands for all that is in it.
    fn expand(&self, pattern: &str, folders: &mut BTreeSet<PathBuf>) -> Vec<PathBuf> {
        let parts: Vec<Component> = Path::new(pattern).components().collect();
        let text = |part: &Component| part.as_os_str().to_string_lossy().into_owned();
        let whole = self.folder.join(pattern);
        let wild = parts.iter().position(|part| text(part).contains(['*', '?', '[', '{'])).filter(|_| !whole.exists());
        let (base, glob) = match wild {
            Some(wild) => {
                let glob = parts[wild..].iter().map(text).collect::<Vec<_>>().join("/");
                (self.folder.join(parts[..wild].iter().collect::<PathBuf>()), glob)
            }
            None => (whole, "**".into()),
        };
        folders.extend(nearest_folder(&base));
        if wild.is_none() && !base.is_dir() {
            return Some(base).filter(|file| file.is_file()).into_iter().collect();
        }
        let Ok(matcher) = GlobBuilder::new(&glob).literal_separator(true).build() else { return Vec::new() };
        let (matcher, depth) = (matcher.compile_matcher(), (!glob.contains("**")).then(|| glob.split('/').count()));
        let entries = walker(&base).standard_filters(false).max_depth(depth).build().flatten().take(GLOB_LIMIT);
        let is_match = |file: &PathBuf| file.strip_prefix(&base).is_ok_and(|rest| matcher.is_match(rest));
        let is_wanted = |file: &PathBuf| is_match(file) && (wild.is_some() || may_be_source(file));
        files_of(entries, folders).filter(is_wanted).collect()
    }
}

/// All under a folder that no ignore file rules out.
fn project(root: &Path) -> Vec<DirEntry> {
    let walk = |depth| {
        let entries = walker(root).require_git(false).max_depth(depth).build().flatten();
        entries.take(PROJECT_LIMIT).collect::<Vec<_>>()
    };
    Some(walk(None)).filter(|entries| entries.len() < PROJECT_LIMIT).unwrap_or_else(|| walk(Some(1)))
}

fn walker(root: &Path) -> WalkBuilder {
    let mut walker = WalkBuilder::new(root);
    walker.follow_links(true);
    walker.filter_entry(|entry| !(is_folder(entry) && is_generated(&entry.file_name().to_string_lossy())));
    walker
}

/// The files among a walk's entries. The folders that they are in, and those of their links' targets, go to `folders`.
fn files_of(
    entries: impl IntoIterator<Item = DirEntry>,
    folders: &mut BTreeSet<PathBuf>,
) -> impl Iterator<Item = PathBuf> {
    entries.into_iter().filter_map(|entry| {
        if is_folder(&entry) {
            folders.extend(fs::canonicalize(entry.path()));
        } else if entry.path_is_symlink() {
            folders.extend(fs::canonicalize(entry.path()).ok().and_then(|target| Some(target.parent()?.to_owned())));
        }
        entry.file_type().is_some_and(|kind| kind.is_file()).then(|| entry.into_path())
    })
}

/// Folders that change when an interpreter merely runs, or that hold no source of the user's.
pub(super) fn is_generated(name: &str) -> bool {
    name.starts_with('.') || name == "__pycache__" || name == "node_modules"
}

fn is_folder(entry: &DirEntry) -> bool {
    entry.file_type().is_some_and(|kind| kind.is_dir())
}

/// Not a SemGuS file, nor what an editor leaves beside a file that it has open.
fn may_be_source(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let is_ours = [".sem", ".sl"].iter().any(|ending| name.ends_with(ending));
    !(is_ours || name.starts_with(['.', '#']) || name.ends_with('~') || name.ends_with(".bck"))
}

fn nearest_folder(path: &Path) -> Option<PathBuf> {
    path.ancestors().find(|folder| folder.is_dir()).and_then(|folder| fs::canonicalize(folder).ok())
}
