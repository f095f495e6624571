//! `unconstrained`, where it takes a search: conditions such as `(> r 0)` bear on an output and may still not fix it.

use std::sync::Arc;

use semlens_language::print::Symbol;
use semlens_language::read::{Formula, Undetermined};
use semlens_language::{Expr, Name, Param, RuleId, Var};

use super::context::{Context, RuleName};
use super::words::{equations, given, value};
use crate::session::Fact;
use crate::smt::{Outcome, Scene, equal, not};
use crate::{Analysis, Code, Finding};

pub(super) fn find(context: &Context) -> Vec<Arc<dyn Fact>> {
    let mut facts: Vec<Arc<dyn Fact>> = Vec::new();
    for id in context.language.rule_ids() {
        let Some(case) = context.source.case(id) else { continue };
        for clause in &case.clauses {
            // A variable that nothing bears on has its finding already.
            let is_free = |open: &Undetermined| !open.constrained && !open.outputs.is_empty();
            let mut doubtful = clause.formulas.iter().filter(|formula| !formula.undetermined.iter().any(is_free));
            if let Some((output, witness)) =
                doubtful.find_map(|formula| two_results(context, id, &case.variables, formula))
            {
                let text = context.source.tree.slice(clause.span).into();
                facts.push(Arc::new(Loose { rule: RuleName::new(context.language, id), text, output, witness }));
            }
        }
    }
    facts
}

/// An output that has two values for the same inputs and the same runs, and a case that shows it.
fn two_results(context: &Context, id: RuleId, children: &[Name], formula: &Formula) -> Option<(Name, String)> {
    let mut outputs: Vec<usize> = formula.undetermined.iter().flat_map(|open| open.outputs.iter().copied()).collect();
    outputs.sort_unstable();
    outputs.dedup();
    if outputs.is_empty() {
        return None;
    }
    let mut scene = Scene::of_production(context.language, id, children);
    let mut fixed = scene.value_unknowns();
    let mut unknown = |place: usize| {
        let local = &formula.locals[place];
        scene.problem.unknown(Param { name: local.name.clone(), sort: local.sort.clone() })
    };
    let first: Vec<Expr> = (0..formula.locals.len()).map(&mut unknown).collect();
    let premises = formula
        .premises
        .iter()
        .flat_map(|premise| premise.inputs.iter().chain(&premise.outputs).chain([&premise.term]));
    let mut second: Vec<Expr> = (0..formula.locals.len()).map(&mut unknown).collect();
    for var in premises.flat_map(Expr::vars) {
        if let Var::Local(local) = var
            && second[local] != first[local]
        {
            second[local] = first[local].clone();
            fixed.push(first[local].clone());
        }
    }
    for locals in [&first, &second] {
        formula.conjuncts.iter().for_each(|conjunct| scene.assume(&conjunct.expr, locals));
    }
    let names: Vec<Name> = fixed.iter().filter_map(|unknown| scene.problem.name(unknown)).collect();
    outputs.into_iter().find_map(|output| {
        let mut problem = scene.problem.clone();
        let pair = [first[output].clone(), second[output].clone()];
        problem.conditions.push(not(equal(pair[0].clone(), pair[1].clone())));
        let Outcome::Found(values) = context.decider.solve(&problem, &[&pair[..], &fixed].concat()) else {
            return None;
        };
        let [Some(one), Some(other), rest @ ..] = values.as_slice() else { return None };
        let name = &formula.locals[output].name;
        let (given, symbol) = (given(&equations(names.iter().zip(rest))), Symbol(name));
        let witness =
            format!("{given}the clause holds of both {symbol} = {} and {symbol} = {}", value(one), value(other));
        Some((name.clone(), witness))
    })
}

struct Loose {
    rule: RuleName,
    /// The clause as it was written.
    text: String,
    output: Name,
    witness: String,
}

impl Fact for Loose {
    fn finding(&self, analysis: &Analysis) -> Option<Finding> {
        let source = analysis.source();
        let case = source.case(self.rule.find(&source.language)?)?;
        let clause = case.clauses.iter().find(|clause| source.tree.slice(clause.span) == self.text)?;
        let (production, output) = (&self.rule.production, Symbol(&self.output));
        let message = format!("the rule for {} leaves the output {output} undetermined", Symbol(production));
        let finding = Finding::new(Code::Unconstrained, clause.span, message).with_production(production);
        Some(finding.with_note(&self.witness).with_help(format!("give {output} one value, by an equation")))
    }
}
