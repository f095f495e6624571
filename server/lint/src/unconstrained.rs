//! `unconstrained`, where reading is enough: a clause in which no condition bears on a variable that it needs.

use rustc_hash::FxHashSet;
use semlens_ide::{Code, Finding, TextEdit};
use semlens_language::print::Symbol;
use semlens_language::read::{Conjunct, Formula, Source, Undetermined};
use semlens_language::{Expr, Op, Relation, RuleId, Sort, Value, Var};
use semlens_oracle::Stop;
use semlens_smt::Decider;
use semlens_syntax::Span;

use super::latitude::latitude;
use super::words::list;

pub(super) fn check(source: &Source) -> Vec<Finding> {
    let mut findings = Vec::new();
    for id in source.language.rule_ids() {
        for clause in source.case(id).iter().flat_map(|case| &case.clauses) {
            let mut reported = FxHashSet::default();
            for formula in clause.formulas.iter().filter(|formula| !never_applies(formula)) {
                let free = formula.undetermined.iter().filter(|open| !open.constrained && !open.outputs.is_empty());
                let new = free.filter(|open| reported.insert(formula.locals[open.local].span));
                findings.extend(new.filter_map(|open| {
                    let witness = witness(source, id, formula, open)?;
                    Some(describe(source, id, clause.span, formula, open).with_note(witness))
                }));
            }
        }
    }
    findings
}

/// `false` is how a clause says that there is no result.
fn never_applies(formula: &Formula) -> bool {
    formula.conjuncts.iter().any(|conjunct| conjunct.expr == Expr::Const(Value::Bool(false)))
}

fn describe(source: &Source, id: RuleId, clause: Span, formula: &Formula, open: &Undetermined) -> Finding {
    let (relation, production) = (source.language.relation(id.relation), &source.language.production(id).name);
    let local = &formula.locals[open.local];
    let (name, rule) = (Symbol(&local.name), Symbol(production));
    let is_output = open.local < relation.outputs.len();
    let (span, message) = if is_output {
        (clause, format!("the rule for {rule} leaves the output {name} undetermined"))
    } else {
        let outputs = list(open.outputs.iter().map(|&output| &formula.locals[output].name));
        (local.span, format!("the rule for {rule} leaves {name} undetermined, and with it {outputs}"))
    };
    let mut finding = Finding::new(Code::Unconstrained, span, message).with_production(production);
    let Some((conjunct, input)) = is_output.then(|| mistaken_input(source, relation, formula, open.local)).flatten()
    else {
        return finding.with_help(format!("give {name} a value, by an equation or as the output of a premise"));
    };
    let (tree, output) = (&source.tree, source.tree.slice(local.span));
    finding.span = conjunct;
    finding
        .with_help(format!("this equation constrains the input {}; it may mean {name}", tree.slice(input)))
        .with_fix(format!("Constrain {name} here"), vec![TextEdit { span: input, text: output.into() }])
}

/// `None` for a variable that an output mentions and may not need, as in a branch that is not taken.
fn witness(source: &Source, id: RuleId, formula: &Formula, open: &Undetermined) -> Option<String> {
    if open.local >= source.language.relation(id.relation).outputs.len() {
        let decider = Decider { language: &source.language, solver: None, seed: 0, stop: &Stop::default() };
        return latitude(&decider, (id, &source.case(id)?.variables), formula, &[open]).map(|found| found.witness);
    }
    let local = &formula.locals[open.local];
    let name = Symbol(&local.name);
    Some(match two_values(&local.sort) {
        Some([one, other]) => {
            format!("where the clause holds with {name} = {one}, it also holds with {name} = {other}")
        }
        None => format!("where the clause holds, it holds with any value of {name}"),
    })
}

fn two_values(sort: &Sort) -> Option<[&'static str; 2]> {
    match sort {
        Sort::Bool => Some(["false", "true"]),
        Sort::Int | Sort::BitVec(_) => Some(["0", "1"]),
        Sort::String => Some(["\"\"", "\"a\""]),
        _ => None,
    }
}

/// The one equation that sets an input where it seems to mean this output, and the input's place in it.
fn mistaken_input(source: &Source, relation: &Relation, formula: &Formula, output: usize) -> Option<(Span, Span)> {
    let place = relation.input_updated_by(output)?;
    let input = Expr::Var(Var::Input(place));
    let is_output = |expr: &Expr| matches!(expr, Expr::Var(Var::Local(local)) if *local < relation.outputs.len());
    let sets_input = |conjunct: &&Conjunct| matches!(&conjunct.expr, Expr::App(Op::Eq, sides) if sides.len() == 2 && sides.contains(&input) && !sides.iter().any(is_output));
    let mut suspects = formula.conjuncts.iter().filter(sets_input);
    let (Some(suspect), None) = (suspects.next(), suspects.next()) else { return None };
    let name = &*relation.params[relation.inputs[place]].name;
    let equation = source.tree.find(suspect.span).filter(|form| form.head() == Some("="))?;
    Some((suspect.span, equation.children().find(|side| side.symbol() == Some(name))?.span()))
}
