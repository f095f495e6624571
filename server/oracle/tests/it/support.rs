use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use semlens_language::{Answer, Fault, Language, Node, Query, RelationId, Value};
use semlens_oracle::{Command, Halt, Interpreter, Oracle, Stop, TimeLimits};
use tempfile::TempDir;

const CALCULATOR: &str = "
(declare-term-types ((E 0)) ((($x) ($lit Int) ($+ E E) ($odd E))))
(define-funs-rec ((E.Sem ((t E) (x Int) (r Int)) Bool)) ((! (match t ()) :input (x) :output (r))))";

pub fn language(text: &str) -> Arc<Language> {
    let source = semlens_language::read(text);
    assert_eq!(source.problems.len(), 0, "{:?}", source.problems);
    source.language
}

pub fn node(constructor: &str, children: &[Node]) -> Node {
    Node::new(constructor.into(), children.iter().cloned().map(Value::Node).collect::<Vec<_>>())
}

fn query(term: Node, x: i64) -> Query {
    Query { relation: RelationId(0), term, inputs: [Value::int(x)].into() }
}

/// A query whose result is `2 * x`.
pub fn double(x: i64) -> Query {
    query(node("$+", &[node("$x", &[]), node("$x", &[])]), x)
}

/// A query whose result is `x`, unless the mock fails on it. Each has a term of its own.
pub fn odd(x: i64) -> Query {
    query(node("$odd", &[Node::new("$lit".into(), [Value::int(x)])]), 0)
}

pub fn result(r: i64) -> Answer {
    Answer::Outputs([Value::int(r)].into())
}

pub fn fault(answer: &Answer) -> &Arc<Fault> {
    let Answer::Error(fault) = answer else { panic!("not a fault: {answer:?}") };
    fault
}

pub fn mock_command(mode: &str, folder: &Path) -> Command {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/mock.py");
    Command { folder: folder.into(), ..Command::new("python3", ["-S", script, mode]) }
}

pub fn calculator(command: Command, jobs: usize) -> Interpreter {
    let limits = TimeLimits { reply: Duration::from_millis(600), ..TimeLimits::default() };
    Interpreter::with_limits(language(CALCULATOR), command, jobs, limits)
}

pub fn calculator_with(command: Command, limits: TimeLimits) -> Interpreter {
    Interpreter::with_limits(language(CALCULATOR), command, 1, limits)
}

/// `mock.py` in a folder of its own.
pub struct Mock {
    pub interpreter: Interpreter,
    pub folder: TempDir,
}

impl Mock {
    pub fn new(mode: &str, jobs: usize) -> Mock {
        let folder = TempDir::new().unwrap();
        Mock { interpreter: calculator(mock_command(mode, folder.path()), jobs), folder }
    }

    pub fn ask(&self, queries: &[Query]) -> Vec<Answer> {
        self.interpreter.ask(queries, &Stop::default()).unwrap()
    }

    pub fn assert_doubles(&self, inputs: std::ops::Range<i64>) {
        let answers = self.ask(&inputs.clone().map(double).collect::<Vec<_>>());
        assert_eq!(answers, inputs.map(|x| result(2 * x)).collect::<Vec<_>>());
    }

    pub fn processes_started(&self) -> usize {
        noted(self.folder.path(), "pids").len()
    }
}

/// The fault of an interpreter that answers nothing.
pub fn breakdown(interpreter: &Interpreter) -> Arc<Fault> {
    let outcome = interpreter.ask(&[double(1)], &Stop::default());
    let Err(Halt::Broken(fault)) = outcome else { panic!("not broken: {outcome:?}") };
    assert_eq!(interpreter.faults(), std::slice::from_ref(&fault));
    fault
}

/// The lines that the mock has noted in a file.
pub fn noted(folder: &Path, name: &str) -> Vec<String> {
    std::fs::read_to_string(folder.join(name)).unwrap_or_default().lines().map(str::to_owned).collect()
}

pub fn wait_until(what: &str, mut happened: impl FnMut() -> bool) {
    let began = Instant::now();
    while !happened() {
        assert!(began.elapsed() < Duration::from_secs(60), "still waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}
