//! Boolean functions, as a cover of short conjunctions, the negation of one, or a parity.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Sort};

use super::Solver;
use super::bits::Bits;
use super::conjunction::{Conjunction, best_by_beam, best_pair, best_triple};
use super::literals::Literal;
use super::table::{Goal, Term};
use crate::build::{binary, connect, ite, not, truth};

/// How large a formula may be.
#[derive(Clone, Copy)]
pub struct Limit {
    pub cost: usize,
    /// Whether a conjunction may have more than two literals. Those are far dearer to find.
    pub allows_long: bool,
}

impl From<usize> for Limit {
    fn from(cost: usize) -> Limit {
        Limit { cost, allows_long: true }
    }
}

/// A formula with its cost.
pub type Formula = (Expr, usize);

impl Solver<'_> {
    /// An expression for a Boolean goal, of at most this cost.
    pub fn test(&self, goal: &Goal, limit: impl Into<Limit>) -> Option<Term> {
        let yes = goal.rows.filter(|row| goal.words[row] == 1);
        self.table.meeting(goal, &self.separate(&yes, &goal.rows.minus(&yes), limit)?.0)
    }

    /// A formula of at most this cost that is true on `yes` and false on `no`.
    pub fn separate(&self, yes: &Bits, no: &Bits, limit: impl Into<Limit>) -> Option<Formula> {
        let Limit { cost: limit, allows_long } = limit.into();
        if yes.is_empty() || no.is_empty() {
            return Some((truth(no.is_empty()), 1));
        }
        let fits = |literal: &&Literal| yes.is_within(&literal.yes) && no.is_within(&literal.no);
        let single = self.literals().iter().find(fits).map(|literal| (literal.expr.clone(), literal.cost));
        if let Some((_, ..=3)) = single {
            return single;
        }
        let mut best = single.filter(|(_, cost)| *cost <= limit);
        let mut improve = |attempt: &dyn Fn(usize) -> Option<Formula>| {
            let limit = best.as_ref().map_or(limit, |(_, cost)| cost - 1);
            best = attempt(limit).filter(|(_, cost)| *cost <= limit).or(best.take());
        };
        improve(&|limit| self.cover(yes, no, limit, allows_long).map(|cover| spell(&cover, false)));
        improve(&|limit| self.cover(no, yes, limit + 4, allows_long).map(|cover| spell(&cover, true)));
        improve(&|limit| (allows_long && limit > 3).then(|| self.parity(yes, no))?);
        best
    }

    /// Conjunctions that together hold on all of `yes`, and on none of `no`.
    fn cover(&self, yes: &Bits, no: &Bits, limit: usize, allows_long: bool) -> Option<Vec<Vec<Literal>>> {
        let (mut cover, mut cost, mut remaining) = (Vec::<Vec<Literal>>::new(), 0, yes.clone());
        while !remaining.is_empty() {
            let thresholds = self.thresholds(&remaining, no);
            let helps =
                |literal: &&Literal| literal.cost <= limit && literal.yes.meets(&remaining) && literal.no.meets(no);
            let literals: Vec<&Literal> = self.literals().iter().chain(&thresholds).filter(helps).collect();
            let start = Conjunction { literals: Vec::new(), covered: remaining.clone(), leaked: no.clone() };
            let short = best_pair(&start, &literals);
            let is_complete = short.as_ref().is_some_and(|short| short.covered == remaining && short.cost() <= 6);
            let best = if allows_long && !is_complete {
                let long = best_by_beam(&start, &literals, self.effort.pick(3, 6, 12));
                best_triple(&start, &literals, long.into_iter().chain(short).max_by_key(Conjunction::worth))?
            } else {
                short?
            };

            cost += best.cost() + usize::from(best.literals.len() > 1);
            remaining = remaining.minus(&best.covered);
            // Later conjunctions cover no more than this one, and cost at least one each.
            let least_to_come = remaining.count().div_ceil(best.covered.count());
            if cost + least_to_come > limit + limit / 4 || self.is_stopped() {
                return None;
            }
            cover.push(best.literals.into_iter().cloned().collect());
        }
        // A conjunction that was chosen early may be covered by those that came after.
        for place in (0..cover.len()).rev() {
            let others = cover.iter().enumerate().filter(|(other, _)| *other != place);
            let holds =
                |literals: &[Literal]| literals.iter().fold(yes.clone(), |rows, literal| rows.and(&literal.yes));
            if others.fold(yes.clone(), |rows, (_, literals)| rows.minus(&holds(literals))).is_empty() {
                cover.remove(place);
            }
        }
        Some(cover)
    }

    /// The `xor` of two literals, or of any number of Boolean atoms.
    fn parity(&self, yes: &Bits, no: &Bits) -> Option<Formula> {
        let rows = yes.or(no);
        let total: Vec<&Literal> =
            self.literals().iter().filter(|l| rows.is_within(&l.yes.or(&l.no))).take(400).collect();
        let by_rows: FxHashMap<Bits, &Literal> = total.iter().rev().map(|&l| (l.yes.and(&rows), l)).collect();
        let pairs = total.iter().flat_map(|&left| {
            let partner = |wanted: &Bits| by_rows.get(&left.yes.and(&rows).xor(wanted));
            let options = [(Op::Xor, partner(yes)), (Op::Eq, partner(no))].into_iter();
            options.filter_map(move |(op, right)| {
                Some((binary(op, &left.expr, &right?.expr), left.cost + right?.cost + 2))
            })
        });
        let pair = pairs.min_by_key(|(_, cost)| *cost);

        // Each vector of the basis with its leading row and the atoms that it is the sum of.
        let atoms: Vec<&Term> = self.atoms.iter().filter(|atom| atom.sort == Sort::Bool).take(16).collect();
        let mut basis: Vec<(usize, Bits, u32)> = Vec::new();
        let reduce = |basis: &[(usize, Bits, u32)], start: (Bits, u32)| {
            basis.iter().fold(
                start,
                |sum, (lead, bits, parts)| if sum.0.has(*lead) { (sum.0.xor(bits), sum.1 ^ parts) } else { sum },
            )
        };
        for (place, atom) in atoms.iter().enumerate() {
            let (bits, parts) = reduce(&basis, (atom.rows_where(1).and(&rows), 1 << place));
            let lead = bits.iter().next();
            basis.extend(lead.map(|lead| (lead, bits, parts)));
        }
        let sum_for = |wanted: &Bits| {
            let (_, parts) = Some(reduce(&basis, (wanted.clone(), 0))).filter(|(rest, _)| rest.is_empty())?;
            let chosen = atoms.iter().enumerate().filter(|(place, _)| parts >> place & 1 == 1);
            chosen.map(|(_, atom)| atom.expr.clone()).reduce(|left, right| binary(Op::Xor, &left, &right))
        };
        let many =
            || sum_for(yes).or_else(|| sum_for(no).map(|sum| not(&sum))).map(|sum| (sum.clone(), sum.size() + 2));
        pair.or_else(many)
    }
}

/// The cover, or its negation as a conjunction of disjunctions, with the parts in the order of their columns.
fn spell(cover: &[Vec<Literal>], negate: bool) -> Formula {
    let (outer, inner) = if negate { (Op::And, Op::Or) } else { (Op::Or, Op::And) };
    let mut cost = usize::from(cover.len() > 1);
    let mut groups: Vec<Vec<Expr>> = Vec::new();
    for literals in cover {
        let mut group: Vec<Literal> = literals.iter().map(|l| if negate { l.negated() } else { l.clone() }).collect();
        // Tests that always have a value come first, and shield those that may not.
        group.sort_by_cached_key(|l| {
            (Reverse(l.yes.count() + l.no.count()), l.expr.vars(), is_upper_bound(&l.expr) != negate)
        });
        cost += group.iter().map(|literal| literal.cost).sum::<usize>() + usize::from(group.len() > 1);
        groups.push(group.into_iter().map(|literal| literal.expr).collect());
    }
    groups.sort_by_cached_key(|group| {
        let vars: Vec<_> = group.iter().map(Expr::vars).collect();
        (vars, group.iter().map(Expr::size).sum::<usize>(), is_upper_bound(&group[0]) == negate)
    });
    if let [one, other] = &groups[..]
        && let ([test, then], [opposite, otherwise]) = (&one[..], &other[..])
        && not(test) == *opposite
        && not(then) != *otherwise
    {
        return (if negate { ite(test, otherwise, then) } else { ite(test, then, otherwise) }, cost);
    }
    (connect(outer, groups.into_iter().map(|group| connect(inner.clone(), group))), cost)
}

fn is_upper_bound(test: &Expr) -> bool {
    matches!(test, Expr::App(Op::Lt | Op::Le | Op::BvUlt | Op::BvUle, _))
}
