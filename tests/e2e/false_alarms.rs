//! `check` on the reference languages, each served by an independent interpreter of its own rules.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::Project;

/// The code and production of each error and warning.
type Problems = Vec<(String, Option<String>)>;

fn shared(path: &str) -> PathBuf {
    Path::new(&std::env::var_os("SEMLENS_SHARED").expect("SEMLENS_SHARED is set")).join(path)
}

fn languages(folder: &str) -> Vec<PathBuf> {
    let entries = shared(&format!("languages/{folder}")).read_dir().unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// Checks `text` against the rules of the file `reference`.
fn check(text: &str, reference: &Path) -> Problems {
    let project = Project::new();
    project.write("checked.sem", text);
    let interpreter = format!("python3 '{}' '{}'", shared("judge/oracle.py").display(), reference.display());
    let problems = project.run(&["check", "checked.sem", "--interpreter", &interpreter, "--format", "json"]).problems();
    let describe = |problem: &serde_json::Value| {
        println!("{}: {}", reference.display(), problem["message"]);
        (problem["code"].as_str().unwrap().into(), problem["production"].as_str().map(String::from))
    };
    problems.iter().map(describe).collect()
}

fn assert_no_false_alarm(folder: &str) {
    for path in languages(folder) {
        let text = fs::read_to_string(&path).unwrap();
        let diagonal = text.contains("X_1_1").then(|| ("equal-outputs".into(), None));
        assert_eq!(check(&text, &path), Vec::from_iter(diagonal), "{}", path.display());
    }
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn the_published_languages_raise_none() {
    assert_no_false_alarm("published");
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn the_larger_languages_raise_none() {
    assert_no_false_alarm("larger");
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn the_harder_languages_raise_none() {
    assert_no_false_alarm("harder");
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn a_wrong_leaf_is_not_blamed_on_the_loops_around_it() {
    let imp = shared("languages/published/imp.sem");
    let mutant = fs::read_to_string(&imp).unwrap().replace("($1 (= r 1))", "($1 (= r 2))");
    assert_eq!(check(&mutant, &imp), [("mismatch".into(), Some("$1".into()))]);
}
