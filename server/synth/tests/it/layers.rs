//! The engine's files depend on each other in one direction.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Module = Vec<String>;

fn sources(folder: &Path, module: &[String], found: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let inner =
            if ["mod", "lib"].contains(&name) { module.to_vec() } else { [module, &[name.to_owned()]].concat() };
        if path.is_dir() {
            sources(&path, &inner, found);
        } else {
            found.insert(inner, fs::read_to_string(&path).unwrap());
        }
    }
}

/// The files that the `use` lines of one file name.
fn imports(module: &[String], all: &BTreeMap<Module, String>) -> BTreeSet<Module> {
    let paths = all[module].lines().filter_map(|line| line.trim_start_matches("pub ").strip_prefix("use "));
    let resolve = |path: &str| {
        let mut target = module.to_vec();
        for word in path.split([':', '{', ',', ';', ' ']).filter(|word| !word.is_empty()) {
            match word {
                "crate" => target.clear(),
                "super" => drop(target.pop()),
                "self" => {}
                _ if all.contains_key(&[&target[..], &[word.to_owned()]].concat()) => target.push(word.to_owned()),
                _ => break,
            }
        }
        target
    };
    paths.map(resolve).filter(|target| target != module).collect()
}

#[test]
fn no_two_files_import_each_other() {
    let mut all = BTreeMap::new();
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut all);
    let graph: BTreeMap<_, _> = all.keys().map(|module| (module, imports(module, &all))).collect();
    assert!(graph[&vec!["learner".to_owned()]].contains(&vec!["search".to_owned()]));
    let edges = graph.iter().flat_map(|(from, targets)| targets.iter().map(move |to| (*from, to)));
    let mutual: Vec<_> = edges.filter(|(from, to)| from < to && graph[to].contains(*from)).collect();
    assert!(mutual.is_empty(), "{mutual:?}");
}
