//! Conditionals: expressions that are each right on some rows, and a decision list over them.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Expr, Sort};

use super::decision::{Piece, decision_list, only_by};
use super::thresholds::order;
use crate::order::Order;
use crate::schedule::Effort;
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Rows, Term};

/// How many of the commonest wanted values are tried as constants.
const CONSTANTS: usize = 12;
/// The rows that enumerated pieces are ranked on.
const RANKED_ROWS: usize = 40;
/// Enumerated pieces are taken in rounds, each for the rows that the best of the last left open.
const ROUNDS: usize = 3;
const PER_ROUND: usize = 6;
/// A piece's rows are weighed against its cost plus this, so that a cheap piece does not win on a few rows.
const OVERHEAD: usize = 16;
/// The fewest rows that an expression is fitted to, and the fewest distinct numbers in a window.
const SEED_ROWS: usize = 6;
/// The dearest test whose side is fitted on its own.
const SEED_TEST: usize = 4;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Cases {
    /// Between atoms and constants. That reads better than arithmetic which mimics it.
    Plain,
    /// Also between enumerated expressions, and one that is solved for the rest.
    Enumerated,
    /// Also between expressions fitted to rows that likely share a case.
    Fitted,
}

impl Technique for Cases {
    fn applies(&self, _: &Solver, goal: &Goal, scope: Scope) -> bool {
        goal.sort != Sort::Bool && scope.has_cases && (*self < Cases::Fitted || scope.effort > Effort::Light)
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let mut pieces = plain(solver, goal);
        if *self > Cases::Plain {
            pieces.extend(by_constructor(solver, goal, scope));
            pieces.extend(enumerated(solver, goal, scope));
        }
        if *self == Cases::Fitted {
            pieces.extend(fitted(solver, goal, scope));
        }
        let chosen = cover(solver, goal, &pieces, (*self > Cases::Plain).then_some(scope), scope)?;
        // Each condition costs at least a test of one column.
        let least = chosen.iter().map(|piece| piece.cost + 2).sum::<usize>() - 2;
        (least <= scope.limit).then_some(())?;
        solver.meeting(goal, &decision_list(solver, chosen, &goal.rows, scope.inner())?)
    }
}

/// The atoms, and the values that are wanted most often.
fn plain(solver: &Solver, goal: &Goal) -> Vec<Piece> {
    let values =
        goal.commonest().into_iter().take(CONSTANTS).filter_map(|(word, _)| solver.table.value(word, &goal.sort));
    let constants = values.map(|value| solver.table.constant(value, goal.sort.clone()));
    solver.atoms_of(&goal.sort).cloned().chain(constants).map(|term| Piece::new(goal, &term)).collect()
}

/// The enumerated expressions that are right most often, or where those before them are not.
fn enumerated(solver: &Solver, goal: &Goal, scope: Scope) -> Vec<Piece> {
    if matches!(goal.sort, Sort::Array(..)) {
        return Vec::new();
    }
    let bank = solver.bank(goal, solver.working_rows(goal, RANKED_ROWS), scope.effort.min(Effort::Medium));
    let hits = |entry: u32| {
        let rows = bank.rows.iter().zip(bank.vector(entry));
        rows.fold(0u64, |hits, (&row, &word)| hits << 1 | u64::from(word == goal.words[row]))
    };
    let mut cheapest: FxHashMap<u64, u32> = FxHashMap::default();
    for entry in bank.of_sort(&goal.sort) {
        cheapest.entry(hits(entry)).or_insert(entry);
    }
    let (mut ranked, mut chosen, mut open) = (cheapest.into_iter().collect_vec(), Vec::new(), u64::MAX);
    for _ in 0..ROUNDS {
        let worth = |hits: u64, entry| worth((hits & open).count_ones() as usize, 2 * bank.cost(entry));
        ranked = ranked.into_iter().ordered_by(|&(hits, entry)| (Reverse(worth(hits, entry)), entry)).collect();
        chosen.extend(ranked.iter().take(PER_ROUND).map(|&(_, entry)| entry));
        open &= !ranked.first().map_or(0, |(hits, _)| *hits);
    }
    chosen.into_iter().unique().filter_map(|entry| Some(Piece::new(goal, &bank.term(entry)?))).collect()
}

fn worth(rows: usize, cost: usize) -> usize {
    (rows << u8::BITS) / (cost + OVERHEAD)
}

/// For each constructor, an expression for the rows that want it.
fn by_constructor(solver: &Solver, goal: &Goal, scope: Scope) -> Vec<Piece> {
    let constructor =
        |row: &usize| Some(solver.table.value(goal.words[*row], &goal.sort)?.as_node()?.constructor().clone());
    let rows = goal.rows.iter().filter(|_| matches!(goal.sort, Sort::Datatype(_))).ordered_by(constructor);
    let groups = rows.chunk_by(constructor).into_iter().map(|(_, rows)| goal.rows.only(rows)).collect_vec();
    let solved = |rows: &Rows| solver.solve(&goal.within(rows), Scope { limit: usize::MAX, ..scope.inner().light() });
    groups.iter().filter(|rows| **rows != goal.rows).filter_map(solved).map(|term| Piece::new(goal, &term)).collect()
}

/// Expressions for one side of a simple test, or for rows that are neighbours in size.
fn fitted(solver: &Solver, goal: &Goal, scope: Scope) -> Vec<Piece> {
    let beam = scope.budget().beam;
    let literals = solver.literals().iter().filter(|literal| literal.cost <= SEED_TEST).take(2 * beam);
    let mut seeds = literals.map(|literal| literal.yes.and(&goal.rows)).collect_vec();
    for order in solver.atoms.iter().filter_map(|atom| order(solver, atom, &goal.rows)).take(beam / 2) {
        let rows = |some: &[(i128, usize)]| goal.rows.only(some.iter().map(|(_, row)| *row));
        let values = order.chunk_by(|a, b| a.0 == b.0).collect_vec();
        seeds.extend(values.chunks((values.len() / beam).max(SEED_ROWS + 1)).map(|window| rows(&window.concat())));
        seeds.extend(order.chunk_by(|a, b| a.0.signum() == b.0.signum()).map(rows));
        seeds.extend(
            order.chunks(2 * SEED_ROWS).next().into_iter().chain(order.rchunks(2 * SEED_ROWS).next()).map(rows),
        );
    }
    let mut pieces: Vec<Piece> = Vec::new();
    for seed in seeds.into_iter().filter(|seed| seed.count() >= SEED_ROWS && *seed != goal.rows) {
        if !pieces.iter().any(|piece| seed.is_within(&piece.rows)) {
            let term = solver.solve(&goal.within(&seed), scope.inner().light().without_cases());
            pieces.extend(term.map(|term| Piece::new(goal, &term)));
        }
    }
    pieces
}

/// Covers the rows with pieces, greedily. With `for_rest`, an expression is also sought for all that is left.
fn cover(solver: &Solver, goal: &Goal, pieces: &[Piece], for_rest: Option<Scope>, scope: Scope) -> Option<Vec<Piece>> {
    let (mut chosen, mut open) = (Vec::<Piece>::new(), goal.rows.clone());
    let rest = |open: &Rows, scope: Scope| {
        Some(Piece::new(goal, &solver.solve(&goal.within(open), scope.inner().without_cases())?))
    };
    while !open.is_empty() {
        let mut piece =
            pieces.iter().rev().max_by_key(|piece| worth(piece.rows.count_common(&open), piece.cost))?.clone();
        if let Some(scope) = for_rest.filter(|_| !chosen.is_empty() && !open.is_within(&piece.rows)) {
            piece = rest(&open, if chosen.len() == 1 { scope } else { scope.light() }).unwrap_or(piece);
        }
        // A piece that is needed on fewer rows than it costs only memorises them.
        let least = if scope.effort == Effort::Light && !matches!(piece.expr, Expr::Var(_)) {
            piece.cost.clamp(2, SEED_ROWS)
        } else {
            1
        };
        if piece.rows.count_common(&open) < least || chosen.len() == scope.budget().branches {
            return None;
        }
        open = open.minus(&piece.rows);
        chosen.push(piece);
    }
    for place in (0..chosen.len()).rev() {
        let needed = only_by(&chosen, place, &goal.rows);
        // A piece that is right on more rows than it must be is often so by a trick.
        let options = pieces.iter().filter(|piece| needed.is_within(&piece.rows)).chain([&chosen[place]]);
        match options.min_by_key(|piece| (piece.cost, !matches!(piece.expr, Expr::Const(_)))) {
            Some(plainest) if !needed.is_empty() => chosen[place] = plainest.clone(),
            _ => drop(chosen.remove(place)),
        }
    }
    Some(chosen).filter(|chosen| !chosen.is_empty())
}
