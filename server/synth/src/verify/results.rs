//! Children that give several numbers, which no carrier sets together: terms for every pattern of signs and sizes.

use dashu_int::ops::Abs;
use itertools::Itertools;
use semlens_language::{Node, Query, RelationId, Value};

use super::seen::Seen;
use super::trial::{Probe, Trial};
use crate::expr::number_in;
use crate::order::Order;
use crate::random::pick;
use crate::report::Failure;
use crate::sample::{Sampler, Slot, same_inputs};

/// Two pairs of numbers have about a hundred patterns, and each should come a few times.
const SAMPLES: usize = 320;

pub struct Results;

impl Probe for Results {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let (sampler, probes) = (trial.sampler, trial.sampler.pool.probes.get(trial.sampler.id.relation.0));
        let Some(probes) = probes.filter(|_| !Seen::new(&sampler, trial.rule).is_complete) else { return Ok(()) };
        let children = sampler
            .child_runs()
            .into_iter()
            .filter(|(_, id)| same_inputs(sampler.language.relation(*id), sampler.relation()));
        let children = children.collect_vec();
        let classes = |probe: usize| children.iter().map(|(_, id)| classes(&sampler, *id, probe)).collect_vec();
        let classes = (0..probes.len()).map(classes).collect_vec();
        let count = classes.iter().map(|each| each.iter().map(Vec::len).product::<usize>()).sum::<usize>();
        let numbers = (0..trial.scaled(SAMPLES).min(2 * count)).zip((0..probes.len()).cycle());
        let queries = numbers.filter(|_| !children.is_empty()).filter_map(|(number, probe)| {
            let start = Query { inputs: probes[probe].clone(), ..trial.simple(number)? };
            children.iter().zip(&classes[probe]).try_fold(start, |query, ((place, _), classes)| {
                let term = pick(pick(classes, &mut trial.rng)?, &mut trial.rng)?;
                Some(Slot::child(*place).set(&query, Value::Node(term.clone())))
            })
        });
        let queries = queries.filter(|query| sampler.admits(query)).collect();
        trial.try_in_batches(queries).map(drop)
    }
}

/// The pool's terms, grouped by the signs of what they give on a probe and by which of two neighbours is the larger.
fn classes(sampler: &Sampler, id: RelationId, probe: usize) -> Vec<Vec<Node>> {
    let signed = |value: &Value| if let Value::BitVec(own) = value { Some(own.signed()) } else { number_in(value) };
    let patterns = sampler.pool.stocks[sampler.language.relation(id).term_type].terms.iter().filter_map(|term| {
        let outputs = sampler.pool.answers.get(&(id, term.clone()))?.get(probe)?.outputs()?;
        let numbers = outputs.iter().filter_map(signed).collect_vec();
        let signs = numbers.iter().map(|number| number.cmp(&0.into()));
        let sizes = numbers.iter().tuple_windows().map(|(one, other)| one.abs().cmp(&other.abs()));
        Some((signs.chain(sizes).collect_vec(), term.clone()))
    });
    patterns.into_group_map().into_iter().ordered_by(|(pattern, _)| pattern.clone()).map(|(_, terms)| terms).collect()
}
