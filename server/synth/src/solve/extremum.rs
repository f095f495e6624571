//! The least or the greatest of several terms.

use dashu_int::IBig;
use semlens_language::{Expr, Op, Sort};

use super::Solver;
use super::bits::Bits;
use super::table::{Goal, Term};
use crate::build::{binary, ite};

const MAX_TERMS: usize = 4;

impl Solver<'_> {
    /// Every part of a minimum is at least the goal in each row, and in each row some part is the goal.
    pub(super) fn extremum(&self, goal: &Goal) -> Option<Term> {
        let orders: &[Op] = match goal.sort {
            Sort::Int => &[Op::Lt, Op::Gt],
            Sort::BitVec(_) => &[Op::BvUlt, Op::BvUgt, Op::BvSlt, Op::BvSgt],
            _ => return None,
        };
        let wanted = Term {
            expr: Expr::Var(semlens_language::Var::Subject),
            sort: goal.sort.clone(),
            words: goal.words.clone(),
        };
        let number = |row: &usize| self.table.number(goal.words[*row], &goal.sort).unwrap_or(IBig::ZERO);
        let ends = [goal.rows.iter().min_by_key(number), goal.rows.iter().max_by_key(number)];
        let ends = ends.into_iter().filter_map(|row| self.table.value(goal.words[row?], &goal.sort));
        let constants: Vec<Term> = ends.map(|value| self.table.constant(value, goal.sort.clone())).collect();
        let terms = self.small_terms().map(|(term, _)| term).chain(&constants).filter(|term| term.sort == goal.sort);
        let terms: Vec<(&Term, Bits)> =
            terms.map(|term| (term, goal.rows_met_by(term))).filter(|(_, met)| met.count() > 1).collect();

        orders.iter().find_map(|order| {
            let is_bound = |term: &Term| {
                self.table
                    .apply(order.clone(), &[term, &wanted])
                    .is_some_and(|beats| goal.rows.is_within(&beats.rows_where(0)))
            };
            let bounds: Vec<&(&Term, Bits)> = terms.iter().filter(|(term, _)| is_bound(term)).collect();
            let (mut parts, mut open) = (Vec::new(), goal.rows.clone());
            while !open.is_empty() {
                let worth = |(term, met): &&&(&Term, Bits)| met.count_common(&open) * 1000 / (term.expr.size() + 6);
                let (term, met) =
                    bounds.iter().rev().max_by_key(worth).filter(|(_, met)| met.count_common(&open) > 1)?;
                open = open.minus(met);
                parts.push(term.expr.clone());
            }
            parts.sort_by_key(|part| (part.vars().is_empty(), part.vars()));
            self.table
                .meeting(goal, &nested(order, Some(&parts[..]).filter(|parts| (1..=MAX_TERMS).contains(&parts.len()))?))
        })
    }
}

fn nested(order: &Op, parts: &[Expr]) -> Expr {
    if let [only] = parts {
        return only.clone();
    }
    let (left, right) = parts.split_at(parts.len().div_ceil(2));
    let (left, right) = (nested(order, left), nested(order, right));
    ite(&binary(order.clone(), &left, &right), &left, &right)
}
