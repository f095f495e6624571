//! Samples on the boundaries that a rule draws, and in the cases that it rarely takes.

use dashu_int::IBig;
use rand::Rng as _;
use rustc_hash::FxHashMap;
use semlens_language::{Clause, Expr, Op, Query, Rule, Step, Value};
use semlens_oracle::Halt;

use super::execute::{Execution, execute};
use crate::ask::{Asker, Example};
use crate::build::number;
use crate::random::{Rng, pick};
use crate::sample::{Sampler, offset};

/// Every expression of a clause.
pub fn expressions(clause: &Clause) -> impl Iterator<Item = &Expr> {
    let in_steps = clause.steps.iter().flat_map(|step| match step {
        Step::Run(run) => &run.inputs[..],
        Step::Guard(expr) | Step::Bind(_, expr) => std::slice::from_ref(expr),
    });
    in_steps.chain(&clause.outputs)
}

/// The two sides of each comparison in a clause.
fn comparisons(clause: &Clause) -> Vec<(&Expr, &[Expr])> {
    use Op::*;
    let mut found = Vec::new();
    for expr in expressions(clause) {
        expr.walk(&mut |expr| match expr {
            Expr::App(
                Eq | Lt | Le | Gt | Ge | BvUlt | BvUle | BvUgt | BvUge | BvSlt | BvSle | BvSgt | BvSge,
                sides,
            ) if sides.len() == 2 && !found.contains(&(expr, &sides[..])) => {
                found.push((expr, &sides[..]));
            }
            _ => {}
        });
    }
    found
}

fn as_number(value: &Value) -> Option<IBig> {
    match value {
        Value::Int(number) => Some(number.clone()),
        Value::BitVec(vector) => Some(vector.bits().clone().into()),
        _ => None,
    }
}

/// How far apart the sides of a comparison are.
fn margin(sides: &[Expr], execution: &Execution) -> Option<IBig> {
    let side = |place: usize| as_number(&sides[place].eval(&execution.env()).ok()?);
    Some(side(0)? - side(1)?)
}

/// Moves one number of a sample to where a comparison tips, by the secant through two runs.
pub fn to_boundaries(
    rule: &Rule,
    seen: &[Execution],
    sampler: &Sampler,
    asker: &Asker,
    tries: usize,
    rng: &mut Rng,
) -> Result<Vec<Query>, Halt> {
    let comparisons: Vec<_> = rule.clauses.iter().map(comparisons).collect();
    let starts: Vec<&Execution> =
        seen.iter().filter(|run| comparisons.get(run.clause).is_some_and(|found| !found.is_empty())).collect();
    let mut attempt = || {
        let start =
            [pick(&starts, rng)?, pick(&starts, rng)?].into_iter().min_by_key(|start| start.query.term.size())?;
        let (slot, sort) = pick(&sampler.slots(&start.query), rng)?.clone();
        let from = as_number(slot.get(&start.query)?)?;
        Some((slot.set(&start.query, number(&sort, &from + 1)), (*start, slot, sort, from)))
    };
    let (nudged, attempts): (Vec<Query>, Vec<_>) =
        (0..tries).filter_map(|_| attempt()).filter(|(query, _)| sampler.admits(query)).unzip();

    let mut queries = Vec::new();
    for (nudged, (start, slot, sort, from)) in execute(rule, nudged, asker)?.iter().zip(attempts) {
        let roots = comparisons[start.clause].iter().filter_map(|(_, sides)| {
            let before = margin(sides, start)?;
            let slope = Some(margin(sides, nudged)? - &before).filter(|slope| !slope.is_zero())?;
            Some(&from - before / slope)
        });
        if let Some(root) = pick(&roots.collect::<Vec<_>>(), rng) {
            let offsets = [IBig::ZERO, IBig::from(if rng.random() { 1 } else { -1 }), offset(rng), offset(rng)];
            queries.extend(offsets.map(|offset| slot.set(&start.query, number(&sort, root + offset))));
        }
    }
    queries.retain(|query| sampler.admits(query));
    Ok(queries)
}

/// A few queries from each of the cases that the runs fell into, the rarest case first. Empty if there is one case.
pub fn rare_cases(rule: &Rule, seen: &[Execution]) -> Vec<Query> {
    let comparisons: Vec<_> = rule.clauses.iter().map(comparisons).collect();
    let mut cases: FxHashMap<(usize, Vec<bool>), Vec<&Query>> = FxHashMap::default();
    for run in seen {
        let tests = comparisons.get(run.clause).into_iter().flatten().take(6);
        cases
            .entry((run.clause, tests.map(|(test, _)| test.holds(&run.env()) == Ok(true)).collect()))
            .or_default()
            .push(&run.query);
    }
    let mut cases: Vec<_> = cases.into_iter().collect();
    cases.sort_by(|a, b| (a.1.len(), &a.0).cmp(&(b.1.len(), &b.0)));
    cases.pop();
    cases.into_iter().take(8).flat_map(|(_, queries)| queries.into_iter().take(8).cloned()).collect()
}

/// For each Boolean output that is mostly one way, some queries on which it is the other.
pub fn rare_outputs(examples: &[Example], rng: &mut Rng) -> Vec<Query> {
    let results: Vec<_> =
        examples.iter().filter_map(|example| Some((&example.query, example.answer.outputs()?))).collect();
    let mut queries = Vec::new();
    for output in 0..results.first().map_or(0, |(_, outputs)| outputs.len()) {
        for truth in [true, false] {
            let rare: Vec<&Query> = results
                .iter()
                .filter(|(_, outputs)| outputs[output] == Value::Bool(truth))
                .map(|(query, _)| *query)
                .collect();
            if rare.len() * 6 < results.len() {
                queries.extend((0..rare.len().min(16)).filter_map(|_| pick(&rare, rng).map(|&query| query.clone())));
            }
        }
    }
    queries
}
