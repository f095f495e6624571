//! `--backend cvc5`, on the real cvc5.

use std::process::Command;

use serde_json::Value;

use crate::support::{Project, Ran, TINY, assert_contains};

const SYNTH: [&str; 6] = ["synth", "--backend", "cvc5", "--format", "json", "--write"];

fn has_cvc5() -> bool {
    let is_installed = Command::new("cvc5").arg("--version").output().is_ok();
    assert!(is_installed || std::env::var_os("CI").is_none(), "cvc5 is not installed");
    is_installed
}

/// Learns every rule of a file, has `check` test them on another seed, and gives what `synth` printed.
#[track_caller]
fn learn(project: &Project, file: &str) -> Value {
    let printed = project.run(&[&SYNTH[..], &[file, "--rule-timeout", "300"]].concat()).expect_status(0).json();
    project.run(&["check", file, "--seed", "9"]).expect_status(0);
    printed
}

fn hint<'a>(printed: &'a Value, name: &str) -> &'a str {
    let mut productions = printed["productions"].as_array().unwrap().iter();
    productions.find(|production| production["name"] == name).unwrap()["hint"].as_str().unwrap()
}

#[test]
fn state_flows_through_siblings_branches_and_loops() {
    if has_cvc5() {
        let printed = learn(&Project::example("imp"), "imp.sem");
        assert_eq!(hint(&printed, "$seq"), "t1; t2");
        assert_eq!(hint(&printed, "$ite"), "if a { t2 } else { t3 }");
        assert_eq!(hint(&printed, "$while"), "if a { t2; repeat }");
    }
}

#[test]
fn children_may_run_from_right_to_left() {
    if has_cvc5() {
        let project = Project::tiny(&TINY.replace("($1)", "($1) ($inc)"));
        project.replace("tiny.py", "# on minus", "if term[0] == '$inc': return 2 * x + 1");
        project.replace("tiny.py", "value(term[1], x) - value(term[2], x)", "value(term[1], value(term[2], x))");
        learn(&project, "tiny.sem");
        let text = project.read("tiny.sem");
        assert!(text.find("(E.Sem t2 x ").unwrap() < text.find("(E.Sem t1 ").unwrap(), "{text}");
    }
}

#[test]
fn a_childs_input_need_not_be_a_variable() {
    if has_cvc5() {
        let project = Project::tiny(&TINY.replace("($- E E)", "($inc) ($at_two E)"));
        project.replace("tiny.py", "# on minus", "if term[0] == '$inc': return 2 * x + 1");
        project.replace("tiny.py", "value(term[1], x) - value(term[2], x)", "value(term[1], 2)");
        learn(&project, "tiny.sem");
        assert_contains(&project.read("tiny.sem"), "(E.Sem t1 2 ");
    }
}

#[test]
fn a_divisor_is_guarded() {
    if has_cvc5() {
        let project = Project::example("ite-expr");
        learn(&project, "ite-expr.sem");
        assert_contains(&project.read("ite-expr.sem"), "(not (= b 0))");
    }
}

#[test]
fn the_files_functions_are_building_blocks() {
    if has_cvc5() {
        let project =
            Project::tiny(&format!("(define-fun mix ((p Int) (q Int)) Int (+ (* 977 p) (* q q 31)))\n{TINY}"));
        let mix = "977 * value(term[1], x) + 31 * value(term[2], x) ** 2";
        project.replace("tiny.py", "value(term[1], x) - value(term[2], x)", mix);
        assert_eq!(hint(&learn(&project, "tiny.sem"), "$-"), "r = mix(a, b)");
    }
}

/// A project in which `cvc5` is this shell script, and the command that learns its rules.
#[cfg(unix)]
fn with_solver(script: &str) -> (Project, Command) {
    use std::os::unix::fs::PermissionsExt;

    let project = Project::tiny(TINY);
    project.write("solver", format!("[ \"$1\" = --version ] && exit\n{script}\n"));
    // Copied by another process: a program cannot be started while a fork of this one has it open for writing.
    let copy = "mkdir bin && { echo '#!/bin/sh'; cat solver; } >bin/cvc5";
    assert!(Command::new("sh").args(["-c", copy]).current_dir(project.folder()).status().unwrap().success());
    std::fs::set_permissions(project.path("bin/cvc5"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = project.command(&[&SYNTH[..], &["tiny.sem", "--jobs", "1"]].concat());
    command.env("PATH", format!("{}:{}", project.path("bin").display(), std::env::var("PATH").unwrap()));
    (project, command)
}

#[cfg(unix)]
#[test]
fn a_failing_solver_gives_no_rule_and_is_quoted() {
    for (script, part) in
        [("echo out of memory >&2; exit 1", "out of memory"), ("echo '((define-fun'", "cannot be read")]
    {
        let (project, mut command) = with_solver(script);
        let problems = Ran::from(command.output().unwrap()).expect_status(1).problems();
        assert_contains(problems[0]["message"].as_str().unwrap(), part);
        assert_eq!(project.read("tiny.sem"), TINY);
    }
}

#[cfg(unix)]
#[test]
fn no_solver_outlives_a_signal() {
    use std::io::{BufRead, BufReader};

    for signal in ["TERM", "KILL"] {
        // Each solver holds a named pipe open for longer than any test runs, so its end shows that they are gone.
        let (project, mut command) = with_solver("exec 3>alive; echo started >&3; sleep 3600; :");
        assert!(Command::new("mkfifo").arg(project.path("alive")).status().unwrap().success());
        let mut synth = command.args(["--timeout", "3600"]).stdout(std::process::Stdio::null()).spawn().unwrap();
        let mut alive = BufReader::new(std::fs::File::open(project.path("alive")).unwrap()).lines();
        assert_eq!(alive.next().unwrap().unwrap(), "started");
        let kill = format!("kill -{signal} {}", synth.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert!(!synth.wait().unwrap().success());
        assert!(alive.all(|line| line.unwrap() == "started"));
    }
}
