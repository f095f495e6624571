//! `unconstrained`, where reading is enough: a clause in which no condition bears on a variable that it needs.

use itertools::Itertools;
use semlens_ide::{Code, Finding, TextEdit};
use semlens_language::print::Symbol;
use semlens_language::read::{Conjunct, Formula, Premise, Source, Undetermined};
use semlens_language::{Expr, Op, Relation, RuleId, Sort, Value, Var};
use semlens_oracle::Stop;
use semlens_smt::Decider;
use semlens_syntax::Span;

use super::latitude::latitude;
use super::words::list;

pub(super) fn check(source: &Source) -> Vec<Finding> {
    let mut findings = Vec::new();
    for id in source.language.rule_ids_with_helpers() {
        for clause in source.case(id).iter().flat_map(|case| &case.clauses) {
            let mut faulty = clause.formulas.iter().filter(|formula| !never_applies(formula));
            let found =
                faulty.find_map(|formula| Some(faults(source, id, clause.span, formula)).filter(|it| !it.is_empty()));
            findings.extend(found.into_iter().flatten());
        }
    }
    findings
}

/// One finding for each equation that has a mend, and one for all else: many open variables mostly have one cause.
fn faults(source: &Source, id: RuleId, clause: Span, formula: &Formula) -> Vec<Finding> {
    let relation = source.language.relation(id.relation);
    let free = formula.undetermined.iter().filter(|open| !open.constrained && !open.outputs.is_empty());
    let (mut findings, mut rest) = (Vec::new(), Vec::new());
    for (open, witness) in free.filter_map(|open| Some((open, witness(source, id, formula, open)?))) {
        let is_output = open.local < relation.outputs.len();
        let Some((conjunct, input)) =
            is_output.then(|| mistaken_input(source, relation, formula, open.local)).flatten()
        else {
            rest.push((open, witness));
            continue;
        };
        let (tree, local) = (&source.tree, &formula.locals[open.local]);
        let name = Symbol(&local.name);
        let finding = describe(source, id, conjunct, formula, &[open])
            .with_note(witness)
            .with_help(format!("this equation constrains the input {}; it may mean {name}", tree.slice(input)))
            .with_fix(
                format!("Constrain {name} here"),
                vec![TextEdit { span: input, text: tree.slice(local.span).into() }],
            );
        findings.push(finding);
    }
    let (open, witnesses): (Vec<&Undetermined>, Vec<String>) = rest.into_iter().unzip();
    if let Some(witness) = witnesses.first() {
        let names = list(open.iter().map(|open| &formula.locals[open.local].name));
        let finding = describe(source, id, clause, formula, &open).with_note(witness);
        findings.push(match bound_twice(formula) {
            Some([earlier, later]) => Finding { span: later, ..finding }
                .with_related(earlier, "the earlier call")
                .with_help(format!("this call binds the same variables as an earlier one; it may mean {names}")),
            None => finding.with_help(format!("give {names} a value, by an equation or as the output of a premise")),
        });
    }
    findings
}

/// Two premises that have an output variable in common.
fn bound_twice(formula: &Formula) -> Option<[Span; 2]> {
    let shares = |(first, second): &(&Premise, &Premise)| {
        first.outputs.iter().any(|output| matches!(output, Expr::Var(Var::Local(_))) && second.outputs.contains(output))
    };
    formula.premises.iter().tuple_combinations().find(shares).map(|(first, second)| [first.span, second.span])
}

/// `false` is how a clause says that there is no result.
fn never_applies(formula: &Formula) -> bool {
    formula.conjuncts.iter().any(|conjunct| conjunct.expr == Expr::Const(Value::Bool(false)))
}

/// The finding is at `span`, or at the declaration of a lone variable that is no output.
fn describe(source: &Source, id: RuleId, span: Span, formula: &Formula, open: &[&Undetermined]) -> Finding {
    let (relation, production) = (source.language.relation(id.relation), &source.language.production(id).name);
    let name = |local: usize| &formula.locals[local].name;
    let (rule, names) = (Symbol(production), list(open.iter().map(|open| name(open.local))));
    let is_output = |local: usize| local < relation.outputs.len();
    let (plural, them) = if open.len() > 1 { ("s", "them") } else { ("", "it") };
    let others = open.iter().flat_map(|open| &open.outputs).filter(|&&output| open.iter().all(|it| it.local != output));
    let message = match list(others.sorted().dedup().map(|&output| name(output))) {
        _ if open.iter().all(|open| is_output(open.local)) => {
            format!("the rule for {rule} leaves the output{plural} {names} undetermined")
        }
        others if others.is_empty() => format!("the rule for {rule} leaves {names} undetermined"),
        others => format!("the rule for {rule} leaves {names} undetermined, and with {them} {others}"),
    };
    let span = match open {
        [only] if !is_output(only.local) => formula.locals[only.local].span,
        _ => span,
    };
    Finding::new(Code::Unconstrained, span, message).with_production(production)
}

/// `None` for a variable that an output mentions and may not need, as in a branch that is not taken.
fn witness(source: &Source, id: RuleId, formula: &Formula, open: &Undetermined) -> Option<String> {
    if open.local >= source.language.relation(id.relation).outputs.len() {
        let stop = Stop::default();
        let decider = Decider::new(&source.language, None, 0, &stop);
        return Some(latitude(&decider, (id, &source.case(id)?.variables), formula, &[open]).ok()??.witness);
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
