//! Which outputs are the next values of inputs.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_language::{Kind, Relation, Sort, Value};

use crate::order::Order;

/// The percentage of small terms that must leave a variable as it was. Truth values are equal by chance half the time.
const KEPT: usize = 30;
const KEPT_FLAG: usize = 85;
/// What it adds to that percentage to stand in the same place, as far as the choice between inputs goes.
const SAME_PLACE: usize = 30;

/// An output that is the next value of an input.
#[derive(Clone, Copy, Debug)]
pub struct Update {
    pub input: usize,
    /// Whether runs or the signature bear that out. Otherwise only the sorts agree.
    pub is_likely: bool,
}

/// Pairs outputs with inputs, by how often the runs leave them equal. Names only break ties.
pub fn updates(relation: &Relation, runs: &[(&[Value], &[Value])]) -> Vec<Option<Update>> {
    let (inputs, outputs) = (relation.input_params().collect_vec(), relation.output_params().collect_vec());
    // A relation that gives back a whole state begins its outputs with the sorts of its inputs.
    let is_mirrored =
        inputs.len() > 1 && inputs.len() <= outputs.len() && inputs.iter().zip(&outputs).all(|(a, b)| a.sort == b.sort);
    let pairs = (0..outputs.len()).cartesian_product(0..inputs.len());
    let scored = pairs.filter(|&(output, input)| inputs[input].sort == outputs[output].sort).map(|(output, input)| {
        let kept =
            100 * runs.iter().filter(|(before, after)| before[input] == after[output]).count() / runs.len().max(1);
        let (sort, is_in_place) = (&inputs[input].sort, is_mirrored && input == output);
        // Nearly every term changes a stack, or a memory.
        let is_container =
            matches!(sort.kind(), Kind::Datatype(_) | Kind::Seq(_)) && inputs.len() == 1 && outputs.len() == 1;
        let is_store = is_container || matches!(sort, Sort::Array(..));
        // An expression's value is now one variable and now another, where a variable's next value is mostly its own.
        let only = |one: usize, other: usize| {
            runs.iter().filter(|(before, after)| before[one] == after[output] && before[other] != after[output]).count()
        };
        let has_rival =
            (0..inputs.len()).any(|other| *sort != Sort::Bool && 2 * only(other, input) > only(input, other));
        let is_kept = kept >= if *sort == Sort::Bool { KEPT_FLAG } else { KEPT } && !has_rival;
        let is_likely = is_in_place && !has_rival || is_store || is_kept;
        let is_named_alike = outputs[output].name.contains(&*inputs[input].name);
        (Reverse((kept + SAME_PLACE * usize::from(is_in_place), is_named_alike)), output, input, is_likely)
    });
    let mut updates: Vec<Option<Update>> = vec![None; outputs.len()];
    for (_, output, input, is_likely) in scored.ordered() {
        if updates[output].is_none() && updates.iter().flatten().all(|update| update.input != input) {
            updates[output] = Some(Update { input, is_likely });
        }
    }
    updates
}
