//! An array that differs from a known one in a few cells.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_language::{Array, Expr, Op, Sort, Value};

use crate::build::{plus, ring};
use crate::library::write_register;
use crate::order::Order;
use crate::solver::{Scope, Solver, Technique, cheapest};
use crate::table::{Goal, Rows, Term, Word};

/// The most cells that one instruction writes: a vector, byte by byte.
const MAX_CELLS: usize = 16;
/// Arrays with more keys than this are equal only if their defaults are.
const FEW_KEYS: usize = 256;
/// So many rows must leave a cell alone before it counts as hard-wired.
const EVIDENCE: usize = 2;

pub struct Stores;

impl Technique for Stores {
    fn applies(&self, _: &Solver, goal: &Goal, _: Scope) -> bool {
        matches!(goal.sort, Sort::Array(..))
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let Sort::Array(key, cell) = &goal.sort else { return None };
        cheapest(solver.atoms_of(&goal.sort).filter_map(|base| {
            let mut changes = vec![Vec::new(); solver.table.rows];
            for row in goal.rows.iter() {
                let (old, new) = (solver.table.value_at(base, row)?, solver.table.value(goal.words[row], &goal.sort)?);
                changes[row] = changed_keys(solver, key, &old, &new).filter(|keys| keys.len() <= MAX_CELLS)?;
            }
            Difference { solver, goal, scope, base, key, cell, changes }.explained()
        }))
    }
}

/// The keys at which two arrays differ, unless they differ almost everywhere.
fn changed_keys(solver: &Solver, sort: &Sort, old: &Value, new: &Value) -> Option<Vec<Word>> {
    let (Value::Array(old), Value::Array(new)): (&Value, &Value) = (old, new) else { return None };
    let listed = |array: &Array| array.entries().keys().cloned().collect_vec();
    let keys = match old.default_value() == new.default_value() {
        true => listed(old).into_iter().merge(listed(new)).dedup().collect(),
        false => solver.toolbox.values.all(sort, FEW_KEYS)?,
    };
    Some(keys.iter().filter(|key| old.select(key) != new.select(key)).map(|key| solver.table.word(key)).collect())
}

struct Difference<'a> {
    solver: &'a Solver<'a>,
    goal: &'a Goal,
    scope: Scope,
    base: &'a Term,
    key: &'a Sort,
    cell: &'a Sort,
    /// For each row, the keys of the cells that differ, in ascending order.
    changes: Vec<Vec<Word>>,
}

impl Difference<'_> {
    fn explained(&self) -> Option<Term> {
        let keys = self.keys()?;
        let backward = keys.iter().rev().cloned().collect_vec();
        // The order matters only where two keys are the same.
        self.stored(&keys).or_else(|| (keys.len() == 2).then(|| self.stored(&backward))?)
    }

    /// Terms that between them give every changed key.
    fn keys(&self) -> Option<Vec<Term>> {
        let (solver, table) = (self.solver, self.solver.table);
        let most = self.changes.iter().map(Vec::len).max().filter(|most| *most > 0)?;
        let fullest = self.changes.iter().find(|keys| keys.len() == most)?;
        let fixed =
            fullest.iter().filter_map(|&key| Some(table.constant(table.value(key, self.key)?, self.key.clone())));
        let plain = solver.atoms_of(self.key).cloned().chain(fixed).collect_vec();
        self.covering(&plain, most).or_else(|| self.covering(&self.stretch(most)?, most)).or_else(|| {
            let compounds = solver.compounds().iter().filter(|term| term.sort == *self.key).cloned();
            self.covering(&plain.iter().cloned().chain(compounds).collect_vec(), most)
        })
    }

    /// A computed key, and the ones after it.
    fn stretch(&self, count: usize) -> Option<Vec<Term>> {
        let table = self.solver.table;
        let is_whole =
            |keys: &[Word]| keys.len() == count && keys[count - 1].wrapping_sub(keys[0]) == count as Word - 1;
        let rows = self.goal.rows.filter(|row| is_whole(&self.changes[row]));
        let words = self.changes.iter().map(|keys| keys.first().copied().unwrap_or_default()).collect();
        (!rows.is_empty() && (count == 1 || ring(self.key).is_some())).then_some(())?;
        let first = self.solver.solve(&Goal { sort: self.key.clone(), rows, words }, self.scope.inner())?;
        let first = if count > 1 { table.abbreviate(&first) } else { first };
        let after = (1..count).map(|offset| table.eval(&plus(self.key, &first.expr, &offset.into())));
        [Some(first.clone())].into_iter().chain(after).collect()
    }

    fn covering(&self, options: &[Term], most: usize) -> Option<Vec<Term>> {
        let changes = self.changes.iter().enumerate();
        let mut open = changes.flat_map(|(row, keys)| keys.iter().map(move |&key| (row, key))).collect_vec();
        let mut chosen: Vec<usize> = Vec::new();
        while !open.is_empty() {
            let hits = |place: &usize| open.iter().filter(|&&(row, key)| options[*place].words[row] == key).count();
            let best = (0..options.len()).min_by_key(|place| Reverse(hits(place))).filter(|_| chosen.len() < most)?;
            open.retain(|&(row, key)| options[best].words[row] != key);
            chosen.push(best);
        }
        Some(chosen.into_iter().ordered().map(|place| options[place].clone()).collect())
    }

    /// An end of the keys' range at which nothing is ever written, with the rows that have it.
    fn wired(&self, key: &Term) -> Option<(Value, Rows)> {
        let (table, rows) = (self.solver.table, &self.goal.rows);
        let all = self.solver.toolbox.values.all(self.key, FEW_KEYS)?;
        let changed = rows.filter(|row| self.changes[row].contains(&key.words[row]));
        [all.first()?, all.last()?].into_iter().find_map(|end| {
            let own = rows.and(&key.rows_where(table.word(end)));
            let is_wired = own.count() >= EVIDENCE && !own.meets(&changed);
            is_wired.then(|| (end.clone(), own))
        })
    }

    /// The atoms, less the arrays and the indices into them, which only distract from a cell's value.
    fn operands(&self, key: &Term) -> Vec<Term> {
        let spelled = self.solver.atoms.iter().map(|atom| self.solver.table.spelled_out(&atom.expr)).collect_vec();
        let indexes =
            |atom: &Term| spelled.iter().any(|it| matches!(it, Expr::App(_, args) if args.get(1) == Some(&atom.expr)));
        let is_index = |atom: &Term| atom.sort == *self.key && (atom.expr == key.expr || indexes(atom));
        let distracts =
            |atom: &Term| atom.sort != *self.cell && (is_index(atom) || matches!(atom.sort, Sort::Array(..)));
        self.solver.atoms.iter().filter(|atom| !distracts(atom)).cloned().collect()
    }

    fn stored(&self, keys: &[Term]) -> Option<Term> {
        let (solver, table, goal) = (self.solver, self.solver.table, self.goal);
        let (mut array, mut known) = (self.base.expr.clone(), Vec::new());
        for (place, key) in keys.iter().enumerate() {
            // Where a later store has the same key, this one is not seen.
            let mut seen =
                goal.rows.filter(|row| keys[place + 1..].iter().all(|later| later.words[row] != key.words[row]));
            let mut op = Op::Store;
            if let Some((wired, rows)) = self.wired(key) {
                (op, seen) = (write_register(&goal.sort, wired)?, seen.minus(&rows));
            }
            let cell = table.subgoal(&goal.within(&seen), self.cell.clone(), |row, array| {
                Op::Select.apply(&[array, table.value_at(key, row)?]).ok()
            });
            let mut columns = self.operands(key).into_iter().chain(known.iter().cloned()).collect_vec();
            // The cell's old value may stay, or be a part of the new.
            let is_kept = seen.filter(|row| !self.changes[row].contains(&key.words[row])).count() * 4 > seen.count();
            if is_kept {
                columns.push(table.abbreviate(&table.apply(Op::Select, &[self.base, key])?));
            }
            let narrow = || solver.over(columns, &cell).solve(&cell, self.scope);
            let value =
                narrow().or_else(|| (keys.len() == 1).then(|| solver.solve(&cell, self.scope.inner().light()))?)?;
            // The next byte of a computed word is another field of the same word.
            if let Expr::App(Op::Extract(..), whole) = &value.expr {
                known.push(table.abbreviate(&table.eval(&whole[0])?));
            }
            array = Expr::app(op, [array, key.expr.clone(), value.expr]);
        }
        table.meeting(goal, &array)
    }
}
