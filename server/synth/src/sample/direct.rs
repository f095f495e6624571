//! Operands that are drawn together and handed straight to the rule, so that they are often equal or related.

use itertools::Itertools;
use semlens_language::Query;

use super::operand::{assigned, operands};
use super::sampler::{Sampler, Source};
use crate::random::stream;

pub struct Direct;

impl Source for Direct {
    fn weight(&self, _: &Sampler) -> u32 {
        3
    }

    fn draw(&self, sampler: &Sampler, number: usize) -> Option<Query> {
        let (operands, rng) = (operands(sampler), &mut stream(sampler.seed, ("direct", number)));
        let values = sampler.values().tuple(&operands.iter().map(|operand| &operand.sort).collect_vec(), None, rng)?;
        let base = sampler.simple(number, None)?;
        assigned(sampler, &base, &operands.iter().zip(values).collect_vec(), rng).or(Some(base))
    }
}
