//! `export --to portable`. That each rewrite keeps the meaning is proved in the tests of `semlens-smt`.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::support::{Project, TINY, TINY_FILLED, assert_contains};

#[test]
fn learned_and_rewritten_rules_still_agree_with_the_interpreter() {
    let project = Project::tiny(&TINY.replace("(match t ())", "(match t (($1 (let ((y (+ 0 0 1))) (= r y)))))"));
    let text = project.run(&["export", "tiny.sem", "--to", "portable"]).expect_status(0).stdout;
    assert_contains(&text, "($1 (= r (+ (+ 0 0) 1)))");
    assert!(text.ends_with("(check-synth)\n"), "{text}");
    project.write("tiny.sem", text);
    assert_contains(&project.run(&["check", "tiny.sem"]).expect_status(0).stderr, "agrees with 3 of 3");
}

#[test]
fn what_is_left_is_named_and_is_no_success() {
    let project = Project::tiny(&TINY_FILLED.replace("(= r 1)", "(= r (to_int (to_real 1)))"));
    let ran = project.run(&["export", "tiny.sem", "--to", "portable"]).expect_status(1);
    assert_contains(&ran.stderr, "warning: not portable: `to_int`, first on line 7");
    let ran = project.run(&["export", "tiny.sem", "--to", "portable", "--format", "json"]).expect_status(1);
    assert_eq!(ran.json()["not_portable"][1], json!({"what": "`to_real`", "line": 7}));
}

fn files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|it| it == "sem" || it == "sl").then(|| path.into())),
    }
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn nothing_is_left_of_the_files_that_the_reference_parser_is_known_to_read() {
    let files = files(&Path::new(&std::env::var_os("SEMLENS_SHARED").expect("SEMLENS_SHARED is set")).join("corpus"));
    assert!(!files.is_empty());
    for file in files {
        let portable = semlens_smt::portable::export(&semlens_language::read(&std::fs::read_to_string(&file).unwrap()));
        assert_eq!(portable.left, [], "{}", file.display());
    }
}
