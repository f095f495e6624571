//! Names of rules, queries, answers and counterexamples.

use semlens_language::print::Symbol;
use semlens_language::{Answer, Language, Param, Query, RelationId, RuleId, Value};

use super::shorten;

/// Past this many outputs, a disagreement shows only those that differ.
const FEW_OUTPUTS: usize = 3;
/// The most differing outputs that are shown.
const MANY_OUTPUTS: usize = 8;
/// The most characters shown of a value or of an interpreter's words.
const LONG: usize = 400;

/// `$+`, or `$+ under E.Sem` where the name alone could mean several rules.
pub fn rule_name(language: &Language, id: RuleId) -> String {
    let name = &language.production(id).name;
    if language.relation_ids().any(|other| other != id.relation && language.rule_id(other, name).is_some()) {
        format!("{name} under {}", language.relation(id.relation).name)
    } else {
        name.to_string()
    }
}

/// `($- $x $1) with x = 0, y = 0`
pub fn query(language: &Language, query: &Query) -> String {
    let term = shorten(&query.term.to_string(), LONG);
    if query.inputs.is_empty() {
        return term;
    }
    format!("{term} with {}", equations(language.relation(query.relation).input_params().zip(&*query.inputs)))
}

/// `r = 1`, or `no result (division by zero)`. It reads on from "gives".
pub fn answer(language: &Language, relation: RelationId, answer: &Answer) -> String {
    let with_reason = |what: &str, why: &str| match why.trim() {
        "" => what.to_string(),
        why => format!("{what} ({})", shorten(why, LONG)),
    };
    match answer {
        Answer::Outputs(outputs) if outputs.is_empty() => "a result".into(),
        Answer::Outputs(outputs) => equations(language.relation(relation).output_params().zip(&**outputs)),
        Answer::Undefined(why) => with_reason("no result", why),
        Answer::GaveUp(why) => with_reason("no answer in time", why),
        Answer::Error(fault) => with_reason("an error", &fault.message),
    }
}

/// Two answers to one query. Of many outputs, only those that differ are shown.
pub fn disagreement(language: &Language, relation: RelationId, answers: [&Answer; 2]) -> [String; 2] {
    let (left, right) = match answers.map(Answer::outputs) {
        [Some(left), Some(right)] if left.len() > FEW_OUTPUTS && left != right => (left, right),
        _ => return answers.map(|one| answer(language, relation, one)),
    };
    let outputs = language.relation(relation).output_params().zip(left.iter().zip(&**right));
    let differing: Vec<_> = outputs.filter(|(_, (left, right))| left != right).collect();
    let more = if differing.len() > MANY_OUTPUTS { ", …" } else { "" };
    let shown = differing.iter().take(MANY_OUTPUTS);
    [
        equations(shown.clone().map(|(param, (left, _))| (*param, *left))) + more,
        equations(shown.map(|(param, (_, right))| (*param, *right))) + more,
    ]
}

/// `($- $x $1) with x = 0, y = 0: the rule gives r = 1, the interpreter gives r = -1`
pub fn counterexample(language: &Language, run: &Query, by_rule: &Answer, by_oracle: &Answer) -> String {
    let [rule, oracle] = disagreement(language, run.relation, [by_rule, by_oracle]);
    let rule = if matches!(by_rule, Answer::GaveUp(_)) { "never ends".into() } else { format!("gives {rule}") };
    format!("{}: the rule {rule}, the interpreter gives {oracle}", query(language, run))
}

fn equations<'a>(pairs: impl Iterator<Item = (&'a Param, &'a Value)>) -> String {
    let pairs = pairs.map(|(param, value)| format!("{} = {}", Symbol(&param.name), shorten(&value.infix(), LONG)));
    pairs.collect::<Vec<_>>().join(", ")
}
