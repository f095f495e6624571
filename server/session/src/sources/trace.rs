//! Sees which files an interpreter reads, wherever they are, where `strace` is installed.
//!
//! The interpreter is started once more for this. Tracing the processes that answer would slow them, and some programs
//! do not run when traced.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use semlens_language::{Language, Query};
use semlens_oracle::{Command, RunError, Stop, encode_query, run_program};

use super::survey::is_generated;
use crate::Interpreter;

/// Follow children, and log each successful call that opens a file or asks for its times, with whole paths in hex.
/// Asking counts since Python and `make` read only what was compiled from a source, as long as that is newer.
const OPTIONS: [&str; 8] =
    ["-f", "-qq", "-y", "-z", "-xx", "--seccomp-bpf", "-e", "trace=/^(open|stat|lstat|newfstatat|execve)"];
/// The traced interpreter gets so many times as long as its run took, within these bounds, since tracing slows its
/// start. Only one that hangs, or outlives its input, uses that up.
const SLOWDOWN: u32 = 5;
const PATIENCE: (Duration, Duration) = (Duration::from_secs(3), Duration::from_secs(30));
/// The most files that are followed because they were read.
const MOST_FILES: usize = 2_000;
/// What is installed here is not edited, and would only make each look longer.
const SYSTEM: [&str; 11] = ["/bin", "/dev", "/etc", "/lib", "/lib64", "/nix", "/proc", "/run", "/sbin", "/sys", "/usr"];

/// The files that the interpreter reads, and does not write, while it answers these queries.
pub(crate) fn files_read(
    interpreter: &Interpreter,
    language: &Language,
    queries: &[Query],
    run_time: Duration,
    stop: &Stop,
) -> Option<BTreeSet<PathBuf>> {
    let log = tempfile::NamedTempFile::new().ok()?;
    let words = OPTIONS.into_iter().chain(["-o", log.path().to_str()?, "--"]);
    let words = words.chain(interpreter.command.iter().map(String::as_str));
    let command = Command { folder: interpreter.folder.clone(), ..Command::new("strace", words) };
    let request = |(id, query)| format!("{{\"id\":{id},{}\n", &encode_query(language, query)[1..]);
    let requests: String = (1..).zip(queries).map(request).collect();
    // However it ends, the log has what happened until then.
    let patience = (run_time * SLOWDOWN).clamp(PATIENCE.0, PATIENCE.1);
    let ending = run_program(&command, &requests, &stop.child(Some(patience)));
    stop.check().ok()?;
    if let Err(RunError::Halted(_)) = ending {
        tracing::info!(
            "the traced interpreter did not end in {patience:.0?}, so files that it reads later are not followed"
        );
    }
    Some(parse(&std::fs::read_to_string(log.path()).ok()?, &std::fs::canonicalize(&interpreter.folder).ok()?))
}

fn parse(log: &str, folder: &Path) -> BTreeSet<PathBuf> {
    let (mut read, mut written) = (BTreeSet::new(), BTreeSet::new());
    for line in log.lines() {
        let mut parts = line.split('"');
        let (Some(call), Some(name)) = (parts.next(), parts.next().filter(|name| !name.is_empty())) else { continue };
        let base = call.split(['<', '>']).nth(1).map_or(folder.to_owned(), unhex);
        let is_write = ["O_WRONLY", "O_RDWR"].iter().any(|flag| line.contains(flag));
        if is_write { &mut written } else { &mut read }.insert(base.join(unhex(name)));
    }
    let is_wanted = |path: &&PathBuf| std::fs::canonicalize(path).is_ok_and(|it| it.is_file() && is_users(&it, folder));
    read.difference(&written).filter(is_wanted).take(MOST_FILES).cloned().collect()
}

/// Whether a file may be the user's work. A project may itself lie anywhere.
fn is_users(file: &Path, folder: &Path) -> bool {
    let shared = file.components().zip(folder.components()).take_while(|(ours, theirs)| ours == theirs).count();
    let mut folders = file.parent().into_iter().flat_map(Path::components).skip(shared);
    let is_installed = !file.starts_with(folder) && SYSTEM.iter().any(|system| file.starts_with(system));
    !is_installed && !folders.any(|name| is_generated(&name.as_os_str().to_string_lossy()))
}

fn unhex(text: &str) -> PathBuf {
    let bytes: Vec<u8> = text.split("\\x").filter_map(|byte| u8::from_str_radix(byte, 16).ok()).collect();
    String::from_utf8_lossy(&bytes).into_owned().into()
}
