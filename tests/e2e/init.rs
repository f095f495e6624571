use crate::support::{Project, assert_contains};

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
fn init_overwrites_nothing() {
    let project = Project::new();
    project.write("calc.py", "mine");
    let ran = project.run(&["init"]).expect_status(2);
    assert_contains(&ran.stderr, "calc.py already exists");
    assert_eq!(project.read("calc.py"), "mine");
    assert!(!project.path("calc.sem").exists());
}
