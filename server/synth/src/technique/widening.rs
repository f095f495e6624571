//! A bit-vector that is computed at twice its width, where nothing overflows.

use itertools::Itertools;
use semlens_language::Op;

use crate::build::{unary, width};
use crate::schedule::Effort;
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Term};

/// The depth that the wide search gets. It is too little to widen again.
const DEPTH: usize = 2;

pub struct Widening;

impl Technique for Widening {
    fn applies(&self, solver: &Solver, goal: &Goal, scope: Scope) -> bool {
        let has_operands = solver.atoms_of(&goal.sort).nth(1).is_some();
        width(&goal.sort).is_some() && has_operands && scope.effort > Effort::Light && scope.depth > DEPTH
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let (table, width) = (solver.table, width(&goal.sort)?);
        [Op::ZeroExtend(width), Op::SignExtend(width)].into_iter().find_map(|extend| {
            let widened = |term: &Term| table.apply(extend.clone(), &[term]);
            let columns =
                solver.atoms_of(&goal.sort).filter_map(|atom| Some(table.abbreviate(&widened(atom)?))).collect_vec();
            let wide = goal.toward(&widened(&goal.as_term())?);
            let found = solver.over(columns, &wide).solve(&wide, Scope { depth: DEPTH, ..scope.without_cases() })?;
            solver.meeting(goal, &unary(Op::Extract(width - 1, 0), &found.expr))
        })
    }
}
