//! The `xor` of two tests, or of any number of flags.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Sort};

use crate::build::{binary, not};
use crate::solver::{Literal, Scope, Solver, Technique, cheapest};
use crate::table::{Goal, Rows, Term};

/// How many tests are tried in pairs.
const PAIRED: usize = 1000;

pub struct Parity;

impl Technique for Parity {
    fn applies(&self, _: &Solver, goal: &Goal, _: Scope) -> bool {
        goal.sort == Sort::Bool
    }

    fn find(&self, solver: &Solver, goal: &Goal, _: Scope) -> Option<Term> {
        let finds = [pair(solver, goal), sum(solver, goal)];
        cheapest(finds.iter().flatten().filter_map(|expr| solver.meeting(goal, expr)))
    }
}

fn pair(solver: &Solver, goal: &Goal) -> Option<Expr> {
    let (rows, (yes, no)) = (&goal.rows, goal.sides());
    let total = solver.literals().iter().filter(|it| rows.is_within(&it.yes.or(&it.no))).take(PAIRED).collect_vec();
    solver.table.meter.spend(4 * total.len() * rows.work());
    let by_rows: FxHashMap<Rows, &Literal> = total.iter().rev().map(|&it| (it.yes.and(rows), it)).collect();
    let pairs = total.iter().cartesian_product([(Op::Xor, &yes), (Op::Eq, &no)]).filter_map(|(left, (op, wanted))| {
        let right = by_rows.get(&left.yes.and(rows).xor(wanted))?;
        Some((left.cost + right.cost, binary(op, &left.expr, &right.expr)))
    });
    Some(pairs.min_by_key(|(cost, _)| *cost)?.1)
}

/// By elimination over the field of two elements.
fn sum(solver: &Solver, goal: &Goal) -> Option<Expr> {
    let (flags, (yes, no)) = (solver.atoms_of(&Sort::Bool).take(u16::BITS as usize).collect_vec(), goal.sides());
    // Each vector of the basis with its leading row, and the flags that it is the sum of.
    let mut basis: Vec<(usize, Rows, u16)> = Vec::new();
    let reduce = |basis: &[(usize, Rows, u16)], start: (Rows, u16)| {
        basis.iter().fold(
            start,
            |sum, (lead, rows, parts)| if sum.0.has(*lead) { (sum.0.xor(rows), sum.1 ^ parts) } else { sum },
        )
    };
    for (place, flag) in flags.iter().enumerate() {
        let (rows, parts) = reduce(&basis, (flag.rows_where(1).and(&goal.rows), 1 << place));
        let lead = rows.iter().next();
        basis.extend(lead.map(|lead| (lead, rows, parts)));
    }
    let sum_for = |wanted: Rows| {
        let (_, parts) = Some(reduce(&basis, (wanted, 0))).filter(|(rest, _)| rest.is_empty())?;
        let chosen = flags.iter().enumerate().filter(|(place, _)| parts >> place & 1 == 1);
        chosen.map(|(_, flag)| flag.expr.clone()).reduce(|left, right| binary(Op::Xor, &left, &right))
    };
    sum_for(yes).or_else(|| sum_for(no).map(|sum| not(&sum)))
}
