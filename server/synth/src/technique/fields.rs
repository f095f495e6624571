//! A bit-vector of which only some bits are computed: a narrow result in a wide register, or flags in a status word.

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort};

use super::bitmap::{FEWEST_ROWS, Trace, sign_copies, traced_rows, traces};
use crate::build::{bitvec, concatenated, field, ite, unary, width};
use crate::order::Order;
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Term};

/// So many computed bits may each be a flag of its own.
const MAX_FLAGS: usize = 8;

pub struct Fields;

impl Technique for Fields {
    fn applies(&self, _: &Solver, goal: &Goal, scope: Scope) -> bool {
        width(&goal.sort).is_some_and(|width| width > 1) && goal.rows.count() >= FEWEST_ROWS && scope.depth > 1
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let (table, rows, whole) = (solver.table, traced_rows(goal), width(&goal.sort)?);
        let wanted = traces(table, &goal.as_term(), &rows);
        let all = Trace::MAX >> (Trace::BITS as usize - rows.len());
        let copies = sign_copies(&wanted) as u32;
        let cutter = Cutter { solver, goal, scope: scope.inner(), whole };
        if copies >= u8::BITS && wanted.last().is_some_and(|top| ![0, all].contains(top)) {
            let size = (whole - copies).next_multiple_of(u8::BITS);
            return solver.meeting(goal, &unary(Op::SignExtend(whole - size), &cutter.field(0, size)?));
        }
        let atoms = solver.atoms_of(&goal.sort).filter(|atom| atom.is_known_on(&goal.rows));
        let atoms = atoms.map(|atom| traces(table, atom, &rows)).collect_vec();
        let is_computed = |place: &u32| {
            let trace = wanted[*place as usize];
            ![0, all].contains(&trace) && atoms.iter().all(|atom| atom[*place as usize] != trace)
        };
        let computed = (0..whole).filter(is_computed).collect_vec();
        let (low, high) = (*computed.first()?, computed.last()? + 1);
        let around = |cuts: &[(u32, u32)], solve: &dyn Fn(u32, u32) -> Option<Expr>| {
            let ends = cuts.iter().flat_map(|&(low, high)| [low, high]).chain([0, whole]).ordered().dedup();
            let fields = ends.tuple_windows().map(|(low, high)| match cuts.contains(&(low, high)) {
                true => solve(low, high - low),
                false => cutter.kept(low, high - low),
            });
            solver.meeting(goal, &concatenated(fields.collect::<Option<Vec<_>>>()?)?)
        };
        let as_flags = || {
            let cuts = computed.iter().map(|&place| (place, place + 1)).collect_vec();
            (cuts.len() <= MAX_FLAGS && scope.has_cases).then(|| around(&cuts, &|low, _| cutter.flag(low)))?
        };
        let as_number = || {
            let step = if high - low < u8::BITS { 1 } else { u8::BITS };
            let cut = (low / step * step, high.next_multiple_of(step).min(whole));
            (cut != (0, whole) && computed.len() > 1).then(|| around(&[cut], &|low, size| cutter.field(low, size)))?
        };
        as_number().or_else(as_flags)
    }
}

struct Cutter<'a> {
    solver: &'a Solver<'a>,
    goal: &'a Goal,
    scope: Scope,
    whole: u32,
}

impl Cutter<'_> {
    fn part(&self, low: u32, size: u32) -> Option<Goal> {
        Some(self.goal.toward(&self.solver.table.apply(Op::Extract(low + size - 1, low), &[&self.goal.as_term()])?))
    }

    /// Bits that are fixed or copied.
    fn kept(&self, low: u32, size: u32) -> Option<Expr> {
        let part = self.part(low, size)?;
        let mut copies = self.solver.atoms_of(&self.goal.sort).map(|atom| field(&atom.expr, self.whole, low, size));
        let solved = || self.solver.solve(&part, self.scope.light().without_cases()).map(|term| term.expr);
        copies.find(|copy| self.solver.meeting(&part, copy).is_some()).or_else(solved)
    }

    fn flag(&self, place: u32) -> Option<Expr> {
        let test = self.solver.solve(
            &Goal { sort: Sort::Bool, ..self.part(place, 1)? },
            self.scope.within(self.scope.budget().condition),
        )?;
        Some(ite(&test.expr, &bitvec(1, 1u8), &bitvec(1, 0u8)))
    }

    /// A number that is computed from fields of its own size.
    fn field(&self, low: u32, size: u32) -> Option<Expr> {
        let (table, part) = (self.solver.table, self.part(low, size)?);
        let mut columns = Vec::new();
        for atom in self.solver.atoms.iter().filter(|atom| !matches!(atom.sort, Sort::Array(..))) {
            let Some(own) = width(&atom.sort).filter(|own| *own > size) else {
                columns.push(atom.clone());
                continue;
            };
            for start in [0, low].into_iter().dedup().filter(|start| start + size <= own) {
                columns.push(table.abbreviate(&table.eval(&field(&atom.expr, own, start, size))?));
            }
        }
        let narrow = self.solver.over(columns, &part);
        let solver =
            if narrow.suffices_for(&part) { &narrow } else { &self.solver.over(self.solver.atoms.clone(), &part) };
        Some(solver.solve(&part, self.scope)?.expr)
    }
}
