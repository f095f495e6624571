//! Children from the pool, on random inputs.

use rand::Rng as _;
use semlens_language::Query;

use super::sampler::{Sampler, Source};
use crate::random::{seldom, sometimes, stream};
use crate::theory::Scale;

/// Inputs of every size.
pub struct Pooled;

/// Inputs so small that comparisons go both ways, and that loops count their way to an end.
pub struct Small;

fn sample(sampler: &Sampler, number: usize, scale: Option<Scale>) -> Option<Query> {
    let (values, rng) = (sampler.shared_values(), &mut stream(sampler.seed, ("inputs", number)));
    let (inputs, are_alike) = (values.inputs(sampler.relation(), scale, rng)?, seldom(rng));
    sampler.query(inputs, number, |term_type, _, rng| {
        // Children that are drawn alike are equal.
        let rng = if are_alike { &mut stream(sampler.seed, ("alike", number)) } else { rng };
        sometimes(rng)
            .then(|| sampler.pool.fresh(values, term_type, rng))
            .flatten()
            .or_else(|| sampler.pool.draw(values, term_type, rng))
    })
}

impl Source for Pooled {
    fn weight(&self, _: &Sampler) -> u32 {
        5
    }

    fn draw(&self, sampler: &Sampler, number: usize) -> Option<Query> {
        sample(sampler, number, None)
    }
}

impl Source for Small {
    fn weight(&self, _: &Sampler) -> u32 {
        2
    }

    fn draw(&self, sampler: &Sampler, number: usize) -> Option<Query> {
        let is_tiny = stream(sampler.seed, ("small", number)).random();
        sample(sampler, number, Some(if is_tiny { Scale::Tiny } else { Scale::Small }))
    }
}
