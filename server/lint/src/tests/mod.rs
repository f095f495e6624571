//! The checks on small languages and on real files, with the written rules standing in for an interpreter.

mod ambiguous;
mod clauses;
mod corpus;
mod invariants;
mod merge;
mod solvers;
mod synthesis;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use semlens_ide::{Code, Finding, Severity, edit};
use semlens_oracle::{Oracle, Rules, Stop};
use semlens_smt::Solver;
use semlens_synth::Learner;

use crate::{Analysis, Probe};

/// Each solver that a user may have, and none.
const SOLVERS: [&str; 3] = ["z3", "cvc5", "none"];

/// How a file is checked.
#[derive(Clone, Copy)]
struct Setup {
    solver: &'static str,
    has_interpreter: bool,
}

const PLAIN: Setup = Setup { solver: "z3", has_interpreter: false };

impl Setup {
    fn findings(self, text: &str) -> Vec<Finding> {
        self.findings_until(text, &Stop::default())
    }

    fn findings_until(self, text: &str, stop: &Stop) -> Vec<Finding> {
        let solver = Solver::named(self.solver);
        assert!(solver.is_ok() || self.solver == "none", "these tests need {} in PATH", self.solver);
        let analysis = Analysis::new(text);
        assert!(!analysis.source().has_errors(), "{:#?}\n{text}", analysis.source().problems);
        let oracle: Arc<dyn Oracle> = Arc::new(Rules::new(analysis.language().clone()));
        let probe = Probe {
            analysis: &analysis,
            learner: &Learner::new(analysis.language().clone(), oracle.clone(), 0),
            oracle: &oracle,
            has_interpreter: self.has_interpreter,
            learned: &[],
            mismatched: &[],
            seed: 0,
            stop,
        };
        let facts = super::probe_with(&probe, solver);
        analysis.findings().iter().cloned().chain(facts.iter().filter_map(|fact| fact.finding(&analysis))).collect()
    }

    fn of_code(self, text: &str, code: Code) -> Vec<Finding> {
        self.findings(text).into_iter().filter(|finding| finding.code == code).collect()
    }

    #[track_caller]
    fn only(self, text: &str, code: Code) -> Finding {
        let mut found = self.of_code(text, code);
        assert_eq!(found.len(), 1, "with {}: {found:#?}", self.solver);
        found.remove(0)
    }

    #[track_caller]
    fn assert_quiet(self, text: &str) {
        let loud: Vec<Finding> =
            self.findings(text).into_iter().filter(|one| one.severity() <= Severity::Warning).collect();
        assert_eq!(loud, [], "with {}", self.solver);
    }
}

fn each_solver() -> impl Iterator<Item = Setup> {
    SOLVERS.into_iter().map(|solver| Setup { solver, ..PLAIN })
}

/// One nonterminal `E` with the input `x` and the given outputs, all integers.
fn language(productions: &str, outputs: &[&str], cases: &str) -> String {
    let params: String = outputs.iter().map(|name| format!(" ({name} Int)")).collect();
    format!(
        "(declare-term-types ((E 0)) (({productions})))\n\
         (define-funs-rec ((E.Sem ((t E) (x Int){params}) Bool))\n  ((! (match t ({cases})) :input (x) :output ({}))))\n",
        outputs.join(" ")
    )
}

fn underlined<'a>(text: &'a str, finding: &Finding) -> &'a str {
    &text[finding.span.start..finding.span.end]
}

fn fixed(text: &str, finding: &Finding) -> String {
    edit::apply(text, &finding.fixes[0].edits)
}

/// A path in the folder of reference languages and real files.
fn shared(path: &str) -> PathBuf {
    Path::new(&std::env::var_os("SEMLENS_SHARED").expect("SEMLENS_SHARED is set")).join(path)
}

fn shared_text(path: &str) -> String {
    std::fs::read_to_string(shared(path)).unwrap()
}

/// The name and text of each file in a shared folder.
fn shared_files(folder: &str) -> Vec<(String, String)> {
    let entries = shared(folder).read_dir().unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let load =
        |path: &PathBuf| (path.file_name().unwrap().display().to_string(), std::fs::read_to_string(path).unwrap());
    paths.iter().map(load).collect()
}
