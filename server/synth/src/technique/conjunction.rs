//! The search for one conjunction that holds on many wanted rows and on no unwanted row.

use std::cmp::Reverse;

use crate::order::Order;
use crate::solver::Literal;
use crate::table::Rows;

/// How many pairs are tried as the start of a triple.
const MAX_STEMS: usize = 600;
/// How many literals are tried in pairs, and in triples.
const PAIRED: usize = 500;
const TRIPLED: usize = 120;
/// The most literals in a conjunction.
const MAX_LITERALS: usize = 8;
/// Rows are weighed against a conjunction's cost plus this, so that a cheap one does not win on a few rows.
const OVERHEAD: usize = 12;

/// Rows for each unit of cost, in fixed point.
fn per(rows: usize, cost: usize) -> usize {
    (rows << 10) / cost
}

#[derive(Clone)]
pub struct Conjunction<'a> {
    pub literals: Vec<&'a Literal>,
    /// The wanted rows on which it holds.
    pub covered: Rows,
    /// The unwanted rows on which it is not yet false.
    pub leaked: Rows,
}

impl<'a> Conjunction<'a> {
    fn with(&self, literal: &'a Literal) -> Conjunction<'a> {
        let literals = self.literals.iter().copied().chain([literal]).collect();
        Conjunction { literals, covered: self.covered.and(&literal.yes), leaked: self.leaked.minus(&literal.no) }
    }

    pub fn cost(&self) -> usize {
        self.literals.iter().map(|literal| literal.cost).sum()
    }

    /// Rows covered, less a little for each unit of cost.
    pub fn worth(&self) -> usize {
        per(self.covered.count(), self.cost() + OVERHEAD)
    }
}

/// The best conjunction of one or two literals that leaks nothing.
pub fn best_pair<'a>(start: &Conjunction<'a>, literals: &[&'a Literal]) -> Option<Conjunction<'a>> {
    let mut singles: Vec<(usize, Conjunction)> =
        literals.iter().map(|literal| start.with(literal)).map(|single| (single.worth(), single)).collect();
    singles = singles.into_iter().ordered_by(|(worth, _)| Reverse(*worth)).collect();
    let mut best = singles.iter().find(|(_, single)| single.leaked.is_empty()).cloned();
    // A pair is worth less than either of its literals.
    for (place, (worth, second)) in singles.iter().enumerate().take(PAIRED) {
        if best.as_ref().is_some_and(|(best, _)| worth <= best) {
            break;
        }
        for (_, first) in singles[..place].iter().filter(|(_, first)| !first.leaked.meets(&second.leaked)) {
            let pair = first.with(second.literals[0]);
            if pair.worth() > best.as_ref().map_or(0, |(best, _)| *best) {
                best = Some((pair.worth(), pair));
            }
        }
    }
    best.map(|(_, conjunction)| conjunction)
}

/// Grows conjunctions by the literals that gain the most information, as FOIL does, several at a time.
pub fn best_by_beam<'a>(start: &Conjunction<'a>, literals: &[&'a Literal], width: usize) -> Option<Conjunction<'a>> {
    let purity = |covered: usize, leaked: usize| (covered as f64 / (covered + leaked) as f64).ln();
    let base = purity(start.covered.count(), start.leaked.count());
    let (mut beam, mut best) = (vec![start.clone()], None::<Conjunction>);
    for _ in 0..MAX_LITERALS {
        let mut steps = Vec::new();
        for conjunction in &beam {
            let (leaks, cost) = (conjunction.leaked.count(), conjunction.cost());
            for &literal in literals {
                let covered = conjunction.covered.count_common(&literal.yes);
                let stopped = if covered == 0 { 0 } else { conjunction.leaked.count_common(&literal.no) };
                if stopped > 0 {
                    let gain = covered as f64 * (purity(covered, leaks - stopped) - base)
                        / (cost + literal.cost + OVERHEAD) as f64;
                    steps.push((gain, conjunction, literal));
                }
            }
        }
        steps.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut next: Vec<Conjunction> = Vec::new();
        // Many of the best steps lead to the same rows.
        for grown in steps.into_iter().take(4 * width).map(|(_, conjunction, literal)| conjunction.with(literal)) {
            if grown.leaked.is_empty() {
                best = [pruned(start, grown)].into_iter().chain(best).max_by_key(Conjunction::worth);
            } else if next.len() < width
                && !next.iter().any(|kept| (&kept.covered, &kept.leaked) == (&grown.covered, &grown.leaked))
            {
                next.push(grown);
            }
        }
        next.retain(|grown| best.as_ref().is_none_or(|best| grown.worth() > best.worth()));
        beam = next;
    }
    best
}

/// Without the literals that later ones made needless.
fn pruned<'a>(start: &Conjunction<'a>, mut conjunction: Conjunction<'a>) -> Conjunction<'a> {
    for place in (0..conjunction.literals.len()).rev() {
        let others = conjunction.literals.iter().enumerate().filter(|(other, _)| *other != place);
        let shorter = others.fold(start.clone(), |shorter, (_, literal)| shorter.with(literal));
        if shorter.leaked.is_empty() {
            conjunction = shorter;
        }
    }
    conjunction
}

/// With each literal replaced by one that reads fewer columns, where that covers as much at no more cost.
pub fn plainest<'a>(start: &Conjunction<'a>, literals: &[&'a Literal], mut best: Conjunction<'a>) -> Conjunction<'a> {
    for place in 0..best.literals.len() {
        let (own, others) = (best.literals[place], best.literals.iter().enumerate().filter(|(at, _)| *at != place));
        let (rest, reads) = (others.fold(start.clone(), |rest, (_, it)| rest.with(it)), own.expr.vars().len());
        let serves = |it: &Literal| best.covered.is_within(&it.yes) && rest.leaked.is_within(&it.no);
        if let Some(plainer) =
            literals.iter().find(|it| it.cost <= own.cost && serves(it) && it.expr.vars().len() < reads)
        {
            best.literals[place] = plainer;
            best.covered = rest.covered.and(&plainer.yes);
        }
    }
    best
}

/// The best conjunction of three literals, if it beats `best`. A beam misses those whose literals are useless alone.
pub fn best_triple<'a>(
    start: &Conjunction<'a>,
    literals: &[&'a Literal],
    mut best: Option<Conjunction<'a>>,
) -> Option<Conjunction<'a>> {
    let bound = |best: &Option<Conjunction>| best.as_ref().map_or(0, Conjunction::worth);
    let mut least = bound(&best);
    let mut singles: Vec<Conjunction> =
        literals.iter().map(|literal| start.with(literal)).filter(|single| single.worth() > least).collect();
    singles = singles.into_iter().ordered_by(|single| single.leaked.count()).collect();
    singles.truncate(TRIPLED);
    // Of the pairs that may still win, those that leak the least for what they cover come first.
    let mut stems = Vec::new();
    for (place, second) in singles.iter().enumerate() {
        for first in &singles[..place] {
            let covered = first.covered.count_common(&second.covered);
            if per(covered, first.cost() + second.cost() + 1 + OVERHEAD) > least {
                stems.push((per(first.leaked.count_common(&second.leaked), covered), first, second.literals[0]));
            }
        }
    }
    stems = stems.into_iter().ordered_by(|(leaks, ..)| *leaks).collect();
    for stem in stems.into_iter().take(MAX_STEMS).map(|(_, first, second)| first.with(second)) {
        for third in singles.iter().filter(|third| !third.leaked.meets(&stem.leaked)) {
            let triple = stem.with(third.literals[0]);
            if triple.worth() > least {
                best = Some(pruned(start, triple));
                least = bound(&best);
            }
        }
    }
    best
}
