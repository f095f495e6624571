//! Seeded randomness. Each use has a stream of its own, so that no result depends on the order of work.

use std::hash::{BuildHasher, Hash};

use rand::{Rng as _, SeedableRng};
use rustc_hash::FxBuildHasher;

pub type Rng = rand_pcg::Pcg64Mcg;

pub fn stream(seed: u64, key: impl Hash) -> Rng {
    Rng::seed_from_u64(FxBuildHasher.hash_one((seed, key)))
}

pub fn pick<'a, T>(items: &'a [T], rng: &mut Rng) -> Option<&'a T> {
    items.get(rng.random_range(0..items.len().max(1)))
}
