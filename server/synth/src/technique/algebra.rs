//! Linear algebra and number theory, for the techniques that solve for constants.

use dashu_int::IBig;
use dashu_int::ops::{Gcd, RemEuclid};
use semlens_language::Value;

use crate::expr::number_in;
use crate::solver::Solver;
use crate::table::{Goal, Term};

/// Integer and rational coefficients are found modulo this prime, and then tried exactly.
pub const PRIME: u128 = (1 << 61) - 1;
/// Rows beyond the number of unknowns. Without them anything would fit.
const SPARE_ROWS: usize = 3;
/// Rows are often alike, so several times the spare rows are taken.
const EXTRA_ROWS: usize = 12;
/// A fraction with a larger numerator is more likely an accident of the modulus.
const MAX_NUMERATOR: i128 = 1 << 40;
const MAX_DENOMINATOR: i128 = 1 << 12;

/// The constant and then each term's factor, modulo a number of at most 2^64. Earlier terms are preferred.
pub fn coefficients(solver: &Solver, goal: &Goal, terms: &[&Term], modulus: u128) -> Option<Vec<u128>> {
    let (table, wanted) = (solver.table, goal.as_term());
    let equation = |row: usize| -> Option<Vec<u128>> {
        let residues = terms
            .iter()
            .chain([&&wanted])
            .map(|term| residue(&table.value_at(term, row)?, modulus))
            .collect::<Vec<_>>();
        [Some(1)].into_iter().chain(residues).collect()
    };
    let rows = solver.working_rows(goal, terms.len() * 3 / 2 + EXTRA_ROWS);
    table.meter.spend(rows.len() * (terms.len() + 2).pow(2) / 8);
    eliminate(rows.into_iter().map(equation).collect::<Option<_>>()?, modulus)
}

fn residue(value: &Value, modulus: u128) -> Option<u128> {
    let of = |number: IBig| u128::try_from(number.rem_euclid(IBig::from(modulus))).ok();
    let Some(ratio) = value.as_real() else { return of(number_in(value)?) };
    Some(of(ratio.numerator().clone())? * inverse(of(ratio.denominator().clone().into())?, modulus)? % modulus)
}

/// The number of least magnitude with this residue.
pub fn centred(residue: u128, modulus: u128) -> i128 {
    if residue > modulus / 2 { residue as i128 - modulus as i128 } else { residue as i128 }
}

/// The remainders of Euclid's algorithm, each with the factor of `number` that gives it.
fn remainders(number: u128, modulus: u128) -> impl Iterator<Item = (i128, i128)> {
    let start = ((modulus as i128, 0), (number as i128, 1));
    let steps = std::iter::successors(Some(start), |&(last, own): &((i128, i128), (i128, i128))| {
        let quotient = last.0.checked_div(own.0)?;
        Some((own, (last.0 - quotient * own.0, last.1 - quotient * own.1)))
    });
    steps.map(|(_, own)| own)
}

fn inverse(number: u128, modulus: u128) -> Option<u128> {
    let (_, factor) = remainders(number, modulus).find(|(remainder, _)| *remainder == 1)?;
    Some(factor.rem_euclid(modulus as i128) as u128)
}

/// The denominator of the small fraction with this residue, or 1.
pub fn denominator(residue: u128) -> u128 {
    let small = remainders(residue, PRIME).find(|(numerator, _)| *numerator < MAX_NUMERATOR);
    small.map(|(_, by)| by.abs()).filter(|by| *by < MAX_DENOMINATOR).unwrap_or(1) as u128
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

pub fn gcd(numbers: impl Iterator<Item = IBig>) -> IBig {
    let mut divisor = IBig::ZERO;
    for number in numbers.filter(|number| !number.is_zero()) {
        divisor = (&divisor).gcd(&number).into();
        if divisor == IBig::ONE {
            break;
        }
    }
    divisor
}

/// Bareiss's elimination, up to sign.
pub fn determinant(mut matrix: Vec<Vec<IBig>>) -> IBig {
    let mut previous = IBig::ONE;
    for step in 0..matrix.len() {
        let Some(row) = (step..matrix.len()).find(|&row| !matrix[row][step].is_zero()) else { return IBig::ZERO };
        matrix.swap(step, row);
        let pivot = matrix[step].clone();
        for row in &mut matrix[step + 1..] {
            let factor = row[step].clone();
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(entry, above)| *entry = (&*entry * &pivot[step] - &factor * above) / &previous);
        }
        previous = pivot[step].clone();
    }
    previous
}

/// The weights of the columns, fitted along with a constant on the rows that floats hold exactly.
pub fn least_squares(columns: &[Vec<IBig>], wanted: &[IBig]) -> Option<Vec<f64>> {
    let size = columns.len() + 1;
    let (mut normal, one) = (vec![vec![0f64; size + 1]; size], IBig::ONE);
    for row in 0..wanted.len() {
        let numbers = columns.iter().map(|column| &column[row]).chain([&one, &wanted[row]]);
        let Some(floats) = numbers.map(|n| i32::try_from(n).ok().map(f64::from)).collect::<Option<Vec<_>>>() else {
            continue;
        };
        for (equation, factor) in normal.iter_mut().zip(&floats) {
            equation.iter_mut().zip(&floats).for_each(|(entry, float)| *entry += factor * float);
        }
    }
    for step in 0..size {
        let pivot: Vec<f64> = normal[step].iter().map(|entry| entry / normal[step][step]).collect();
        for equation in &mut normal {
            let factor = equation[step];
            equation.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= factor * above);
        }
        normal[step] = pivot;
    }
    normal[..size - 1].iter().map(|equation| Some(equation[size]).filter(|weight| weight.is_finite())).collect()
}
