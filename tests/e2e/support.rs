//! A folder to run `semlens` in, with its own cache and trust answers.

use std::fs;
use std::panic::{RefUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A path from the root of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

pub struct Project {
    root: TempDir,
}

impl Project {
    /// An empty folder. Its path has a space, as users' paths do.
    pub fn new() -> Project {
        let project = Project { root: TempDir::new().unwrap() };
        fs::create_dir(project.folder()).unwrap();
        project
    }

    /// A copy of a folder of `grammars/`.
    pub fn example(name: &str) -> Project {
        let project = Project::new();
        for entry in fs::read_dir(repository("grammars").join(name)).unwrap() {
            let path = entry.unwrap().path();
            if path.is_file() {
                fs::copy(&path, project.folder().join(path.file_name().unwrap())).unwrap();
            }
        }
        project
    }

    /// What `semlens init` writes: `calc.sem`, `calc.py` and `protocol.py`.
    pub fn calc() -> Project {
        let project = Project::new();
        project.run(&["init"]).expect_status(0);
        project
    }

    pub fn folder(&self) -> PathBuf {
        self.root.path().join("my project")
    }

    pub fn cache_folder(&self) -> PathBuf {
        self.root.path().join("cache")
    }

    pub fn state_folder(&self) -> PathBuf {
        self.root.path().join("state")
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// Replaces text that occurs exactly once, and saves by rename as editors do.
    #[track_caller]
    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert_eq!(text.matches(old).count(), 1, "{old:?} in {name}:\n{text}");
        let draft = self.root.path().join("draft");
        fs::write(&draft, text.replace(old, new)).unwrap();
        fs::rename(draft, self.path(name)).unwrap();
    }

    /// `semlens ARGS`, to be run in the folder.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_semlens"));
        command
            .args(args)
            .current_dir(self.folder())
            .stdin(Stdio::null())
            .env("SEMLENS_CACHE_DIR", self.cache_folder())
            .env("SEMLENS_STATE_DIR", self.state_folder())
            .env("PYTHONDONTWRITEBYTECODE", "1")
            .env_remove("PYTHONUNBUFFERED");
        command
    }

    pub fn run(&self, args: &[&str]) -> Ran {
        self.command(args).output().unwrap().into()
    }
}

/// What a finished command left behind.
#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        Ran {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
            bytes: output.stdout,
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn expect_status(self, status: i32) -> Ran {
        assert_eq!(self.status, Some(status), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// The object that `--format json` printed.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.bytes).unwrap_or_else(|error| panic!("{error}:\n{}\n{}", self.stdout, self.stderr))
    }

    /// The errors and warnings that `--format json` printed.
    #[track_caller]
    pub fn problems(&self) -> Vec<Value> {
        let diagnostics = self.json()["diagnostics"].as_array().unwrap().clone();
        diagnostics.into_iter().filter(|found| found["severity"] == "error" || found["severity"] == "warning").collect()
    }
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "expected {part:?} in:\n{text}");
}

/// For a test in which the easy rules must be found within a limit, which a hard one then uses up. A slow machine may
/// need more than the first limit, so only a failure with the last one counts. The test is given the seconds.
pub fn with_enough_time(test: impl Fn(u32) + RefUnwindSafe) {
    if [3, 12].into_iter().all(|seconds| catch_unwind(|| test(seconds)).is_err()) {
        test(60);
    }
}

/// A language of three productions, for tests that are not about the search.
pub const TINY: &str = r#"(set-info :interpreter ("python3" "tiny.py"))
(declare-term-types ((E 0)) ((($x) ($1) ($- E E))))
(define-funs-rec
  ((E.Sem ((t E) (x Int) (r Int)) Bool))
  ((! (match t ()) :input (x) :output (r))))
"#;

/// `TINY` with the right rules, as semlens lays them out.
pub const TINY_FILLED: &str = r#"(set-info :interpreter ("python3" "tiny.py"))
(declare-term-types ((E 0)) ((($x) ($1) ($- E E))))
(define-funs-rec
  ((E.Sem ((t E) (x Int) (r Int)) Bool))
  ((! (match t (
     ($x (= r x))
     ($1 (= r 1))
     (($- t1 t2)
       (exists ((a Int) (b Int)) (and (E.Sem t1 x a) (E.Sem t2 x b) (= r (- a b)))))
   )) :input (x) :output (r))))
"#;

/// Its interpreter. The comments mark where tests plant faults.
const TINY_INTERPRETER: &str = r#"import json, os, sys, time
# at start
def value(term, x):
    if term[0] == "$x":
        return x
    if term[0] == "$1":
        return 1
    # on minus
    return value(term[1], x) - value(term[2], x)
for line in sys.stdin:
    request = json.loads(line)
    reply = {"id": request["id"], "outputs": {"r": value(request["term"], request["inputs"]["x"])}}
    # before reply
    print(json.dumps(reply), flush=True)
"#;

impl Project {
    /// `tiny.sem` with this text, and `tiny.py`.
    pub fn tiny(text: &str) -> Project {
        let project = Project::new();
        project.write("tiny.sem", text);
        project.write("tiny.py", TINY_INTERPRETER);
        project
    }
}
