use crate::support::{Project, assert_contains};

#[test]
fn init_overwrites_nothing() {
    let project = Project::new();
    project.write("calc.py", "mine");
    let ran = project.run(&["init"]).expect_status(2);
    assert_contains(&ran.stderr, "calc.py already exists");
    assert_eq!(project.read("calc.py"), "mine");
    assert!(!project.path("calc.sem").exists());
}
