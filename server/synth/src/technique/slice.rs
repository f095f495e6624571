//! A part of a text or a sequence. Where it begins and ends is read off each row, and solved for.

use itertools::Itertools;
use semlens_language::{Op, Sort};

use super::concatenation::{has_items, items, on_items};
use crate::build::{binary, int};
use crate::solver::{Scope, Solver, Technique, cheapest};
use crate::table::{Goal, MISSING, Term, Word};

/// So many rows must show where the part lies.
const EVIDENCE: usize = 4;

pub struct Slice;

impl Technique for Slice {
    fn applies(&self, _: &Solver, goal: &Goal, _: Scope) -> bool {
        has_items(&goal.sort)
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let (table, sort) = (solver.table, &goal.sort);
        solver.atoms[..solver.columns].iter().filter(|atom| atom.sort == *sort).find_map(|atom| {
            let mut spans = vec![None; table.rows];
            for row in goal.rows.iter() {
                let (whole, part) = (items(table, atom.words[row], sort)?, items(table, goal.words[row], sort)?);
                if !part.is_empty() {
                    let starts = whole.windows(part.len()).positions(|window| window == part).collect_vec();
                    let start = *starts.first()? as Word;
                    spans[row] = (starts.len() == 1).then_some((start, start + part.len() as Word));
                }
            }
            let rows = Some(goal.rows.filter(|row| spans[row].is_some())).filter(|rows| rows.count() >= EVIDENCE)?;
            let solved = |of: fn((Word, Word)) -> Word| {
                let words = spans.iter().map(|span| span.map_or(MISSING, of)).collect();
                let place = Goal { sort: Sort::Int, rows: rows.clone(), words };
                Some(solver.solve(&place, Scope { has_cases: true, ..scope.inner() })?.expr)
            };
            let start = solved(|(start, _)| start)?;
            let cut = |count| on_items(table, sort, ["substr", "extract"], &[atom.expr.clone(), start.clone(), count]);
            let length = on_items(table, sort, ["len", "len"], std::slice::from_ref(&atom.expr))?;
            let plain = [cut(length), on_items(table, sort, ["at", "at"], &[atom.expr.clone(), start.clone()])];
            let to_end =
                || solved(|(_, end)| end).map(|end| if start == int(0) { end } else { binary(Op::Sub, &end, &start) });
            let computed = || [to_end(), solved(|(start, end)| end - start)].into_iter().flatten().filter_map(cut);
            let meeting = |exprs: Vec<_>| cheapest(exprs.iter().filter_map(|expr| solver.meeting(goal, expr)));
            meeting(plain.into_iter().flatten().collect()).or_else(|| meeting(computed().collect()))
        })
    }
}
