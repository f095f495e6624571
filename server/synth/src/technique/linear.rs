//! Linear forms of several atoms: modulo a constant, over a constant, over an atom, or beside a scaled term.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{Abs, DivEuclid};
use itertools::Itertools;
use semlens_language::{Op, Sort};

use super::algebra::{centred, coefficients, determinant, gcd, least_squares};
use super::polynomial::combination;
use super::scaling::{FEWEST_ROWS, Point, ROWS, division, scaled};
use crate::build::{binary, int, ring, sum};
use crate::order::Order;
use crate::schedule::Effort;
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Term};

/// Each more atom makes every determinant larger.
const ATOMS: usize = 4;
/// How many determinants, compounds or entries are tried.
const TRIES: usize = 50;
/// A negative factor down to this reads better than its residue.
const SMALL_FACTOR: i128 = -16;
/// Weights are thousandths at the finest, and a fitted one is right to this share of one.
const MAX_DIVISOR: u32 = 1000;
const TOLERANCE: f64 = 0.02;
/// An entry that keeps the order of so many rows is hardly doing so by chance.
const ORDERED_ROWS: usize = 9;

pub struct LinearForm;

impl Technique for LinearForm {
    fn applies(&self, _: &Solver, goal: &Goal, scope: Scope) -> bool {
        ring(&goal.sort).is_some() && scope.effort > Effort::Light && goal.rows.count() >= FEWEST_ROWS
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let is_usable = |term: &&Term| term.sort == goal.sort && term.is_known_on(&goal.rows);
        let atoms = solver.atoms.iter().filter(is_usable).take(ATOMS).collect_vec();
        let compounds = solver.compounds().iter().filter(is_usable).take(TRIES).collect_vec();
        let beside = || compounds.iter().find_map(|term| combination(solver, goal, &[&atoms[..], &[*term]].concat()));
        let numbers = |term: &Term| -> Option<Vec<IBig>> {
            goal.rows.iter().take(ROWS).map(|row| solver.table.value_at(term, row)?.as_int().cloned()).collect()
        };
        let Some(wanted) = numbers(&goal.as_term()) else { return beside() };
        let form = Form {
            solver,
            goal,
            columns: atoms.iter().map(|atom| numbers(atom)).collect::<Option<_>>()?,
            atoms: &atoms,
            wanted,
        };
        let ways: [&dyn Fn() -> Option<Term>; 5] =
            [&|| form.modulo(), &|| form.rounded(), &beside, &|| form.ratio(&compounds), &|| form.beside_scaled(scope)];
        ways.into_iter().find_map(|way| way())
    }
}

struct Form<'a> {
    solver: &'a Solver<'a>,
    goal: &'a Goal,
    atoms: &'a [&'a Term],
    /// The atoms' numbers, and the wanted ones.
    columns: Vec<Vec<IBig>>,
    wanted: Vec<IBig>,
}

impl Form<'_> {
    /// The modulus divides every determinant that would vanish without it.
    fn modulo(&self) -> Option<Term> {
        let row = |row: usize| {
            [IBig::ONE, self.wanted[row].clone()].into_iter().chain(self.columns.iter().map(move |c| c[row].clone()))
        };
        let size = self.columns.len() + 2;
        let minor = |end: usize| determinant((end - size..end).map(|place| row(place).collect()).collect());
        let modulus = gcd((size..=self.wanted.len()).take(TRIES).map(minor));
        if modulus <= *self.wanted.iter().max()? || modulus <= IBig::ONE {
            return None;
        }
        let small = u128::try_from(&modulus).ok().filter(|&modulus| modulus <= 1 << u64::BITS)?;
        let solution = coefficients(self.solver, self.goal, self.atoms, small)?;
        let spell = |&it: &u128| Some(centred(it, small)).filter(|c| *c > SMALL_FACTOR).map_or(it.into(), IBig::from);
        let multiples = solution[1..].iter().map(spell).zip(self.atoms.iter().map(|atom| atom.expr.clone()));
        self.solver
            .meeting(self.goal, &binary(Op::Mod, &sum(&Sort::Int, multiples, &spell(&solution[0])), &int(modulus)))
    }

    /// A weighted mean or the like. Least squares suggest the weights.
    fn rounded(&self) -> Option<Term> {
        let weights = least_squares(&self.columns, &self.wanted)?;
        weights.iter().any(|weight| weight.abs() * f64::from(MAX_DIVISOR) > 1.0).then_some(())?;
        let times = |divisor: u32| weights.iter().map(move |weight| weight * f64::from(divisor));
        let fits = |divisor: &u32| times(*divisor).all(|weight| (weight - weight.round()).abs() < TOLERANCE);
        (2..=MAX_DIVISOR).filter(fits).take(ATOMS).find_map(|divisor| {
            let factors = times(divisor).map(|weight| IBig::from(weight.round() as i64));
            let multiples = factors.zip(self.atoms.iter().map(|atom| atom.expr.clone())).collect_vec();
            let total = |row: usize| multiples.iter().zip(&self.columns).map(|((k, _), column)| k * &column[row]).sum();
            let points: Vec<Point> = self.wanted.iter().enumerate().map(|(row, it)| (total(row), it.clone())).collect();
            let form = sum(&Sort::Int, multiples.clone(), &IBig::ZERO);
            self.solver.meeting(self.goal, &division(&Sort::Int, &form, &points, &IBig::ONE, &divisor.into())?)
        })
    }

    /// A multiple of a small term over an atom, such as a percentage. The row with the largest result tells the factor.
    fn ratio(&self, compounds: &[&Term]) -> Option<Term> {
        let number =
            |term: &Term, row: usize| self.solver.table.number(term.words[row], &Sort::Int).unwrap_or_default();
        let wanted = self.goal.as_term();
        let row = self.goal.rows.iter().max_by_key(|&row| number(&wanted, row).abs())?;
        self.atoms.iter().cartesian_product(self.atoms.iter().chain(compounds)).find_map(|(divisor, term)| {
            let given = Some(number(term, row)).filter(|given| !given.is_zero())?;
            let factor = (number(&wanted, row) * number(divisor, row) * 2u8 + &given).div_euclid(given * 2u8);
            let dividend = sum(&Sort::Int, [(factor, term.expr.clone())], &IBig::ZERO);
            self.solver.meeting(self.goal, &binary(Op::Div, &dividend, &divisor.expr))
        })
    }

    /// Any enumerated term, scaled and perhaps added to an atom. Scaling and rounding keep or reverse the order of the
    /// rows, which few entries do.
    fn beside_scaled(&self, scope: Scope) -> Option<Term> {
        let (solver, goal, table) = (self.solver, self.goal, self.solver.table);
        let bank = solver.bank(goal, solver.working_rows(goal, 2 * ORDERED_ROWS + 2), scope.effort.min(Effort::Medium));
        let zero = table.eval(&int(0))?;
        [&zero].into_iter().chain(self.atoms.iter().copied()).find_map(|base| {
            let rest = goal.toward(&table.apply(Op::Sub, &[&goal.as_term(), base])?);
            let wanted = |place: &usize| rest.words[bank.rows[*place]];
            let order = (0..bank.rows.len()).ordered_by(wanted).dedup_by(|a, b| wanted(a) == wanted(b)).collect_vec();
            let is_monotone = |entry: &u32| {
                let steps =
                    || order.windows(2).map(|pair| bank.vector(*entry)[pair[0]].cmp(&bank.vector(*entry)[pair[1]]));
                order.len() >= ORDERED_ROWS && (steps().all(Ordering::is_lt) || steps().all(Ordering::is_gt))
            };
            let mut entries = bank.of_sort(&Sort::Int).filter(is_monotone).take(TRIES);
            let found = entries.find_map(|entry| scaled(solver, &rest, &bank.term(entry)?))?;
            solver
                .meeting(goal, &if base.is_constant() { found.expr } else { binary(Op::Add, &base.expr, &found.expr) })
        })
    }
}
