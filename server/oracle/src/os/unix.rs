//! Unix: a process group holds the child, and a guard ends it however we end.
//!
//! What is read from `/proc` is optional: without it, only the child's process group is ended.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{self, ChildStderr, ChildStdin, ChildStdout, Stdio};
use std::time::Duration;

use process_wrap::std::{ChildWrapper, CommandWrap, CommandWrapper};

use super::{Activity, CHUNK_BYTES, Pipes, Stream};

/// A killed process runs no clean-up, so a second process does it. This one leads the child's process group, reads
/// the child's id, and waits for its pipe to close, which happens however we end. It then kills the child's
/// descendants, which may have left the group, and the group.
const GUARD: &str = r#"
trap '' HUP INT QUIT TERM TSTP TTIN TTOU
end() {
    kill -s STOP "$1"
    for list in /proc/"$1"/task/*/children; do
        pids=
        read -r pids <"$list"
        for pid in $pids; do end "$pid"; done
    done
    kill -s KILL "$1"
}
child=
while read -r line; do child=$line; done
[ -z "$child" ] || end "$child"
kill -s KILL 0
"#;

#[derive(Debug)]
struct Guard(process::Child);

impl Guard {
    fn spawn() -> io::Result<Guard> {
        let mut shell = process::Command::new("/bin/sh");
        shell.args(["-c", GUARD, "semlens-guard"]).env_clear().current_dir("/").process_group(0);
        let guard = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        guard.map(Guard).map_err(|error| io::Error::other(format!("/bin/sh: {error}")))
    }

    /// Names the child, or with `None` takes the name back before the system can reuse it.
    fn watch(&mut self, child: Option<u32>) {
        if let Some(pipe) = &mut self.0.stdin {
            let line = child.map_or("\n".to_owned(), |id| format!("{id}\n"));
            let _ = pipe.write_all(line.as_bytes());
        }
    }

    fn fire(&mut self) {
        // Waiting closes the pipe first.
        let _ = self.0.wait();
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.fire();
    }
}

pub(super) fn contained(command: &mut CommandWrap) -> &mut CommandWrap {
    command.wrap(GuardedGroup(None))
}

/// Starts the child in the group of a guard. The library's own groups outlive a parent that is killed.
#[derive(Debug)]
struct GuardedGroup(Option<Guard>);

impl CommandWrapper for GuardedGroup {
    fn pre_spawn(&mut self, command: &mut process::Command, _: &CommandWrap) -> io::Result<()> {
        let guard = self.0.insert(Guard::spawn()?);
        adopting_orphans(command).process_group(guard.0.id() as i32);
        Ok(())
    }

    fn wrap_child(&mut self, child: Box<dyn ChildWrapper>, _: &CommandWrap) -> io::Result<Box<dyn ChildWrapper>> {
        let mut guard = self.0.take().ok_or(io::ErrorKind::InvalidInput)?;
        guard.watch(Some(child.id()));
        Ok(Box::new(Guarded { child, guard }))
    }
}

#[derive(Debug)]
struct Guarded {
    child: Box<dyn ChildWrapper>,
    guard: Guard,
}

impl ChildWrapper for Guarded {
    fn inner(&self) -> &dyn ChildWrapper {
        &*self.child
    }

    fn inner_mut(&mut self) -> &mut dyn ChildWrapper {
        &mut *self.child
    }

    fn into_inner(self: Box<Self>) -> Box<dyn ChildWrapper> {
        self.child
    }

    fn start_kill(&mut self) -> io::Result<()> {
        if let Ok(Some(_)) = self.child.try_wait() {
            self.guard.watch(None);
        }
        self.guard.fire();
        self.child.start_kill()
    }
}

pub(crate) struct Ends {
    input: Option<File>,
    input_is_broken: bool,
    written: usize,
    outputs: [Option<File>; 2],
    scratch: Box<[u8]>,
}

impl Ends {
    pub fn new(input: ChildStdin, out: ChildStdout, err: ChildStderr) -> io::Result<Ends> {
        Ok(Ends {
            input: Some(nonblocking(input)),
            outputs: [Some(nonblocking(out)), Some(nonblocking(err))],
            input_is_broken: false,
            written: 0,
            scratch: vec![0; CHUNK_BYTES].into(),
        })
    }
}

impl Pipes for Ends {
    fn write(&mut self, bytes: &[u8]) -> usize {
        let Some(input) = self.input.as_mut().filter(|_| !bytes.is_empty()) else { return 0 };
        let count = input.write(bytes).unwrap_or_else(|error| {
            self.input_is_broken = !is_transient(&error);
            0
        });
        self.written += count;
        count
    }

    fn close_input(&mut self) {
        self.input = None;
    }

    fn has_read(&self) -> bool {
        let mut unread: libc::c_int = 0;
        if let Some(input) = &self.input {
            // SAFETY: the descriptor is open, and FIONREAD writes one int.
            unsafe { libc::ioctl(input.as_raw_fd(), libc::FIONREAD, &mut unread) };
        }
        self.written > unread as usize
    }

    fn read(&mut self, stream: Stream, into: &mut Vec<u8>) -> usize {
        let output = &mut self.outputs[stream as usize];
        match output.as_mut().map(|pipe| pipe.read(&mut self.scratch)) {
            Some(Ok(count @ 1..)) => {
                into.extend_from_slice(&self.scratch[..count]);
                return count;
            }
            Some(Err(error)) if is_transient(&error) => {}
            _ => *output = None,
        }
        0
    }

    fn is_open(&self, stream: Stream) -> bool {
        self.outputs[stream as usize].is_some()
    }

    fn wait_ready(&self, to_write: bool, timeout: Duration) {
        let entry =
            |pipe: Option<&File>, events| libc::pollfd { fd: pipe.map_or(-1, AsRawFd::as_raw_fd), events, revents: 0 };
        let mut entries = [
            entry(self.input.as_ref().filter(|_| to_write && !self.input_is_broken), libc::POLLOUT),
            entry(self.outputs[0].as_ref(), libc::POLLIN),
            entry(self.outputs[1].as_ref(), libc::POLLIN),
        ];
        // SAFETY: the pointer and the count describe `entries`; poll skips negative descriptors.
        unsafe { libc::poll(entries.as_mut_ptr(), entries.len() as _, timeout.as_millis().max(1) as _) };
    }
}

pub(super) fn activity(child: u32) -> Option<Activity> {
    let mut activity = Activity::default();
    let mut pending = vec![child.to_string()];
    while let Some(id) = pending.pop() {
        let Ok(threads) = fs::read_dir(format!("/proc/{id}/task")) else { continue };
        activity.processes += 1;
        activity.cpu_time += read_stat(Path::new(&format!("/proc/{id}"))).unwrap_or_default().1;
        for thread in threads.flatten().map(|thread| thread.path()) {
            activity.runnable |= read_stat(&thread).unwrap_or_default().0;
            let children = fs::read_to_string(thread.join("children")).unwrap_or_default();
            pending.extend(children.split_whitespace().map(str::to_owned));
        }
    }
    (activity.processes > 0).then_some(activity)
}

/// Whether a process has this id, be it ours or another user's.
pub fn process_exists(id: u32) -> bool {
    let Ok(id @ 1..) = libc::pid_t::try_from(id) else { return false };
    // SAFETY: signal 0 is only checked, and never sent.
    unsafe { libc::kill(id, 0) == 0 || io::Error::last_os_error().raw_os_error() == Some(libc::EPERM) }
}

/// Call it before any thread starts. glibc reserves a heap of 64 MB for each thread, which under `ulimit -v` leaves no
/// room for stacks. Threads then share as many heaps as fit in an eighth of the limit.
pub fn fit_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: getrlimit fills the struct that it is given, and mallopt takes two numbers.
    unsafe {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        if libc::getrlimit(libc::RLIMIT_AS, &mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY {
            libc::mallopt(libc::M_ARENA_MAX, (limit.rlim_cur / 8 / (64 << 20)).clamp(1, 1024) as libc::c_int);
        }
    }
}

/// Makes the program the parent of any daemon that it starts, so that the guard finds that too.
fn adopting_orphans(command: &mut process::Command) -> &mut process::Command {
    #[cfg(target_os = "linux")]
    // SAFETY: prctl is a plain system call, which may be made between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong);
            Ok(())
        });
    }
    command
}

/// Whether a process or thread is runnable, and the processor time of it and the children that it has waited for.
fn read_stat(folder: &Path) -> Option<(bool, Duration)> {
    let stat = fs::read(folder.join("stat")).ok()?;
    let stat = String::from_utf8_lossy(&stat);
    let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
    let runnable = fields.next()? == "R";
    let hundredths: u64 = fields.skip(10).take(4).filter_map(|field| field.parse::<u64>().ok()).sum();
    Some((runnable, Duration::from_millis(hundredths * 10)))
}

fn nonblocking(pipe: impl Into<OwnedFd>) -> File {
    let pipe = pipe.into();
    // SAFETY: the descriptor is open, and F_SETFL takes one int.
    unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
    pipe.into()
}

fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted)
}
