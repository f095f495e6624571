//! Conditions that choose between expressions which are each right on some rows.

use semlens_language::Expr;

use crate::build::ite;
use crate::solver::{Scope, Solver};
use crate::table::{Goal, Rows, Term};

/// An expression with the rows on which it is right.
#[derive(Clone)]
pub struct Piece {
    pub expr: Expr,
    pub rows: Rows,
    pub cost: usize,
}

impl Piece {
    pub fn new(goal: &Goal, term: &Term) -> Piece {
        Piece { expr: term.expr.clone(), rows: goal.rows_met_by(term), cost: term.cost() }
    }
}

/// The rows that only this piece is right on.
pub fn only_by(pieces: &[Piece], place: usize, rows: &Rows) -> Rows {
    let others = pieces.iter().enumerate().filter(|(other, _)| *other != place);
    others.fold(rows.and(&pieces[place].rows), |rows, (_, other)| rows.minus(&other.rows))
}

/// Takes off first the piece whose rows are the simplest to tell. The pieces must cover the rows.
pub fn decision_list(solver: &Solver, mut pieces: Vec<Piece>, rows: &Rows, scope: Scope) -> Option<Expr> {
    for place in (0..pieces.len()).rev() {
        if pieces.len() > 1 && only_by(&pieces, place, rows).is_empty() {
            pieces.remove(place);
        }
    }
    if pieces.len() <= 1 {
        return pieces.pop().map(|piece| piece.expr);
    }
    // One plain test is far cheaper to look for than a formula, and mostly some piece has one.
    const PLAIN_TEST: usize = 4;
    let mut best: Option<(usize, Term)> = None;
    for most in [PLAIN_TEST, scope.budget().condition] {
        // Of two pieces, the test for one is that for the other.
        for place in (0..pieces.len()).rev().take(if pieces.len() == 2 { 1 } else { usize::MAX }) {
            let limit = best.as_ref().map_or(most, |(_, test)| test.cost() - 1);
            let (own, others) = (only_by(&pieces, place, rows), rows.minus(&pieces[place].rows));
            let scope = Scope { limit, has_cases: false, ..if most == PLAIN_TEST { scope.light() } else { scope } };
            best = solver.separate(&own, &others, scope).map(|test| (place, test)).or(best);
        }
        if best.is_some() {
            break;
        }
    }
    let (place, test) = best?;
    let piece = pieces.remove(place);
    let rest = rows.minus(&test.rows_where(1));
    Some(ite(&test.expr, &piece.expr, &decision_list(solver, pieces, &rest, scope)?))
}
