//! Polynomials whose coefficients are solved for, not enumerated.

use dashu_int::IBig;
use dashu_int::ops::RemEuclid;
use semlens_language::{Op, Sort};

use super::Solver;
use super::table::{Goal, Term};
use super::words::{MISSING, is_small};
use crate::build::{binary, int, sum};

/// Integer coefficients are found modulo this prime, and then tried exactly.
const PRIME: u128 = (1 << 61) - 1;
/// Rows beyond the number of unknowns. Without them anything would fit.
const SPARE_ROWS: usize = 3;

impl Solver<'_> {
    pub(super) fn polynomial(&self, goal: &Goal) -> Option<Term> {
        let is_known = |atom: &&Term| atom.sort == goal.sort && goal.rows.iter().all(|row| atom.words[row] != MISSING);
        let atoms: Vec<&Term> = self.atoms.iter().filter(is_known).collect();
        let times = if goal.sort == Sort::Int { Op::Mul } else { Op::BvMul };
        let most = self.effort.pick(20, 56, 90);

        // Each monomial with the place of its last factor.
        let mut monomials: Vec<(Term, usize)> = atoms.iter().map(|&atom| atom.clone()).zip(0..).collect();
        let mut highest = 0..monomials.len();
        for _ in 0..self.effort.pick(3, 4, 5) {
            if let Some(term) = self.combination(goal, &monomials.iter().map(|(term, _)| term).collect::<Vec<_>>()) {
                return Some(term);
            }
            let factors =
                highest.clone().flat_map(|place| (monomials[place].1..atoms.len()).map(move |atom| (place, atom)));
            let factors: Vec<(usize, usize)> = factors.take(most + 1).collect();
            if factors.is_empty() || monomials.len() + factors.len() > most {
                break;
            }
            highest = monomials.len()..monomials.len() + factors.len();
            for (place, atom) in factors {
                monomials.push((self.table.apply(times.clone(), &[&monomials[place].0, atoms[atom]])?, atom));
            }
        }
        None
    }

    /// A sum of multiples of the terms and a constant; for integers, perhaps over a common divisor.
    pub(super) fn combination(&self, goal: &Goal, terms: &[&Term]) -> Option<Term> {
        let modulus = match goal.sort {
            Sort::Int => PRIME,
            Sort::BitVec(width @ ..=64) => 1 << width,
            _ => return None,
        };
        let solution = self.coefficients(goal, terms, modulus)?;
        let divisors = if goal.sort == Sort::Int { &[1u8, 2, 6, 4, 12, 24][..] } else { &[1] };
        let scaled =
            |divisor: u8| solution.iter().map(move |factor| centred(factor * u128::from(divisor) % modulus, modulus));
        let divisor = *divisors.iter().min_by_key(|&&divisor| scaled(divisor).skip(1).map(i128::abs).max())?;
        let multiples = || scaled(divisor).skip(1).map(IBig::from).zip(terms.iter().map(|term| term.expr.clone()));

        // The constant is read off one row, so it may be of any size.
        let row = goal.rows.iter().next()?;
        let rest = self.table.eval(&sum(&goal.sort, multiples(), &IBig::ZERO))?;
        let number = |word| self.table.number(word, &goal.sort);
        let mut constant = number(goal.words[row])? * divisor - number(rest.words[row])?;
        if goal.sort != Sort::Int {
            constant = centred(u128::try_from(constant.rem_euclid(IBig::from(modulus))).ok()?, modulus).into();
        }
        let total = sum(&goal.sort, multiples(), &constant);
        self.table.meeting(goal, &if divisor == 1 { total } else { binary(Op::Div, &total, &int(divisor)) })
    }

    /// The constant and then each term's factor, modulo a number of at most 2^64. Earlier terms are preferred.
    pub(super) fn coefficients(&self, goal: &Goal, terms: &[&Term], modulus: u128) -> Option<Vec<u128>> {
        let residue = |word, sort: &Sort| match sort {
            Sort::Int if is_small(word) => Some(i128::from(word).rem_euclid(modulus as i128) as u128),
            _ => u128::try_from(self.table.number(word, sort)?.rem_euclid(IBig::from(modulus))).ok(),
        };
        let equation = |row: usize| -> Option<Vec<u128>> {
            let factors = terms.iter().map(|term| residue(term.words[row], &term.sort));
            [Some(1)].into_iter().chain(factors).chain([residue(goal.words[row], &goal.sort)]).collect()
        };
        let rows = self.working_rows(goal, terms.len() * 3 / 2 + 12);
        eliminate(rows.into_iter().map(equation).collect::<Option<_>>()?, modulus)
    }
}

/// The number of least magnitude with this residue.
pub fn centred(residue: u128, modulus: u128) -> i128 {
    if residue > modulus / 2 { residue as i128 - modulus as i128 } else { residue as i128 }
}

/// Gauss-Jordan elimination. An unknown without an invertible pivot is set to zero.
fn eliminate(mut equations: Vec<Vec<u128>>, modulus: u128) -> Option<Vec<u128>> {
    let unknowns = equations.first()?.len() - 1;
    let mut pivots = Vec::new();
    for column in 0..unknowns {
        let rank = pivots.len();
        let invertible = (rank..equations.len()).find_map(|row| Some((row, inverse(equations[row][column], modulus)?)));
        let Some((row, inverse)) = invertible else { continue };
        equations.swap(rank, row);
        let pivot: Vec<u128> = equations[rank].iter().map(|entry| entry * inverse % modulus).collect();
        for equation in equations.iter_mut().filter(|equation| equation[column] != 0) {
            let factor = modulus - equation[column];
            (column..=unknowns).for_each(|place| equation[place] = (equation[place] + factor * pivot[place]) % modulus);
        }
        equations[rank] = pivot;
        pivots.push(column);
    }
    let spare = &equations[pivots.len()..];
    if spare.len() < SPARE_ROWS || spare.iter().any(|equation| equation[unknowns] != 0) {
        return None;
    }
    let mut solution = vec![0; unknowns];
    pivots.iter().zip(&equations).for_each(|(&column, equation)| solution[column] = equation[unknowns]);
    Some(solution)
}

fn inverse(number: u128, modulus: u128) -> Option<u128> {
    let (mut remainders, mut factors) = ((modulus as i128, number as i128), (0i128, 1i128));
    while remainders.1 != 0 {
        let quotient = remainders.0 / remainders.1;
        remainders = (remainders.1, remainders.0 - quotient * remainders.1);
        factors = (factors.1, factors.0 - quotient * factors.1);
    }
    (remainders.0 == 1).then(|| factors.0.rem_euclid(modulus as i128) as u128)
}
