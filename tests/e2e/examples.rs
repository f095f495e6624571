//! Learns each language of `grammars/`, tests its rules on fresh samples, and keeps them to be read.
//! After a change to the search, run these with `INSTA_UPDATE=always` and read the diff of `snapshots/`.

use std::fs;

use crate::engines;
use crate::support::{Project, repository};

/// Findings about the language itself, which say nothing against its rules.
const REMARKS: [&str; 3] = ["equal-outputs", "constant-output", "ambiguous-rule"];
/// So that the work which a search may do ends it, and not the speed of the machine.
const NO_HURRY: &str = "--rule-timeout=600";

fn learn_and_check(name: &str) {
    let project = Project::example(name);
    let file = format!("{name}.sem");
    project.run(&["synth", &file, "--write", "--seed", "1", "--no-cache", NO_HURRY]).expect_status(0);

    let report = project.run(&["check", &file, "--seed", "2", "--no-cache", NO_HURRY, "--format", "json"]).json();
    for finding in report["diagnostics"].as_array().unwrap() {
        let code = finding["code"].as_str().unwrap();
        assert!(name.starts_with("regex") && REMARKS.contains(&code), "{finding:#}");
    }

    let text = project.read(&file);
    let rules = &text[text.find("(define-funs-rec").unwrap()..];
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, rules);
    });
}

macro_rules! examples {
    ($($name:ident)*) => {
        const NAMES: &[&str] = &[$(stringify!($name)),*];
        $(#[test]
        fn $name() {
            learn_and_check(&stringify!($name).replace('_', "-"));
        })*
    };
}

examples! {
    binop bv_imp_saturated bv_imp_simple bv_saturated bv_simple cnf cube currency diff dnf
    imp imp_arr int_arith ite_expr regex regex_simp sqlite
}

#[test]
fn every_folder_has_a_test() {
    for entry in fs::read_dir(repository("grammars")).unwrap().map(Result::unwrap) {
        let name = entry.file_name().to_string_lossy().replace('-', "_");
        assert!(
            entry.path().is_file() || NAMES.iter().chain(engines::NAMES).any(|known| *known == name),
            "grammars/{name} has no test"
        );
    }
}
