//! Comparisons with constants that are read off the examples.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Sort, Value};

use super::Solver;
use super::bits::Bits;
use super::literals::{Literal, is_numeric};
use super::table::Term;
use super::words::{MISSING, Word};
use crate::build::number;

/// A number, and how many rows that have it are wanted true and wanted false.
type Tally = (i128, usize, usize);

impl Solver<'_> {
    /// Tests against constants that hold on many of `yes` and few of `no`.
    pub(super) fn thresholds(&self, yes: &Bits, no: &Bits) -> Vec<Literal> {
        let count = self.atoms.len().min(self.effort.pick(24, 48, 96));
        let compounds =
            self.small_terms().enumerate().skip(self.atoms.len()).filter(|(_, (term, _))| is_numeric(&term.sort));
        let terms = self.small_terms().enumerate().take(count).chain(compounds.take(self.effort.pick(0, 160, 500)));
        let mut literals = Vec::new();
        for (place, (term, cost)) in terms.filter(|(_, (term, _))| term.sort != Sort::Bool) {
            let is_atom = place < count;
            literals.extend(self.equalities(term, cost, [yes, no], if is_atom { 3 } else { 1 }));
            if term.sort == Sort::String {
                literals.extend(self.text_tests(term, cost, yes, no));
            } else if is_numeric(&term.sort) {
                let tallies = tally(self.order(place, term), yes, no);
                literals.extend(self.bounds(term, cost, &tallies, is_atom));
            }
        }
        literals
    }

    /// `term = c` for the commonest values in the first set, and its negation for those in the second.
    fn equalities(&self, term: &Term, cost: usize, sides: [&Bits; 2], most: usize) -> Vec<Literal> {
        let mut literals = Vec::new();
        for (rows, negate) in sides.into_iter().zip([false, true]) {
            let mut counts: FxHashMap<Word, usize> = FxHashMap::default();
            rows.iter().for_each(|row| *counts.entry(term.words[row]).or_default() += 1);
            let enough = rows.count().min(2);
            let mut common: Vec<_> =
                counts.into_iter().filter(|&(word, count)| word != MISSING && count >= enough).collect();
            common.sort_unstable_by_key(|&(word, count)| (Reverse(count), word));
            for (word, _) in common.into_iter().take(most) {
                let is_simple = |value: &Value| match value {
                    Value::Array(array) => array.entries().is_empty(),
                    Value::Node(node) => node.size() <= 2,
                    _ => true,
                };
                let Some(value) = self.table.value(word, &term.sort).filter(is_simple) else { continue };
                let is_zero = word == 0 || value == Value::String("".into());
                let literal = self.compared(Op::Eq, term, value, cost + 2 + usize::from(!is_zero));
                literals.extend(literal.map(|literal| if negate { literal.negated() } else { literal }));
            }
        }
        literals
    }

    /// Bounds around all wanted rows, and around the longest stretches that hold only wanted rows.
    fn bounds(&self, term: &Term, cost: usize, tallies: &[Tally], with_stretches: bool) -> Vec<Literal> {
        let is_wanted = |tally: &Tally| tally.1 > 0;
        let (Some(first), Some(last)) = (tallies.iter().position(is_wanted), tallies.iter().rposition(is_wanted))
        else {
            return Vec::new();
        };
        let mut stretches = Vec::new();
        let mut start = 0;
        for chunk in tallies.chunk_by(|a, b| (a.2 == 0) == (b.2 == 0)) {
            let end = start + chunk.len();
            if chunk[0].2 == 0 && chunk.len() > 1 && (with_stretches || start == 0 || end == tallies.len()) {
                stretches.push((Reverse(chunk.iter().map(|tally| tally.1).sum::<usize>()), start, end - 1));
            }
            start = end;
        }
        stretches.sort_unstable();
        let mut cuts = Vec::new();
        for (first, last) in stretches.into_iter().take(2).map(|(_, first, last)| (first, last)).chain([(first, last)])
        {
            for cut in [(first, true), (last + 1, false)] {
                // Above the least value that a term can have, `!= 0` says it better.
                let is_natural =
                    term.sort != Sort::Int || matches!(term.expr, Expr::App(Op::Mod | Op::Abs | Op::StrLen, _));
                let is_equality = is_natural && cut.0 == 1 && tallies[0].0 == 0 && tallies[0].1 + tallies[0].2 > 1;
                if cut.0 > 0 && cut.0 < tallies.len() && !is_equality && !cuts.contains(&cut) {
                    cuts.push(cut);
                }
            }
        }
        let bound = |(cut, is_above): (usize, bool)| {
            let (below, above) = (tallies[cut - 1].0, tallies[cut].0);
            // The same cut can be spelled `>= c` or `> c`.
            let options = [(self.roundest(below + 1, above), false), (self.roundest(below, above - 1), true)];
            let ((oddness, constant), is_strict) = options.into_iter().min_by_key(|((oddness, _), _)| *oddness)?;
            let [ge, gt] = if term.sort == Sort::Int { [Op::Ge, Op::Gt] } else { [Op::BvUge, Op::BvUgt] };
            let cost = cost + 2 + usize::from(oddness > 0) + usize::from(oddness > 3);
            let literal =
                self.compared(if is_strict { gt } else { ge }, term, number(&term.sort, constant.into()), cost)?;
            Some(if is_above { literal } else { literal.negated() })
        };
        cuts.into_iter().filter_map(bound).collect()
    }

    fn compared(&self, op: Op, term: &Term, value: Value, cost: usize) -> Option<Literal> {
        let constant = self.table.constant(value, term.sort.clone());
        Some(Literal::new(&self.table.apply(op, &[term, &constant])?, cost))
    }

    /// The number from `low` to `high` that a person would most likely have written, after how odd it is.
    fn roundest(&self, low: i128, high: i128) -> (usize, i128) {
        let known = self.context.constants.iter().filter_map(|value| {
            let constant = self.table.eval(&Expr::Const(value.clone())).filter(|term| is_numeric(&term.sort))?;
            i128::try_from(self.table.number(*constant.words.first()?, &constant.sort)?).ok()
        });
        let powers = (3..120).flat_map(|bit| [1 << bit, -(1 << bit), (1 << bit) - 1]);
        let middle = low + (high - low) / 2;
        let decimals =
            (0..36).rev().map(|zeros| 10i128.pow(zeros)).map(|step| (middle + step / 2).div_euclid(step) * step);
        let options = [(0, 0)].into_iter().chain(known.take(32).map(|number| (2, number)));
        let options = options
            .chain(decimals.chain(powers).filter(|number| (low..=high).contains(number)).map(|n| (oddness(n), n)));
        options
            .filter(|(_, number)| (low..=high).contains(number))
            .min_by_key(|(oddness, _)| *oddness)
            .unwrap_or((9, middle))
    }
}

/// About how many digits must be chosen to write the number, in decimal or as a power of two.
fn oddness(number: i128) -> usize {
    let size = number.unsigned_abs();
    let digits = size.to_string();
    let significant = digits.trim_end_matches('0');
    let decimal = 2 * significant.len() + usize::from(significant.len() == digits.len())
        - usize::from(significant.ends_with(['1', '5']));
    let binary = [size, size + 1].into_iter().position(|size| size >= 8 && size.is_power_of_two());
    let whole_bytes = matches!((size + 1).ilog2() % 8, 0 | 7);
    binary.map_or(decimal, |less_one| decimal.min(less_one + if whole_bytes { 2 } else { 3 }))
}

fn tally(order: &[(i128, usize)], yes: &Bits, no: &Bits) -> Vec<Tally> {
    let tallies = order.chunk_by(|a, b| a.0 == b.0).map(|equal| {
        let count = |rows: &Bits| equal.iter().filter(|(_, row)| rows.has(*row)).count();
        (equal[0].0, count(yes), count(no))
    });
    tallies.filter(|tally| tally.1 + tally.2 > 0).collect()
}
