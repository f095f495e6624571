//! Says in words why a production has no good rule.

use std::time::Duration;

use semlens_ide::render::{self, RULE_LENGTH};
use semlens_ide::{Code, Finding, rule_name};
use semlens_language::{Answer, Expr, Function, Language, Op, Query, Rule, RuleId, Span, Step};
use semlens_lint::mismatch;
use semlens_oracle::Halt;
use semlens_synth::{Counterexample, Failure, HiddenState, Outcome, Unsolved};

use super::record::{Key, Trouble};

pub(super) struct Explainer<'a> {
    pub language: &'a Language,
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
        Some(match (outcome.report.result.as_ref().err()?, &outcome.draft) {
            (Failure::Unsolved(_), Some(draft)) => Trouble::Other(self.draft(draft, &outcome.evidence.untested)),
            (failure, _) => self.failure(failure, false, spent),
        })
    }

    fn draft(&self, draft: &Rule, untested: &[String]) -> Finding {
        let message =
            format!("a rule for {} fits every run, but there is too little evidence to accept it", self.name());
        let mut finding = self.finding(Code::Unsolved, message);
        finding.notes.push(format!("the draft: {}", render::hint(self.language, self.id, draft, RULE_LENGTH)));
        finding.notes.extend(untested.iter().map(|what| format!("untested: {}", render::shorten(what, RULE_LENGTH))));
        finding.with_help("let the interpreter answer such runs, or write the rule yourself if the draft is right")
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
            Failure::Halted(_) => self
                .finding(Code::Unsolved, format!("time ran out before a rule for {name} was found"))
                .with_help("allow more time"),
            Failure::Nondeterministic { query, first, second } => self.nondeterministic(query, [first, second]),
            Failure::HiddenState(hidden) => self.hidden_state(hidden),
            Failure::Unsolved(unsolved) => self.unsolved(unsolved, spent),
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

    fn unsolved(&self, unsolved: &Unsolved, spent: Duration) -> Finding {
        let (language, name) = (self.language, self.name());
        let message = match unsolved.timed_out {
            true => format!("no rule for {name} was found in {:.1} s", spent.as_secs_f64()),
            false => format!("no rule for {name} was found among those that the search can build"),
        };
        let mut finding = self.finding(Code::Unsolved, message);
        let outputs: Vec<&str> = language.relation(self.id.relation).output_params().map(|it| &*it.name).collect();
        let missing: Vec<&str> = unsolved.missing.iter().filter_map(|&place| outputs.get(place).copied()).collect();
        if let Some(partial) = unsolved.partial.as_ref().filter(|_| missing.len() < outputs.len()) {
            let partial = render::hint(language, self.id, &self.with_holes(partial, &unsolved.missing), RULE_LENGTH);
            finding.notes.push(format!("the best partial rule: {partial}"));
        }
        if !missing.is_empty() {
            finding.notes.push(format!("no expression was found for {}", render::shorten(&missing.join(", "), 200)));
        }
        if let Some((query, answer)) = &unsolved.example {
            let (run, answer) = (render::query(language, query), render::answer(language, query.relation, answer));
            finding.notes.push(format!("a run that it does not explain: {run} gives {answer}"));
        }
        finding.with_help(match unsolved.timed_out {
            true => "add a define-fun for the operation that the rule needs, or allow more time",
            false => "add a define-fun for the operation that the rule needs, or write this rule yourself",
        })
    }

    /// The rule with `?` for each of these outputs.
    fn with_holes(&self, rule: &Rule, missing: &[usize]) -> Rule {
        let mut rule = rule.clone();
        let outputs = self.language.relation(self.id.relation).output_params();
        for (place, param) in outputs.enumerate().filter(|(place, _)| missing.contains(place)) {
            for output in rule.clauses.iter_mut().filter_map(|clause| clause.outputs.get_mut(place)) {
                let (result, body) = (param.sort.clone(), output.clone());
                let hole = Function { name: "?".into(), params: Vec::new(), result, body };
                *output = Expr::App(Op::Call(hole.into()), Default::default());
            }
        }
        rule
    }

    fn name(&self) -> String {
        rule_name(self.language, self.id)
    }

    fn finding(&self, code: Code, message: String) -> Finding {
        Finding::new(code, Span::default(), message).with_production(&self.language.production(self.id).name)
    }
}
