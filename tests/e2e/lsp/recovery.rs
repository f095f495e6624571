//! Broken interpreters mend on the next save, and no process outlives its run.

use serde_json::{Value, json};

use super::client::{Client, STATUS};
use super::fixtures::*;
use crate::support::{Project, TINY, assert_contains};

/// Breaks the interpreter of an open file, expects one diagnostic that says `cause`, and mends it.
#[track_caller]
fn breaks_and_mends(old: &str, new: &str, cause: &str) -> Value {
    let project = Project::tiny(TINY);
    let mut client = Client::settled(&project, "tiny.sem");
    let source = project.read("tiny.py");
    let broken = client.run(|_| project.replace("tiny.py", old, new));
    let problems = client.problems();
    assert_eq!(problems.len(), 1, "{problems:#?}");
    assert_contains(message(&problems[0]), cause);
    assert!(!message(&problems[0]).contains('\u{1b}'));

    let mended = client.run(|_| project.replace("tiny.py", &project.read("tiny.py"), &source));
    assert_eq!((states(&mended), searched(&mended)), (vec!["learned"; 3], vec![]));
    assert_eq!((client.problems().len(), &mended["interpreter"]), (0, &json!("trusted")));
    broken
}

#[test]
fn a_syntax_error_leaves_old_rules_as_stale() {
    let status = breaks_and_mends("# at start", "def (", "SyntaxError");
    assert_eq!((states(&status), &status["interpreter"]), (vec!["stale"; 3], &json!("broken")));
}

#[test]
fn a_crash_on_some_terms_leaves_the_others_learned() {
    let status = breaks_and_mends("# on minus", r"sys.exit('\x1b[31mno minus')", "no minus");
    assert_eq!(states(&status), ["learned", "learned", "unsolved"]);
}

#[test]
fn a_hang_or_no_flush() {
    std::thread::scope(|scope| {
        scope.spawn(|| breaks_and_mends("# on minus", "time.sleep(600)", "$-"));
        scope.spawn(|| breaks_and_mends("# before reply", "time.sleep(600)", "request: "));
        breaks_and_mends(", flush=True", "", "flush");
    });
}

#[test]
fn replies_that_break_the_protocol() {
    breaks_and_mends(r#"{"r": "#, r#"{"result": "#, "output");
    breaks_and_mends("# before reply", "reply['outputs']['r'] = True", "Int");
    breaks_and_mends("# before reply", "reply['id'] = 987654321", "987654321");
    breaks_and_mends("# before reply", "while True: sys.stdout.write('x' * 65536)", "request: ");
}

#[cfg(unix)]
#[test]
fn a_program_that_is_not_found_is_started_once_it_is_built() {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::PermissionsExt;

    let project = Project::tiny(&TINY.replace("\"python3\" \"tiny.py\"", "\"build/tiny\""));
    let mut client = Client::settled(&project, "tiny.sem");
    let problems = client.problems();
    assert_eq!(problems.iter().map(|it| client.slice(&it["range"])).collect::<Vec<_>>(), ["(\"build/tiny\")"]);
    std::fs::create_dir(project.path("build")).unwrap();
    project.write("build/tiny", "#!/bin/sh\nexec python3 tiny.py\n");
    set_permissions(project.path("build/tiny"), Permissions::from_mode(0o755)).unwrap();
    client.wait_for(0, STATUS, |status| status["done"] == true && states(status) == ["learned"; 3]);
    assert_eq!(client.problems().len(), 0);
}

#[test]
fn a_missing_module_mends_when_it_is_written() {
    let project = Project::tiny(TINY);
    project.replace("tiny.py", "# at start", "import helper");
    let mut client = Client::settled(&project, "tiny.sem");
    assert_contains(message(&client.problems()[0]), "helper");
    assert_eq!(states(&client.run(|_| project.write("helper.py", "pass"))), ["learned"; 3]);
    assert_eq!(client.problems().len(), 0);
}

#[test]
fn a_fault_in_a_file_that_is_not_watched_mends_when_the_grammar_is_saved() {
    let project = Project::tiny(TINY);
    project.replace("tiny.py", "# at start", "import helper");
    let mut client = Client::settled(&project, "tiny.sem");
    project.write("helper.py", "");
    assert_eq!(states(&client.run(Client::save)), ["learned"; 3]);
    assert_eq!(client.problems().len(), 0);
}

#[cfg(target_os = "linux")]
#[test]
fn no_child_or_grandchild_outlives_its_run() {
    let cancel_progress = |client: &mut Client| {
        let token = client.wait_for(0, "$/progress", |_| true)["params"]["token"].take();
        client.notify("window/workDoneProgress/cancel", json!({"token": token}));
        client.wait_for_run(0);
    };
    let cancel_all = |client: &mut Client| {
        client.request("workspace/executeCommand", json!({"command": "semlens.cancel"}));
        client.wait_for_run(0);
    };
    let endings: [&dyn Fn(&mut Client); 9] = [
        &|client| client.command("semlens.cancel"),
        &cancel_all,
        &cancel_progress,
        &|client| client.command("semlens.revokeTrust"),
        &|client| client.close(),
        &|client| drop(client.request("shutdown", Value::Null)),
        &|client| client.notify("exit", Value::Null),
        &|client| client.connection.close_input(),
        &|client| client.connection.process.kill().unwrap(),
    ];
    for end in endings {
        let project = observed(TINY);
        let grandchild = "import subprocess\nchild = subprocess.Popen(['sleep', '600'], start_new_session=True)";
        project.replace("tiny.py", "# at start", &format!("{grandchild}\nprint(child.pid, file=open('starts', 'a'))"));
        project.replace("tiny.py", "# on minus", HARD);
        let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "ruleTimeout": 0}));
        client.wait_for(0, STATUS, |status| states(status) == ["learned", "learned", "running"]);
        assert!(starts(&project).iter().filter(|process| is_running(process)).count() >= 2);
        end(&mut client);
        wait_until("all have ended", || !starts(&project).iter().any(|process| is_running(process)));
    }
}
