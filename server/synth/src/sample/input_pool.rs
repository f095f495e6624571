//! Terms that were bred for one input, and the input values that a language tells apart.

use std::sync::Arc;

use rand::Rng as _;
use semlens_language::{Node, Value};

use crate::random::{Rng, pick};

pub struct InputPool {
    pub inputs: Arc<[Value]>,
    /// For each term type, terms with distinct results on those inputs, each after how many outputs it sets apart
    /// from the usual. The fewest come first: such terms, and those made of two or three, show one case at a time.
    pub terms: Vec<Vec<(usize, Node)>>,
}

impl InputPool {
    pub fn draw(&self, term_type: usize, rng: &mut Rng) -> Option<&Node> {
        let terms = &self.terms[term_type];
        let first = if rng.random() { terms.len().div_ceil(3) } else { terms.len() };
        pick(&terms[..first], rng).map(|(_, term)| term)
    }
}

#[derive(Default)]
pub struct Alphabet {
    /// Places in a sweep of values, grouped by what the leaves make of them, the smallest group first.
    pub classes: Vec<Vec<usize>>,
    /// For each input, the values of that sweep.
    pub sweeps: Vec<Vec<Value>>,
    /// The inputs that no leaf was seen to read. Such an input may be a length or a place among the others.
    pub idle: Vec<usize>,
}

impl Alphabet {
    pub fn at(&self, input: usize, step: usize) -> Option<Value> {
        let sweep = self.sweeps.get(input)?;
        sweep.get(step.checked_rem(sweep.len())?).cloned()
    }

    /// A value drawn class by class, so that a character which one production tests for is as common as all those
    /// that none does.
    pub fn letter(&self, input: usize, rng: &mut Rng) -> Option<Value> {
        if self.idle.contains(&input) {
            // A sweep begins just below zero.
            return self.at(input, rng.random_range(1..self.sweeps.len() + 4));
        }
        // The largest class comes last, and matches the least.
        let others = self.classes.len().checked_sub(1).filter(|&others| others > 0)?;
        let class = pick(&self.classes[..others + usize::from(rng.random_ratio(2, 5))], rng)?;
        self.at(input, **pick(&[class.first()?, class.last()?, pick(class, rng)?], rng)?)
    }
}
