//! The command line: a thin front on `semlens_analysis`, one file for each command.

mod arguments;
mod init;
mod terminal;

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

use arguments::Task;
pub use arguments::{Arguments, Command};

pub fn run(task: Task) -> ExitCode {
    let outcome = match &task {
        Task::Init(arguments) => init::run(arguments),
        _ => Err(Trouble::new("this build lacks the command")),
    };
    let status = outcome.unwrap_or_else(|trouble| {
        terminal::say(&format!("error: {}", trouble.message));
        Status::CouldNotRun
    });
    ExitCode::from(status as u8)
}

type Outcome = Result<Status, Trouble>;

/// How a command ends. Of several, the last in this order counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Well = 0,
    Faulty = 1,
    CouldNotRun = 2,
    Interrupted = 130,
}

/// Why a command cannot run, where that has no place in a file.
#[derive(Clone, Debug)]
struct Trouble {
    message: String,
    help: Option<String>,
}

impl Trouble {
    fn new(message: impl Into<String>) -> Trouble {
        Trouble { message: message.into(), help: None }
    }

    fn at(path: &Path, what: impl Display) -> Trouble {
        Trouble::new(format!("{}: {what}", path.display()))
    }

    fn with_help(self, help: impl Into<String>) -> Trouble {
        Trouble { help: Some(help.into()), ..self }
    }
}
