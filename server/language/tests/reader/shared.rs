//! Files that other people wrote, in the folder that `SEMLENS_SHARED` names. Without it there are none to test.

use std::path::{Path, PathBuf};

use semlens_language::read::{Modes, RuleState};
use semlens_language::{Source, print, read};

use crate::problems;

fn collect(path: &Path, files: &mut Vec<PathBuf>) {
    if path.is_dir() {
        path.read_dir().unwrap().for_each(|entry| collect(&entry.unwrap().path(), files));
    } else if path.extension().is_some_and(|extension| extension == "sem" || extension == "sl") {
        files.push(path.into());
    }
}

fn for_each_file(folder: &str, mut check: impl FnMut(&str, &Source)) {
    let Some(shared) = std::env::var_os("SEMLENS_SHARED") else { return };
    let mut files = Vec::new();
    collect(&Path::new(&shared).join(folder), &mut files);
    assert!(!files.is_empty(), "{folder} has no files");
    for file in files {
        check(&file.to_string_lossy(), &read(&std::fs::read_to_string(&file).unwrap()));
    }
}

#[test]
fn benchmarks_have_no_problems_and_their_rules_run() {
    for_each_file("corpus/benchmarks", |name, source| {
        assert_eq!(problems(source), [""; 0], "{name}");
        let is_annotated = source.relations.iter().all(|relation| relation.modes == Modes::Declared);
        for id in source.language.rule_ids().filter(|_| is_annotated) {
            assert!(!matches!(source.rule_state(id), RuleState::NotRunnable(_)), "{name}: {id:?}");
        }
    });
}

#[test]
fn the_reference_parsers_tests_have_no_errors() {
    for_each_file("corpus/parser", |name, source| assert!(!source.has_errors(), "{name}: {:?}", problems(source)));
}

#[test]
fn reference_languages_have_every_rule_and_print_back() {
    for_each_file("languages", |name, source| {
        assert_eq!(problems(source), [""; 0], "{name}");
        assert!(source.language.rule_ids().all(|id| source.rule_state(id) == RuleState::Runnable), "{name}");
        let printed = print::file(&source.language);
        assert_eq!(print::file(&read(&printed).language), printed, "{name}");
    });
}

#[test]
fn inferred_outputs_are_those_that_the_generator_named_so() {
    for_each_file("corpus/benchmarks/messy", |name, source| {
        for relation in &source.language.relations {
            let named = relation.params.iter().filter(|param| &*param.name == "r__0" || param.name.ends_with("_r0"));
            assert!(relation.output_params().eq(named), "{name}: {}", relation.name);
        }
    });
}

#[test]
fn erased_modes_are_inferred_again() {
    for_each_file("languages", |name, source| {
        let erased = read(&source.text().replace(":input", ":was-in").replace(":output", ":was-out"));
        for (written, inferred) in source.language.relations.iter().zip(&erased.language.relations) {
            assert_eq!(written.outputs, inferred.outputs, "{name}: {}", written.name);
        }
    });
}
