use std::path::{Path, PathBuf};
use std::sync::Arc;

use semlens_language::Language;
use semlens_lint::Analysis;
use semlens_oracle::Command;

use crate::sources::Sources;

/// What to tell a user whose pattern matches no file.
pub const SOURCES_HELP: &str = "a pattern starts at this file's folder, and only `**` reaches into the folders below";

/// How to start an interpreter, and which files it is made of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interpreter {
    /// The program and its arguments.
    pub command: Vec<String>,
    /// Where it runs.
    pub folder: PathBuf,
    /// Globs, files and folders from `folder`. They add to the sources that are found unaided.
    pub sources: Vec<String>,
}

impl Interpreter {
    /// The interpreter that the file at `path` names.
    pub fn named_by(analysis: &Analysis, path: &Path) -> Option<Interpreter> {
        let path = std::path::absolute(path).ok()?;
        let source = analysis.source();
        Some(Interpreter {
            command: source.interpreter.as_ref()?.words.clone(),
            folder: path.parent()?.to_owned(),
            sources: source.interpreter_sources.as_ref().map_or_else(Vec::new, |sources| sources.words.clone()),
        })
    }

    /// An oracle that starts up to `jobs` processes as queries come.
    pub fn launch(&self, language: &Arc<Language>, jobs: usize) -> semlens_oracle::Interpreter {
        let mut words = self.command.iter().cloned();
        let program = words.next().unwrap_or_default();
        let command = Command { program, args: words.collect(), folder: self.folder.clone() };
        semlens_oracle::Interpreter::new(language.clone(), command, jobs)
    }

    /// Those of `sources` that match no file.
    pub fn unmatched_sources(&self) -> Vec<String> {
        Sources::of(self).unmatched()
    }

    /// The folders in which its sources are looked for.
    pub fn source_folders(&self) -> Vec<PathBuf> {
        Sources::of(self).roots()
    }
}
