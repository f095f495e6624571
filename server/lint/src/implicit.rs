//! `unconstrained`, where it takes a search: conditions such as `(> r 0)` bear on an output and may still not fix it.

use std::sync::Arc;

use semlens_ide::{Code, Finding};
use semlens_language::print::Symbol;
use semlens_language::read::{Formula, Undetermined};
use semlens_language::{Name, RuleId, Span};

use super::context::{Context, RuleName};
use super::latitude::latitude;
use crate::{Analysis, Fact};

pub(super) fn find(context: &Context) -> Vec<Arc<dyn Fact>> {
    let known = context.probe.analysis.findings().iter().filter(|finding| finding.code == Code::Unconstrained);
    let known: Vec<Span> = known.map(|finding| finding.span).collect();
    let is_known = |clause: Span| {
        known.get(known.partition_point(|span| span.start < clause.start)).is_some_and(|span| clause.covers(*span))
    };
    let mut facts: Vec<Arc<dyn Fact>> = Vec::new();
    for id in context.language.rule_ids_with_helpers() {
        let Some(case) = context.source.case(id) else { continue };
        for clause in &case.clauses {
            let mut doubtful = clause.formulas.iter().filter(|formula| !formula.undetermined.is_empty()).peekable();
            if doubtful.peek().is_none() || is_known(clause.span) {
                continue;
            }
            let text = context.source.tree.slice(clause.span);
            let found = doubtful.find_map(|formula| examine(context, (id, &case.variables), formula, text));
            facts.extend(found.map(|loose| Arc::new(loose) as Arc<dyn Fact>));
        }
    }
    facts
}

fn examine(context: &Context, (id, children): (RuleId, &[Name]), formula: &Formula, text: &str) -> Option<Loose> {
    let open: Vec<&Undetermined> = formula.undetermined.iter().collect();
    let found =
        context.attempt(Code::Unconstrained, id, || latitude(&context.decider, (id, children), formula, &open))?;
    Some(Loose {
        rule: RuleName::new(context.language, id),
        text: text.into(),
        variable: formula.locals[found.local].name.clone(),
        is_output: found.local < context.language.relation(id.relation).outputs.len(),
        witness: found.witness,
    })
}

struct Loose {
    rule: RuleName,
    /// The clause as it was written.
    text: String,
    variable: Name,
    is_output: bool,
    witness: String,
}

impl Fact for Loose {
    fn finding(&self, analysis: &Analysis) -> Option<Finding> {
        let source = analysis.source();
        let case = source.case(self.rule.find(&source.language)?)?;
        let clause = case.clauses.iter().find(|clause| source.tree.slice(clause.span) == self.text)?;
        let (production, name) = (&self.rule.production, Symbol(&self.variable));
        let role = if self.is_output { "the output" } else { "a premise's input" };
        let message = format!("the rule for {} leaves {role} {name} undetermined", Symbol(production));
        let finding = Finding::new(Code::Unconstrained, clause.span, message).with_production(production);
        Some(finding.with_note(&self.witness).with_help(format!("give {name} one value, by an equation")))
    }
}
