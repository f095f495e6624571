//! Files by the SemGuS authors, as they are.

use semlens_language::read::Modes;

use super::*;

fn benchmark(path: &str) -> String {
    shared_text(&format!("corpus/benchmarks/{path}"))
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn the_diagonal_of_a_regex_benchmark_is_named_and_merged() {
    let text = benchmark("regular-expressions/alpharegex/GCPE_01.sl");
    for setup in each_solver() {
        let found = setup.only(&text, Code::EqualOutputs);
        assert!(found.message.starts_with("X_0_0, X_1_1, X_2_2 and X_3_3 of R.Sem are equal"), "{}", found.message);
        assert_eq!(found.message.contains("proved"), setup.solver != "none");
        let merged = fixed(&text, &found);
        assert!(!merged.contains("_3_3"), "{merged}");
        setup.assert_quiet(&merged);
    }
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn an_assignment_that_constrains_its_input_is_found_and_mended() {
    let mut text = benchmark("messy/basic_impv/basicTest_Fib_01.sem");
    for (production, output, equation) in [("$int=i", "i_r0", "(= i r__1)"), ("$int=x", "x_r0", "(= x r__1)")] {
        let found = PLAIN.of_code(&text, Code::Unconstrained).remove(0);
        assert_eq!(found.message, format!("the rule for {production} leaves the output {output} undetermined"));
        assert_eq!(underlined(&text, &found), equation);
        text = fixed(&text, &found);
    }
    PLAIN.assert_quiet(&text);
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn a_right_assignment_is_quiet_until_it_is_broken() {
    let text = benchmark("messy/basic_bv/BVtest_ADD_01.sem");
    PLAIN.assert_quiet(&text);
    let broken = text.replace("(= x_r0 r__1)", "(= x r__1)");
    let found = PLAIN.only(&broken, Code::Unconstrained);
    assert_eq!(found.message, "the rule for $bv=x leaves the output x_r0 undetermined");
    assert_eq!(fixed(&broken, &found), text);
}

fn messy_files() -> impl Iterator<Item = (String, String)> {
    ["basic_bv", "basic_impv", "simpl_no_array"]
        .iter()
        .flat_map(|name| shared_files(&format!("corpus/benchmarks/messy/{name}")))
}

/// That family's generator names its outputs `r__0` and `NAME_r0`, which tells them apart without any inference.
#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn each_clause_that_never_mentions_an_output_is_reported_and_no_other() {
    for (name, text) in messy_files() {
        let analysis = Analysis::new(&text);
        let (source, language) = (analysis.source(), analysis.language());
        let mut expected = Vec::new();
        for id in language.rule_ids() {
            let params = language.relation(id.relation).params.iter().map(|param| &*param.name);
            let outputs: Vec<&str> = params.filter(|name| *name == "r__0" || name.ends_with("_r0")).collect();
            for clause in source.case(id).iter().flat_map(|case| &case.clauses) {
                let words: Vec<&str> = source.tree.slice(clause.span).split(['(', ')', ' ', '\r', '\n']).collect();
                let production = &language.production(id).name;
                let absent = outputs.iter().filter(|output| !words.contains(output));
                expected.extend(absent.map(|output| format!("{production} {output}")));
            }
        }
        let found = analysis.findings().iter().filter(|finding| finding.code == Code::Unconstrained);
        let named = |finding: &Finding| -> Vec<String> {
            let (_, outputs) = finding.message.split_once(" leaves the output").unwrap();
            let outputs = outputs.split([' ', ',']).filter(|word| !["", "s", "and", "undetermined"].contains(word));
            outputs.map(|output| format!("{} {output}", finding.production.as_ref().unwrap())).collect()
        };
        let mut found: Vec<String> = found.flat_map(named).collect();
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{name}");
    }
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn writing_the_modes_down_changes_no_meaning() {
    for (name, text) in messy_files() {
        let before = Analysis::new(&text);
        let finding = before.findings().iter().find(|finding| finding.code == Code::MissingModes).unwrap();
        let after = Analysis::new(edit::apply(&text, &finding.fixes.last().unwrap().edits));
        assert!(after.source().relations.iter().all(|relation| relation.modes == Modes::Declared), "{name}");
        assert_eq!(after.language(), before.language(), "{name}");
    }
}
