//! Everything that depends on the operating system: pipes that never block, and processes that die with us.
//!
//! `unix.rs` and `windows.rs` give the same names, and make all of this crate's system calls.

#[cfg(any(windows, test))]
mod relay;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::io;
use std::path::{Path, PathBuf};
use std::process::{self, ExitStatus, Stdio};
use std::time::Duration;

use process_wrap::std::{ChildWrapper, CommandWrap};
pub use system::{fit_address_space, process_exists};

use crate::Command;

/// The most that one read takes from a pipe.
const CHUNK_BYTES: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Out,
    Err,
}

/// A child's three standard streams. No call blocks but `wait_ready`.
pub(crate) trait Pipes {
    /// Writes as much as the pipe takes now, and says how much that was.
    fn write(&mut self, bytes: &[u8]) -> usize;

    fn close_input(&mut self);

    /// Whether the child has taken anything from its input. Where the system does not tell: whether it could have.
    fn has_read(&self) -> bool;

    /// Appends some of what has arrived, and says how much that was.
    fn read(&mut self, stream: Stream, into: &mut Vec<u8>) -> usize;

    /// Whether no `read` has met the end of this stream yet.
    fn is_open(&self, stream: Stream) -> bool;

    /// Sleeps until there is something to read, or room to write if that is wanted, or `timeout` has passed.
    fn wait_ready(&self, to_write: bool, timeout: Duration);
}

/// What a child and its descendants are doing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Activity {
    pub processes: usize,
    pub cpu_time: Duration,
    /// Whether any is running or waiting for a core, rather than asleep.
    pub runnable: bool,
}

/// A running program. Dropping it kills the program and all that it started.
pub(crate) struct Child {
    family: Family,
    pub pipes: system::Ends,
}

struct Family(Box<dyn ChildWrapper>);

impl Child {
    pub fn spawn(command: &Command) -> io::Result<Child> {
        let folder = std::path::absolute(Path::new(".").join(&command.folder))?;
        let is_path = command.program.contains(std::path::is_separator);
        let program = if is_path { folder.join(&command.program) } else { PathBuf::from(&command.program) };
        let mut plain = process::Command::new(program);
        plain.args(&command.args).current_dir(folder);
        plain.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut family = Family(system::contained(&mut CommandWrap::from(plain)).spawn()?);
        let streams = (family.0.stdin().take(), family.0.stdout().take(), family.0.stderr().take());
        let (Some(input), Some(out), Some(err)) = streams else { return Err(io::ErrorKind::BrokenPipe.into()) };
        Ok(Child { pipes: system::Ends::new(input, out, err)?, family })
    }

    /// The status of the program itself. Once it has ended, so has all that it started.
    pub fn exit_status(&mut self) -> Option<ExitStatus> {
        let status = self.family.0.inner_mut().try_wait().ok()??;
        let _ = self.family.0.start_kill();
        Some(status)
    }

    /// `None` where the system does not tell. Time limits then go by the wall clock.
    pub fn activity(&self) -> Option<Activity> {
        system::activity(self.family.0.id())
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        let _ = self.0.kill();
    }
}
