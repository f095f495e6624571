//! Follows docs/tutorial.md, with the code that it shows.

use std::fs;

use crate::support::{Project, assert_contains, repository};

/// The tutorial's blocks of code in one language, in order.
pub fn blocks(language: &str) -> Vec<String> {
    let page = fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let fence = format!("```{language}\n");
    page.split(&fence).skip(1).map(|rest| rest.split_once("```").unwrap().0.to_string()).collect()
}

fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_calculator_is_learned_extended_and_caught_out() {
    let project = Project::calc();
    project.replace("calc.sem", "($- E E)", "($- E E) ($div E E)");
    project.replace("calc.py", "import Term, ", "import Term, Undefined, ");
    let case = r#"        case ["$if", "#;
    project.replace("calc.py", case, &format!("{}{case}", blocks("python")[0]));
    project.run(&["synth", "calc.sem", "--write"]).expect_status(0);
    let learned = words(&project.read("calc.sem"));
    for shown in blocks("lisp")[..2].iter().flat_map(|block| block.split("\n(")) {
        assert_contains(&learned, &words(shown));
    }

    project.replace("calc.py", "inputs) < number", "inputs) <= number");
    let problems = project.run(&["check", "calc.sem", "--format", "json"]).expect_status(1).problems();
    assert_eq!(problems.iter().map(|problem| &problem["production"]).collect::<Vec<_>>(), ["$<"]);
}

#[test]
fn the_robot_is_learned_and_checked() {
    let project = Project::calc();
    project.write("robot.sem", &blocks("lisp")[2]);
    project.write("robot.py", &blocks("python")[1]);
    project.run(&["synth", "robot.sem", "--write"]).expect_status(0);
    let checked = project.run(&["check", "robot.sem"]).expect_status(0);
    assert_contains(&checked.stderr, "the interpreter agrees with 6 of 6 written rules");
    let ran = project.run(&["eval", "robot.sem", "($until ($past 9) ($step 4))", "pos=0", "charge=5", "--no-run"]);
    assert_eq!(ran.stdout, "rules:       pos_out = 12, charge_out = 2\n");
}
