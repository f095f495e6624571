//! Tests what samples suggest against the rules, by induction on derivations.
//!
//! Each clause must keep every class equal, given that its runs do. Where one does not, the class is split by the
//! values that break it, until all that is left is inductive (van Eijk's method for equal signals in circuits). So
//! outputs that differ only for child values that no sample met are told apart all the same.

use std::collections::BTreeSet;

use semlens_language::print::Names;
use semlens_language::{Expr, RelationId, Rule, RuleId, Value};
use semlens_smt::clause::premises;
use semlens_smt::{Atom, Decider, Outcome, Reach, Scene, all, not};

use super::class::Class;
use super::context::Context;
use super::invariant::{Evidence, Invariant};
use super::survey::Survey;

/// How many classes that are not inductive get a search for a stronger invariant that is.
const SECOND_CHANCES: usize = 3;

/// `surveys` has one survey for each relation.
pub(super) fn settle(context: &Context, surveys: Vec<Survey>) -> Vec<Invariant> {
    let matters = |class: &Class| class.is_reported() || context.probe.has_interpreter;
    if !surveys.iter().flat_map(|survey| &survey.classes).any(matters) {
        return Vec::new();
    }
    let mut classes: Vec<Vec<Class>> = surveys.iter().map(|survey| survey.classes.clone()).collect();
    // Trying values splits most of what can be split, and starts no process.
    let mut unproved = refine(context, &Decider { solver: None, ..context.decider }, &mut classes);
    // Work that was cut short has not looked for the rare cases. From here on, it only loses the proof.
    if context.probe.stop.check().is_err() {
        return Vec::new();
    }
    if context.decider.solver.is_some() {
        unproved = refine(context, &context.decider, &mut classes);
    }

    let mut chances = 0..SECOND_CHANCES;
    let mut invariants = Vec::new();
    for ((relation, survey), inductive) in context.language.relation_ids().zip(&surveys).zip(classes) {
        let mut add = |class: &Class, is_proved: bool| {
            let evidence = match &context.decider.solver {
                Some(solver) if is_proved => {
                    Evidence::Proved { solver: solver.name(), learned: context.rests_on_learned(relation) }
                }
                _ => Evidence::Sampled { count: survey.samples.len() },
            };
            invariants.push(Invariant::new(relation, class.clone(), evidence, &survey.samples));
        };
        for class in &survey.classes {
            if !inductive.contains(class)
                && matters(class)
                && chances.next().is_some()
                && never_fails(context, relation, class)
            {
                add(class, true);
            } else {
                let parts = inductive.iter().filter(|part| class.members().contains(&part.members()[1]));
                parts.for_each(|part| add(part, !unproved.contains(&relation)));
            }
        }
    }
    invariants
}

/// Splits classes until no clause is found to break one. Gives the relations for which that is not proved.
fn refine(context: &Context, decider: &Decider, classes: &mut [Vec<Class>]) -> BTreeSet<RelationId> {
    loop {
        let (mut unproved, mut changed) = (BTreeSet::new(), false);
        for id in context.language.rule_ids() {
            let Some(rule) = context.rules.get(&id) else {
                unproved.insert(id.relation);
                continue;
            };
            for place in 0..rule.clauses.len() {
                while !classes[id.relation.0].is_empty() {
                    match step(context, decider, (id, rule, place), classes) {
                        Step::Split(parts) => (classes[id.relation.0], changed) = (parts, true),
                        Step::Holds => break,
                        Step::Unknown => {
                            unproved.insert(id.relation);
                            break;
                        }
                    }
                }
            }
        }
        if !changed {
            return with_dependents(context, classes, unproved);
        }
    }
}

enum Step {
    Holds,
    Split(Vec<Class>),
    Unknown,
}

fn step(
    context: &Context,
    decider: &Decider,
    (id, rule, place): (RuleId, &Rule, usize),
    classes: &[Vec<Class>],
) -> Step {
    let (language, own) = (context.language, &classes[id.relation.0]);
    let names = Names::new(language, id, rule);
    let mut scene = Scene::of_production(language, id, names.children());
    let mut wanted: Vec<usize> = own.iter().flat_map(Class::outputs).collect();
    wanted.sort_unstable();
    let hypothesis = |run: &Atom| {
        let mut outputs = run.outputs.clone();
        for class in &classes[run.relation.0] {
            let head = class.head().expr(&run.inputs, &|output| run.outputs[output].clone());
            class.outputs().for_each(|output| outputs[output] = run.where_assumed(language, output, head.clone()));
        }
        outputs
    };
    let Some(applied) = scene.apply((rule, &names), place, &wanted, &hypothesis) else { return Step::Unknown };
    let output = |output| applied.outputs[wanted.partition_point(|&before| before < output)].clone();
    let claims: Vec<Expr> = own.iter().flat_map(|class| class.claims(&scene.inputs, &output)).collect();
    scene.assume_deterministic();
    scene.problem.conditions.extend(applied.guards.iter().cloned().chain([not(all(claims.clone()))]));
    let broken = Some(Value::Bool(false));
    match decider.solve(&scene.problem, &claims) {
        Outcome::Impossible => Step::Holds,
        Outcome::Found(truths) if truths.contains(&broken) => {
            let mut holds = truths.iter().map(|truth| *truth != broken);
            Step::Split(own.iter().flat_map(|class| class.split(&mut holds)).collect())
        }
        _ => Step::Unknown,
    }
}

/// A proof that takes an unproved claim for granted is none.
fn with_dependents(
    context: &Context,
    classes: &[Vec<Class>],
    mut unproved: BTreeSet<RelationId>,
) -> BTreeSet<RelationId> {
    loop {
        let rests_on_unproved = |rule: &Rule| {
            let mut callees = rule.clauses.iter().flat_map(premises).map(|run| run.relation);
            callees.any(|callee| unproved.contains(&callee) && !classes[callee.0].is_empty())
        };
        match context.rules.iter().find(|(id, rule)| !unproved.contains(&id.relation) && rests_on_unproved(rule)) {
            Some((id, _)) => unproved.insert(id.relation),
            None => return unproved,
        };
    }
}

/// Whether the solver finds an invariant that implies the class, as that children are never negative.
fn never_fails(context: &Context, relation: RelationId, class: &Class) -> bool {
    let mut scene = Scene::new(context.language, relation);
    let outputs = scene.run_subject(relation);
    let claims = class.claims(&scene.inputs, &|place| outputs[place].clone());
    scene.problem.conditions.push(not(all(claims)));
    context.reach(&scene) == Reach::Never
}
