//! The command line: a thin front on `semlens_session`, one file for each command.

mod arguments;
mod check;
mod document;
mod eval;
mod export;
mod init;
mod interrupt;
mod job;
mod latex;
mod message;
mod progress;
mod prove;
mod report;
mod semantics;
mod solve;
mod synth;
mod terminal;
mod trust;
mod watch;

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

pub use arguments::{Arguments, Command};
use arguments::{Common, Format, Task};
use report::{Report, Stream};
use semlens_session::STACK_SIZE;

pub fn run(task: Task) -> ExitCode {
    // The most deeply nested file that is allowed needs more stack than a main thread has.
    let status = match std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || perform(&task)) {
        Ok(thread) => thread.join().unwrap_or(Status::CouldNotRun),
        Err(error) => Report::new(Format::Text, Stream::Error).trouble(&Trouble::new(format!("cannot start: {error}"))),
    };
    ExitCode::from(status as u8)
}

fn perform(task: &Task) -> Status {
    let start = |common: &Common, stream| {
        progress::start_log(common.verbose);
        Report::new(common.format, stream)
    };
    match task {
        Task::Init(init) => Report::new(Format::Text, Stream::Error).around(|_| init::run(init)),
        Task::Trust(trust) => Report::new(Format::Text, Stream::Error).around(|report| trust::run(trust, report)),
        Task::Synth(synth) if synth.watch => watch::run(synth, start(&synth.common, Stream::Error)),
        Task::Synth(synth) => start(&synth.common, Stream::Error).around(|report| synth::run(synth, report)),
        Task::Check(check) => start(&check.common, Stream::Output).around(|report| check::run(check, report)),
        Task::Eval(eval) => start(&eval.common, Stream::Error).around(|report| eval::run(eval, report)),
        Task::Prove(prove) => start(&prove.common, Stream::Error).around(|report| prove::run(prove, report)),
        Task::Solve(solve) => start(&solve.common, Stream::Error).around(|report| solve::run(solve, report)),
        Task::Export(export) => start(&export.common, Stream::Error).around(|report| export::run(export, report)),
    }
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
