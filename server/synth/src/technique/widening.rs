//! A bit-vector that is computed at twice its width, where nothing overflows.

use itertools::Itertools;
use semlens_language::Op;

use crate::build::{unary, width};
use crate::schedule::Effort;
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Term};

/// The depth that the wide search gets. It is too little to widen again.
const DEPTH: usize = 2;
/// How many atoms are added and multiplied in pairs.
const OPERANDS: usize = 3;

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
            let atoms = solver.atoms_of(&goal.sort).filter_map(widened).collect_vec();
            // It is a sum or a product that overflows, so those count as columns too.
            let pairs = atoms.iter().take(OPERANDS).tuple_combinations().cartesian_product([Op::BvMul, Op::BvAdd]);
            let grown = pairs.filter_map(|((one, other), op)| table.apply(op, &[one, other])).collect_vec();
            let columns = grown.iter().chain(&atoms).map(|term| table.abbreviate(term)).collect_vec();
            let wide = goal.toward(&widened(&goal.as_term())?);
            let found = solver.over(columns, &wide).solve(&wide, Scope { depth: DEPTH, ..scope.without_cases() })?;
            solver.meeting(goal, &unary(Op::Extract(width - 1, 0), &found.expr))
        })
    }
}
