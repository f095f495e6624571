//! Bit-vectors that only move, flip and fix bits: masks, shifts, rotations, shuffles and fields.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Sort, Value};

use crate::build::{binary, bitvec, concatenated, field, unary, width};
use crate::solver::{Scope, Solver, Technique, cheapest};
use crate::table::{Goal, Table, Term, fits_word};

/// More separate stretches than this are chance, unless no two are the same.
const MAX_STRETCHES: usize = 8;
/// On fewer rows, bits are alike by chance.
pub const FEWEST_ROWS: usize = 12;

/// One bit's value in each of some rows.
pub type Trace = u128;

/// Where one bit of the result comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Fixed(bool),
    /// The bit of a term that lies `shift` places higher.
    Moved {
        term: usize,
        shift: i32,
        flipped: bool,
    },
}

pub struct BitMap;

impl Technique for BitMap {
    fn applies(&self, _: &Solver, goal: &Goal, _: Scope) -> bool {
        width(&goal.sort).is_some() && goal.rows.count() >= FEWEST_ROWS
    }

    fn find(&self, solver: &Solver, goal: &Goal, _: Scope) -> Option<Term> {
        let (table, rows) = (solver.table, traced_rows(goal));
        let is_usable = |term: &&Term| width(&term.sort).is_some() && term.is_known_on(&goal.rows);
        let traced = |term: &Term| (term.clone(), traces(table, term, &rows));
        let atoms = solver.atoms.iter().filter(is_usable).map(traced).collect_vec();
        let from = |goal: &Goal, wanted: &[Trace], terms: &[(Term, Vec<Trace>)]| {
            let (sources, terms) =
                (sources(wanted, terms, rows.len())?, terms.iter().map(|(term, _)| term).collect_vec());
            let spellings =
                [by_fields(&sources, &terms), by_masks(&sources, &terms), sign_extended(wanted, &sources, &terms)];
            cheapest(spellings.iter().flatten().filter_map(|expr| table.meeting(goal, expr)))
        };
        let wanted = traces(table, &goal.as_term(), &rows);
        // What is left when an atom is taken off may be such a map, as an offset is.
        let peeled = || {
            let own = atoms.iter().map(|(atom, _)| atom).filter(|atom| atom.sort == goal.sort).take(MAX_STRETCHES / 2);
            own.cartesian_product([(Op::BvAdd, Op::BvSub), (Op::BvXor, Op::BvXor)]).find_map(|(atom, (op, inverse))| {
                let rest = table.apply(inverse, &[&goal.as_term(), atom])?;
                let rest = from(&goal.toward(&rest), &traces(table, &rest, &rows), &atoms)?;
                table.meeting(goal, &binary(op, &atom.expr, &rest.expr))
            })
        };
        let of_compound = || {
            let compounds = solver.compounds().iter().filter(|term| fits_word(&term.sort)).filter(is_usable);
            compounds.map(traced).find_map(|compound| from(goal, &wanted, &[&atoms[..], &[compound]].concat()))
        };
        from(goal, &wanted, &atoms).or_else(peeled).or_else(of_compound)
    }
}

/// As many of the goal's rows as a trace holds: the first, which refuted earlier rules, and others from all over.
pub fn traced_rows(goal: &Goal) -> Vec<usize> {
    let (all, half) = (goal.rows.iter().collect_vec(), Trace::BITS as usize / 2);
    let (first, rest) = all.split_at(all.len().min(half));
    first.iter().chain(rest.iter().step_by(rest.len().div_ceil(half).max(1))).copied().collect()
}

/// The trace of each bit, the lowest first.
pub fn traces(table: &Table, term: &Term, rows: &[usize]) -> Vec<Trace> {
    let mut traces = vec![0; width(&term.sort).unwrap_or(0) as usize];
    table.meter.spend(rows.len() * traces.len() / 128);
    for &row in rows {
        let wide = (!fits_word(&term.sort)).then(|| table.value_at(term, row)).flatten();
        for (place, trace) in traces.iter_mut().enumerate() {
            let bit = match &wide {
                Some(Value::BitVec(vector)) => vector.bits().bit(place),
                _ => term.words[row] >> (place % 64) & 1 == 1,
            };
            *trace = *trace << 1 | Trace::from(bit);
        }
    }
    traces
}

fn sources(wanted: &[Trace], terms: &[(Term, Vec<Trace>)], rows: usize) -> Option<Vec<Source>> {
    let all = Trace::MAX >> (Trace::BITS as usize - rows);
    let mut bits: FxHashMap<Trace, Vec<(usize, i32, bool)>> = wanted.iter().map(|&trace| (trace, Vec::new())).collect();
    for (place, (_, traces)) in terms.iter().enumerate() {
        for ((trace, bit), flipped) in traces.iter().zip(0..).cartesian_product([false, true]) {
            bits.get_mut(&if flipped { trace ^ all } else { *trace })
                .into_iter()
                .for_each(|it| it.push((place, bit, flipped)));
        }
    }
    let mut sources: Vec<Source> = Vec::new();
    for (trace, place) in wanted.iter().zip(0..) {
        let fixed = [0, all].contains(trace).then_some(Source::Fixed(*trace != 0));
        let moved = bits[trace].iter().map(|&(term, bit, flipped)| Source::Moved { term, shift: bit - place, flipped });
        let mut options = fixed.into_iter().chain(moved);
        let continued = options.clone().find(|option| sources.last() == Some(option));
        sources.push(continued.or_else(|| options.next())?);
    }
    Some(sources)
}

fn mask_of(sources: &[Source], test: impl Fn(usize, Source) -> bool) -> UBig {
    sources.iter().enumerate().rfold(UBig::ZERO, |bits, (place, &source)| (bits << 1) + u8::from(test(place, source)))
}

/// An `or` of shifted and masked terms of the result's width.
fn by_masks(sources: &[Source], terms: &[&Term]) -> Option<Expr> {
    let size = sources.len() as u32;
    let ones = mask_of(sources, |_, source| source == Source::Fixed(true));
    let flips = mask_of(sources, |_, source| matches!(source, Source::Moved { flipped: true, .. }));
    let origin =
        |source: Source| if let Source::Moved { term, shift, .. } = source { Some((term, shift)) } else { None };
    let moves = sources.iter().rev().filter_map(|&source| origin(source)).unique().collect_vec();
    let mut parts = Vec::new();
    for &(term, shift) in &moves {
        let whole = Some(terms[term]).filter(|term| term.sort == Sort::BitVec(size) && moves.len() <= MAX_STRETCHES)?;
        let op = if shift > 0 { Op::BvLshr } else { Op::BvShl };
        let moved =
            if shift == 0 { whole.expr.clone() } else { binary(op, &whole.expr, &bitvec(size, shift.unsigned_abs())) };
        let is_present = |place: usize| (0..size as i32).contains(&(place as i32 + shift));
        let present = mask_of(sources, |place, source| is_present(place) && source != Source::Fixed(true));
        let kept = mask_of(sources, |_, source| origin(source) == Some((term, shift)));
        parts.push(if present == kept { moved } else { binary(Op::BvAnd, &moved, &bitvec(size, kept)) });
    }
    parts.extend((!ones.is_zero()).then(|| bitvec(size, ones)));
    let joined = parts.into_iter().reduce(|left, right| binary(Op::BvOr, &left, &right))?;
    Some(if flips.is_zero() { joined } else { binary(Op::BvXor, &joined, &bitvec(size, flips)) })
}

/// How many of the highest bits repeat the one below them.
pub fn sign_copies(wanted: &[Trace]) -> usize {
    wanted.iter().rev().take_while(|trace| Some(*trace) == wanted.last()).count().saturating_sub(1)
}

fn sign_extended(wanted: &[Trace], sources: &[Source], terms: &[&Term]) -> Option<Expr> {
    let copies = Some(sign_copies(wanted)).filter(|copies| *copies > 0)?;
    Some(unary(Op::SignExtend(copies as u32), &by_fields(&sources[..sources.len() - copies], terms)?))
}

/// A concatenation of extracted fields and constants.
fn by_fields(sources: &[Source], terms: &[&Term]) -> Option<Expr> {
    let together = |a: &Source, b: &Source| a == b || matches!((a, b), (Source::Fixed(_), Source::Fixed(_)));
    let (mut fields, mut low) = (Vec::new(), 0);
    for stretch in sources.chunk_by(together) {
        let size = stretch.len() as u32;
        fields.push(match stretch[0] {
            Source::Fixed(_) => bitvec(size, mask_of(stretch, |_, source| source == Source::Fixed(true))),
            Source::Moved { term, shift, flipped } => {
                let field = field(&terms[term].expr, width(&terms[term].sort)?, (low + shift).unsigned_abs(), size);
                if flipped { unary(Op::BvNot, &field) } else { field }
            }
        });
        low += size as i32;
    }
    if fields.len() > 2 && fields.iter().all_equal() {
        return Some(unary(Op::Repeat(fields.len() as u32), &fields[0]));
    }
    let is_bytewise = fields.len() * u8::BITS as usize <= sources.len();
    (fields.len() <= MAX_STRETCHES || is_bytewise || fields.iter().all_unique()).then_some(())?;
    concatenated(fields)
}
