//! Says what the checks left open, so that silence is never taken for a clean bill.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use semlens_ide::{Code, Finding};
use semlens_language::print::Symbol;
use semlens_language::{Name, Span};
use semlens_smt::{Doubt, NoSolver};

use crate::{Analysis, Fact};

const OUT_OF_TIME: &str = "time ran out before all was checked";
/// How many productions or relations are named for one check.
const MOST_NAMED: usize = 5;

/// For each reason and check, the productions or relations that it is not known of.
#[derive(Default)]
pub(super) struct Gaps(BTreeMap<Doubt, BTreeMap<Code, Vec<Name>>>);

impl Gaps {
    pub fn add(&mut self, doubt: Doubt, check: Code, subject: &Name) {
        self.0.entry(doubt).or_default().entry(check).or_default().push(subject.clone());
    }

    /// One finding for each reason. A solver that was asked for and is not there gets one in any case.
    pub fn facts(mut self, absence: Option<&NoSolver>) -> Vec<Arc<dyn Fact>> {
        let is_misnamed = matches!(absence, Some(NoSolver::NotFound(_) | NoSolver::NotKnown(_)));
        if is_misnamed {
            self.0.entry(Doubt::NoSolver).or_default();
        }
        let describe = |(doubt, checks): (Doubt, BTreeMap<Code, Vec<Name>>)| {
            let note = if doubt == Doubt::Stopped { "not checked" } else { "only sampled" };
            let mut finding = match doubt {
                Doubt::Stopped => out_of_time(),
                Doubt::Failed(how) => general(Code::Unsolved, format!("the solver does not work: {how}"))
                    .with_help("mend it, or set SEMLENS_SOLVER to another solver or to none"),
                Doubt::NoSolver => {
                    let code = if is_misnamed { Code::Unsolved } else { Code::Unsupported };
                    general(code, format!("the checks ran without a solver: {}", absence.iter().join(""))).with_help(
                        "z3 or cvc5 finds the faults that only rare values show; SEMLENS_SOLVER takes a name or a path",
                    )
                }
                Doubt::Undecided(why) => general(Code::Unsupported, format!("some checks are not proved: {why}")),
            };
            finding
                .notes
                .extend(checks.iter().map(|(check, of)| format!("{note}: {} for {}", check.as_str(), some(of))));
            Arc::new(General(finding)) as Arc<dyn Fact>
        };
        self.0.into_iter().map(describe).collect()
    }
}

fn some(names: &[Name]) -> String {
    let names: Vec<&Name> = names.iter().unique().collect();
    let named = names.iter().take(MOST_NAMED).map(|name| Symbol(name)).join(", ");
    if names.len() > MOST_NAMED { format!("{named} and {} more", names.len() - MOST_NAMED) } else { named }
}

fn general(code: Code, message: String) -> Finding {
    Finding::new(code, Span::default(), message)
}

fn out_of_time() -> Finding {
    general(Code::Unsolved, OUT_OF_TIME.into()).with_help("allow more time")
}

/// For a run whose time ran out: the finding that says so, unless the checks had begun and made their own.
pub fn cut_short(findings: &[Finding]) -> Option<Finding> {
    let note = "not checked to the end: the rules together, overlap, unconstrained and equal-outputs";
    findings.iter().all(|finding| finding.message != OUT_OF_TIME).then(|| out_of_time().with_note(note))
}

/// What stands in for the results of checks that failed with this message.
pub fn failed(message: &str) -> Arc<dyn Fact> {
    Arc::new(General(general(Code::Unsolved, format!("the semantics as a whole was not checked: {message}"))))
}

/// A finding about no place in the file.
struct General(Finding);

impl Fact for General {
    fn finding(&self, _: &Analysis) -> Option<Finding> {
        Some(self.0.clone())
    }
}
