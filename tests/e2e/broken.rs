//! Interpreters as they are while their author is at work on them.

use serde_json::Value;

use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

fn broken(text: &str, old: &str, new: &str) -> Project {
    let project = Project::tiny(text);
    project.replace("tiny.py", old, new);
    project
}

/// `check` and `synth` each give one diagnostic, which says all of `parts`. Gives what `synth` printed.
#[track_caller]
fn one_diagnostic(old: &str, new: &str, parts: &[&str]) -> Value {
    let run = |text, command| broken(text, old, new).run(&[command, "tiny.sem", "--format", "json"]);
    // Side by side, since some of these wait out a time limit.
    let (checked, learned) = std::thread::scope(|scope| {
        let checked = scope.spawn(|| run(TINY_FILLED, "check"));
        let learned = run(TINY, "synth");
        (checked.join().unwrap().expect_status(1), learned)
    });
    assert!(matches!(learned.status, Some(1 | 2)), "{learned:?}");
    for ran in [&checked, &learned] {
        let problems = ran.problems();
        assert_eq!(problems.len(), 1, "{problems:#?}");
        let found = format!("{}: {}", problems[0]["code"].as_str().unwrap(), problems[0]["message"].as_str().unwrap());
        parts.iter().for_each(|part| assert_contains(&found, part));
        assert!(found.len() < 10_000, "the message has {} bytes", found.len());
    }
    learned.json()
}

#[track_caller]
fn assert_only_minus_fails(printed: &Value) {
    assert_eq!(printed["diagnostics"][0]["production"], "$-");
    let states: Vec<&Value> = printed["productions"].as_array().unwrap().iter().map(|rule| &rule["state"]).collect();
    assert_eq!(states, ["learned", "learned", "unsolved"]);
}

#[test]
fn not_found() {
    let project = Project::tiny(&TINY.replace("python3", "./no-such-program"));
    let problems = project.run(&["check", "tiny.sem", "--format", "json"]).expect_status(1).problems();
    assert_eq!(problems.len(), 1, "{problems:#?}");
    let ran = project.run(&["synth", "tiny.sem"]).expect_status(2);
    assert_eq!(ran.stderr.matches("error[interpreter]").count(), 1, "{}", ran.stderr);
    assert_contains(ran.stderr.lines().next().unwrap(), "no-such-program");
    assert_eq!(ran.stdout, "");
}

#[test]
fn a_syntax_error_at_start() {
    one_diagnostic("# at start", "def (", &["interpreter: ", "SyntaxError"]);
}

#[test]
fn a_crash_on_some_terms() {
    let printed = one_diagnostic("# on minus", "raise KeyError('minus')", &["KeyError: 'minus'", r#""term":["$-""#]);
    assert_only_minus_fails(&printed);
}

#[test]
fn a_hang_on_some_terms() {
    let hang = "print('stuck', file=sys.stderr, flush=True); time.sleep(600)";
    assert_only_minus_fails(&one_diagnostic("# on minus", hang, &["stuck", r#""term":["$-""#]));
}

#[test]
fn a_hang_on_all() {
    one_diagnostic("# before reply", "time.sleep(600)", &["interpreter: ", "request: "]);
}

#[test]
fn not_flushing() {
    one_diagnostic(", flush=True", "", &["interpreter: ", "flush"]);
}

#[test]
fn a_missing_output() {
    one_diagnostic(r#"{"r": "#, r#"{"result": "#, &["interpreter: ", "output", "request: "]);
}

#[test]
fn a_wrong_sort() {
    one_diagnostic("# before reply", "reply['outputs']['r'] = True", &["interpreter: ", "Int", "request: "]);
}

#[test]
fn an_unknown_id() {
    one_diagnostic("# before reply", "reply['id'] = 987654321", &["interpreter: ", "987654321"]);
}

#[test]
fn an_endless_line() {
    one_diagnostic("# before reply", "while True: sys.stdout.write('x' * 65536)", &["limit: ", "request: "]);
}

#[test]
fn an_endless_flood_on_standard_error() {
    one_diagnostic("# before reply", "while True: sys.stderr.write('flood ' * 1000 + '\\n')", &["flood flood"]);
}

#[test]
fn chatter_is_kept_for_the_log_and_the_run_goes_on() {
    let project = broken(TINY, "# before reply", "print('debug:', reply); print('noise ' * 200, file=sys.stderr)");
    let quiet = project.run(&["synth", "tiny.sem"]).expect_status(0);
    assert_eq!((quiet.stdout.as_str(), quiet.stderr.lines().count()), (TINY_FILLED, 1));
    assert_contains(
        &project.run(&["eval", "tiny.sem", "$x", "x=1", "--verbose"]).expect_status(0).stderr,
        "debug: {'id'",
    );
}

#[test]
fn a_slow_interpreter_gets_the_whole_test() {
    let learn = |project: Project| project.run(&["synth", "tiny.sem", "--format", "json"]).expect_status(0).json();
    let (quick, slow) = (learn(Project::tiny(TINY)), learn(broken(TINY, "# before reply", "time.sleep(0.004)")));
    let minus = &slow["productions"][2];
    assert_eq!(minus["hint"], "r = a - b");
    assert_eq!(minus["agreeing"], quick["productions"][2]["agreeing"]);
    assert!(minus["agreeing"].as_u64() <= slow["requests"].as_u64(), "{slow}");
}
