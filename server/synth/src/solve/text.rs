//! Deduction for strings: a wanted text as small terms and constant text, one after another.

use std::sync::Arc;

use dashu_int::IBig;
use semlens_language::{Expr, Op, Sort, Value};

use super::Solver;
use super::table::{Goal, Term};
use crate::build::{binary, int, unary};

/// An expression with its text in each row.
type Piece = (Expr, Vec<Arc<str>>);

impl Solver<'_> {
    pub(super) fn concatenation(&self, goal: &Goal) -> Option<Term> {
        let texts = |words: &[_]| -> Option<Vec<Arc<str>>> {
            let text = |row: usize| {
                if let Value::String(text) = self.table.value(words[row], &Sort::String)? { Some(text) } else { None }
            };
            goal.rows.iter().map(text).collect()
        };
        let wanted = texts(&goal.words)?;
        let rests: Vec<&str> = wanted.iter().map(|text| &**text).collect();
        let fixed = self.fixed_substrings(&rests);
        let terms = self.small_terms().map(|(term, _)| term).chain(&fixed).filter(|term| term.sort == Sort::String);
        let pieces: Vec<Piece> = terms.filter_map(|term| Some((term.expr.clone(), texts(&term.words)?))).collect();
        let parts = (1..=self.effort.pick(3, 5, 7)).find_map(|most| spell(&rests, &pieces, most, &mut 2000));
        let parts = parts.or_else(|| self.around_number(goal, &rests))?;
        self.table.meeting(goal, &parts.into_iter().rev().reduce(|left, right| binary(Op::StrConcat, &left, &right))?)
    }

    /// The first and the last so many characters of the atoms, and what is left without them.
    fn fixed_substrings(&self, wanted: &[&str]) -> Vec<Term> {
        let longest = wanted.iter().map(|text| text.chars().count()).max().unwrap_or(0);
        let counts: Vec<usize> = (1..=longest.max(3)).filter(|&count| count <= 3 || count + 3 >= longest).collect();
        let mut exprs = Vec::new();
        for text in self.atoms.iter().filter(|atom| atom.sort == Sort::String).take(3).map(|atom| &atom.expr) {
            let (length, part) =
                (unary(Op::StrLen, text), |start, count| Expr::app(Op::StrSubstr, [text.clone(), start, count]));
            for count in counts.iter().map(|&count| int(count)) {
                let rest = binary(Op::Sub, &length, &count);
                exprs.extend([
                    part(int(0), count.clone()),
                    part(count.clone(), length.clone()),
                    part(int(0), rest.clone()),
                    part(rest, count),
                ]);
            }
        }
        exprs.iter().filter_map(|expr| self.table.eval(expr)).collect()
    }

    /// Constant text around the digits of a computed number. The last part comes first.
    fn around_number(&self, goal: &Goal, wanted: &[&str]) -> Option<Vec<Expr>> {
        let (first, is_digit) = (wanted.first()?, |letter: char| letter.is_ascii_digit());
        let (prefix, suffix) = (&first[..first.find(is_digit)?], &first[first.rfind(is_digit)? + 1..]);
        let number = self.table.subgoal(goal, Sort::Int, |_, value| {
            let Value::String(text) = value else { return None };
            text.strip_prefix(prefix)?.strip_suffix(suffix)?.parse::<IBig>().ok().map(Value::Int)
        })?;
        let digits = unary(Op::StrFromInt, &self.direct(&number)?.expr);
        Some(literal(suffix).into_iter().chain([digits]).chain(literal(prefix)).collect())
    }
}

fn literal(text: &str) -> Option<Expr> {
    (!text.is_empty()).then(|| Expr::Const(Value::String(text.into())))
}

/// Spells each row's rest from at most `most` pieces and any constant text. The last part comes first.
fn spell(rests: &[&str], pieces: &[Piece], most: usize, steps: &mut usize) -> Option<Vec<Expr>> {
    *steps = steps.checked_sub(1)?;
    let shared = rests.first()?.char_indices().map(|(start, letter)| &rests[0][..start + letter.len_utf8()]);
    let shared: Vec<&str> = shared.take_while(|prefix| rests.iter().all(|rest| rest.starts_with(prefix))).collect();
    shared.into_iter().rev().chain([""]).find_map(|prefix| {
        let after = || rests.iter().map(|rest| &rest[prefix.len()..]);
        let mut parts = if after().all(str::is_empty) {
            Vec::new()
        } else {
            pieces.iter().filter(|_| most > 0).find_map(|(expr, texts)| {
                let rests: Vec<&str> =
                    after().zip(texts).map(|(rest, text)| rest.strip_prefix(&**text)).collect::<Option<_>>()?;
                texts.iter().any(|text| !text.is_empty()).then_some(())?;
                let mut parts = spell(&rests, pieces, most - 1, steps)?;
                parts.push(expr.clone());
                Some(parts)
            })?
        };
        parts.extend(literal(prefix));
        Some(parts)
    })
}
