//! A rule as inference rules, one for each clause.

use semlens_language::print::{Names, Symbol, with_patterns};
use semlens_language::{Clause, Expr, Helpers, Language, Op, RelationId, Rule, RuleId, Step, Value, Var};
use serde::Serialize;

/// Outputs that take more characters than this move out of the conclusion, into an equation each.
const LONG_RESULT: usize = 48;
const GAP: &str = "    ";

/// `⟨t1, x, y⟩ ⇓ a` reads: the term `t1`, on inputs `x` and `y`, gives `a`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Inference {
    /// Runs, guards and equations, in the order in which they are worked out.
    pub premises: Vec<String>,
    pub conclusion: String,
}

pub fn inference(language: &Language, id: RuleId, rule: &Rule) -> Vec<Inference> {
    let rule = &with_patterns(language, id, &Helpers::new(language).adopt(rule));
    let names = Names::new(language, id, rule);
    let constructor = Symbol(&language.production(id).name);
    let children: String = names.children().iter().map(|name| format!(" {}", Symbol(name))).collect();
    let term = if children.is_empty() { constructor.to_string() } else { format!("({constructor}{children})") };
    let relation = language.relation(id.relation);

    let clauses = rule.clauses.iter().enumerate().map(|(place, clause)| {
        let settled: Vec<(Var, bool)> = clause.steps.iter().filter_map(|step| settles(clause, step)).collect();
        let truth = |var| settled.iter().find(|(found, _)| *found == var).map(|(_, truth)| Value::Bool(*truth));
        let known = |var| truth(var).map_or(Expr::Var(var), Expr::Const);
        let show = |expr: &Expr| expr.substitute(&known).infix(&|var| names.var(place, var));
        let local = |local: &usize| show(&Expr::Var(Var::Local(*local)));
        let is_said = |step: &Step| settles(clause, step).is_some_and(|(var, it)| truth(var) == Some(Value::Bool(it)));
        let premises = clause.steps.iter().filter(|step| !is_said(step)).map(|step| match step {
            Step::Run(run) => {
                let callee = if run.term == Expr::Var(Var::Subject) { term.clone() } else { show(&run.term) };
                let outputs: Vec<String> = run.outputs.iter().map(local).collect();
                judgement(language, run.relation, &callee, run.inputs.iter().map(show), &outputs)
            }
            Step::Guard(test) => show(test),
            Step::Bind(bound, value) => format!("{} = {}", local(bound), show(value)),
        });
        let mut premises: Vec<String> = premises.collect();
        let mut outputs: Vec<String> = clause.outputs.iter().map(show).collect();
        if outputs.iter().map(|output| output.chars().count() + 2).sum::<usize>() > LONG_RESULT {
            for ((shown, value), param) in outputs.iter_mut().zip(&clause.outputs).zip(relation.output_params()) {
                if matches!(value, Expr::App(..)) {
                    premises.push(format!("{} = {shown}", Symbol(&param.name)));
                    *shown = Symbol(&param.name).to_string();
                }
            }
        }
        let inputs = relation.input_params().map(|param| Symbol(&param.name).to_string());
        Inference { premises, conclusion: judgement(language, id.relation, &term, inputs, &outputs) }
    });
    clauses.collect()
}

/// The result of a run that a guard requires to be true or false, which the run then shows: `⟨t1, x⟩ ⇓ true`.
fn settles(clause: &Clause, step: &Step) -> Option<(Var, bool)> {
    let (test, truth) = match step {
        Step::Guard(Expr::App(Op::Not, args)) => (args.first()?, false),
        Step::Guard(test) => (test, true),
        _ => return None,
    };
    let Expr::Var(var @ Var::Local(local)) = test else { return None };
    let gives = |step: &Step| matches!(step, Step::Run(run) if run.outputs.contains(local));
    clause.steps.iter().any(gives).then_some((*var, truth))
}

/// The inference rules drawn for a font of fixed width, with an empty line between them. The functions that they call
/// and that the file lacks come last.
pub fn inference_text(language: &Language, id: RuleId, rule: &Rule, width: usize) -> String {
    if rule.clauses.is_empty() {
        return "no result".into();
    }
    let mut helpers = Helpers::new(language);
    helpers.adopt(rule);
    let definitions =
        helpers.added().iter().map(|function| wrap(&format!("where {}", function.infix()), width).join("\n"));
    inference(language, id, rule).iter().map(|one| draw(one, width)).chain(definitions).collect::<Vec<_>>().join("\n\n")
}

fn judgement(
    language: &Language,
    id: RelationId,
    term: &str,
    inputs: impl Iterator<Item = String>,
    outputs: &[String],
) -> String {
    let relation = language.relation(id);
    let has_siblings = language.relations.iter().filter(|other| other.term_type == relation.term_type).count() > 1;
    let label = if has_siblings { Symbol(&relation.name).to_string() } else { String::new() };
    let inputs: String = inputs.map(|input| format!(", {input}")).collect();
    match outputs {
        [output] => format!("{label}⟨{term}{inputs}⟩ ⇓ {output}"),
        _ => format!("{label}⟨{term}{inputs}⟩ ⇓ ⟨{}⟩", outputs.join(", ")),
    }
}

fn draw(inference: &Inference, width: usize) -> String {
    let mut above: Vec<String> = Vec::new();
    let mut has_room = false;
    for premise in &inference.premises {
        match above.last_mut() {
            Some(line) if has_room && length(line) + GAP.len() + length(premise) <= width => {
                line.extend([GAP, premise])
            }
            _ => {
                has_room = length(premise) <= width;
                above.extend(wrap(premise, width));
            }
        }
    }
    let below = wrap(&inference.conclusion, width);
    let widest = |lines: &[String]| lines.iter().map(|line| length(line)).max().unwrap_or(0);
    let bar = widest(&above).max(widest(&below));
    let centred = |lines: Vec<String>| {
        let margin = " ".repeat((bar - widest(&lines)) / 2);
        lines.into_iter().map(move |line| format!("{margin}{line}"))
    };
    centred(above).chain(["─".repeat(bar)]).chain(centred(below)).collect::<Vec<_>>().join("\n")
}

/// Breaks at spaces, and indents the lines after the first.
fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if length(line) + 1 + length(word) <= width => line.extend([" ", word]),
            Some(_) => lines.push(format!("{GAP}{word}")),
            None => lines.push(word.into()),
        }
    }
    lines
}

fn length(text: &str) -> usize {
    text.chars().count()
}
