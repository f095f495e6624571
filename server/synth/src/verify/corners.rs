//! Corners together: every combination of the operands' corners or, where those are too many, every pair.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use semlens_language::{Query, Sort, Value};

use super::seen::Seen;
use super::trial::{Probe, Trial};
use crate::expr::constants;
use crate::order::Order;
use crate::report::Failure;
use crate::sample::{Operand, Root, assigned, operands};
use crate::theory::Scale;

/// The most combinations that are tried in full: three words with their ends, and two flags.
const MOST: usize = 540;
/// The corners that come first are the ends, which is where three operands together go wrong.
const ENDS: usize = 5;
/// How many of the rule's own constants count as corners.
const CONSTANTS: usize = 3;
/// The side of a table of pairs must be a prime.
const PRIMES: [usize; 7] = [7, 11, 13, 17, 19, 23, 29];

pub struct Corners;

impl Probe for Corners {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let (sampler, seen, own) = (trial.sampler, Seen::new(&trial.sampler, trial.rule), constants(trial.rule));
        let corners = |operand: &Operand| {
            let own = own
                .iter()
                .filter(|value| sampler.values().sort_of(value).as_ref() == Some(&operand.sort))
                .take(CONSTANTS);
            sampler.values().corners(&operand.sort).into_iter().chain(own.cloned()).unique().collect_vec()
        };
        let mut groups = seen.groups();
        // Without a child's result to go by, the rule may have overlooked any input.
        if !seen.read.iter().any(|operand| matches!(operand.root, Root::Result(_))) {
            groups.push(
                operands(&sampler).into_iter().filter(|operand| !matches!(operand.sort, Sort::Array(..))).collect(),
            );
        }
        let mut pairs = FxHashSet::default();
        for group in groups
            .into_iter()
            .unique_by(|group| group.iter().map(|it| (it.root, it.path.len())).ordered().collect_vec())
        {
            let (group, lists): (Vec<&Operand>, Vec<Vec<Value>>) =
                group.iter().map(|it| (it, corners(it))).filter(|(_, it)| !it.is_empty()).unzip();
            let mut queries = Vec::new();
            for (number, row) in
                rows(&lists.iter().map(Vec::len).collect_vec(), trial.scaled(MOST)).into_iter().enumerate()
            {
                let settings = group
                    .iter()
                    .zip(&lists)
                    .zip(&row)
                    .map(|((&operand, list), &at)| (operand, list[at].clone()))
                    .collect_vec();
                if let Some(query) = set(trial, &seen, number, settings.clone()) {
                    queries.push(query);
                    pairs.extend(settings.iter().tuple_combinations().map(|pair: (_, _)| crate::random::hash(pair)));
                }
            }
            if !trial.try_in_batches(queries)? {
                break;
            }
        }
        trial.evidence.corner_pairs = pairs.len();
        Ok(())
    }
}

/// A simple sample with these operands set. Keys that are not among them name different cells.
pub fn set<'o>(
    trial: &mut Trial,
    seen: &'o Seen,
    number: usize,
    mut settings: Vec<(&'o Operand, Value)>,
) -> Option<Query> {
    let values = trial.sampler.values();
    for key in seen.keys.iter().filter(|key| settings.iter().all(|(set, _)| set != key)).collect_vec() {
        let corners = values.corners(&key.sort);
        let drawn = (0..ENDS).filter_map(|_| values.draw(&key.sort, Scale::Wide, &mut trial.rng));
        let free = drawn
            .collect_vec()
            .into_iter()
            .find(|value| !corners.contains(value) && settings.iter().all(|(_, taken)| taken != value));
        settings.extend(free.map(|value| (key, value)));
    }
    assigned(&trial.sampler, &trial.simple(number)?, &settings, &mut trial.rng)
}

/// Rows of places in lists of these lengths.
fn rows(lengths: &[usize], most: usize) -> Vec<Vec<usize>> {
    let product = |longest: usize, most: usize| {
        let count = lengths.iter().try_fold(1usize, |count, length| count.checked_mul(longest.min(*length)));
        count
            .filter(|count| *count <= most)
            .map(|_| lengths.iter().map(|length| 0..longest.min(*length)).multi_cartesian_product().collect_vec())
    };
    product(usize::MAX, most).unwrap_or_else(|| {
        // An orthogonal array: up to `side` lists have each pair of places in some row.
        let longest = lengths.iter().copied().max().unwrap_or(0);
        let side = PRIMES.into_iter().find(|prime| *prime >= longest).unwrap_or(PRIMES[PRIMES.len() - 1]);
        let row = |(a, b): (usize, usize)| {
            lengths
                .iter()
                .enumerate()
                .map(|(list, length)| (a + list * b + list / side * b * b) % side % length)
                .collect()
        };
        // The first corners are taken in full: as many as there is room for, or else the ends.
        let room = most.saturating_sub(side * side);
        let first = (ENDS..longest).rev().find_map(|count| product(count, room)).or_else(|| product(ENDS, most));
        (0..side).cartesian_product(0..side).map(row).chain(first.unwrap_or_default()).unique().collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn too_many_combinations_give_way_to_every_pair() {
        let lengths = [8, 7, 2, 8, 5];
        let rows = rows(&lengths, 100);
        assert!(rows.len() < lengths.iter().product::<usize>() / 10);
        for (one, other) in (0..lengths.len()).tuple_combinations() {
            assert_eq!(rows.iter().map(|row| (row[one], row[other])).unique().count(), lengths[one] * lengths[other]);
        }
    }
}
