//! A small number is often a position in a wide one, and shows nothing while that is small too.

use dashu_int::IBig;
use itertools::Itertools;
use rand::Rng as _;
use semlens_language::{Sort, Value};

use super::corners::set;
use super::seen::Seen;
use super::trial::{Probe, Trial};
use crate::build::{number, width};
use crate::random::Rng;
use crate::report::Failure;
use crate::sample::Operand;

/// Where a rule has cases and so few numbers, each takes the positions in a word beside so many wide values of the others.
const FEW: usize = 3;
const POSITIONS: usize = 34;
const WIDE_VALUES: usize = 3;

pub struct Positions;

impl Probe for Positions {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let seen = Seen::new(&trial.sampler, trial.rule);
        let is_number = |operand: &&Operand| matches!(operand.sort, Sort::Int | Sort::BitVec(_));
        for group in if trial.branches.has_cases() { seen.groups() } else { Vec::new() } {
            let numbers = group.iter().filter(is_number).collect_vec();
            let places = (0..numbers.len()).cartesian_product(0..POSITIONS * trial.scaled(WIDE_VALUES));
            let queries = places.filter(|_| (2..=FEW).contains(&numbers.len())).filter_map(|(place, step)| {
                let value = |(other, operand): (usize, &&Operand)| match other == place {
                    true => number(&operand.sort, (step % POSITIONS).into()),
                    false => noise(&operand.sort, &mut trial.rng),
                };
                let drawn = numbers.iter().enumerate().map(value).collect_vec();
                set(trial, &seen, step, numbers.iter().copied().zip(drawn).collect())
            });
            let queries = queries.collect();
            if !trial.try_in_batches(queries)? {
                break;
            }
        }
        Ok(())
    }
}

/// A number whose bits are all random.
fn noise(sort: &Sort, rng: &mut Rng) -> Value {
    let bytes = (0..width(sort).unwrap_or(u32::BITS).div_ceil(u8::BITS)).map(|_| rng.random()).collect_vec();
    number(sort, IBig::from_le_bytes(&bytes))
}
