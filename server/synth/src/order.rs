//! Sorting, compiled once. The engine sorts in a hundred places, and a copy of the algorithm for each doubles its build.

use std::cmp::Ordering;

pub trait Order: Iterator + Sized {
    /// Stable. Each key is computed once.
    fn ordered_by<K: Ord>(self, mut key: impl FnMut(&Self::Item) -> K) -> std::vec::IntoIter<Self::Item> {
        let items: Vec<Self::Item> = self.collect();
        let keys: Vec<K> = items.iter().map(&mut key).collect();
        permuted(items, order(keys.len(), &|a, b| keys[a].cmp(&keys[b])))
    }

    fn ordered(self) -> std::vec::IntoIter<Self::Item>
    where
        Self::Item: Ord,
    {
        let items: Vec<Self::Item> = self.collect();
        let places = order(items.len(), &|a, b| items[a].cmp(&items[b]));
        permuted(items, places)
    }
}

impl<I: Iterator> Order for I {}

fn order(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places: Vec<usize> = (0..count).collect();
    places.sort_by(|&a, &b| compare(a, b));
    places
}

/// The items at these places, in turn.
fn permuted<T>(mut items: Vec<T>, mut places: Vec<usize>) -> std::vec::IntoIter<T> {
    for start in 0..places.len() {
        let mut at = start;
        while places[at] != start {
            let from = std::mem::replace(&mut places[at], at);
            items.swap(at, from);
            at = from;
        }
        places[at] = at;
    }
    items.into_iter()
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn agrees_with_the_standard_sort(mut items: Vec<(u8, u8)>) {
            let ordered: Vec<_> = items.iter().copied().ordered_by(|(key, _)| key % 8).collect();
            items.sort_by_key(|(key, _)| key % 8);
            assert_eq!(ordered, items);
        }
    }
}
