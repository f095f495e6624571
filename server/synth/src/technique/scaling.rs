//! One small term, scaled and shifted by unknown constants, perhaps with rounding or modulo a constant.

use dashu_int::IBig;
use dashu_int::ops::{Abs, DivEuclid, DivRemEuclid, RemEuclid};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Sort, Value};

use super::algebra::gcd;
use super::polynomial::combination;
use crate::build::{binary, number, plus, sum, width};
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Term, fits_word};

/// The rows that constants are read from, and the fewest that tell anything.
pub const ROWS: usize = 160;
pub const FEWEST_ROWS: usize = 6;
/// A slope can mimic fewer steps than this on any sample, and then goes on where they do not.
const FEWEST_STEPS: usize = 7;
/// Later convergents have denominators that nobody writes.
const CONVERGENTS: usize = 12;

/// A term's number and the wanted number, in one row.
pub type Point = (IBig, IBig);

pub struct Scaling;

impl Technique for Scaling {
    fn applies(&self, _: &Solver, goal: &Goal, _: Scope) -> bool {
        goal.sort != Sort::Bool && fits_word(&goal.sort) && goal.rows.count() >= FEWEST_ROWS
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let mut terms = solver.small_terms().filter(|term| term.sort == goal.sort && term.is_known_on(&goal.rows));
        terms.find_map(|term| scaled(solver, goal, term)).or_else(|| multiple(solver, goal, scope))
    }
}

pub fn scaled(solver: &Solver, goal: &Goal, term: &Term) -> Option<Term> {
    let mut wanted = FxHashMap::default();
    solver.table.spend_pass();
    goal.rows
        .iter()
        .all(|row| *wanted.entry(term.words[row]).or_insert(goal.words[row]) == goal.words[row])
        .then_some(())?;
    let number = |word| solver.table.number(word, &goal.sort);
    let points = goal.rows.iter().take(ROWS).map(|row| Some((number(term.words[row])?, number(goal.words[row])?)));
    let points = points.collect::<Option<Vec<Point>>>()?;
    // A bit-vector has no values beyond its range for a slope to go on to.
    let fewest = if width(&goal.sort).is_some() { FEWEST_STEPS / 2 } else { FEWEST_STEPS };
    let is_slope = wanted.values().unique().count() >= fewest;
    let mut guesses = if is_slope { divisions(&goal.sort, &term.expr, &points) } else { Vec::new() };
    guesses.extend(remainder(&goal.sort, &term.expr, &points));
    combination(solver, goal, &[term]).or_else(|| guesses.iter().find_map(|expr| solver.meeting(goal, expr)))
}

/// Where all wanted integers are a step apart, such as a number rounded to tens, solves for the count of steps.
fn multiple(solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
    let number = |(word, _)| solver.table.value(word, &goal.sort)?.as_int().cloned();
    let wanted: Vec<IBig> = goal.commonest().into_iter().map(number).collect::<Option<_>>()?;
    let step = gcd(wanted.iter().map(|number| number - &wanted[0]));
    (step > IBig::ONE && wanted.len() >= FEWEST_ROWS - 1).then_some(())?;
    let rest = IBig::from((&wanted[0]).rem_euclid(&step));
    let steps = solver.table.subgoal(goal, Sort::Int, |_, value| Some(Value::Int((value.as_int()? - &rest) / &step)));
    let steps = solver.solve(&steps, scope.inner().light().without_cases())?;
    solver.meeting(goal, &sum(&Sort::Int, [(step, steps.expr)], &rest))
}

/// `term` and an offset modulo a constant, in a range that starts at zero, at one, half the modulus below zero, or
/// wherever the points do.
fn remainder(sort: &Sort, term: &Expr, points: &[Point]) -> Vec<Expr> {
    let shift = &points[0].1 - &points[0].0;
    let modulus = gcd(points.iter().map(|(given, wanted)| wanted - given - &shift));
    if modulus <= IBig::ONE {
        return Vec::new();
    }
    let op = if width(sort).is_some() { Op::BvUrem } else { Op::Mod };
    let from = |low: IBig| {
        let offset = IBig::from((&shift - &low).rem_euclid(&modulus));
        let offset = if &offset * 2 > modulus { offset - &modulus } else { offset };
        plus(sort, &binary(op.clone(), &plus(sort, term, &offset), &Expr::Const(number(sort, modulus.clone()))), &low)
    };
    let lowest = points.iter().map(|(_, wanted)| wanted.clone()).min();
    [IBig::ZERO, IBig::ONE, -(&modulus / 2u8)].into_iter().chain(lowest).map(from).collect()
}

/// Rounded multiples of `term`. The slope is a convergent of the one between the outermost points.
fn divisions(sort: &Sort, term: &Expr, points: &[Point]) -> Vec<Expr> {
    let (Some(low), Some(high)) = (points.iter().min(), points.iter().max()) else { return Vec::new() };
    let (mut rise, mut run) = (&high.1 - &low.1, &high.0 - &low.0);
    let (mut last, mut before) = ((IBig::ONE, IBig::ZERO), (IBig::ZERO, IBig::ONE));
    let mut found = Vec::new();
    for _ in 0..CONVERGENTS {
        if run.is_zero() {
            break;
        }
        let (quotient, rest) = rise.div_rem_euclid(&run);
        (rise, run) = (run, rest.into());
        // The slope is only nearly right, so the last quotient may be one short.
        for quotient in &[quotient.clone(), &quotient + 1u8] {
            let (factor, divisor) = (quotient * &last.0 + &before.0, quotient * &last.1 + &before.1);
            if divisor > IBig::ONE && !factor.is_zero() {
                found.extend(division(sort, term, points, &factor, &divisor));
            }
        }
        (last, before) = ((&quotient * &last.0 + &before.0, &quotient * &last.1 + &before.1), last);
    }
    found
}

/// `(factor * term + offset) div divisor`, if some offset fits all points.
pub fn division(sort: &Sort, term: &Expr, points: &[Point], factor: &IBig, divisor: &IBig) -> Option<Expr> {
    let mut bounds = points.iter().map(|(given, wanted)| divisor * wanted - factor * given);
    let first = bounds.next()?;
    let (mut least, mut most) = (first.clone(), first + divisor - 1u8);
    for bound in bounds {
        most = most.min(&bound + divisor - 1u8);
        least = least.max(bound);
        if least > most {
            return None;
        }
    }
    let op = if width(sort).is_some() { Op::BvUdiv } else { Op::Div };
    let divide = |dividend: &Expr| binary(op.clone(), dividend, &Expr::Const(number(sort, divisor.clone())));
    let times = |expr: &Expr, constant: &IBig| sum(sort, [(factor.clone(), expr.clone())], constant);
    let multiple_of = |step: &IBig| Some(&most - (&most).rem_euclid(step)).filter(|offset| *offset >= least);
    Some(if let Some(offset) = multiple_of(divisor) {
        plus(sort, &divide(&times(term, &IBig::ZERO)), &offset.div_euclid(divisor))
    } else if let Some(offset) = multiple_of(factor).filter(|offset| offset.abs() >= *divisor) {
        divide(&times(&plus(sort, term, &(offset / factor)), &IBig::ZERO))
    } else {
        let usual = [divisor / 2u8, divisor - 1u8].into_iter().find(|offset| least <= *offset && *offset <= most);
        divide(&times(term, &usual.unwrap_or(least)))
    })
}
