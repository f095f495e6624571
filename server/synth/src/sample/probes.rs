//! The inputs on which terms are told apart.

use std::sync::Arc;

use itertools::Itertools;
use semlens_language::{Answer, Query, Relation, Value};
use semlens_oracle::Halt;

use super::pool::{build, is_leaf, same_inputs};
use crate::ask::Asker;
use crate::random::{Rng, stream};
use crate::theory::{Scale, Values};

/// They come after one with every input at its plainest. Values of the last `DISTINCT` are not equal by chance, and
/// those of the first `SMALL` overflow nothing.
pub const SCALES: [Scale; 4] = [Scale::Tiny, Scale::Small, Scale::Byte, Scale::Wide];
pub const DISTINCT: usize = 3;
pub const SMALL: usize = 3;
/// How often a probe is drawn again while the interpreter gives up on it.
const TRIES: usize = 8;
/// How many leaves a probe is tried with.
const LEAVES: usize = 4;

type Probes = Vec<Arc<[Value]>>;

/// For each relation. Those with inputs of the same sorts have the same.
pub fn probes(values: Values, asker: &Asker, seed: u64) -> Result<Vec<Probes>, Halt> {
    values.language.relations.iter().map(|relation| own(values, asker, relation, seed)).collect()
}

fn own(values: Values, asker: &Asker, relation: &Relation, seed: u64) -> Result<Probes, Halt> {
    let sorts = relation.input_params().map(|param| &param.sort).collect_vec();
    let rng = &mut stream(seed, ("probes", &sorts));
    let zeros = sorts.iter().map(|sort| values.zero(sort)).collect::<Option<_>>();
    let plainest = zeros.and_then(|zeros| values.admitted(relation, zeros, rng));
    let scales = SCALES.iter().filter(|_| !sorts.is_empty());
    let mut probes =
        plainest.into_iter().chain(scales.filter_map(|&scale| values.inputs(relation, Some(scale), rng))).collect_vec();
    // An interpreter with narrow words may give up on the widest, whatever the term.
    for attempt in 0..TRIES {
        let Some(widest) = probes.iter_mut().skip(SMALL).last() else { break };
        let answers = asker.ask(&leaves(values, relation, widest, &mut stream(seed, "probed leaves")))?;
        if 2 * answers.iter().filter(|answer| matches!(answer, Answer::GaveUp(_))).count() <= answers.len() / 2 {
            break;
        }
        let scale = if attempt < TRIES / 2 { Scale::Wide } else { Scale::Byte };
        *widest = values.inputs(relation, Some(scale), rng).unwrap_or(widest.clone());
    }
    Ok(probes)
}

/// Runs of some leaves on these inputs, under any relation that takes them.
fn leaves(values: Values, like: &Relation, inputs: &Arc<[Value]>, rng: &mut Rng) -> Vec<Query> {
    let language = values.language;
    let relations = language
        .relation_ids()
        .filter(|id| same_inputs(language.relation(*id), like) && language.relation(*id).admits(inputs));
    let leaves =
        relations.flat_map(|id| language.productions(id).iter().filter(|it| is_leaf(it)).map(move |it| (id, it)));
    let plainest = leaves.sorted_by_key(|(_, production)| production.children.len()).take(LEAVES);
    let query = |(relation, production)| {
        Some(Query { relation, term: build(values, production, rng, |_, _, _| None)?, inputs: inputs.clone() })
    };
    plainest.filter_map(query).collect()
}
