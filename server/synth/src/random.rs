//! Seeded randomness. Each use has a stream of its own, so that no result depends on the order of work.

use std::hash::{BuildHasher, Hash};

use dashu_int::UBig;
use rand::seq::IndexedRandom;
use rand::{Rng as _, SeedableRng};
use rustc_hash::FxBuildHasher;

pub type Rng = rand_pcg::Pcg64Mcg;

pub fn stream(seed: u64, key: impl Hash) -> Rng {
    Rng::seed_from_u64(hash((seed, key)))
}

pub fn hash(item: impl Hash) -> u64 {
    FxBuildHasher.hash_one(item)
}

pub fn pick<'a, T>(items: &'a [T], rng: &mut Rng) -> Option<&'a T> {
    items.choose(rng)
}

/// One of the items, each as likely as its weight says.
pub fn weighted<T: Copy>(items: &[(T, u32)], rng: &mut Rng) -> Option<T> {
    items.choose_weighted(rng, |(_, weight)| *weight).ok().map(|(item, _)| *item)
}

/// The usual way, which leaves the other common enough to show in a dozen samples.
pub fn often(rng: &mut Rng) -> bool {
    rng.random_ratio(3, 4)
}

/// A twist that the first dozen samples should show.
pub fn sometimes(rng: &mut Rng) -> bool {
    !often(rng)
}

/// A twist that a test of some hundred samples should show, and that would mislead a search if it were common.
pub fn seldom(rng: &mut Rng) -> bool {
    rng.random_ratio(1, 12)
}

/// A number below `2^count`.
pub fn bits(count: u32, rng: &mut Rng) -> UBig {
    let bytes: Vec<u8> = (0..count.div_ceil(u8::BITS)).map(|_| rng.random()).collect();
    let mut number = UBig::from_le_bytes(&bytes);
    number.clear_high_bits(count as usize);
    number
}
