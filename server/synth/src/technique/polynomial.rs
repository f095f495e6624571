//! Polynomials whose coefficients are solved for, not enumerated.

use dashu_int::IBig;
use itertools::Itertools;
use semlens_language::{Expr, Kind, Op, Value};

use super::algebra::{PRIME, centred, coefficients, denominator};
use crate::build::{binary, number, ring, sum, width};
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Term};

/// Higher degrees have too many monomials for the rows at hand.
const MAX_DEGREE: usize = 4;

pub struct Polynomial;

impl Technique for Polynomial {
    fn applies(&self, _: &Solver, goal: &Goal, _: Scope) -> bool {
        ring(&goal.sort).is_some()
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let (times, most) = (ring(&goal.sort)?.mul, scope.budget().monomials);
        let atoms = solver.atoms_of(&goal.sort).filter(|atom| atom.is_known_on(&goal.rows)).collect_vec();
        // Each monomial with the place of its last factor.
        let mut monomials: Vec<(Term, usize)> = atoms.iter().map(|&atom| atom.clone()).zip(0..).collect();
        let mut highest = 0..monomials.len();
        for _ in 0..MAX_DEGREE {
            if let Some(term) = combination(solver, goal, &monomials.iter().map(|(term, _)| term).collect_vec()) {
                return Some(term);
            }
            let factors = highest.clone().flat_map(|at| (monomials[at].1..atoms.len()).map(move |atom| (at, atom)));
            let factors = factors.take(most + 1).collect_vec();
            if factors.is_empty() || monomials.len() + factors.len() > most {
                break;
            }
            highest = monomials.len()..monomials.len() + factors.len();
            for (place, atom) in factors {
                monomials.push((solver.table.apply(times.clone(), &[&monomials[place].0, atoms[atom]])?, atom));
            }
        }
        // A flag or a field may be added in, as it is converted in one way.
        let converted = solver.converted(&goal.sort).into_iter().filter(|term| term.is_known_on(&goal.rows));
        converted.take(most / 2).find_map(|term| combination(solver, goal, &[&atoms[..], &[&term]].concat()))
    }
}

/// A sum of multiples of the terms and a constant, perhaps over a common divisor.
pub fn combination(solver: &Solver, goal: &Goal, terms: &[&Term]) -> Option<Term> {
    let (table, sort, ring) = (solver.table, &goal.sort, ring(&goal.sort)?);
    let modulus = width(sort).map_or(PRIME, |width| 1 << width.min(u64::BITS));
    let factors = coefficients(solver, goal, terms, modulus)?.split_off(1);
    let common = |divisor: u128, factor: &u128| {
        Some(divisor * denominator(factor * divisor % PRIME)).filter(|it| *it < 1 << u16::BITS)
    };
    let divisor = if modulus == PRIME { factors.iter().try_fold(1, common)? } else { 1 };
    let factors = factors.iter().map(|factor| IBig::from(centred(factor * divisor % modulus, modulus)));
    let multiples = factors.zip(terms.iter().map(|term| term.expr.clone())).collect_vec();
    let by = table.constant(number(sort, divisor.into()), sort.clone());

    // The constant is read off one row, so it may be of any size.
    let whole = table.apply(ring.mul, &[&goal.as_term(), &by])?;
    let rest = table.apply(ring.sub, &[&whole, &table.eval(&sum(sort, multiples.clone(), &IBig::ZERO))?])?;
    let total = match table.value_at(&rest, goal.rows.iter().next()?)? {
        Value::Int(constant) => sum(sort, multiples, &constant),
        Value::BitVec(constant) => sum(sort, multiples, &constant.signed()),
        constant => match constant.as_real()? {
            whole if whole.denominator().is_one() => sum(sort, multiples, whole.numerator()),
            _ => binary(ring.add, &sum(sort, multiples, &IBig::ZERO), &Expr::Const(constant)),
        },
    };
    let divide = || match sort.kind() {
        Kind::Real => Some(Op::resolve("/", &[], &[sort.clone(), sort.clone()])?.0),
        _ => Some(Op::Div),
    };
    table.meeting(goal, &if divisor == 1 { total } else { binary(divide()?, &total, &by.expr) })
}
