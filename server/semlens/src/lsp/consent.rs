//! Whether a file's interpreter may run.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use semlens_ide::render;
use semlens_session::Trust;
use tower_lsp::lsp_types::{MessageActionItem, MessageType, ShowMessageRequestParams};

use super::editor::inert;

const YES: &str = "Run";
const NO: &str = "Do not run";
/// VS Code cuts a message at 1,000 characters without a word.
const SHOWN_LENGTH: usize = 600;

pub struct Consent {
    /// The client vouches for every file.
    vouched: bool,
    store: Trust,
    files: Mutex<HashMap<PathBuf, Answers>>,
}

/// What holds for one file until the server ends.
#[derive(Default)]
struct Answers {
    withdrawn: bool,
    /// The stored yes could not be removed.
    is_stuck: bool,
    refused: Vec<Vec<String>>,
    /// The user said yes, but that could not be stored.
    unstored: Vec<Vec<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Allowed,
    Refused,
    Unknown,
}

impl Consent {
    pub fn new(vouched: bool) -> Consent {
        Consent { vouched, store: Trust::of_user(), files: Mutex::default() }
    }

    pub fn standing(&self, file: &Path, command: &[String]) -> Standing {
        let files = self.files();
        let none = Answers::default();
        let answers = files.get(file).unwrap_or(&none);
        let has = |commands: &[Vec<String>]| commands.iter().any(|other| other == command);
        // A yes that is in the store now came after any no: from `semlens trust`, or from another editor.
        if !answers.is_stuck && self.store.allows(file, command) {
            Standing::Allowed
        } else if has(&answers.refused) {
            Standing::Refused
        } else if has(&answers.unstored) || self.vouched && !answers.withdrawn {
            Standing::Allowed
        } else {
            Standing::Unknown
        }
    }

    /// The yes holds for this server even if it cannot be stored.
    pub fn allow(&self, file: &Path, command: &[String]) -> io::Result<()> {
        let mut files = self.files();
        let answers = files.entry(file.to_owned()).or_default();
        (answers.withdrawn, answers.is_stuck) = (false, false);
        answers.refused.retain(|other| other != command);
        self.store.grant(file, command).inspect_err(|_| answers.unstored.push(command.to_vec()))
    }

    pub fn refuse(&self, file: &Path, command: &[String]) {
        let mut files = self.files();
        let refused = &mut files.entry(file.to_owned()).or_default().refused;
        if !refused.iter().any(|other| other == command) {
            refused.push(command.to_vec());
        }
    }

    pub fn withdraw(&self, file: &Path) -> io::Result<()> {
        let removed = self.store.withdraw(file);
        let answers = Answers { withdrawn: true, is_stuck: removed.is_err(), ..Answers::default() };
        self.files().insert(file.to_owned(), answers);
        removed
    }

    fn files(&self) -> MutexGuard<'_, HashMap<PathBuf, Answers>> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn question(file: &Path, command: &[String]) -> ShowMessageRequestParams {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let (warning, shown) = show(command);
    let action = |title: &str| MessageActionItem { title: title.into(), properties: HashMap::new() };
    ShowMessageRequestParams {
        typ: MessageType::WARNING,
        message: format!("May semlens run the interpreter of {}?{warning} Command: {shown}", inert(&name)),
        actions: Some(vec![action(YES), action(NO)]),
    }
}

/// The title of the code action that says yes.
pub fn offer(command: &[String]) -> String {
    match show(command) {
        (warning, shown) if warning.is_empty() => format!("Allow semlens to run: {shown}"),
        (warning, shown) => format!("Allow semlens to run the interpreter.{warning} Command: {shown}"),
    }
}

/// A warning if the command is too long to show, and as much of it as can be.
fn show(command: &[String]) -> (String, String) {
    let command = inert(&shell_words::join(command));
    let warning = match command.chars().count() {
        ..=SHOWN_LENGTH => String::new(),
        length => format!(" The command has {length} characters and is cut short here: read it in the file first."),
    };
    (warning, render::shorten(&command, SHOWN_LENGTH))
}

pub fn is_yes(answer: &MessageActionItem) -> bool {
    answer.title == YES
}
