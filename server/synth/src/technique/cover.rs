//! Conditions: one test, or a disjunction of short conjunctions of tests.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort};

use super::conjunction::{Conjunction, best_by_beam, best_pair, best_triple, plainest};
use super::thresholds::thresholds;
use crate::build::{connect, ite, not};
use crate::solver::{Literal, Scope, Solver, Technique, cheapest};
use crate::table::{Goal, Rows, Term};

/// A pair that is this cheap and covers all is not worth trying to beat.
const CHEAP_PAIR: usize = 6;
/// What it costs to negate a cover, at most, that the cover itself would not.
const NEGATION: usize = 4;

pub struct OneTest;

impl Technique for OneTest {
    fn applies(&self, _: &Solver, goal: &Goal, _: Scope) -> bool {
        goal.sort == Sort::Bool
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let (yes, no) = goal.sides();
        let fits = |literal: &&Literal| yes.is_within(&literal.yes) && no.is_within(&literal.no);
        let plain = solver.literals().iter().find(fits).cloned();
        // A comparison with a constant costs three at least.
        let own = if plain.as_ref().is_some_and(|it| it.cost <= 3) {
            Vec::new()
        } else {
            thresholds(solver, &yes, &no, scope)
        };
        solver.meeting(goal, &plain.iter().chain(own.iter().filter(fits)).min_by_key(|literal| literal.cost)?.expr)
    }
}

pub struct Cover;

impl Technique for Cover {
    fn applies(&self, _: &Solver, goal: &Goal, _: Scope) -> bool {
        goal.sort == Sort::Bool
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let (yes, no) = goal.sides();
        let meeting = |cover: Vec<Vec<Literal>>, negate| solver.meeting(goal, &spell(&cover, negate));
        let limit = scope.limit.min(allowance(solver, scope));
        let plain = cover(solver, &yes, &no, scope.within(limit)).and_then(|cover| meeting(cover, false));
        let limit = plain.as_ref().map_or(limit, |term| term.cost() - 1) + NEGATION;
        let negated = cover(solver, &no, &yes, Scope { limit, ..scope }).and_then(|cover| meeting(cover, true));
        cheapest(plain.into_iter().chain(negated))
    }
}

/// The dearest formula. One over many flags may name each of them, without memorising anything.
fn allowance(solver: &Solver, scope: Scope) -> usize {
    scope.budget().condition + 2 * solver.atoms_of(&Sort::Bool).count()
}

/// Conjunctions that together hold on all of `yes`, and on none of `no`.
fn cover(solver: &Solver, yes: &Rows, no: &Rows, scope: Scope) -> Option<Vec<Vec<Literal>>> {
    let (mut cover, mut cost, mut remaining, limit) = (Vec::<Vec<Literal>>::new(), 0, yes.clone(), scope.limit);
    while !remaining.is_empty() {
        let thresholds = thresholds(solver, &remaining, no, scope);
        let helps = |literal: &&Literal| literal.cost <= limit && literal.yes.meets(&remaining) && literal.no.meets(no);
        let literals = solver.literals().iter().chain(&thresholds).filter(helps).collect_vec();
        let start = Conjunction { literals: Vec::new(), covered: remaining.clone(), leaked: no.clone() };
        let short = best_pair(&start, &literals);
        solver.table.meter.spend(4 * literals.len() * yes.work());
        // Among many flags, a long conjunction that beats the best pair does so by accident.
        let is_enough = |short: &Conjunction| {
            short.cost() <= CHEAP_PAIR && short.covered == remaining
                || solver.atoms_of(&Sort::Bool).count() > 4 * CHEAP_PAIR
        };
        let best = match short {
            Some(short) if is_enough(&short) => short,
            short => {
                solver.table.meter.spend(8 * scope.budget().beam * literals.len() * yes.work());
                let long = best_by_beam(&start, &literals, scope.budget().beam);
                best_triple(&start, &literals, long.into_iter().chain(short).max_by_key(Conjunction::worth))?
            }
        };
        let best = plainest(&start, &literals, best);
        cost += best.cost() + usize::from(best.literals.len() > 1);
        remaining = remaining.minus(&best.covered);
        // Later conjunctions cover no more than this one, and cost at least one each. Some may make earlier ones needless.
        let least_to_come = remaining.count().div_ceil(best.covered.count());
        if cost + least_to_come > limit + limit / 4 || solver.is_spent() {
            return None;
        }
        cover.push(best.literals.into_iter().cloned().collect());
    }
    for place in (0..cover.len()).rev() {
        let others = cover.iter().enumerate().filter(|(other, _)| *other != place);
        let holds = |literals: &[Literal]| literals.iter().fold(yes.clone(), |rows, literal| rows.and(&literal.yes));
        if others.fold(yes.clone(), |rows, (_, literals)| rows.minus(&holds(literals))).is_empty() {
            cover.remove(place);
        }
    }
    Some(cover)
}

/// The cover, or its negation as a conjunction of disjunctions, with the parts in the order of their columns.
fn spell(cover: &[Vec<Literal>], negate: bool) -> Expr {
    let (outer, inner) = if negate { (Op::And, Op::Or) } else { (Op::Or, Op::And) };
    let mut groups: Vec<(usize, Vec<Expr>)> = Vec::new();
    for literals in cover {
        let mut group: Vec<Literal> = literals.iter().map(|l| if negate { l.negated() } else { l.clone() }).collect();
        // Tests that always have a value come first, and shield those that may not.
        group.sort_by_cached_key(|l| {
            (Reverse(l.yes.count() + l.no.count()), l.expr.vars(), is_upper_bound(&l.expr) != negate)
        });
        let defined = group.first().map_or(0, |first| first.yes.count() + first.no.count());
        groups.push((defined, group.into_iter().map(|literal| literal.expr).collect()));
    }
    groups.sort_by_cached_key(|(defined, group)| {
        let vars: Vec<_> = group.iter().map(Expr::vars).collect();
        (Reverse(*defined), vars, group.iter().map(Expr::size).sum::<usize>(), is_upper_bound(&group[0]) == negate)
    });
    let groups = groups.into_iter().map(|(_, group)| group).collect_vec();
    if let [one, other] = &groups[..]
        && let ([test, then], [opposite, otherwise]) = (&one[..], &other[..])
        && not(test) == *opposite
        && not(then) != *otherwise
    {
        return if negate { ite(test, otherwise, then) } else { ite(test, then, otherwise) };
    }
    connect(outer, groups.into_iter().map(|group| connect(inner.clone(), group)))
}

fn is_upper_bound(test: &Expr) -> bool {
    matches!(test, Expr::App(Op::Lt | Op::Le | Op::BvUlt | Op::BvUle, _))
}
