//! The least or the greatest of several terms.

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort};

use super::decision::{Piece, only_by};
use super::thresholds::order;
use crate::order::Order;
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Rows, Term};

const MAX_TERMS: usize = 4;
/// A term's rows are weighed against its cost plus this.
const OVERHEAD: usize = 6;

pub struct Extremum;

impl Technique for Extremum {
    fn applies(&self, _: &Solver, goal: &Goal, scope: Scope) -> bool {
        crate::build::ring(&goal.sort).is_some() && scope.has_cases
    }

    /// Every part of a minimum is at least the goal in each row, and in each row some part is the goal.
    fn find(&self, solver: &Solver, goal: &Goal, _: Scope) -> Option<Term> {
        let (table, wanted) = (solver.table, goal.as_term());
        let order = order(solver, &wanted, &goal.rows)?;
        let ends = [order.first()?, order.last()?].map(|(_, row)| table.value_at(&wanted, *row));
        let constants = ends.into_iter().flatten().map(|value| table.constant(value, goal.sort.clone())).collect_vec();
        let terms = solver.small_terms().chain(&constants).filter(|term| term.sort == goal.sort);
        let terms = terms.map(|term| (term, goal.rows_met_by(term))).filter(|(_, met)| met.count() > 1).collect_vec();

        let mut choosers = solver
            .operators()
            .iter()
            .filter(|it| it.args == [goal.sort.clone(), goal.sort.clone()] && is_chooser(&it.body));
        choosers.find_map(|chooser| {
            let bounds = terms
                .iter()
                .filter(|(term, _)| goal.is_met_by(&table.operate(chooser, &[term, &wanted])))
                .collect_vec();
            let (mut parts, mut open) = (Vec::new(), goal.rows.clone());
            while !open.is_empty() {
                let worth =
                    |(term, met): &&&(&Term, Rows)| (met.count_common(&open) << u8::BITS) / (term.cost() + OVERHEAD);
                let (term, met) = bounds.iter().rev().max_by_key(worth).filter(|(_, met)| met.meets(&open))?;
                open = open.minus(met);
                parts.push(Piece::new(goal, term));
            }
            for place in (0..parts.len()).rev() {
                if only_by(&parts, place, &goal.rows).is_empty() {
                    parts.remove(place);
                }
            }
            (parts.len() <= MAX_TERMS).then_some(())?;
            let parts =
                parts.into_iter().map(|part| part.expr).ordered_by(|part| (part.vars().is_empty(), part.vars()));
            solver.meeting(goal, &parts.tree_reduce(|left, right| chooser.of(&[left, right]))?)
        })
    }
}

/// Whether the expression calls a function that gives one of its two arguments, by an order between them.
fn is_chooser(expr: &Expr) -> bool {
    let Expr::App(op, _) = expr else { return false };
    op.function().is_some_and(|function| match &function.body {
        Expr::App(Op::Ite, args) => {
            let is_order = matches!(&args[0], Expr::App(Op::Lt | Op::BvUlt | Op::BvSlt, _));
            is_order && args[1..].iter().all(|arg| matches!(arg, Expr::Var(_))) && function.result != Sort::Bool
        }
        _ => false,
    })
}
