//! Scaling, division and remainder by unknown constants.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{Abs, DivEuclid, DivRemEuclid, Gcd, RemEuclid};
use semlens_language::{Expr, Op, Sort};

use super::bank::Bank;
use super::linear::centred;
use super::table::{Goal, Term};
use super::words::MISSING;
use super::{Effort, Solver};
use crate::build::{binary, collected, int, number, plus, sum};

/// A term's number and the wanted number, in one row.
type Point = (IBig, IBig);

impl Solver<'_> {
    /// One small term, scaled and shifted by constants, perhaps with rounding or modulo a constant.
    pub(super) fn scaled(&self, goal: &Goal) -> Option<Term> {
        let rows: Vec<usize> = goal.rows.iter().take(160).collect();
        let is_known = |term: &&Term| term.sort == goal.sort && rows.iter().all(|&row| term.words[row] != MISSING);
        let terms: Vec<&Term> = self.small_terms().map(|(term, _)| term).filter(is_known).collect();
        let numbers = |words: &[_]| rows.iter().map(|&row| self.table.number(words[row], &goal.sort)).collect();
        let wanted: Option<Vec<IBig>> = numbers(&goal.words);
        let wanted = wanted.filter(|wanted| wanted.len() > 5)?;

        let one_term = terms.iter().find_map(|term| self.scaled_term(goal, term));
        let one_term = one_term.or_else(|| self.multiple(goal, &wanted));
        if one_term.is_some() || self.effort == Effort::Glance {
            return one_term;
        }
        let atoms: Vec<&Term> = self.atoms.iter().filter(is_known).take(4).collect();
        let with_atoms = |term: &&Term| self.combination(goal, &[&atoms[..], &[*term]].concat());
        let linear = || terms.iter().skip(atoms.len()).take(self.effort.pick(0, 60, 400)).find_map(with_atoms);
        let columns: Option<Vec<Vec<IBig>>> = atoms.iter().map(|atom| numbers(&atom.words)).collect();
        let columns = columns.filter(|_| goal.sort == Sort::Int);
        let modular = || self.linear_modulo(goal, &atoms, columns.as_ref()?, &wanted);
        let rounded = || self.linear_rounded(goal, &atoms, columns.as_ref()?, &wanted);
        modular().or_else(rounded).or_else(linear).or_else(|| self.ratio(goal, &atoms, &terms))
    }

    fn scaled_term(&self, goal: &Goal, term: &Term) -> Option<Term> {
        is_function_of(goal, term).then_some(())?;
        let number = |word| self.table.number(word, &goal.sort);
        let points = goal.rows.iter().take(160).map(|row| Some((number(term.words[row])?, number(goal.words[row])?)));
        let points = points.collect::<Option<Vec<Point>>>().filter(|points| points.len() > 5)?;
        // A slope can mimic a few steps on any sample, and then goes on where they do not.
        let steps = points.iter().map(|(_, wanted)| wanted).collect::<rustc_hash::FxHashSet<_>>().len();
        let is_slope = steps >= 7 || goal.sort != Sort::Int && steps >= 3;
        let mut guesses = if is_slope { divisions(&goal.sort, &term.expr, &points) } else { Vec::new() };
        guesses.extend(remainder(&goal.sort, &term.expr, &points));
        self.combination(goal, &[term]).or_else(|| guesses.iter().find_map(|expr| self.table.meeting(goal, expr)))
    }

    /// The same for any integer entry of a bank, perhaps added to an atom. Scaling and rounding keep or reverse the
    /// order of the rows, which few entries do.
    pub(super) fn scaled_entry(&self, goal: &Goal, bank: &Bank) -> Option<Term> {
        let wanted = Term { expr: int(0), sort: goal.sort.clone(), words: goal.words.clone() };
        let zero = self.table.eval(&int(0)).filter(|_| goal.sort == Sort::Int)?;
        [&zero].into_iter().chain(self.atoms.iter().filter(|atom| atom.sort == Sort::Int).take(3)).find_map(|base| {
            let rest = Goal { words: self.table.apply(Op::Sub, &[&wanted, base])?.words, ..goal.clone() };
            let mut order: Vec<usize> = (0..bank.rows.len()).collect();
            order.sort_by_key(|&place| rest.words[bank.rows[place]]);
            order.dedup_by_key(|place| rest.words[bank.rows[*place]]);
            let is_monotone = |entry: &u32| {
                let steps =
                    || order.windows(2).map(|pair| bank.vector(*entry)[pair[0]].cmp(&bank.vector(*entry)[pair[1]]));
                order.len() > 8 && (steps().all(Ordering::is_lt) || steps().all(Ordering::is_gt))
            };
            let scaled = bank
                .of_sort(&Sort::Int)
                .filter(is_monotone)
                .take(40)
                .find_map(|entry| self.scaled_term(&rest, &bank.term(entry)?))?;
            self.table.meeting(goal, &collected(&binary(Op::Add, &base.expr, &scaled.expr)))
        })
    }

    /// Where all wanted integers are a step apart, such as a number rounded to tens, solves for the count of steps.
    fn multiple(&self, goal: &Goal, wanted: &[IBig]) -> Option<Term> {
        let step = Some(gcd(wanted.iter().map(|number| number - &wanted[0])))
            .filter(|step| *step > IBig::ONE && goal.sort == Sort::Int)?;
        wanted.iter().collect::<rustc_hash::FxHashSet<_>>().len().checked_sub(5)?;
        let rest = IBig::from((&wanted[0]).rem_euclid(&step));
        let steps = self.table.subgoal(goal, Sort::Int, |_, value| {
            Some(semlens_language::Value::Int((value.as_int()? - &rest) / &step))
        })?;
        self.table.meeting(goal, &sum(&Sort::Int, [(step, self.direct_with(&steps, Effort::Glance)?.expr)], &rest))
    }

    /// A multiple of a small term over an atom, such as a percentage. The row with the largest result tells the factor.
    fn ratio(&self, goal: &Goal, atoms: &[&Term], terms: &[&Term]) -> Option<Term> {
        let number = |words: &[_], row: usize| self.table.number(words[row], &Sort::Int).unwrap_or_default();
        let row =
            goal.rows.iter().max_by_key(|&row| number(&goal.words, row).abs()).filter(|_| goal.sort == Sort::Int)?;
        let mut pairs = atoms.iter().flat_map(|divisor| terms.iter().take(40).map(move |term| (divisor, term)));
        pairs.find_map(|(divisor, term)| {
            let given = Some(number(&term.words, row)).filter(|given| !given.is_zero())?;
            let factor =
                (number(&goal.words, row) * number(&divisor.words, row) * 2u8 + &given).div_euclid(given * 2u8);
            let dividend = collected(&binary(Op::Mul, &int(factor), &term.expr));
            self.table.meeting(goal, &binary(Op::Div, &dividend, &divisor.expr))
        })
    }

    /// A linear form modulo a constant. The modulus divides every determinant that would vanish without it.
    fn linear_modulo(&self, goal: &Goal, atoms: &[&Term], columns: &[Vec<IBig>], wanted: &[IBig]) -> Option<Term> {
        let row = |row: usize| {
            [IBig::ONE, wanted[row].clone()].into_iter().chain(columns.iter().map(move |c| c[row].clone()))
        };
        let size = columns.len() + 2;
        let minors = (size..=wanted.len())
            .take(60)
            .map(|end| determinant((end - size..end).map(|r| row(r).collect()).collect()));
        let modulus = gcd(minors);
        if modulus <= *wanted.iter().max()? || modulus <= IBig::ONE {
            return None;
        }
        let small = u128::try_from(&modulus).ok().filter(|&modulus| modulus <= 1 << 64)?;
        let solution = self.coefficients(goal, atoms, small)?;
        // A small negative factor reads better than its residue; a large one does not.
        let spell =
            |&residue: &u128| Some(centred(residue, small)).filter(|c| *c > -16).map_or(residue.into(), IBig::from);
        let multiples = solution[1..].iter().map(spell).zip(atoms.iter().map(|atom| atom.expr.clone()));
        self.table.meeting(goal, &binary(Op::Mod, &sum(&Sort::Int, multiples, &spell(&solution[0])), &int(modulus)))
    }

    /// A linear form of several atoms over a constant, such as a weighted mean. Least squares suggest the weights.
    fn linear_rounded(&self, goal: &Goal, atoms: &[&Term], columns: &[Vec<IBig>], wanted: &[IBig]) -> Option<Term> {
        let weights =
            least_squares(columns, wanted).filter(|weights| weights.iter().any(|weight| weight.abs() > 1e-3))?;
        let fits =
            |divisor: &u32| weights.iter().map(|w| w * f64::from(*divisor)).all(|w| (w - w.round()).abs() < 0.02);
        (2..=1000).filter(fits).take(3).find_map(|divisor| {
            let factors = weights.iter().map(|weight| IBig::from((weight * f64::from(divisor)).round() as i64));
            let multiples: Vec<(IBig, Expr)> = factors.zip(atoms.iter().map(|atom| atom.expr.clone())).collect();
            let total = |row: usize| multiples.iter().zip(columns).map(|((k, _), column)| k * &column[row]).sum();
            let points: Vec<Point> =
                wanted.iter().enumerate().map(|(row, wanted)| (total(row), wanted.clone())).collect();
            let form = sum(&Sort::Int, multiples.clone(), &IBig::ZERO);
            self.table.meeting(goal, &division(&Sort::Int, &form, &points, &IBig::ONE, &divisor.into())?)
        })
    }
}

fn is_function_of(goal: &Goal, term: &Term) -> bool {
    let mut wanted = rustc_hash::FxHashMap::default();
    goal.rows.iter().all(|row| *wanted.entry(term.words[row]).or_insert(goal.words[row]) == goal.words[row])
}

fn gcd(numbers: impl Iterator<Item = IBig>) -> IBig {
    let mut divisor = IBig::ZERO;
    for number in numbers.filter(|number| !number.is_zero()) {
        divisor = (&divisor).gcd(&number).into();
        if divisor == IBig::ONE {
            break;
        }
    }
    divisor
}

/// `term` and an offset modulo a constant, in a range that starts at zero, at one, half the modulus below zero, or
/// wherever the points do.
fn remainder(sort: &Sort, term: &Expr, points: &[Point]) -> Vec<Expr> {
    let shift = &points[0].1 - &points[0].0;
    let modulus = gcd(points.iter().map(|(given, wanted)| wanted - given - &shift));
    if modulus <= IBig::ONE {
        return Vec::new();
    }
    let op = if *sort == Sort::Int { Op::Mod } else { Op::BvUrem };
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
    for _ in 0..12 {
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
fn division(sort: &Sort, term: &Expr, points: &[Point], factor: &IBig, divisor: &IBig) -> Option<Expr> {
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
    let op = if *sort == Sort::Int { Op::Div } else { Op::BvUdiv };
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

/// Bareiss's elimination, up to sign.
fn determinant(mut matrix: Vec<Vec<IBig>>) -> IBig {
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
fn least_squares(columns: &[Vec<IBig>], wanted: &[IBig]) -> Option<Vec<f64>> {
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
    normal[..size - 1].iter().map(|equation| Some(equation[size]).filter(|weight| weight.abs() < 1e9)).collect()
}
