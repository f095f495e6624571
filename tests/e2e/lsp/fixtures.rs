//! Ways to make the tiny interpreter show or hold up what it does, and to read a status.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::connection::PATIENCE;
use crate::support::Project;

/// Makes `$-` a function that no rule fits, so that its search goes on until it is stopped.
pub const HARD: &str = "return hash((value(term[1], x), value(term[2], x))) % 1009";
pub const MINUS: &str = ") - value(";
pub const TIMES: &str = ") * value(";

/// Each start of the interpreter adds its process id to the file `starts`, and waits while the file `gate` exists.
pub fn observed(text: &str) -> Project {
    let project = Project::tiny(text);
    let note = "print(os.getpid(), file=open('starts', 'a'), flush=True)";
    project.replace(
        "tiny.py",
        "# at start",
        &format!("{note}\nwhile os.path.exists('gate'): time.sleep(0.01)\n# at start"),
    );
    project
}

pub fn starts(project: &Project) -> Vec<String> {
    std::fs::read_to_string(project.path("starts")).unwrap_or_default().lines().map(String::from).collect()
}

pub fn close_gate(project: &Project) {
    project.write("gate", "");
}

pub fn open_gate(project: &Project) {
    std::fs::remove_file(project.path("gate")).unwrap();
}

/// For what the server sends no word of.
#[track_caller]
pub fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < PATIENCE, "still waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A process that has ended but was not waited for has no command line.
pub fn is_running(process: &str) -> bool {
    std::fs::read(Path::new("/proc").join(process).join("cmdline")).is_ok_and(|line| !line.is_empty())
}

fn productions(status: &Value) -> impl Iterator<Item = &Value> {
    status["productions"].as_array().unwrap().iter()
}

pub fn states(status: &Value) -> Vec<&str> {
    productions(status).map(|production| production["state"].as_str().unwrap()).collect()
}

/// The names of the productions that were searched for.
pub fn searched(status: &Value) -> Vec<&str> {
    productions(status).filter(|it| it["searched"] == true).map(|it| it["name"].as_str().unwrap()).collect()
}

pub fn message(of: &Value) -> &str {
    of["message"].as_str().unwrap()
}

/// The one file in a folder.
#[track_caller]
pub fn only_file(folder: &Path) -> PathBuf {
    let files: Vec<PathBuf> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(files.len(), 1, "{files:?}");
    files[0].clone()
}
