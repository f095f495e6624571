//! Says how far a search got, and what the user can do about the rest.

use std::time::Duration;

use semlens_ide::render::{self, RULE_LENGTH};
use semlens_ide::{Code, Finding, rule_name};
use semlens_language::print::{Names, Symbol};
use semlens_language::{Answer, Expr, Function, Kind, Language, Op, Rule, RuleId, Sort, Span, Var};
use semlens_synth::{Outcome, Unsolved};

/// The most outputs, and the most kinds of dependency, that are listed.
const MOST_LISTED: usize = 8;
/// An output that depends on more things than this is hard for their number alone.
const MANY_OPERANDS: usize = 5;

pub(super) struct Failed<'a> {
    pub language: &'a Language,
    pub id: RuleId,
    pub unsolved: &'a Unsolved,
    pub outcome: &'a Outcome,
}

impl Failed<'_> {
    /// It has no span yet.
    pub fn finding(&self, spent: Duration) -> Finding {
        let name = rule_name(self.language, self.id);
        let message = match (&self.outcome.draft, self.unsolved.timed_out) {
            (Some(_), _) => format!("a rule for {name} fits every run, but there is too little evidence to accept it"),
            (None, true) => format!("no rule for {name} was found in {:.1} s", spent.as_secs_f64()),
            (None, false) => format!("no rule for {name} was found among those that the search can build"),
        };
        let (notes, help) = match &self.outcome.draft {
            Some(draft) => {
                let untested = self.outcome.evidence.untested.iter().map(|what| format!("untested: {what}"));
                let notes = [format!("the draft: {}", self.hint(draft))].into_iter().chain(untested);
                let help = "let the interpreter answer such runs, or write the draft into the file if it is right";
                (notes.map(|note| render::shorten(&note, 2 * RULE_LENGTH)).collect(), help.into())
            }
            None => (self.notes(), self.advice()),
        };
        let finding = Finding::new(Code::Unsolved, Span::default(), message).with_help(help);
        Finding { notes, ..finding }.with_production(&self.language.production(self.id).name)
    }

    fn notes(&self) -> Vec<String> {
        let Failed { language, id, unsolved, outcome } = *self;
        let (outputs, missing) = (language.relation(id.relation).outputs.len(), &unsolved.missing);
        let mut notes = Vec::new();
        if let Some(partial) = unsolved.partial.as_ref().filter(|_| missing.len() < outputs) {
            let solved: Vec<usize> = (0..outputs).filter(|place| !missing.contains(place)).collect();
            notes.extend((!missing.is_empty()).then(|| format!("solved: {}", self.outputs(&solved))));
            notes.push(format!("the best partial rule: {}", self.hint(&self.with_holes(partial))));
        }
        notes.extend((!missing.is_empty()).then(|| format!("no expression was found for {}", self.outputs(missing))));
        notes.extend(self.dependencies());
        if let Some((query, answer)) =
            unsolved.example.as_ref().filter(|_| missing.is_empty() || outcome.runs.is_empty())
        {
            let (run, answer) = (render::query(language, query), render::answer(language, query.relation, answer));
            notes.push(format!("a run that it does not explain: {run} gives {answer}"));
        }
        if !outcome.runs.is_empty() {
            let shown = if missing.is_empty() { (0..outputs).collect() } else { missing.clone() };
            // A child sees the inputs too, so all are shown unless they are many.
            let inputs = 0..language.relation(id.relation).inputs.len();
            let matters = |&input: &usize| shown.iter().any(|&it| self.operands(it).contains(&Var::Input(input)));
            let inputs: Vec<usize> = inputs.clone().filter(|it| inputs.len() <= MOST_LISTED || matters(it)).collect();
            let columns = (&inputs[..], &shown[..shown.len().min(MOST_LISTED)]);
            notes.push(render::table(language, id.relation, columns, &outcome.runs));
        }
        notes
    }

    /// A line for each set of outputs that depend on the same things, those that were not found first.
    fn dependencies(&self) -> Vec<String> {
        let mut places: Vec<usize> = (0..self.outcome.dependencies.len()).collect();
        places.sort_by_key(|place| !self.unsolved.missing.contains(place));
        let mut groups: Vec<(&[Var], Vec<usize>)> = Vec::new();
        for place in places {
            match groups.iter_mut().find(|(operands, _)| *operands == self.operands(place)) {
                Some((_, outputs)) => outputs.push(place),
                None => groups.push((self.operands(place), vec![place])),
            }
        }
        let names = Names::new(self.language, self.id, &Rule::default());
        let line = |(operands, outputs): &(&[Var], Vec<usize>)| {
            let operand = |&var: &Var| match var {
                Var::Child(place) => format!("{} (child {})", Symbol(&names.var(0, var)), place + 1),
                _ => Symbol(&names.var(0, var)).to_string(),
            };
            let operands: Vec<String> = operands.iter().map(operand).collect();
            let operands = if operands.is_empty() { "nothing that was varied".into() } else { operands.join(", ") };
            let verb = if outputs.len() == 1 { "depends" } else { "depend" };
            render::shorten(&format!("{} {verb} on {operands}", self.outputs(outputs)), 2 * RULE_LENGTH)
        };
        groups.iter().take(MOST_LISTED).map(line).collect()
    }

    fn advice(&self) -> String {
        let Failed { language, id, unsolved, .. } = *self;
        let relation = language.relation(id.relation);
        let has_no_result = matches!(unsolved.example, Some((_, Answer::Undefined(_))));
        let advice = match unsolved.missing.first() {
            None if has_no_result => {
                "the outputs are known, but not when there is no result: define that condition with \
                define-fun, or rule such inputs out with :assume"
                    .into()
            }
            None => {
                "each output fits most runs, so a case or the way that the children run was missed: write the rule \
                from its skeleton"
                    .into()
            }
            Some(&first) => {
                let (name, operands) = (self.outputs(&[first]), self.operands(first));
                let grows = |sort: &Sort| {
                    matches!(sort, Sort::String | Sort::Datatype(_)) || matches!(sort.kind(), Kind::Seq(_))
                };
                if operands.len() > MANY_OPERANDS {
                    format!("{name} depends on {} things at once: define a part of it with define-fun", operands.len())
                } else if grows(&relation.params[relation.outputs[first]].sort) {
                    format!(
                        "define how {name} is built, with define-fun-rec if that takes recursion; the search will use it"
                    )
                } else {
                    format!("define the operation that gives {name} with define-fun, and the search will use it")
                }
            }
        };
        if unsolved.timed_out {
            format!("allow more time, since the search had more to try; or {advice}")
        } else {
            advice
        }
    }

    fn operands(&self, output: usize) -> &[Var] {
        self.outcome.dependencies.get(output).map_or(&[], Vec::as_slice)
    }

    fn outputs(&self, places: &[usize]) -> String {
        let relation = self.language.relation(self.id.relation);
        let name = |&place: &usize| Symbol(&relation.params[relation.outputs[place]].name).to_string();
        let more = places.len().checked_sub(MOST_LISTED + 1).map(|rest| format!("and {} more", rest + 1));
        places.iter().take(MOST_LISTED).map(name).chain(more).collect::<Vec<_>>().join(", ")
    }

    fn hint(&self, rule: &Rule) -> String {
        render::hint(self.language, self.id, rule, RULE_LENGTH)
    }

    /// The rule with `?` for each output that was not found.
    fn with_holes(&self, rule: &Rule) -> Rule {
        let mut rule = rule.clone();
        let outputs = self.language.relation(self.id.relation).output_params();
        for (place, param) in outputs.enumerate().filter(|(place, _)| self.unsolved.missing.contains(place)) {
            for output in rule.clauses.iter_mut().filter_map(|clause| clause.outputs.get_mut(place)) {
                let (result, body) = (param.sort.clone(), output.clone());
                let hole = Function { name: "?".into(), params: Vec::new(), result, body };
                *output = Expr::App(Op::Call(hole.into()), Default::default());
            }
        }
        rule
    }
}
