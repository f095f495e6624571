//! Whatever an interpreter is made of, a change to it is noticed, and no rule is written that it no longer follows.

use std::fs;

use serde_json::json;

use super::client::{Client, STATUS};
use super::fixtures::*;
use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

const COMMAND: &str = "\"python3\" \"tiny.py\"";

/// The tiny language with this command and these sources. `$1` is the number in the file at `path`.
fn reading(path: &str, command: &str, sources: &str) -> Project {
    let listed =
        if sources.is_empty() { String::new() } else { format!("(set-info :interpreter-sources ({sources}))") };
    let project = Project::tiny(&format!("{listed}\n{}", TINY.replace(COMMAND, command)));
    project.replace("tiny.py", "# at start", &format!("ONE = int(open('{path}').read())"));
    project.replace("tiny.py", "return 1", "return ONE");
    project
}

fn put(project: &Project, path: &str, text: &str) {
    fs::create_dir_all(project.path(path).parent().unwrap()).unwrap();
    project.write(path, text);
}

/// Waits until `$1` has this rule and all are current.
#[track_caller]
fn becomes(client: &mut Client, hint: &str) {
    loop {
        let since = client.heard.len();
        if client.hints() == ["r = x", hint, "r = a - b"] {
            return;
        }
        client.wait_for(since, STATUS, |status| status["done"] == true);
    }
}

#[track_caller]
fn follows(project: &Project, change: impl FnOnce()) {
    let mut client = Client::settled(project, "tiny.sem");
    assert_eq!(client.hints()[1], "r = 1");
    change();
    becomes(&mut client, "r = 2");
}

#[test]
fn a_module_is_followed_however_the_interpreter_is_started() {
    for command in [COMMAND, "\"python3\" \"-m\" \"tiny\"", "\"sh\" \"start.sh\""] {
        let project = Project::tiny(&TINY.replace(COMMAND, command));
        project.replace("tiny.py", "# at start", "from parts.numbers import ONE");
        project.replace("tiny.py", "return 1", "return ONE");
        put(&project, "parts/numbers.py", "ONE = 1");
        project.write("start.sh", "exec python3 tiny.py");
        follows(&project, || project.write("parts/numbers.py", "ONE = 2"));
    }
}

#[test]
fn a_module_of_node_is_followed_beside_a_script_in_another_folder() {
    let project = Project::new();
    project.write("tiny.sem", TINY.replace(COMMAND, "\"node\" \"../js/main.js\""));
    let main = "const one = require('./one.js');
        const value = ([name, a, b], x) => name == '$x' ? x : name == '$1' ? one : value(a, x) - value(b, x);
        require('readline').createInterface({input: process.stdin}).on('line', (line) => {
          const {id, term} = JSON.parse(line), x = BigInt(/\"x\": ?(-?\\d+)/.exec(line)[1]);
          console.log(`{\"id\": ${id}, \"outputs\": {\"r\": ${value(term, x)}}}`);
        });";
    put(&project, "../js/main.js", main);
    put(&project, "../js/one.js", "module.exports = 1n");
    follows(&project, || project.write("../js/one.js", "module.exports = 2n"));
}

#[cfg(target_os = "linux")]
#[test]
fn what_the_interpreter_reads_is_followed_though_it_is_elsewhere_or_ignored() {
    assert!(std::process::Command::new("strace").arg("-V").output().is_ok(), "this test needs strace");
    for path in ["../library/one", "build/one"] {
        let project = reading(path, COMMAND, "");
        project.write(".gitignore", "build");
        put(&project, path, "1");
        follows(&project, || project.write(path, "2"));
    }
}

#[test]
fn a_listed_folder_counts_though_it_is_ignored_and_so_does_the_script() {
    let project = reading("src/deep/one", COMMAND, "\"src\"");
    put(&project, "src/deep/one", "1");
    project.write(".gitignore", "src\ntiny.py\n");
    follows(&project, || project.write("src/deep/one", "2"));
    project.write("src/deep/one", "1");
    follows(&project, || project.replace("tiny.py", "return ONE", "return ONE + 1"));
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_may_be_retargeted() {
    use std::os::unix::fs::symlink;

    let project = reading("lib/now/one.txt", COMMAND, "\"lib/**/*.txt\"");
    project.write(".gitignore", "lib");
    ["../first/one.txt", "lib/other.txt"].iter().for_each(|path| put(&project, path, "1"));
    put(&project, "../second/one.txt", "2");
    symlink(project.path("../first"), project.path("lib/now")).unwrap();
    follows(&project, || project.write("../first/one.txt", "2"));
    project.write("../first/one.txt", "1");
    follows(&project, || {
        symlink(project.path("../second"), project.path("../link")).unwrap();
        fs::rename(project.path("../link"), project.path("lib/now")).unwrap();
    });
}

#[test]
fn a_change_that_sends_no_event_is_found_by_polling() {
    let project = reading("one", COMMAND, "");
    put(&project, "../far/one", "1");
    // A write through another name of the file is reported only to the folder of that name.
    fs::hard_link(project.path("../far/one"), project.path("one")).unwrap();
    follows(&project, || project.write("../far/one", "2"));
}

#[test]
fn a_pattern_that_matches_nothing_gets_a_warning_until_it_does() {
    let project = Project::tiny(&format!("(set-info :interpreter-sources (\"*.py\" \"*.js\"))\n{TINY}"));
    let mut client = Client::settled(&project, "tiny.sem");
    let problems = client.problems();
    assert_eq!(problems.iter().map(|it| client.slice(&it["range"])).collect::<Vec<_>>(), ["\"*.js\""]);
    assert_contains(&project.run(&["check", "tiny.sem"]).stderr, "\"*.js\" in :interpreter-sources matches no file");
    client.run(|_| project.write("a.js", "1"));
    assert_eq!(client.problems().len(), 0);
}

#[test]
fn what_the_interpreter_writes_does_not_restart_it_for_ever() {
    let project = observed(TINY);
    project.write("old.log", "from an earlier day\n");
    let writes = "print(1, file=open('old.log', 'a'), flush=True); open('pid', 'w').write(str(os.getpid()))";
    project.write("pid", "0");
    project.replace("tiny.py", "# at start", writes);
    let mut client = Client::open(&project, "tiny.sem", json!({"trusted": true, "jobs": 1}));
    assert_eq!(states(&client.wait_for_run(0)), ["learned"; 3]);
    let (since, before) = (client.heard.len(), starts(&project).len());
    client.run(Client::save);
    assert_eq!(starts(&project).len(), before + 1);
    assert!(client.heard[since..].iter().all(|it| it["method"] != STATUS || states(&it["params"]) == ["learned"; 3]));
    assert_eq!(client.all("window/showMessage").len(), 0);
}

#[test]
fn a_change_that_no_watch_sees_is_caught_before_any_accept() {
    // Nothing in a hidden folder is followed.
    let project = reading(".hidden/one", COMMAND, "");
    put(&project, ".hidden/one", "1");
    let mut client = Client::settled(&project, "tiny.sem");
    project.write(".hidden/one", "2");
    let status = client.run(|client| client.command("semlens.acceptAll"));
    assert_eq!((searched(&status), client.all("workspace/applyEdit").len()), (vec!["$1"], 0));
    assert_contains(message(client.all("window/showMessage")[0]), "the rule for $1 does not hold on a fresh start");

    project.write(".hidden/one", "1");
    client.run(|client| assert!(client.actions("$1").iter().all(|action| action.get("edit").is_none())));
    let action = client.action("$1", "Accept all");
    client.apply(&action["edit"]);
    assert_eq!(client.text.trim_start(), TINY_FILLED);
}
