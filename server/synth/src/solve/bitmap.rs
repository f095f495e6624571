//! Bit-vectors that only move, flip and fix bits: masks, shifts, rotations and fields.

use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Sort};

use super::table::{Goal, Term};
use super::words::{MISSING, Word, mask};
use super::{Solver, smallest};
use crate::build::{binary, bitvec, unary};

/// More separate stretches than this are chance, unless there are many rows.
const MAX_STRETCHES: usize = 8;

/// Where one bit of the result comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Fixed(bool),
    /// The bit of a term that lies `shift` places higher.
    Moved {
        term: usize,
        shift: i32,
        flipped: bool,
    },
}

impl Solver<'_> {
    pub(super) fn rearranged(&self, goal: &Goal) -> Option<Term> {
        let rows: Vec<usize> = goal.rows.iter().take(128).collect();
        let is_known = |term: &&Term| width(&term.sort).is_some() && rows.iter().all(|&row| term.words[row] != MISSING);
        let atoms: Vec<&Term> = self.atoms.iter().filter(is_known).collect();
        let compounds = self.vocabulary().compounds.iter().map(|(term, _)| term).filter(is_known);
        let wanted = traces(&goal.words, width(&goal.sort).filter(|_| rows.len() >= 12)?, &rows);
        let from = |terms: &[&Term]| {
            let sources = sources(&wanted, terms, &rows)?;
            let spellings =
                [by_masks(&sources, terms), by_fields(&sources, terms), sign_extended(&wanted, &sources, terms)];
            smallest(spellings.iter().flatten().filter_map(|expr| self.table.meeting(goal, expr)))
        };
        from(&atoms).or_else(|| compounds.into_iter().find_map(|term| from(&[term])))
    }
}

fn width(sort: &Sort) -> Option<u32> {
    if let Sort::BitVec(width @ ..=64) = sort { Some(*width) } else { None }
}

/// For each bit, its value in each row.
fn traces(words: &[Word], width: u32, rows: &[usize]) -> Vec<u128> {
    (0..width).map(|bit| rows.iter().fold(0, |trace, &row| trace << 1 | (words[row] >> bit & 1) as u128)).collect()
}

fn sources(wanted: &[u128], terms: &[&Term], rows: &[usize]) -> Option<Vec<Source>> {
    let all = u128::MAX >> (128 - rows.len());
    let mut bits: FxHashMap<u128, Vec<(usize, i32, bool)>> = FxHashMap::default();
    for (place, term) in terms.iter().enumerate() {
        for (trace, bit) in traces(&term.words, width(&term.sort)?, rows).into_iter().zip(0..) {
            bits.entry(trace).or_default().push((place, bit, false));
            bits.entry(trace ^ all).or_default().push((place, bit, true));
        }
    }
    let mut sources: Vec<Source> = Vec::new();
    for (trace, place) in wanted.iter().zip(0..) {
        let fixed =
            [(0, false), (all, true)].into_iter().find(|(fixed, _)| fixed == trace).map(|(_, bit)| Source::Fixed(bit));
        let moved = bits.get(trace).into_iter().flatten();
        let mut options = fixed.into_iter().chain(moved.map(|&(term, bit, flipped)| Source::Moved {
            term,
            shift: bit - place,
            flipped,
        }));
        let continued = options.clone().find(|option| sources.last() == Some(option));
        sources.push(continued.or_else(|| options.next())?);
    }
    Some(sources)
}

/// An `or` of shifted and masked terms of the result's width.
fn by_masks(sources: &[Source], terms: &[&Term]) -> Option<Expr> {
    let size = sources.len() as u32;
    let mask_of = |test: &dyn Fn(Source) -> bool| {
        sources.iter().rev().fold(0u64, |bits, &source| bits << 1 | u64::from(test(source)))
    };
    let ones = mask_of(&|source| source == Source::Fixed(true));
    let flips = mask_of(&|source| matches!(source, Source::Moved { flipped: true, .. }));
    let mut moves = Vec::new();
    for source in sources.iter().rev() {
        match *source {
            Source::Moved { term, shift, .. } if !moves.contains(&(term, shift)) => moves.push((term, shift)),
            _ => {}
        }
    }
    let mut parts = Vec::new();
    for &(term, shift) in &moves {
        let whole = Some(terms[term]).filter(|term| term.sort == Sort::BitVec(size) && moves.len() <= MAX_STRETCHES)?;
        let (moved, present) = match shift {
            0 => (whole.expr.clone(), mask(size)),
            1.. => (binary(Op::BvLshr, &whole.expr, &bitvec(size, shift.unsigned_abs())), mask(size) >> shift),
            _ => {
                (binary(Op::BvShl, &whole.expr, &bitvec(size, shift.unsigned_abs())), mask(size) << -shift & mask(size))
            }
        };
        let kept =
            mask_of(&|source| matches!(source, Source::Moved { term: t, shift: s, .. } if (t, s) == (term, shift)));
        parts.push(if present & !ones == kept { moved } else { binary(Op::BvAnd, &moved, &bitvec(size, kept)) });
    }
    parts.extend((ones != 0).then(|| bitvec(size, ones)));
    let joined = parts.into_iter().reduce(|left, right| binary(Op::BvOr, &left, &right))?;
    Some(if flips == 0 { joined } else { binary(Op::BvXor, &joined, &bitvec(size, flips)) })
}

/// Fields whose highest bit is repeated.
fn sign_extended(wanted: &[u128], sources: &[Source], terms: &[&Term]) -> Option<Expr> {
    let copies = wanted.iter().rev().take_while(|trace| Some(*trace) == wanted.last()).count() - 1;
    (copies > 0).then_some(unary(Op::SignExtend(copies as u32), &by_fields(&sources[..sources.len() - copies], terms)?))
}

/// A concatenation of extracted fields and constants.
fn by_fields(sources: &[Source], terms: &[&Term]) -> Option<Expr> {
    let together = |a: &Source, b: &Source| a == b || matches!((a, b), (Source::Fixed(_), Source::Fixed(_)));
    let (mut fields, mut low) = (Vec::new(), 0);
    for stretch in sources.chunk_by(together) {
        let size = stretch.len() as u32;
        fields.push(match stretch[0] {
            Source::Fixed(_) => bitvec(
                size,
                stretch.iter().rev().fold(0u64, |bits, &bit| bits << 1 | u64::from(bit == Source::Fixed(true))),
            ),
            Source::Moved { term, shift, flipped } => {
                let (whole, start) = (terms[term], (low + shift).unsigned_abs());
                let is_whole = whole.sort == Sort::BitVec(size);
                let field = if is_whole {
                    whole.expr.clone()
                } else {
                    unary(Op::Extract(start + size - 1, start), &whole.expr)
                };
                if flipped { unary(Op::BvNot, &field) } else { field }
            }
        });
        low += size as i32;
    }
    let distinct: std::collections::BTreeSet<&Expr> = fields.iter().collect();
    let is_permutation = distinct.len() == fields.len() && (terms.len() == 1 || sources.len() <= 16);
    (fields.len() <= MAX_STRETCHES || is_permutation).then_some(())?;
    fields.into_iter().reduce(|lower, higher| binary(Op::Concat, &higher, &lower))
}
