//! The search for two ways to meet one clause that differ in a value that matters.

use semlens_language::print::Symbol;
use semlens_language::read::{Formula, Undetermined};
use semlens_language::{Expr, Name, Param, RuleId, Var};
use semlens_smt::{Decider, Doubt, Outcome, Scene, all, equal, not};

use super::words::{equations, given, value};

/// A variable that can take two values while the inputs and the results of the premises stay the same.
pub(super) struct Latitude {
    /// A place in `Formula::locals`: an output, or an input of a premise.
    pub local: usize,
    pub witness: String,
}

/// Only the variables in `open` and those that are computed from them may differ.
pub(super) fn latitude(
    decider: &Decider,
    (id, children): (RuleId, &[Name]),
    formula: &Formula,
    open: &[&Undetermined],
) -> Result<Option<Latitude>, Doubt> {
    let mut watched: Vec<usize> = open.iter().flat_map(|open| open.outputs.iter().copied()).collect();
    if watched.is_empty() {
        return Ok(None);
    }
    watched.extend(formula.premises.iter().flat_map(|premise| &premise.inputs).flat_map(locals));
    let results: Vec<usize> = formula.premises.iter().flat_map(|premise| &premise.outputs).flat_map(locals).collect();
    let others = formula.undetermined.iter().filter(|other| !other.constrained && !open.contains(other));
    let held: Vec<usize> = others.map(|other| other.local).chain(results).collect();
    watched.retain(|local| !held.contains(local));

    let mut scene = Scene::of_production(decider.language, id, children);
    let mut fixed = scene.value_unknowns();
    let (mut first, mut second) = (Vec::new(), Vec::new());
    for (place, local) in formula.locals.iter().enumerate() {
        let param = Param { name: local.name.clone(), sort: local.sort.clone() };
        let unknown = scene.problem.unknown(param.clone());
        if held.contains(&place) {
            fixed.push(unknown.clone());
            second.push(unknown.clone());
        } else {
            second.push(scene.problem.unknown(param));
        }
        first.push(unknown);
    }
    for locals in [&first, &second] {
        formula.conjuncts.iter().for_each(|conjunct| scene.assume(&conjunct.expr, locals));
    }
    let pairs: Vec<[Expr; 2]> = watched.iter().map(|&local| [first[local].clone(), second[local].clone()]).collect();
    scene.problem.conditions.push(not(all(pairs.iter().cloned().map(|[one, other]| equal(one, other)))));

    let Outcome::Found(values) = decider.solve(&scene.problem, &[pairs.as_flattened(), &fixed].concat())? else {
        return Ok(None);
    };
    let (pairs, rest) = values.split_at(2 * watched.len());
    let differing = watched.iter().zip(pairs.chunks(2)).find_map(|(&local, pair)| match pair {
        [Some(one), Some(other)] if one != other => Some((local, one.min(other), one.max(other))),
        _ => None,
    });
    let (local, one, other) =
        differing.ok_or_else(|| Doubt::Undecided("the solver gave a value that cannot be read".into()))?;
    let names: Vec<Name> = fixed.iter().filter_map(|unknown| scene.problem.name(unknown)).collect();
    let (given, name) = (given(&equations(names.iter().zip(rest))), Symbol(&formula.locals[local].name));
    let witness = format!("{given}the clause holds of both {name} = {} and {name} = {}", value(one), value(other));
    Ok(Some(Latitude { local, witness }))
}

fn locals(expr: &Expr) -> impl Iterator<Item = usize> + use<> {
    expr.vars().into_iter().filter_map(|var| if let Var::Local(local) = var { Some(local) } else { None })
}
