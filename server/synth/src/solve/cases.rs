//! Conditionals: expressions that are each right on some rows, and tests that choose between them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use semlens_language::{Expr, Name, Op, Sort, Value, Var};

use super::bits::Bits;
use super::literals::is_numeric;
use super::table::{Goal, Term};
use super::words::{MISSING, Word};
use super::{Effort, Solver, smallest};
use crate::build::{collected, ite};

/// An expression with the rows on which it is right.
#[derive(Clone)]
struct Piece {
    expr: Expr,
    rows: Bits,
    cost: usize,
}

impl Piece {
    fn new(goal: &Goal, term: &Term, cost: usize) -> Piece {
        Piece { expr: collected(&term.expr), rows: goal.rows_met_by(term), cost }
    }
}

impl Solver<'_> {
    /// A conditional for a goal of any sort but Bool.
    pub fn by_cases(&self, goal: &Goal) -> Option<Term> {
        let mut pieces = self.plain_pieces(goal);
        let plain = self.assemble(goal, &pieces, false);
        if plain.as_ref().is_some_and(|term| term.expr.size() <= 12 || is_staircase(&term.expr)) {
            return plain;
        }
        pieces.extend(self.enumerated_pieces(goal));
        let enumerated = smallest(plain.into_iter().chain(self.assemble(goal, &pieces, true)));
        // An extremum is long to spell, but has no conditions to get wrong.
        if let Some(extremum) =
            enumerated.as_ref().is_none_or(|term| term.expr.size() > 12).then(|| self.extremum(goal)).flatten()
        {
            return Some(extremum);
        }
        if self.effort == Effort::Glance || enumerated.as_ref().is_some_and(|term| term.expr.size() <= 14) {
            return enumerated;
        }
        pieces.extend(self.fitted_pieces(goal));
        smallest(enumerated.into_iter().chain(self.assemble(goal, &pieces, true)))
    }

    /// A choice between atoms and constants by simple tests. It reads better than arithmetic that mimics it.
    pub(super) fn by_plain_cases(&self, goal: &Goal) -> Option<Term> {
        self.assemble(goal, &self.plain_pieces(goal), false).filter(|term| term.expr.size() <= 12)
    }

    /// The atoms, and the values that are wanted most often.
    fn plain_pieces(&self, goal: &Goal) -> Vec<Piece> {
        let mut counts: FxHashMap<Word, usize> = FxHashMap::default();
        goal.rows.iter().for_each(|row| *counts.entry(goal.words[row]).or_default() += 1);
        let mut common: Vec<(Word, usize)> = counts.into_iter().collect();
        common.sort_unstable_by_key(|&(word, count)| (Reverse(count), word));
        let values = common.into_iter().take(12).filter_map(|(word, _)| self.table.value(word, &goal.sort));
        let constants = values.map(|value| self.table.constant(value, goal.sort.clone()));
        let atoms = self.atoms.iter().filter(|atom| atom.sort == goal.sort).cloned();
        atoms.chain(constants).map(|term| Piece::new(goal, &term, term.expr.size())).collect()
    }

    /// The enumerated expressions that are right most often, or where those before them are not.
    fn enumerated_pieces(&self, goal: &Goal) -> Vec<Piece> {
        if matches!(goal.sort, Sort::Array(..) | Sort::Datatype(_)) {
            return self.pieces_by_constructor(goal);
        }
        let bank = self.bank(goal, self.working_rows(goal, 40), self.effort.min(Effort::Search));
        let hits = |entry: u32| {
            let rows = bank.rows.iter().zip(bank.vector(entry));
            rows.fold(0u64, |hits, (&row, &word)| hits << 1 | u64::from(word == goal.words[row]))
        };
        let mut cheapest: FxHashMap<u64, u32> = FxHashMap::default();
        for entry in bank.of_sort(&goal.sort) {
            cheapest.entry(hits(entry)).or_insert(entry);
        }
        let mut ranked: Vec<(u64, u32)> = cheapest.into_iter().collect();
        let (mut chosen, mut open) = (Vec::new(), u64::MAX);
        for _ in 0..3 {
            let worth = |hits: u64, entry| (hits & open).count_ones() as usize * 1000 / (bank.cost(entry) + 8);
            ranked.sort_unstable_by_key(|&(hits, entry)| (Reverse(worth(hits, entry)), entry));
            chosen.extend(ranked.iter().take(6).map(|&(_, entry)| entry));
            open &= !ranked.first().map_or(0, |(hits, _)| *hits);
        }
        chosen.into_iter().filter_map(|entry| Some(Piece::new(goal, &bank.term(entry)?, bank.cost(entry)))).collect()
    }

    /// For each constructor, an expression for the rows that want it.
    fn pieces_by_constructor(&self, goal: &Goal) -> Vec<Piece> {
        let mut groups: BTreeMap<Name, Vec<usize>> = BTreeMap::new();
        for row in goal.rows.iter() {
            if let Some(Value::Node(node)) = self.table.value(goal.words[row], &goal.sort) {
                groups.entry(node.constructor().clone()).or_default().push(row);
            }
        }
        let seeds =
            groups.into_values().map(|rows| goal.within(goal.rows.only(rows))).filter(|seed| seed.rows != goal.rows);
        seeds
            .filter_map(|seed| self.direct_with(&seed, Effort::Glance))
            .map(|term| Piece::new(goal, &term, term.expr.size()))
            .collect()
    }

    /// Expressions fitted to rows that are likely to share a case: one side of a simple test, or neighbours in size.
    fn fitted_pieces(&self, goal: &Goal) -> Vec<Piece> {
        let literals = self.literals().iter().filter(|literal| literal.cost <= 4).take(self.effort.pick(0, 12, 30));
        let mut seeds: Vec<Bits> = literals.map(|literal| literal.yes.and(&goal.rows)).collect();
        let numbers = self.atoms.iter().enumerate().filter(|(_, atom)| is_numeric(&atom.sort));
        for (place, atom) in numbers.take(self.effort.pick(0, 3, 6)) {
            let order: Vec<_> = self.order(place, atom).iter().filter(|(_, row)| goal.rows.has(*row)).collect();
            let values: Vec<&[&(i128, usize)]> = order.chunk_by(|a, b| a.0 == b.0).collect();
            let windows = values.chunks((values.len() / self.effort.pick(1, 6, 14)).max(7));
            seeds.extend(windows.map(|window| goal.rows.only(window.iter().copied().flatten().map(|(_, row)| *row))));
            let sides = order.chunk_by(|a, b| a.0.signum() == b.0.signum());
            let (lowest, highest) = (&order[..order.len().min(10)], &order[order.len().saturating_sub(10)..]);
            seeds.extend(sides.chain([lowest, highest]).map(|side| goal.rows.only(side.iter().map(|(_, row)| *row))));
        }
        let mut pieces: Vec<Piece> = Vec::new();
        for seed in seeds.into_iter().filter(|seed| seed.count() >= 6 && *seed != goal.rows) {
            if !self.is_stopped() && !pieces.iter().any(|piece| seed.is_within(&piece.rows)) {
                let term = self.direct_with(&goal.within(seed), Effort::Glance);
                pieces.extend(term.map(|term| Piece::new(goal, &term, term.expr.size())));
            }
        }
        pieces
    }

    /// Covers the rows with pieces, greedily. With `fit_rest`, an expression is also sought for all that is left.
    fn assemble(&self, goal: &Goal, pieces: &[Piece], fit_rest: bool) -> Option<Term> {
        let (mut chosen, mut open) = (Vec::<Piece>::new(), goal.rows.clone());
        while !open.is_empty() {
            let worth = |piece: &&Piece| piece.rows.count_common(&open) * 1000 / (piece.cost + 20);
            let mut piece = pieces.iter().rev().max_by_key(worth)?.clone();
            if fit_rest && !chosen.is_empty() && !open.is_within(&piece.rows) {
                let effort = if chosen.len() == 1 { self.effort.min(Effort::Search) } else { Effort::Glance };
                let rest = self.direct_with(&goal.within(open.clone()), effort);
                piece = rest.map_or(piece, |term| Piece::new(goal, &term, term.expr.size()));
            }
            // One row is too little for anything but a column, unless all else has failed.
            let least = if self.effort == Effort::Glance && !matches!(piece.expr, Expr::Var(_)) { 2 } else { 1 };
            if piece.rows.count_common(&open) < least
                || chosen.len() == self.effort.pick(if fit_rest { 4 } else { 6 }, 8, 12)
            {
                return None;
            }
            open = open.minus(&piece.rows);
            chosen.push(piece);
        }
        for place in (0..chosen.len()).rev() {
            if only_by(&chosen, place, &goal.rows).is_empty() {
                chosen.remove(place);
            } else {
                // A piece that is right on more rows than it must be is often so by a trick.
                let needed = only_by(&chosen, place, &goal.rows);
                let options = pieces.iter().filter(|piece| needed.is_within(&piece.rows)).chain([&chosen[place]]);
                let plainest = options.min_by_key(|piece| (piece.cost, !matches!(piece.expr, Expr::Const(_))));
                chosen[place] = plainest.unwrap_or(&chosen[place]).clone();
            }
        }
        self.table.meeting(goal, &self.decision_list(chosen, goal.rows.clone())?)
    }

    /// Conditions that choose, in each of `rows`, an option that has it. The options are named as `Var::Input`.
    pub fn choose(&self, options: &[Bits], rows: &Bits) -> Option<Expr> {
        let piece =
            |(place, rows): (usize, &Bits)| Piece { expr: Expr::Var(Var::Input(place)), rows: rows.clone(), cost: 1 };
        let mut pieces: Vec<Piece> = options.iter().enumerate().map(piece).collect();
        rows.is_within(&options.iter().fold(rows.cleared(), |all, rows| all.or(rows))).then_some(())?;
        pieces.sort_by_key(|piece| Reverse(piece.rows.count()));
        for place in (0..pieces.len()).rev() {
            if only_by(&pieces, place, rows).is_empty() {
                pieces.remove(place);
            }
        }
        self.decision_list(pieces, rows.clone())
    }

    /// Takes off first the piece whose rows are the simplest to tell.
    fn decision_list(&self, mut pieces: Vec<Piece>, rows: Bits) -> Option<Expr> {
        if pieces.len() <= 1 {
            return pieces.pop().map(|piece| piece.expr);
        }
        let mut best: Option<(usize, Expr, usize)> = None;
        // Of two pieces, the test for one is that for the other.
        for place in (0..pieces.len()).rev().take(if pieces.len() == 2 { 1 } else { usize::MAX }) {
            let limit = best.as_ref().map_or(self.effort.pick(8, 16, 30), |(_, _, cost)| cost - 1);
            let test = self.separate(&only_by(&pieces, place, &rows), &rows.minus(&pieces[place].rows), limit);
            best = test.filter(|(_, cost)| *cost <= limit).map(|(test, cost)| (place, test, cost)).or(best);
        }
        let (place, test, _) = best?;
        let truth = self.table.eval(&test).filter(|term| term.sort == Sort::Bool)?;
        let piece = pieces.remove(place);
        let rest = rows.filter(|row| truth.words[row] == 0 || truth.words[row] == MISSING);
        Some(ite(&test, &piece.expr, &self.decision_list(pieces, rest)?))
    }
}

/// Whether each case is a column or a constant behind one threshold.
fn is_staircase(expr: &Expr) -> bool {
    match expr {
        Expr::App(Op::Ite, args) => {
            let is_threshold = matches!(&args[0], Expr::App(op, sides) if *op != Op::Eq && matches!(sides[..], [Expr::Var(_), Expr::Const(_)]));
            is_threshold && args[1..].iter().all(is_staircase)
        }
        _ => expr.size() == 1,
    }
}

/// The rows that only this piece is right on.
fn only_by(pieces: &[Piece], place: usize, rows: &Bits) -> Bits {
    let others = pieces.iter().enumerate().filter(|(other, _)| *other != place);
    others.fold(rows.and(&pieces[place].rows), |rows, (_, other)| rows.minus(&other.rows))
}
