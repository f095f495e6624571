//! Constants that are read off the examples: steps, divisors, bounds and separators.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort, Value};

use crate::build::ring;
use crate::order::Order;
use crate::table::{Goal, Table, Term};

/// Rows enough to tell which constant matters.
const ROWS: usize = 200;
/// How many atoms are compared with the goal.
const ATOMS: usize = 4;
/// A difference that so many rows share is no accident.
const REPEATS: usize = 4;

/// Constants that an expression for this goal likely has.
pub fn constants(table: &Table, atoms: &[Term], goal: &Goal) -> Vec<Term> {
    let found =
        [steps(table, atoms, goal), divisors(table, atoms, goal), separators(table, atoms, goal), longest(table, goal)]
            .concat();
    found.into_iter().unique().filter_map(|value| table.eval(&Expr::Const(value))).collect()
}

/// The commonest difference between the goal and each atom.
fn steps(table: &Table, atoms: &[Term], goal: &Goal) -> Vec<Value> {
    let Some(ring) = ring(&goal.sort) else { return Vec::new() };
    let step = |atom: &Term| {
        let differences = goal.toward(&table.apply(ring.sub.clone(), &[&goal.as_term(), atom])?);
        let (word, _) =
            *differences.commonest().iter().find(|(word, _)| *word != 0).filter(|(_, count)| *count >= REPEATS)?;
        table.value(word, &goal.sort)
    };
    atoms.iter().filter(|atom| atom.sort == goal.sort).take(ATOMS).filter_map(step).collect()
}

/// The commonest quotient of each atom and the goal, where it is more than the constants that are always tried.
fn divisors(table: &Table, atoms: &[Term], goal: &Goal) -> Vec<Value> {
    let divisor = |atom: &Term| {
        let quotients = goal.toward(&table.apply(Op::Div, &[atom, &goal.as_term()])?);
        let (word, _) =
            *quotients.commonest().iter().find(|(word, _)| *word > 2).filter(|(_, count)| *count >= REPEATS)?;
        table.value(word, &goal.sort)
    };
    atoms
        .iter()
        .filter(|atom| atom.sort == Sort::Int && goal.sort == Sort::Int)
        .take(ATOMS)
        .filter_map(divisor)
        .collect()
}

/// The size of the largest wanted text or list, at which it may have been cut.
fn longest(table: &Table, goal: &Goal) -> Vec<Value> {
    let size = |value: Value| match &value {
        Value::String(text) => Some(text.chars().count()),
        _ => value.as_seq().map(<[_]>::len).or(value.as_node().map(|list| list.depth() as usize - 1)),
    };
    let sizes = goal.rows.iter().take(ROWS).filter_map(|row| size(table.value(goal.words[row], &goal.sort)?));
    sizes.max_set().into_iter().nth(1).map(Value::int).into_iter().collect()
}

/// The characters that most often stand where the wanted text or number begins or ends in a string.
fn separators(table: &Table, atoms: &[Term], goal: &Goal) -> Vec<Value> {
    let mut found = Vec::new();
    for atom in atoms.iter().filter(|atom| atom.sort == Sort::String).take(ATOMS / 2) {
        for row in goal.rows.iter().take(ROWS) {
            let Some(Value::String(whole)) = table.value_at(atom, row) else { continue };
            match table.value(goal.words[row], &goal.sort) {
                Some(Value::String(part)) => {
                    found.extend(whole.strip_prefix(&*part).and_then(|rest| rest.chars().next()));
                    found.extend(whole.strip_suffix(&*part).and_then(|rest| rest.chars().last()));
                }
                Some(Value::Int(place)) => {
                    found.extend(usize::try_from(place).ok().and_then(|at| whole.chars().nth(at)))
                }
                _ => {}
            }
        }
    }
    commonest(found, 2).into_iter().map(|letter| Value::String(letter.to_string().into())).collect()
}

/// Of items that are as common, the last in order come first: for strings, the longer.
pub fn commonest<T: Ord>(items: impl IntoIterator<Item = T>, most: usize) -> Vec<T> {
    let counts = items.into_iter().ordered().rev().dedup_with_count();
    counts.ordered_by(|(count, _)| Reverse(*count)).take(most).map(|(_, item)| item).collect()
}
