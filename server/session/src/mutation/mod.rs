//! Each mutant of a right rule that changes behaviour is reported, on its own production alone.

mod mutants;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::mutants::{FUEL, Mutant, mutants, random_difference};
use semlens_ide::{Code, Finding, Severity, edit, render};
use semlens_language::{Language, RelationId, RuleId, read};
use semlens_lint::Analysis;
use semlens_oracle::{Rules, Stop};
use semlens_synth::{Depth, Learner, Rigor, Verdict};

use crate::options::Options;
use crate::{Ending, Interpreter, Results, Session};

/// What `check` finds of one changed rule: by its own test, or else by the test of all rules together.
fn verdict(learner: &Learner, mutant: &Language, id: RuleId) -> Verdict {
    let (rule, stop) = (|id| mutant.written_rule(id).unwrap(), &Stop::default());
    let alone = learner.check(id, rule(id), &[], Depth::Thorough, stop);
    let Verdict::Agrees(_) = alone else { return alone };
    let rules = &mutant.rule_ids().map(|id| (id, Arc::new(rule(id).clone()))).collect();
    let mut refuted = learner.audit(rules, Rigor::Standard, 0, stop);
    assert!(refuted.iter().all(|found| found.id == id && found.hidden.is_none()));
    refuted.pop().map_or(alone, |found| Verdict::Mismatch(found.counterexample))
}

/// Tests mutants of each reference rule against the original, until `limit` of them are reported.
fn check_reference_mutants(limit: usize) {
    let (mut reported, mut same, mut faults) = (0, 0, Vec::new());
    let shared = std::env::var_os("SEMLENS_SHARED").expect("SEMLENS_SHARED is set");
    for path in Path::new(&shared).join("languages/published").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let (name, text) = (path.display(), std::fs::read_to_string(&path).unwrap());
        let source = read(&text);
        let original = &source.language;
        let learner = Learner::new(original.clone(), Arc::new(Rules::new(original.clone()).with_fuel(FUEL)), 0);
        for id in original.rule_ids() {
            let mut found = 0;
            for Mutant { analysis, change } in mutants(&source, id) {
                match verdict(&learner, analysis.language(), id) {
                    Verdict::Mismatch(shown) => {
                        assert_eq!(shown.query.term.constructor(), &original.production(id).name, "{name}, {change}");
                        let truth = original.run(&shown.query, FUEL);
                        assert_eq!(shown.oracle.outputs(), truth.outputs(), "{name}, {change}");
                        assert_ne!(shown.oracle.outputs(), shown.rule.outputs(), "{name}, {change}");
                        found += 1;
                    }
                    Verdict::Agrees(_) => match random_difference(original, analysis.language(), id) {
                        Some(run) => faults.push(format!("{name}, {change}: missed {}", render::query(original, &run))),
                        None => {
                            println!("no change in behaviour: {name}, {change}");
                            same += 1;
                        }
                    },
                    Verdict::Failed(failure) => faults.push(format!("{name}, {change}: {failure:?}")),
                }
                if found == limit {
                    break;
                }
            }
            faults.extend((found == 0).then(|| format!("{name}, {}: none reported", original.production(id).name)));
            reported += found;
        }
    }
    println!("{reported} mutants were reported, and {same} change no behaviour");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs SEMLENS_SHARED"]
fn two_mutants_of_each_reference_rule_are_reported() {
    check_reference_mutants(2);
}

#[test]
#[ignore = "the seeded part above is enough for each change"]
fn slow_every_mutant_of_each_reference_rule_is_reported() {
    check_reference_mutants(usize::MAX);
}

/// An example of `grammars/` with its learned rules accepted.
struct Example {
    analysis: Analysis,
    interpreter: Interpreter,
}

impl Example {
    fn learn(name: &str) -> Example {
        let path = examples().join(name).join(format!("{name}.sem"));
        let bare = Analysis::new(std::fs::read_to_string(&path).unwrap());
        let mut example = Example { interpreter: Interpreter::named_by(&bare, &path).unwrap(), analysis: bare };
        let results = example.check(&example.analysis);
        let edits = edit::accept(example.analysis.source(), &results.acceptable());
        example.analysis = Analysis::new(edit::apply(example.analysis.text(), &edits));
        assert_eq!(example.analysis.missing_rules().count(), 0, "{name}: {:#?}", results.findings);
        example
    }

    /// All that `check` does, with the real interpreter.
    fn check(&self, analysis: &Analysis) -> Results {
        let session = Session::new(None);
        let ending = session.run(analysis, Some(&self.interpreter), &Options::default(), &Stop::default(), drop);
        assert_eq!(ending, Ending::Finished);
        session.results(analysis)
    }

    /// A mutant of this rule is blamed on it alone, and the quick fix gives the original back.
    fn assert_blamed(&self, id: RuleId) {
        let (source, original) = (self.analysis.source(), self.analysis.language());
        let differs = |mutant: &Mutant| random_difference(original, mutant.analysis.language(), id).is_some();
        let name = &original.production(id).name;
        let Mutant { analysis, change } = mutants(source, id).find(differs).unwrap_or_else(|| panic!("none of {name}"));
        let findings = self.check(&analysis).findings;
        let case = analysis.source().case(id).unwrap().span;
        let is_stray = |found: &&Finding| {
            found.severity() <= Severity::Warning && found.code != Code::EqualOutputs && !case.covers(found.span)
        };
        assert_eq!(findings.iter().find(is_stray), None, "{change}");
        let mismatch = findings.iter().find(|found| found.code == Code::Mismatch).expect(&change);
        let mended = read(&edit::apply(analysis.text(), &mismatch.fixes[0].edits));
        assert_eq!(random_difference(original, &mended.language, id), None, "{change}");
    }
}

fn examples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../grammars")
}

#[test]
fn mutants_of_imp_are_blamed_on_their_own_production() {
    let imp = Example::learn("imp");
    let chosen = ["$1", "$-", "$<", "$inc_x", "$seq", "$while"];
    let ids = imp.analysis.language().rule_ids();
    let ids: Vec<RuleId> = ids.filter(|&id| chosen.contains(&&*imp.analysis.language().production(id).name)).collect();
    assert_eq!(ids.len(), chosen.len());
    ids.into_iter().for_each(|id| imp.assert_blamed(id));
}

/// Rules for `IS` that are wrong only on a rare pair of children are easy to learn.
#[test]
fn a_replacement_is_tested_as_hard_as_any_learned_rule() {
    let sqlite = Example::learn("sqlite");
    let language = sqlite.analysis.language();
    sqlite.assert_blamed(language.rule_id(RelationId(0), "$is").unwrap());
}

#[test]
#[ignore = "takes minutes"]
fn slow_a_mutant_of_each_production_of_each_example_is_blamed_on_it() {
    let folders = examples().read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    for folder in folders {
        let example = Example::learn(folder.file_name().unwrap().to_str().unwrap());
        let blamed = example.analysis.language().rule_ids().map(|id| example.assert_blamed(id)).count();
        println!("{}: {blamed} mutants", folder.display());
    }
}
