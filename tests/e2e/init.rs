use std::fs;

use crate::support::{Project, assert_contains, repository};

#[test]
fn what_init_writes_works_at_once() {
    let learned = ["python", "javascript"].map(|language| {
        let project = Project::new();
        let ran = project.run(&["init", "my calc", "--language", language]).expect_status(0);
        assert_contains(&ran.stderr, "next: semlens synth 'my calc/calc.sem'");
        project.run(&["synth", "--write", "my calc/calc.sem"]).expect_status(0);
        let checked = project.run(&["check", "my calc/calc.sem"]).expect_status(0);
        assert_contains(&checked.stderr, "the interpreter agrees with 8 of 8 written rules");
        project.read("my calc/calc.sem").split_once("(define-funs-rec").unwrap().1.to_string()
    });
    assert_eq!(learned[0], learned[1]);
}

#[test]
fn the_examples_use_the_helper_that_init_writes() {
    let helper = Project::calc().read("protocol.py");
    let folders = fs::read_dir(repository("grammars")).unwrap().map(|entry| entry.unwrap().path());
    let copies: Vec<_> = folders.map(|folder| folder.join("protocol.py")).filter(|copy| copy.exists()).collect();
    assert!(!copies.is_empty());
    for copy in copies {
        assert_eq!(fs::read_to_string(&copy).unwrap(), helper, "{}", copy.display());
    }
}

#[test]
fn init_overwrites_nothing() {
    let project = Project::new();
    project.write("calc.py", "mine");
    let ran = project.run(&["init"]).expect_status(2);
    assert_contains(&ran.stderr, "calc.py already exists");
    assert_eq!(project.read("calc.py"), "mine");
    assert!(!project.path("calc.sem").exists());
}
