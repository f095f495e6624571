//! No child or grandchild outlives its use.

use std::path::Path;
use std::process::{self, Stdio};
use std::thread;
use std::time::Duration;

use semlens_oracle::{Command, Halt, Oracle, RunError, Stop, TimeLimits, run_program};
use tempfile::TempDir;

use crate::support::{Mock, calculator_with, mock_command, noted, odd, wait_until};

const HOST_FOLDER: &str = "SEMLENS_TEST_HOST_FOLDER";

fn is_running(pid: &str) -> bool {
    std::fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z "))
}

fn wait_for_children(folder: &Path) {
    wait_until("the children run", || !noted(folder, "ready").is_empty());
    assert_eq!(noted(folder, "pids").iter().filter(|pid| is_running(pid)).count(), 4);
}

fn assert_all_end(folder: &Path) {
    wait_until("all processes are gone", || !noted(folder, "pids").iter().any(|pid| is_running(pid)));
}

/// An interpreter that starts a child, one in a session of its own and a daemon, and then never replies.
fn parent(folder: &Path) -> impl Oracle + use<> {
    let limits = TimeLimits { reply: Duration::from_secs(600), ..TimeLimits::default() };
    calculator_with(mock_command("children", folder), limits)
}

#[test]
fn after_a_drop() {
    let Mock { interpreter, folder } = Mock::new("good", 1);
    interpreter.ask(&[odd(1)], &Stop::default()).unwrap();
    assert!(is_running(&noted(folder.path(), "pids")[0]));
    drop(interpreter);
    assert!(!is_running(&noted(folder.path(), "pids")[0]));
}

#[test]
fn after_a_cancel() {
    let (folder, stop) = (TempDir::new().unwrap(), Stop::default());
    let interpreter = parent(folder.path());
    thread::scope(|scope| {
        let asking = scope.spawn(|| interpreter.ask(&[odd(1)], &stop));
        wait_for_children(folder.path());
        stop.cancel();
        assert_eq!(asking.join().unwrap(), Err(Halt::Cancelled));
    });
    assert_all_end(folder.path());
}

#[test]
fn after_a_signal() {
    if let Some(folder) = std::env::var_os(HOST_FOLDER) {
        // This is the copy of the test that is to be killed.
        panic!("{:?}", parent(Path::new(&folder)).ask(&[odd(1)], &Stop::default()));
    }
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGKILL] {
        let folder = TempDir::new().unwrap();
        // A test runner in the background inherits SIGINT as ignored.
        let restore = "import os, signal, sys; signal.signal(2, signal.SIG_DFL); os.execv(sys.argv[1], sys.argv[1:])";
        let mut host = process::Command::new("python3");
        host.args(["-c", restore]).arg(std::env::current_exe().unwrap()).args(["--exact", "lifetime::after_a_signal"]);
        let mut host = host.env(HOST_FOLDER, folder.path()).stdout(Stdio::null()).spawn().unwrap();
        wait_for_children(folder.path());
        // SAFETY: kill takes plain numbers, and the process is our own child.
        unsafe { libc::kill(host.id() as i32, signal) };
        host.wait().unwrap();
        assert_all_end(folder.path());
    }
}

#[test]
fn a_program_gets_all_its_input_and_gives_all_its_output() {
    let input = "line\n".repeat(100_000);
    let command = Command::new("sh", ["-c", "cat; echo done >&2; exit 3"]);
    let output = run_program(&command, &input, &Stop::default()).unwrap();
    assert_eq!((output.stdout == input, &*output.stderr, output.success), (true, "done\n", false));
    let absent = run_program(&Command::new("./absent", [""; 0]), "", &Stop::default());
    assert!(matches!(absent, Err(RunError::NotFound)));
}

#[test]
fn a_program_ends_with_its_stop() {
    let (folder, stop) = (TempDir::new().unwrap(), Stop::default());
    let script = "sleep 600 & printf '%s\\n' $$ $! >pids; wait";
    let command = Command { folder: folder.path().into(), ..Command::new("sh", ["-c", script]) };
    thread::scope(|scope| {
        let running = scope.spawn(|| run_program(&command, "", &stop));
        wait_until("the program runs", || noted(folder.path(), "pids").len() == 2);
        stop.cancel();
        assert!(matches!(running.join().unwrap(), Err(RunError::Halted(Halt::Cancelled))));
    });
    assert_all_end(folder.path());
}
