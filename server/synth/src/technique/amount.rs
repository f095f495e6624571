//! A field at a computed position: a shift whose amount is linear in an atom.

use dashu_int::IBig;
use dashu_int::ops::RemEuclid;
use itertools::Itertools;
use semlens_language::{Env, Expr, Op, Value, Var};

use crate::build::{binary, bitvec, sum, width};
use crate::expr::{instance, number_in};
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Term};

/// The rows that the amount is read from.
const ROWS: usize = 10;
/// Positions count bits, digits, bytes or lanes, from either end.
const STRIDES: [i64; 6] = [1, 4, 8, 16, 32, 64];
/// How many atoms are tried as what is shifted.
const ATOMS: usize = 3;

pub struct Amount;

impl Technique for Amount {
    fn applies(&self, solver: &Solver, goal: &Goal, _: Scope) -> bool {
        let has_selector = solver.atoms.iter().filter(|atom| width(&atom.sort).is_some()).count() > 1;
        width(&goal.sort).is_some() && has_selector && goal.rows.count() >= ROWS / 2
    }

    fn find(&self, solver: &Solver, goal: &Goal, _: Scope) -> Option<Term> {
        let (table, sort, width) = (solver.table, &goal.sort, width(&goal.sort)?);
        let rows = solver.working_rows(goal, ROWS);
        let wanted: Vec<Value> = rows.iter().map(|&row| table.value(goal.words[row], sort)).collect::<Option<_>>()?;
        let longest = wanted.iter().filter_map(number_in).map(|it| dashu_int::ops::BitTest::bit_len(&it)).max()?;
        let mask = bitvec(width, (dashu_int::UBig::ONE << longest.next_power_of_two()) - 1u8);
        let [x, by] = &[0, 1].map(|place| Expr::Var(Var::Input(place)));
        let (left, right) = (binary(Op::BvShl, x, by), binary(Op::BvLshr, x, by));
        let forms = [
            binary(Op::BvAnd, &right, &mask),
            binary(Op::BvAshr, &left, by),
            binary(Op::BvLshr, &left, by),
            left,
            right,
        ];
        let selectors = solver.atoms_of(sort).cloned().chain(solver.converted(sort)).collect_vec();

        solver.atoms_of(sort).take(ATOMS).cartesian_product(&forms).find_map(|(atom, form)| {
            // For each row, the amounts that give what it wants.
            let amounts = rows.iter().zip(&wanted).map(|(&row, wanted)| {
                let shifted = table.value_at(atom, row)?;
                table.meter.spend(3 * width as usize);
                let gives = |by: &u32| {
                    form.eval(&Env { inputs: &[shifted.clone(), Value::bitvec(width, *by)], ..Env::default() })
                };
                Some((0..width).filter(|by| gives(by).as_ref() == Ok(wanted)).collect_vec()).filter(|it| !it.is_empty())
            });
            let amounts = amounts.collect::<Option<Vec<_>>>()?;
            let strides =
                STRIDES.into_iter().filter(|stride| *stride < width.into()).flat_map(|stride| [stride, -stride]);
            selectors.iter().cartesian_product(strides.collect_vec()).find_map(|(selector, stride)| {
                let own = |row: usize| {
                    u32::try_from((table.number(selector.words[row], sort)? * stride).rem_euclid(IBig::from(width)))
                        .ok()
                };
                let own: Vec<u32> = rows.iter().map(|&row| own(row)).collect::<Option<_>>()?;
                let fits = |start: &u32| {
                    own.iter().zip(&amounts).all(|(own, amounts)| amounts.contains(&((own + start) % width)))
                };
                let start = (0..width).filter(fits).min_by_key(|start| start % stride.unsigned_abs() as u32)?;
                let plain = sum(sort, [(stride.into(), selector.expr.clone())], &start.into());
                let wrapped = binary(Op::BvAnd, &plain, &bitvec(width, width - 1));
                [plain, wrapped]
                    .into_iter()
                    .find_map(|by| solver.meeting(goal, &instance(form, &[atom.expr.clone(), by])))
            })
        })
    }
}
