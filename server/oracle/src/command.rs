use std::io;
use std::path::PathBuf;
use std::time::Duration;

use crate::os::{Child, Stream};
use crate::{Halt, Stop};

/// The most that `run_program` keeps of a program's output.
const MAX_OUTPUT_BYTES: usize = 64 << 20;
/// How often a wait looks at its `Stop`.
pub(crate) const TICK: Duration = Duration::from_millis(5);

/// A program to start, without a shell.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Command {
    /// A name to look up in `PATH`, or a path from `folder`.
    pub program: String,
    pub args: Vec<String>,
    /// The folder to run in. Empty means the current one.
    pub folder: PathBuf,
}

impl Command {
    /// A command that runs in the current folder.
    pub fn new(program: impl Into<String>, args: impl IntoIterator<Item = impl Into<String>>) -> Command {
        Command { program: program.into(), args: args.into_iter().map(Into::into).collect(), folder: PathBuf::new() }
    }
}

/// What a program left when it ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    pub stdout: String,
    pub stderr: String,
    pub success: bool,
}

/// Why a program did not run to its end.
#[derive(Debug, thiserror::Error)]
pub enum RunError {
    #[error("the program was not found")]
    NotFound,
    #[error("the program was stopped")]
    Halted(Halt),
    #[error(transparent)]
    Io(io::Error),
}

/// Runs a program on `input` until it ends or `stop` says so. Nothing that it started is left running.
pub fn run_program(command: &Command, input: &str, stop: &Stop) -> Result<Output, RunError> {
    stop.check().map_err(RunError::Halted)?;
    let mut child = Child::spawn(command).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => RunError::NotFound,
        _ => RunError::Io(error),
    })?;
    let (mut input, mut stdout, mut stderr) = (input.as_bytes(), Vec::new(), Vec::new());
    loop {
        stop.check().map_err(RunError::Halted)?;
        input = &input[child.write(input)..];
        if input.is_empty() {
            child.close_input();
        }
        // The status comes first: once it is known, all output is in the pipes.
        let status = child.exit_status();
        let read = child.read(Stream::Out, &mut stdout) + child.read(Stream::Err, &mut stderr);
        if stdout.len() + stderr.len() > MAX_OUTPUT_BYTES {
            return Err(RunError::Io(io::Error::other("the program printed more than 64 MB")));
        }
        match status {
            _ if read > 0 => {}
            None => child.wait_ready(!input.is_empty(), if child.is_open(Stream::Out) { TICK } else { TICK / 10 }),
            Some(status) => {
                let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
                return Ok(Output { stdout: text(&stdout), stderr: text(&stderr), success: status.success() });
            }
        }
    }
}
