//! Samples on the boundaries that a rule draws: one number is moved to where a comparison tips, by a secant.

use dashu_int::IBig;
use itertools::Itertools;
use semlens_language::{Clause, Expr, Op, Query};

use super::execute::{Execution, execute};
use super::seen::UNFOLDED;
use super::trial::{Probe, Trial};
use crate::ask::length;
use crate::build::number;
use crate::expr::{number_in, parts, unfolded};
use crate::random::pick;
use crate::report::Failure;
use crate::sample::slots;

/// The tries for each comparison, and the most in all.
const TRIES: usize = 12;
const MOST: usize = 72;

pub struct Boundaries;

/// The two sides of each comparison in a clause.
fn comparisons(clause: &Clause) -> Vec<[Expr; 2]> {
    use Op::*;
    let sides = |part: &Expr| match part {
        Expr::App(Eq | Lt | Le | Gt | Ge | BvUlt | BvUle | BvUgt | BvUge | BvSlt | BvSle | BvSgt | BvSge, sides) => {
            sides.iter().cloned().collect_array()
        }
        _ => None,
    };
    clause
        .exprs()
        .flat_map(|expr| parts(&unfolded(expr, UNFOLDED)).into_iter().filter_map(sides).collect_vec())
        .unique()
        .collect()
}

/// How far apart the sides of a comparison are.
fn margin([left, right]: &[Expr; 2], execution: &Execution) -> Option<IBig> {
    let side = |side: &Expr| number_in(&side.eval(&execution.run.env()).ok()?);
    Some(side(left)? - side(right)?)
}

impl Probe for Boundaries {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let (sampler, mut rng) = (trial.sampler, trial.rng.clone());
        let comparisons = trial.rule.clauses.iter().map(comparisons).collect_vec();
        let of = |execution: &Execution| comparisons.get(execution.run.clause()).map_or(&[][..], Vec::as_slice);
        let starts =
            trial.agreeing().map(|record| &record.execution).filter(|start| !of(start).is_empty()).collect_vec();
        let mut attempt = || {
            let start = *[pick(&starts, &mut rng)?, pick(&starts, &mut rng)?]
                .into_iter()
                .min_by_key(|start| length(start.query()))?;
            let numbers = slots(sampler.language, start.query())
                .into_iter()
                .filter_map(|(slot, sort)| Some((number_in(slot.get(start.query())?)?, slot, sort)));
            let numbers = numbers.collect_vec();
            // In a wide state, a child's own numbers are the likeliest to be felt.
            let (from, slot, sort) = [pick(&numbers, &mut rng)?, pick(&numbers, &mut rng)?]
                .into_iter()
                .min_by_key(|it| matches!(it.1, crate::sample::Slot::Input(_)))?
                .clone();
            Some((slot.set(start.query(), number(sort, &from + 1)), (start, slot, sort, from)))
                .filter(|(query, _)| sampler.admits(query))
        };
        let tries = trial.scaled(MOST.min(TRIES * comparisons.iter().map(Vec::len).sum::<usize>()));
        let (nudged, attempts): (Vec<Query>, Vec<_>) = (0..tries).filter_map(|_| attempt()).unzip();

        let mut queries = Vec::new();
        let nudged = execute(trial.rule, nudged.into_iter().map(|query| (query, false)), trial.asker)?;
        for (nudged, (start, slot, sort, from)) in nudged.iter().zip(attempts) {
            let roots = of(start).iter().filter_map(|sides| {
                let before = margin(sides, start)?;
                let slope = Some(margin(sides, nudged)? - &before).filter(|slope| !slope.is_zero())?;
                Some(&from - before / slope)
            });
            if let Some(root) = pick(&roots.collect_vec(), &mut rng) {
                // Values further off bisect a threshold that is not yet in its place.
                let further = sampler.values().near(sort, &number(sort, root.clone()), &mut rng);
                let values = (-1..=1).map(|step| number(sort, root + step)).chain(further);
                queries
                    .extend(values.map(|value| slot.set(start.query(), value)).filter(|query| sampler.admits(query)));
            }
        }
        trial.try_all(queries).map(drop)
    }
}
