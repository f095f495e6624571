//! Says in words why a production has no good rule.

use std::sync::Arc;
use std::time::Duration;

use semlens_ide::render::{self, RULE_LENGTH};
use semlens_ide::{Code, Finding, Held, rule_name};
use semlens_language::{Answer, Language, Query, RuleId, Span, Step};
use semlens_lint::mismatch;
use semlens_oracle::Halt;
use semlens_synth::{Counterexample, Failure, HiddenState, Outcome};

use super::record::{Key, Trouble};
use super::skeleton::Skeleton;
use super::unsolved::Failed;

pub(super) struct Explainer<'a> {
    pub language: &'a Arc<Language>,
    pub id: RuleId,
}

impl Explainer<'_> {
    pub fn mismatch(&self, found: &Counterexample) -> Trouble {
        let witness = render::counterexample(self.language, &found.query, &found.rule, &found.oracle);
        let finding = mismatch(self.language, self.id, witness);
        Trouble::Mismatch(match found.rule.outputs().is_none() && self.has_unguarded_premises() {
            true => finding
                .with_note("a clause needs a result of every premise: to skip a child, write one clause for each case"),
            false => finding,
        })
    }

    /// Whether the written rule runs several terms whatever they give, as a conditional that runs both branches does.
    fn has_unguarded_premises(&self) -> bool {
        let Some([clause]) = self.language.written_rule(self.id).map(|rule| &*rule.clauses) else { return false };
        let runs = clause.steps.iter().filter(|step| matches!(step, Step::Run(_))).count();
        runs > 1 && !clause.steps.iter().any(|step| matches!(step, Step::Guard(_)))
    }

    /// Why a search ended without a rule, if it did.
    pub fn outcome(&self, outcome: &Outcome, spent: Duration) -> Option<Trouble> {
        let failure = outcome.report.result.as_ref().err()?;
        let Failure::Unsolved(unsolved) = failure else { return Some(self.failure(failure, false, spent)) };
        let Explainer { language, id } = *self;
        let skeleton = Skeleton::of(language, id, unsolved, outcome);
        let skeleton = skeleton.map(|value| Held { language: language.clone(), id, value });
        Some(Trouble::Unsolved(Failed { language, id, unsolved, outcome }.finding(spent), skeleton))
    }

    /// `written` tells a test of a written rule from the learning of one. `spent` is the time that it had.
    pub fn failure(&self, failure: &Failure, written: bool, spent: Duration) -> Trouble {
        let name = self.name();
        Trouble::Other(match failure {
            Failure::Interpreter { query, fault } => {
                let culprit = self.language.rule_id(query.relation, query.term.constructor()).unwrap_or(self.id);
                let (culprit, run) = (Key::of(self.language, culprit), render::query(self.language, query));
                return Trouble::Fault { fault: fault.clone(), culprit, run };
            }
            Failure::Halted(Halt::Broken(_)) => return Trouble::Broken,
            Failure::Unsupported(why) => {
                return Trouble::NoSamples(match written {
                    true => self.finding(Code::Unsupported, format!("the rule for {name} cannot be tested: {why}")),
                    false => self.finding(Code::Unsolved, format!("no rule can be learned for {name}: {why}")),
                });
            }
            Failure::Halted(_) | Failure::Unsolved(_) if written => self
                .finding(Code::Unsolved, format!("time ran out before the rule for {name} was tested"))
                .with_help("allow more time"),
            Failure::Unsolved(_) => {
                self.finding(Code::Unsolved, format!("no rule for {name} was found in {:.1} s", spent.as_secs_f64()))
            }
            Failure::Halted(_) => self
                .finding(Code::Unsolved, format!("time ran out before a rule for {name} was found"))
                .with_help("allow more time"),
            Failure::Nondeterministic { query, first, second } => self.nondeterministic(query, [first, second]),
            Failure::HiddenState(hidden) => self.hidden_state(hidden),
        })
    }

    pub fn panic(&self, message: &str) -> Trouble {
        let message = format!("semlens failed while working on {}: {message}", self.name());
        Trouble::Other(self.finding(Code::Unsolved, message).with_help("this is a bug in semlens; try another seed"))
    }

    fn nondeterministic(&self, query: &Query, answers: [&Answer; 2]) -> Finding {
        let [first, second] = render::disagreement(self.language, query.relation, answers);
        self.finding(
            Code::Nondeterministic,
            format!("the interpreter gave two answers to one request for {}", self.name()),
        )
        .with_note(format!("{}: first {first}, then {second}", render::query(self.language, query)))
        .with_help("make each reply depend on its request alone: no randomness, clock, or state left by earlier ones")
    }

    fn hidden_state(&self, hidden: &HiddenState) -> Finding {
        let [(left, left_answer), (right, right_answer)] = &hidden.parents;
        let [first, second] = hidden.children.each_ref().map(|child| render::shorten(&child.to_string(), RULE_LENGTH));
        let answers = render::disagreement(self.language, left.relation, [left_answer, right_answer]);
        let message = format!("the result of {} depends on something that the signatures do not carry", self.name());
        let tried = match hidden.inputs_tried {
            0 | 1 => String::new(),
            count => format!(" on all {count} inputs tried"),
        };
        self.finding(Code::HiddenState, message)
            .with_note(format!("the children {first} and {second} behave alike{tried}, and yet"))
            .with_note(format!("{} gives {}", render::query(self.language, left), answers[0]))
            .with_note(format!("{} gives {}", render::query(self.language, right), answers[1]))
            .with_help("add what tells these children apart to their relation, as an output or an input")
    }

    fn name(&self) -> String {
        rule_name(self.language, self.id)
    }

    fn finding(&self, code: Code, message: String) -> Finding {
        Finding::new(code, Span::default(), message).with_production(&self.language.production(self.id).name)
    }
}
