use std::io;
use std::path::PathBuf;
use std::process::ExitStatus;
use std::time::Duration;

use crate::os::{Child, Pipes, Stream};
use crate::{Halt, Stop};

/// The most that is kept of a program's output.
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
    let mut dialogue = Dialogue::start(command, stop)?;
    let (stdout, status) = dialogue.converse(input.as_bytes(), None, stop)?;
    Ok(Output { stdout, stderr: dialogue.complaints(), success: status.is_some_and(|status| status.success()) })
}

/// A program that stays for many requests, such as a solver. Dropping it ends the program and all that it started.
pub struct Dialogue {
    child: Child,
    stderr: Vec<u8>,
}

impl Dialogue {
    pub fn start(command: &Command, stop: &Stop) -> Result<Dialogue, RunError> {
        stop.check().map_err(RunError::Halted)?;
        let child = Child::spawn(command).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => RunError::NotFound,
            _ => RunError::Io(error),
        })?;
        Ok(Dialogue { child, stderr: Vec::new() })
    }

    /// Sends a request, and gives what the program prints up to a line that holds `last`, without that line.
    /// After an error the dialogue is of no more use.
    pub fn ask(&mut self, request: &str, last: &str, stop: &Stop) -> Result<String, RunError> {
        match self.converse(request.as_bytes(), Some(last), stop)? {
            (reply, None) => Ok(reply),
            (reply, Some(status)) => {
                let message = format!("it ended ({status}) {} {}", reply.trim(), self.complaints().trim());
                Err(RunError::Io(io::Error::other(message.trim_end())))
            }
        }
    }

    fn complaints(&self) -> String {
        String::from_utf8_lossy(&self.stderr).into_owned()
    }

    /// Goes on until the line `last`, or until the program ends. Without `last`, the input is all that there is.
    fn converse(
        &mut self,
        mut input: &[u8],
        last: Option<&str>,
        stop: &Stop,
    ) -> Result<(String, Option<ExitStatus>), RunError> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut stdout = Vec::new();
        self.stderr.clear();
        loop {
            stop.check().map_err(RunError::Halted)?;
            // The status comes first: once it is known, all output is on its way.
            let status = self.child.exit_status();
            let pipes = &mut self.child.pipes;
            input = &input[pipes.write(input)..];
            if input.is_empty() && last.is_none() {
                pipes.close_input();
            }
            let read = pipes.read(Stream::Out, &mut stdout) + pipes.read(Stream::Err, &mut self.stderr);
            if stdout.len() + self.stderr.len() > MAX_OUTPUT_BYTES {
                return Err(RunError::Io(io::Error::other("the program printed more than 64 MB")));
            }
            if let (Some(last), Some(lines)) = (last, stdout.strip_suffix(b"\n")) {
                let start = memchr::memrchr(b'\n', lines).map_or(0, |end| end + 1);
                if memchr::memmem::find(&lines[start..], last.as_bytes()).is_some() {
                    return Ok((text(&lines[..start]), None));
                }
            }
            // On Windows, threads may still hold some output. There, nothing outlives the program to keep a pipe open.
            let is_relayed = cfg!(windows) && (pipes.is_open(Stream::Out) || pipes.is_open(Stream::Err));
            match status {
                _ if read > 0 => {}
                Some(status) if !is_relayed => return Ok((text(&stdout), Some(status))),
                _ => pipes.wait_ready(!input.is_empty(), if pipes.is_open(Stream::Out) { TICK } else { TICK / 10 }),
            }
        }
    }
}
