//! A text in which one constant is replaced by another.

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort, Value};

use crate::order::Order;
use crate::solver::{Scope, Solver, Technique, commonest};
use crate::table::{Goal, Term};

/// The changed rows that are compared, and how many of the edits that they suggest are tried.
const ROWS: usize = 200;
const EDITS: usize = 12;
/// What is replaced may share so many characters at each end with what replaces it.
const MARGIN: usize = 2;

pub struct Replacement;

impl Technique for Replacement {
    fn applies(&self, _: &Solver, goal: &Goal, _: Scope) -> bool {
        goal.sort == Sort::String
    }

    fn find(&self, solver: &Solver, goal: &Goal, _: Scope) -> Option<Term> {
        let letters = |word| match solver.table.value(word, &Sort::String)? {
            Value::String(text) => Some(text.chars().collect_vec()),
            _ => None,
        };
        solver.atoms_of(&goal.sort).find_map(|atom| {
            let changed = goal.rows.iter().filter(|&row| atom.words[row] != goal.words[row]).take(ROWS);
            let pairs = changed.filter_map(|row| Some((letters(atom.words[row])?, letters(goal.words[row])?)));
            let edits = commonest(pairs.flat_map(|(old, new)| edits(&old, &new)), EDITS);
            // The shortest of those that fit says the most.
            edits.into_iter().ordered_by(|(from, _)| from.len()).find_map(|(from, to)| {
                let [from, to] = [from, to].map(|text| Expr::Const(Value::String(text.into())));
                let replaced = |op| solver.meeting(goal, &Expr::app(op, [atom.expr.clone(), from.clone(), to.clone()]));
                replaced(Op::StrReplace).or_else(|| replaced(Op::StrReplaceAll))
            })
        })
    }
}

/// The least stretch of `old` that must be replaced to give `new`, with each margin on each side.
fn edits(old: &[char], new: &[char]) -> Vec<(String, String)> {
    let before = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let after = old[before..].iter().rev().zip(new[before..].iter().rev()).take_while(|(a, b)| a == b).count();
    let margins = (before.saturating_sub(MARGIN)..=before).cartesian_product(after.saturating_sub(MARGIN)..=after);
    let stretch = |text: &[char], (start, end): (usize, usize)| text[start..text.len() - end].iter().collect();
    margins.map(|margin| (stretch(old, margin), stretch(new, margin))).collect()
}
