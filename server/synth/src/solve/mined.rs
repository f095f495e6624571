//! Constants that are read off the examples: masks, separators and replaced text.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use semlens_language::{Expr, Op, Sort, Value};

use super::Solver;
use super::bits::Bits;
use super::literals::Literal;
use super::table::{Goal, Term};
use super::words::{Word, mask};

/// Rows enough to tell which text matters.
const ROWS: usize = 200;

impl Solver<'_> {
    /// Constants that an expression for this goal likely has.
    pub(super) fn mined(&self, goal: &Goal) -> Vec<Term> {
        let values: Vec<Value> = match goal.sort {
            Sort::BitVec(width @ ..=64) => {
                let ever_set = goal.rows.iter().fold(0, |bits, row| bits | goal.words[row] as u64);
                let masks = [ever_set, ever_set ^ mask(width)].map(|bits| Value::bitvec(width, bits));
                masks.into_iter().filter(|_| ever_set != mask(width) && goal.rows.count() > 16).collect()
            }
            Sort::String | Sort::Int => self.separators(goal).into_iter().map(text_value).collect(),
            _ => Vec::new(),
        };
        values.into_iter().filter_map(|value| self.table.eval(&Expr::Const(value))).collect()
    }

    fn text(&self, word: Word) -> Option<Arc<str>> {
        if let Value::String(text) = self.table.value(word, &Sort::String)? { Some(text) } else { None }
    }

    fn texts(&self) -> impl Iterator<Item = &Term> {
        self.atoms.iter().filter(|atom| atom.sort == Sort::String).take(2)
    }

    /// The characters that most often stand where the wanted text or number begins or ends in a string.
    fn separators(&self, goal: &Goal) -> Vec<String> {
        let mut found = Vec::new();
        for (atom, row) in self.texts().flat_map(|atom| goal.rows.iter().take(ROWS).map(move |row| (atom, row))) {
            let Some(whole) = self.text(atom.words[row]) else { continue };
            match self.table.value(goal.words[row], &goal.sort) {
                Some(Value::String(part)) => {
                    found.extend(whole.strip_prefix(&*part).and_then(|rest| rest.chars().next()));
                    found.extend(whole.strip_suffix(&*part).and_then(|rest| rest.chars().last()));
                }
                Some(Value::Int(place)) => {
                    found.extend(usize::try_from(place).ok().and_then(|place| whole.chars().nth(place)))
                }
                _ => {}
            }
        }
        commonest(found.into_iter().map(String::from), 2)
    }

    /// A string in which one constant text is replaced by another.
    pub(super) fn replacement(&self, goal: &Goal) -> Option<Term> {
        self.texts().find_map(|atom| {
            let changed = goal.rows.iter().filter(|&row| atom.words[row] != goal.words[row]).take(ROWS);
            let pairs = changed.filter_map(|row| Some((self.text(atom.words[row])?, self.text(goal.words[row])?)));
            let edits = pairs.flat_map(|(old, new)| edits(&old, &new));
            commonest(edits, 12).into_iter().find_map(|(from, to)| {
                let args = [atom.expr.clone(), Expr::Const(text_value(from)), Expr::Const(text_value(to))];
                [Op::StrReplace, Op::StrReplaceAll]
                    .into_iter()
                    .find_map(|op| self.table.meeting(goal, &Expr::app(op, args.clone())))
            })
        })
    }

    /// Tests for the text that the strings on one side have most in common.
    pub(super) fn text_tests(&self, term: &Term, cost: usize, yes: &Bits, no: &Bits) -> Vec<Literal> {
        let mut literals = Vec::new();
        for rows in [yes, no] {
            let texts = rows.iter().take(ROWS / 4).filter_map(|row| self.text(term.words[row]));
            for part in commonest(texts.flat_map(|text| short_parts(&text)), 4) {
                let part = self.table.constant(text_value(part), Sort::String);
                for (op, args) in [
                    (Op::StrContains, [term, &part]),
                    (Op::StrPrefixOf, [&part, term]),
                    (Op::StrSuffixOf, [&part, term]),
                ] {
                    let literal = self.table.apply(op, &args).map(|test| Literal::new(&test, cost + 3));
                    literals.extend(literal.into_iter().flat_map(|literal| [literal.negated(), literal]));
                }
            }
        }
        literals
    }
}

fn text_value(text: String) -> Value {
    Value::String(text.into())
}

/// Of items that are as common, the last in order come first: for strings, the longer.
fn commonest<T: Ord>(items: impl Iterator<Item = T>, most: usize) -> Vec<T> {
    let mut counts: BTreeMap<T, usize> = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    let mut counts: Vec<(T, usize)> = counts.into_iter().rev().collect();
    counts.sort_by_key(|(_, count)| Reverse(*count));
    counts.into_iter().take(most).map(|(item, _)| item).collect()
}

fn short_parts(text: &str) -> BTreeSet<String> {
    let letters: Vec<char> = text.chars().take(24).collect();
    (1..=5).flat_map(|length| letters.windows(length)).map(|part| part.iter().collect()).collect()
}

/// The least stretch of `old` that must be replaced to give `new`, with up to two more characters on each side.
fn edits(old: &str, new: &str) -> Vec<(String, String)> {
    let [old, new]: [Vec<char>; 2] = [old, new].map(|text| text.chars().collect());
    let before = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let after = old[before..].iter().rev().zip(new[before..].iter().rev()).take_while(|(a, b)| a == b).count();
    let margins = (before.saturating_sub(2)..=before)
        .flat_map(|start| (after.saturating_sub(2)..=after).map(move |end| (start, end)));
    margins
        .map(|(start, end)| {
            (old[start..old.len() - end].iter().collect(), new[start..new.len() - end].iter().collect())
        })
        .collect()
}
