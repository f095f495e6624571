use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{entry_path, folder, identity, load, save};

const VERSION: u32 = 1;
/// How many commands are remembered for one file.
const KEPT: usize = 16;

/// The commands that the user has agreed to run, file by file.
#[derive(Clone, Debug)]
pub struct Trust {
    folder: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    version: u32,
    /// For a person who reads the store.
    file: String,
    commands: Vec<Vec<String>>,
}

impl Trust {
    /// The store in `SEMLENS_STATE_DIR`, or in the user's state folder.
    pub fn of_user() -> Trust {
        let folder = folder("SEMLENS_STATE_DIR", dirs::state_dir().or_else(dirs::data_local_dir));
        Trust { folder: folder.map(|folder| folder.join("trust")) }
    }

    pub fn in_folder(folder: &Path) -> Trust {
        Trust { folder: Some(folder.to_owned()) }
    }

    pub fn allows(&self, file: &Path, command: &[String]) -> bool {
        self.commands(file).iter().any(|allowed| allowed == command)
    }

    pub fn grant(&self, file: &Path, command: &[String]) -> io::Result<()> {
        let mut commands = self.commands(file);
        commands.retain(|allowed| allowed != command);
        commands.insert(0, command.to_vec());
        commands.truncate(KEPT);
        let path = self.path(file).ok_or_else(|| io::Error::other("there is no state folder"))?;
        save(&path, &Entry { version: VERSION, file: identity(file).display().to_string(), commands })
    }

    /// Forgets every command of a file.
    pub fn withdraw(&self, file: &Path) -> io::Result<()> {
        match self.path(file).map_or(Ok(()), std::fs::remove_file) {
            Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => Ok(()),
            result => result,
        }
    }

    fn path(&self, file: &Path) -> Option<PathBuf> {
        Some(entry_path(self.folder.as_ref()?, file))
    }

    fn commands(&self, file: &Path) -> Vec<Vec<String>> {
        let entry = self.path(file).and_then(|path| load::<Entry>(&path));
        entry.filter(|entry| entry.version == VERSION).map_or_else(Vec::new, |entry| entry.commands)
    }
}
