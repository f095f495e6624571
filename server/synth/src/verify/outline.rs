//! What a run of a child looks like from outside: how it ended, its truth values and constructors, what it changed.

use semlens_language::{Answer, Query};

use crate::expr::shape;
use crate::random::hash;
use crate::sample::Sampler;

/// The most truth values and constructors of one run that are part of a path. The others each count on their own.
const CONTROLS: usize = 2;

pub struct Outline {
    /// How it ended, with its first truth values and constructors.
    pub control: u64,
    pub changes_state: bool,
    /// One for each output.
    pub details: Vec<u64>,
}

pub fn outline(sampler: &Sampler, query: &Query, answer: &Answer) -> Outline {
    let Some(outputs) = answer.outputs() else {
        return Outline { control: hash(std::mem::discriminant(answer)), changes_state: false, details: Vec::new() };
    };
    let variable = |output| sampler.pool.variable(query.relation, output);
    let is_changed = |output: usize| variable(output).is_some_and(|input| query.inputs[input] != outputs[output]);
    let controls =
        (0..outputs.len()).filter(|&output| variable(output).is_none()).filter_map(|output| shape(&outputs[output]));
    Outline {
        control: controls.take(CONTROLS).fold(1, |control, shape| hash((control, shape))),
        changes_state: (0..outputs.len()).any(is_changed),
        details: (0..outputs.len()).map(|output| hash((output, is_changed(output), shape(&outputs[output])))).collect(),
    }
}
