//! Files that other people wrote, in the folder that `SEMLENS_SHARED` names. Run them with `--ignored shared::`.

use std::path::{Path, PathBuf};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use semlens_language::print::Layout;
use semlens_language::read::{Modes, RuleState};
use semlens_language::{
    Answer, Array, Kind, Language, Node, Query, RoundingMode, RuleId, Sort, Source, Value, print, read,
};

use crate::problems;

fn collect(path: &Path, files: &mut Vec<PathBuf>) {
    if path.is_dir() {
        path.read_dir().unwrap().for_each(|entry| collect(&entry.unwrap().path(), files));
    } else if path.extension().is_some_and(|extension| extension == "sem" || extension == "sl") {
        files.push(path.into());
    }
}

fn for_each_file(folder: &str, mut check: impl FnMut(&str, &Source)) {
    let shared = std::env::var_os("SEMLENS_SHARED").expect("SEMLENS_SHARED is not set");
    let mut files = Vec::new();
    collect(&Path::new(&shared).join(folder), &mut files);
    assert!(!files.is_empty(), "{folder} has no files");
    for file in files {
        check(&file.to_string_lossy(), &read(&std::fs::read_to_string(&file).unwrap()));
    }
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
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
#[ignore = "needs SEMLENS_SHARED"]
fn the_reference_parsers_tests_have_no_errors() {
    for_each_file("corpus/parser", |name, source| assert!(!source.has_errors(), "{name}: {:?}", problems(source)));
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn reference_languages_have_every_rule_and_print_back() {
    for_each_file("languages", |name, source| {
        assert_eq!(problems(source), [""; 0], "{name}");
        assert!(source.language.rule_ids().all(|id| source.rule_state(id) == RuleState::Runnable), "{name}");
        let printed = print::file(&source.language);
        assert_eq!(print::file(&read(&printed).language), printed, "{name}");
    });
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn inferred_outputs_are_those_that_the_generator_named_so() {
    for_each_file("corpus/benchmarks/messy", |name, source| {
        for relation in &source.language.relations {
            let named = relation.params.iter().filter(|param| &*param.name == "r__0" || param.name.ends_with("_r0"));
            assert!(relation.output_params().eq(named), "{name}: {}", relation.name);
        }
    });
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn erased_modes_are_inferred_again() {
    for_each_file("languages", |name, source| {
        let erased = read(&source.text().replace(":input", ":was-in").replace(":output", ":was-out"));
        for (written, inferred) in source.language.relations.iter().zip(&erased.language.relations) {
            assert_eq!(written.outputs, inferred.outputs, "{name}: {}", written.name);
        }
    });
}

/// A small value, unless it would be deeper than this.
fn draw(language: &Language, sort: &Sort, depth: usize, rng: &mut Pcg64) -> Option<Value> {
    let number: u8 = rng.random_range(0..4);
    let mut node = |all: Vec<(&semlens_language::Name, Vec<Sort>)>| {
        let (name, sorts) = all.choose(rng)?;
        let fields = sorts.iter().map(|sort| draw(language, sort, depth.checked_sub(1)?, rng));
        Some(Value::Node(Node::new((*name).clone(), fields.collect::<Option<Vec<_>>>()?)))
    };
    match sort.kind() {
        Kind::Bool => Some(Value::Bool(number < 2)),
        Kind::Int => Some(Value::int(number)),
        Kind::BitVec(width) => Some(Value::bitvec(width, number)),
        Kind::String => Some(Value::String("a1 b"[..number.into()].into())),
        Kind::Real => Some(Value::real(number.into())),
        Kind::Float(format) => Some(Value::float(format, format.nearest(RoundingMode::NearestEven, &number.into()))),
        Kind::Array(_, values) => Some(Value::Array(Array::new(draw(language, values, depth, rng)?, []).into())),
        Kind::Seq(element) => Some(Value::seq(element, draw(language, element, depth, rng))),
        Kind::Datatype(name) => {
            let all = language.datatype_named(name)?.constructors.iter();
            node(all.map(|it| (&it.name, it.fields.iter().map(|field| field.sort.clone()).collect())).collect())
        }
        Kind::Term(name) => {
            let all = language.term_types[language.term_type_named(name)?].productions.iter();
            node(all.map(|it| (&it.name, it.children.clone())).collect())
        }
        kind => panic!("no values of {kind:?} are drawn here"),
    }
}

fn draw_query(language: &Language, id: RuleId, rng: &mut Pcg64) -> Option<Query> {
    let mut value = |sort: &Sort| (0..50).find_map(|_| draw(language, sort, rng.random_range(1..4), rng));
    let production = language.production(id);
    let term =
        Node::new(production.name.clone(), production.children.iter().map(&mut value).collect::<Option<Vec<_>>>()?);
    let inputs = language.relation(id.relation).input_params().map(|param| value(&param.sort));
    Some(Query { relation: id.relation, term, inputs: inputs.collect::<Option<_>>()? })
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn the_rules_of_real_interpreters_run_and_mean_the_same_once_printed() {
    for_each_file("boxes", |name, source| {
        assert_eq!(problems(source), [""; 0], "{name}");
        if !name.ends_with("rules.sem") {
            return;
        }
        let (language, mut text) = (&*source.language, source.text().to_owned());
        let mut ids: Vec<RuleId> = language.rule_ids().collect();
        ids.sort_by_key(|&id| std::cmp::Reverse(source.case(id).unwrap().span));
        for &id in &ids {
            let (span, rule) = (source.case(id).unwrap().span, language.written_rule(id));
            let rule = rule.unwrap_or_else(|| panic!("{name}: {id:?} cannot be run"));
            text.replace_range(span.start..span.end, &print::case(language, id, rule, &Layout::default()));
        }
        let (printed, mut rng) = (read(&text), Pcg64::seed_from_u64(1));
        assert_eq!(problems(&printed), [""; 0], "{name}");
        for id in ids {
            let queries = (0..3000).filter_map(|_| draw_query(language, id, &mut rng));
            let results = queries.filter(|query| {
                let answer = language.run(query, 200);
                assert!(!matches!(answer, Answer::Error(_)), "{name}: {answer:?}");
                assert!(!answer.contradicts(&printed.language.run(query, 200)), "{name}: {query:?}");
                answer.outputs().is_some()
            });
            let never_has_one = language.written_rule(id).unwrap().clauses.is_empty();
            assert!(results.take(20).count() > 0 || never_has_one, "{name}: {}", language.production(id).name);
        }
    });
}
