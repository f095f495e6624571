//! Work within little address space, on the deepest files, and to a deadline.

use std::process::Command;

use crate::support::{Project, Ran, TINY, TINY_FILLED, assert_contains};

fn run_within(project: &Project, kilobytes: u32, args: &[&str]) -> Ran {
    let plain = project.command(args);
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -v {kilobytes} && exec \"$@\""), "sh"]).arg(plain.get_program()).args(args);
    shell.envs(plain.get_envs().filter_map(|(name, value)| Some((name, value?)))).current_dir(project.folder());
    shell.output().unwrap().into()
}

#[test]
fn sixteen_jobs_fit_in_four_gigabytes_of_address_space_and_the_first_example_in_one() {
    run_within(&Project::example("imp"), 4_000_000, &["synth", "imp.sem", "-j16", "--rule-timeout", "600"])
        .expect_status(0);
    run_within(&Project::calc(), 1_000_000, &["synth", "calc.sem", "-j16"]).expect_status(0);
}

#[test]
fn the_deepest_and_the_widest_rules_fit_the_stack() {
    let nest = |inner: &str| format!("{}{inner}{}", "(+ 0 ".repeat(244), ")".repeat(244));
    let deep = format!("(let ((y {})) (= r {}))", nest("x"), nest("y"));
    let wide = format!("(= r (+ x{}))", " 0".repeat(200_000));
    for rule in [deep, wide] {
        let project = Project::tiny(&TINY_FILLED.replace("(= r x)", &rule));
        project.run(&["export", "tiny.sem", "--to", "horn"]).expect_status(0);
        project.run(&["synth", "tiny.sem", "--format", "json"]).expect_status(0);
        if rule.starts_with("(let") {
            project.run(&["check", "tiny.sem", "--no-run"]).expect_status(0);
        }
    }
}

#[test]
fn a_deadline_leaves_each_of_many_productions_with_its_finding() {
    let productions: String = (0..5000).map(|number| format!("($p{number} E E)")).collect();
    let project = Project::tiny(&TINY.replace("($- E E)", &productions));
    let ran = project.run(&["synth", "tiny.sem", "--timeout", "0.001", "--format", "json"]).expect_status(1);
    let problems = ran.problems();
    assert_eq!(problems.len(), 5002);
    assert_contains(problems[5001]["message"].as_str().unwrap(), "time ran out before a rule for $p4999 was found");
}
