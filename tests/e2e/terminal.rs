//! Watching, Ctrl-C, terminals and pipes.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::Value;

use crate::support::{Project, Ran, TINY, TINY_FILLED, assert_contains};

/// Long enough for the busiest machine. No test that passes waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// A command that is still running, and the lines that it prints on either stream.
struct Live {
    child: Child,
    lines: Receiver<String>,
}

impl Live {
    fn start(mut command: Command) -> Live {
        // A shell starts background jobs with Ctrl-C ignored, and children inherit that.
        // SAFETY: `signal` may be called between fork and exec.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            });
        }
        let (reader, writer) = std::io::pipe().unwrap();
        let child = command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        Live { child, lines: lines_of(reader) }
    }

    /// All that it prints up to and with the first line that holds `part`.
    #[track_caller]
    fn until(&self, part: &str) -> String {
        let mut text = String::new();
        while !text.contains(part) {
            text += &self.lines.recv_timeout(PATIENCE).unwrap_or_else(|_| panic!("no {part:?} after:\n{text}"));
            text.push('\n');
        }
        text
    }

    fn interrupt(&mut self) -> Option<i32> {
        let signal = format!("kill -INT {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
        self.child.wait().unwrap().code()
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn lines_of(reader: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, lines) = mpsc::channel();
    std::thread::spawn(move || {
        BufReader::new(reader).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    lines
}

#[test]
fn watch_shows_only_what_a_save_changes_and_outlives_errors() {
    let project = Project::tiny(TINY);
    let mut watch = Live::start(project.command(&["synth", "tiny.sem", "--watch"]));
    let round = watch.until("watching");
    for line in ["$x  r = x\n", "$1  r = 1\n", "$-  r = a - b\n", "3 of 3 rules hold; searched for 3"] {
        assert_contains(&round, line);
    }

    project.replace("tiny.py", "x) - value", "x) + value");
    let round = watch.until("watching");
    assert!(round.starts_with("$-  r = a + b\n3 of 3 rules hold; searched for 1 "), "{round}");

    project.replace("tiny.py", "# at start", "def (");
    assert_contains(&watch.until("watching"), "SyntaxError");
    project.replace("tiny.py", "def (", "");
    assert!(watch.until("watching").starts_with("3 of 3 rules hold; searched for 0 "));

    project.write("tiny.sem", "(");
    assert_contains(&watch.until("watching"), "error[syntax]");
    project.replace("tiny.sem", "(", TINY_FILLED);
    assert_contains(&watch.until("watching"), "error[mismatch]: the rule for $- disagrees");
    assert_eq!(watch.interrupt(), Some(130));
}

#[test]
fn watch_stops_restarting_an_interpreter_that_writes_its_own_source() {
    let project = Project::tiny(&TINY.replace(r#""tiny.py""#, r#""tiny.py" "log""#));
    project.write("log", "");
    project.replace("tiny.py", "# at start", "print('started', file=open('log', 'a'), flush=True); time.sleep(600)");
    let watch = Live::start(project.command(&["synth", "tiny.sem", "--watch"]));
    assert_contains(&watch.until("watching"), ":interpreter-sources");
}

#[test]
fn watch_can_write_and_print_an_object_for_each_run() {
    let project = Project::tiny(TINY);
    let watch = Live::start(project.command(&["synth", "tiny.sem", "--watch", "--write", "--format", "json"]));
    for state in ["learned", "agrees"] {
        let printed: Value = serde_json::from_str(&watch.until("}")).unwrap();
        assert_eq!(printed["productions"][2]["state"], state);
        assert_eq!(project.read("tiny.sem"), TINY_FILLED);
    }
}

#[test]
fn ctrl_c_writes_nothing_and_leaves_no_process() {
    let project = Project::tiny(TINY);
    // The interpreter and its child hold a named pipe open, so that its end shows that both are gone.
    assert!(Command::new("mkfifo").arg(project.path("alive")).status().unwrap().success());
    let hold = "import subprocess; alive = open('alive', 'w'); subprocess.Popen(['sleep', '600'], stdout=alive)";
    project.replace("tiny.py", "# at start", hold);
    project.replace("tiny.py", "# on minus", "print('stuck', file=alive, flush=True); time.sleep(600)");
    let mut synth = Live::start(project.command(&["synth", "tiny.sem", "--write", "--jobs", "1"]));
    let alive = lines_of(std::fs::File::open(project.path("alive")).unwrap());
    assert_eq!(alive.recv_timeout(PATIENCE).unwrap(), "stuck");

    assert_eq!(synth.interrupt(), Some(130));
    let end = std::iter::repeat_with(|| alive.recv_timeout(PATIENCE)).find_map(Result::err);
    assert_eq!(end, Some(mpsc::RecvTimeoutError::Disconnected));
    assert_eq!(project.read("tiny.sem"), TINY);
}

#[test]
fn closed_pipes_are_no_error() {
    let project = Project::tiny(TINY);
    for args in [&["synth", "tiny.sem"][..], &["check", "tiny.sem"], &["synth", "tiny.sem", "--watch"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = project.command(args).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{args:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::create("/dev/full").unwrap();
    let ran = Ran::from(Project::tiny(TINY_FILLED).command(&["synth", "tiny.sem"]).stdout(full).output().unwrap());
    assert_contains(&ran.expect_status(2).stderr, "cannot write to standard output");
}

#[test]
fn a_terminal_gets_a_progress_bar_and_the_file_as_plain_text() {
    let project = Project::tiny(&format!("; \u{1b}]0;title\u{7}\n{TINY}"));
    let semlens = project.command(&["synth", "tiny.sem"]);
    let output = Command::new("python3")
        .args(["-c", "import pty, sys; pty.spawn(sys.argv[1:])"])
        .arg(semlens.get_program())
        .args(semlens.get_args())
        .envs(semlens.get_envs().filter_map(|(name, value)| Some((name, value?))))
        .env("TERM", "xterm")
        .current_dir(project.folder())
        .stdin(Stdio::null())
        .output();
    let screen = Ran::from(output.unwrap()).stdout;
    for part in ["Learning", "/3", r"; \u{1b}]0;title\u{7}", "learned 3 of 3 rules"] {
        assert_contains(&screen, part);
    }
}
