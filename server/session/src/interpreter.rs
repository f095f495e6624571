use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use semlens_language::Language;
use semlens_lint::Analysis;
use semlens_oracle::Command;

use crate::sources::Sources;

/// How to start an interpreter, and which files it is made of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interpreter {
    /// The program and its arguments.
    pub command: Vec<String>,
    /// Where it runs.
    pub folder: PathBuf,
    /// Globs from `folder`. Without any, the sources are the words of the command that name files.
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

    /// Changes with the command, and with any of its sources.
    pub(crate) fn fingerprint(&self) -> u64 {
        FxBuildHasher.hash_one((&self.command, &self.folder, self.files().fingerprint()))
    }

    pub(crate) fn files(&self) -> Sources {
        Sources::of(&self.command, &self.folder, &self.sources)
    }
}
