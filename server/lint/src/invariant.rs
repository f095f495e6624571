//! `equal-outputs` and `constant-output`: outputs that carry nothing of their own.

use std::sync::Arc;

use semlens_ide::{Code, Finding, render};
use semlens_language::print::Symbol;
use semlens_language::read::Source;
use semlens_language::{Name, RelationId, Value};
use semlens_syntax::Span;

use super::class::{Class, Member, Sample};
use super::context::Context;
use super::merge::merge;
use super::words::{list, value};
use crate::{Analysis, Fact};

/// Parameters of a relation that are equal in every run.
#[derive(Clone, Debug)]
pub(super) struct Invariant {
    pub relation: RelationId,
    pub class: Class,
    pub evidence: Evidence,
    /// The smallest sample, and the smallest on which the class has another value.
    examples: Vec<Sample>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Evidence {
    /// With `learned`, the proof rests on rules that were only tested against the interpreter.
    Proved {
        solver: &'static str,
        learned: bool,
    },
    Sampled {
        count: usize,
    },
}

impl Evidence {
    pub fn describe(self) -> String {
        match self {
            Evidence::Proved { solver, learned } => {
                format!("proved by induction over the {}rules, with {solver}", if learned { "learned " } else { "" })
            }
            Evidence::Sampled { count: 1 } => "held on 1 sample".into(),
            Evidence::Sampled { count } => format!("held on {count} samples"),
        }
    }
}

impl Invariant {
    pub fn new(relation: RelationId, class: Class, evidence: Evidence, samples: &[Sample]) -> Invariant {
        let output = class.outputs().next().unwrap_or_default();
        let length = |(query, _): &&Sample| {
            let inputs: String = query.inputs.iter().map(Value::infix).collect();
            (query.term.size(), inputs.len(), inputs)
        };
        let first = samples.iter().min_by_key(length);
        let differs = |(_, outputs): &&Sample| first.is_some_and(|(_, known)| known[output] != outputs[output]);
        let examples = first.into_iter().chain(samples.iter().filter(differs).min_by_key(length)).cloned().collect();
        Invariant { relation, class, evidence, examples }
    }

    pub fn facts(&self, context: &Context) -> Vec<Arc<dyn Fact>> {
        let relation = context.language.relation(self.relation);
        let places: Vec<usize> = self.class.outputs().collect();
        let outputs: Vec<Name> =
            places.iter().map(|&place| relation.params[relation.outputs[place]].name.clone()).collect();
        let example = |(query, values): &Sample| {
            let chain: String = outputs.iter().map(|name| format!("{} = ", Symbol(name))).collect();
            format!("{} gives {chain}{}", render::query(context.language, query), value(&values[places[0]]))
        };
        let subject = format!("{} of {}", list(&outputs), Symbol(&relation.name));
        let fact = |code, claim: String| -> Arc<dyn Fact> {
            Arc::new(Redundant {
                code,
                relation: relation.name.clone(),
                outputs: outputs.clone(),
                message: format!("{subject} {claim} for every term ({})", self.evidence.describe()),
                examples: self.examples.iter().map(example).collect(),
            })
        };
        let mut facts = Vec::new();
        if outputs.len() > 1 {
            facts.push(fact(Code::EqualOutputs, "are equal".into()));
        }
        if let Member::Const(constant) = self.class.head() {
            let verb = if outputs.len() > 1 { "are" } else { "is" };
            facts.push(fact(Code::ConstantOutput, format!("{verb} {}", value(constant))));
        }
        facts
    }
}

struct Redundant {
    code: Code,
    relation: Name,
    outputs: Vec<Name>,
    message: String,
    examples: Vec<String>,
}

impl Fact for Redundant {
    fn finding(&self, analysis: &Analysis) -> Option<Finding> {
        let source = analysis.source();
        let id = source.language.relation_named(&self.relation)?;
        let relation = source.language.relation(id);
        let place = |name: &Name| relation.output_params().position(|param| param.name == *name);
        let places: Vec<usize> = self.outputs.iter().map(place).collect::<Option<_>>()?;
        let span = |place: usize| source.relation(id).params[relation.outputs[place]].name;
        let mut finding = Finding::new(self.code, span(places[0]), &self.message);
        finding.notes.clone_from(&self.examples);
        if self.code == Code::ConstantOutput {
            return Some(
                finding.with_help("if it is meant to vary, no production makes it; if not, it can be removed"),
            );
        }

        let kept = Symbol(&self.outputs[0]);
        for &place in &places[1..] {
            finding = finding.with_related(span(place), format!("always equals {kept}"));
        }
        finding = finding.with_help(format!("merge them into {kept}; the interpreter need not change"));
        Some(match merge(source, id, &places) {
            Some(edits) => finding.with_fix(format!("Merge {} into {kept}", list(&self.outputs[1..])), edits),
            None => finding,
        })
    }
}

/// Where a relation's signature names a parameter.
pub(super) fn param_span(source: &Source, relation: &str, param: &str) -> Option<Span> {
    let id = source.language.relation_named(relation)?;
    let place = source.language.relation(id).params.iter().position(|found| *found.name == *param)?;
    Some(source.relation(id).params[place].name)
}
