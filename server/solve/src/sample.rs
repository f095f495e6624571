//! Values for the variables of a constraint.

use rand::Rng;
use rand::seq::IndexedRandom;
use semlens_language::{BitVec, IBig, Language, Param, Sort, UBig, Value};
use semlens_smt::Values;

/// Integers that stand for any are at most this large, so that a loop that counts to one is short.
const SMALL: i32 = 9;

pub struct Sampler<'a> {
    pub values: Values<'a>,
}

impl<'a> Sampler<'a> {
    pub fn new(language: &'a Language, seed: u64) -> Sampler<'a> {
        Sampler { values: Values::new(language, seed) }
    }

    /// Values that are special in no way, which tell the most terms apart. `None` if a sort has no values.
    pub fn typical<'p>(&mut self, params: impl IntoIterator<Item = &'p Param>) -> Option<Vec<Value>> {
        params.into_iter().map(|param| self.typical_of(&param.sort)).collect()
    }

    /// Values at which terms tend to go wrong: at the ends of their range, near constants, or equal to each other.
    pub fn varied(&mut self, params: &[Param]) -> Option<Vec<Value>> {
        let mut drawn: Vec<Value> = Vec::new();
        for param in params {
            let alike: Vec<usize> = (0..drawn.len()).filter(|&place| params[place].sort == param.sort).collect();
            let random = &mut self.values.random;
            let value = match (random.random_range(0..8), &param.sort, alike.choose(random)) {
                (0, _, Some(&place)) => drawn[place].clone(),
                (0..=2, &Sort::BitVec(width), _) => {
                    let bit = if random.random_ratio(1, 4) { width - 1 } else { random.random_range(0..width) };
                    let near = (IBig::ONE << bit as usize) + IBig::from(random.random_range(-1..=1));
                    Value::BitVec(BitVec::wrapping(width, &if random.random_ratio(1, 4) { -near } else { near }))
                }
                (3..=4, sort, _) => self.typical_of(sort)?,
                (_, sort, _) => self.values.draw(sort)?,
            };
            drawn.push(value);
        }
        Some(drawn)
    }

    fn typical_of(&mut self, sort: &Sort) -> Option<Value> {
        let random = &mut self.values.random;
        match *sort {
            Sort::Int => Some(Value::int(random.random_range(-SMALL / 2..=SMALL))),
            Sort::BitVec(width) => {
                let bytes: Vec<u8> = (0..width.div_ceil(8)).map(|_| random.random()).collect();
                let shift = if random.random() { 0 } else { random.random_range(0..width) };
                Some(Value::bitvec(width, UBig::from_le_bytes(&bytes) >> shift as usize))
            }
            _ => self.values.draw(sort),
        }
    }
}
