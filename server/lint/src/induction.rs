//! Tests what samples suggest against the rules, by induction on derivations.
//!
//! Each clause must keep every class equal, given that its runs do. Where one does not, the class is split by the
//! values that break it, until all that is left is inductive (van Eijk's method for equal signals in circuits). So
//! outputs that differ only for child values that no sample met are told apart all the same.

use std::collections::BTreeMap;

use semlens_ide::Code;
use semlens_language::{Clause, Expr, RelationId, Rule, RuleId, Value};
use semlens_smt::{Atom, Doubt, Outcome, Scene, all, not};

use super::class::Class;
use super::context::{Context, too_large};
use super::invariant::{Evidence, Invariant};
use super::survey::Survey;

/// How many classes that are not inductive get a search for a stronger invariant that is.
const SECOND_CHANCES: usize = 3;

/// `surveys` has one survey for each relation, or none.
pub(super) fn settle(context: &Context, surveys: Vec<Survey>) -> Vec<Invariant> {
    let matters = |class: &Class| class.matters(context.probe.has_interpreter);
    if !surveys.iter().flat_map(|survey| &survey.classes).any(matters) {
        return Vec::new();
    }
    let mut classes: Vec<Vec<Class>> = surveys.iter().map(|survey| survey.classes.clone()).collect();
    let (language, probe) = (context.language, context.probe);
    let unproved = refine(context, &mut classes);
    for (relation, classes) in language.relation_ids().zip(&classes) {
        if let Some(doubt) = unproved.get(&relation).filter(|_| classes.iter().any(Class::is_reported)) {
            context.leave(Code::EqualOutputs, &language.relation(relation).name, doubt.clone());
        }
    }
    // Work that was cut short has not looked for the rare cases.
    if probe.stop.check().is_err() && !unproved.is_empty() {
        return Vec::new();
    }

    let mut chances = 0..SECOND_CHANCES;
    let mut invariants = Vec::new();
    for ((relation, survey), inductive) in context.language.relation_ids().zip(&surveys).zip(classes) {
        let mut add = |class: &Class, is_proved: bool| {
            let evidence = match context.decider.solver_name() {
                Some(solver) if is_proved => Evidence::Proved { solver, learned: context.rests_on_learned(relation) },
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
                parts.for_each(|part| add(part, !unproved.contains_key(&relation)));
            }
        }
    }
    invariants
}

/// For each relation of which the claims are not proved, the most pressing reason.
type Unproved = BTreeMap<RelationId, Doubt>;

/// Splits classes until no clause is found to break one.
fn refine(context: &Context, classes: &mut [Vec<Class>]) -> Unproved {
    loop {
        let (mut unproved, mut changed) = (Unproved::new(), false);
        let mut leave = |id: RuleId, doubt: Doubt| {
            let known = unproved.entry(id.relation).or_insert(doubt.clone());
            *known = doubt.min(known.clone());
        };
        for id in context.language.rule_ids() {
            let Some(rule) = context.rules.get(&id) else {
                leave(id, Doubt::Undecided("a production has no rule".into()));
                continue;
            };
            for clause in &rule.clauses {
                while !classes[id.relation.0].is_empty() {
                    match split(context, id, clause, classes) {
                        Ok(Some(parts)) => (classes[id.relation.0], changed) = (parts, true),
                        Ok(None) => break,
                        Err(doubt) => {
                            leave(id, doubt);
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

/// What is left of the relation's classes, if this clause breaks one.
fn split(context: &Context, id: RuleId, clause: &Clause, classes: &[Vec<Class>]) -> Result<Option<Vec<Class>>, Doubt> {
    if context.is_stopped() {
        return Err(Doubt::Stopped);
    }
    let (language, own) = (context.language, &classes[id.relation.0]);
    let mut scene = Scene::of_production(language, id, &[]);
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
    let applied = scene.apply(clause, &wanted, &hypothesis).ok_or_else(too_large)?;
    let output = |output| applied.outputs[wanted.partition_point(|&before| before < output)].clone();
    let claims: Vec<Expr> = own.iter().flat_map(|class| class.claims(&scene.inputs, &output)).collect();
    scene.assume_deterministic();
    scene.problem.conditions.extend(applied.guards.iter().cloned().chain([not(all(claims.clone()))]));
    let broken = Some(Value::Bool(false));
    match context.decider.solve(&scene.problem, &claims)? {
        Outcome::Impossible => Ok(None),
        Outcome::Found(truths) if truths.contains(&broken) => {
            let mut holds = truths.iter().map(|truth| *truth != broken);
            Ok(Some(own.iter().flat_map(|class| class.split(&mut holds)).collect()))
        }
        Outcome::Found(_) => Err(Doubt::Undecided("the solver gave a value that cannot be read".into())),
    }
}

/// A proof that takes an unproved claim for granted is none.
fn with_dependents(context: &Context, classes: &[Vec<Class>], mut unproved: Unproved) -> Unproved {
    loop {
        let doubt = |rule: &Rule| {
            let callees = rule.clauses.iter().flat_map(Clause::runs).map(|run| run.relation);
            callees.filter(|callee| !classes[callee.0].is_empty()).find_map(|callee| unproved.get(&callee).cloned())
        };
        let mut open = context.rules.iter().filter(|(id, _)| !unproved.contains_key(&id.relation));
        match open.find_map(|(id, rule)| Some((id.relation, doubt(rule)?))) {
            Some((relation, doubt)) => unproved.insert(relation, doubt),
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
    context.reaches(&scene) == Ok(false)
}
