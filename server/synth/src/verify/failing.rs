//! Each child fails, and never ends, in each branch. That shows whether it is run.

use itertools::Itertools;
use semlens_language::{Node, Query, Value};

use super::trial::{Probe, Trial};
use crate::order::Order;
use crate::random::pick;
use crate::report::Failure;
use crate::sample::{Slot, same_inputs};

/// The most combinations of branches that are tried, and the samples of each.
const WAYS: usize = 12;
const EACH: usize = 2;
/// Where a child fails on some inputs only, so many of those are tried, since they choose the branch.
const INPUTS: usize = 16;

pub struct FailingChildren;

impl Probe for FailingChildren {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let sampler = trial.sampler;
        let results = trial.agreeing().filter(|record| record.oracle.outputs().is_some());
        let ways = results
            .map(|record| (record.branches.clone(), record.query().clone()))
            .into_group_map()
            .into_iter()
            .ordered_by(|(way, _)| way.clone());
        let bases = ways.take(WAYS).flat_map(|(_, queries)| queries.into_iter().take(EACH)).collect_vec();
        let mut queries = Vec::new();
        for (place, id) in sampler.child_runs() {
            let (relation, with) = (sampler.language.relation(id), |query: &Query, term: &Node| {
                Slot::child(place).set(query, Value::Node(term.clone()))
            });
            let stock = &sampler.pool.stocks[relation.term_type];
            let always = stock.undefined.first().into_iter().chain(stock.endless.first());
            queries.extend(always.cartesian_product(&bases).map(|(term, base)| with(base, term)));
            let failures = stock.failing.iter().flat_map(|term| {
                let answers =
                    sampler.pool.answers.get(&(id, term.clone())).into_iter().flatten().zip(&sampler.pool.probes[id.0]);
                answers.filter(|(answer, _)| answer.outputs().is_none()).map(move |(_, inputs)| (term, inputs))
            });
            let failures = failures.collect_vec();
            for base in trial.fresh(if stock.undefined.is_empty() && !failures.is_empty() { INPUTS } else { 0 }) {
                let Some(&(term, inputs)) = pick(&failures, &mut trial.rng) else { break };
                let inputs = if same_inputs(relation, sampler.relation()) { inputs } else { &base.inputs };
                queries.push(Query { inputs: inputs.clone(), ..with(&base, term) });
            }
        }
        queries.retain(|query| sampler.admits(query));
        trial.evidence.failing_children = queries.iter().unique().count();
        trial.try_all(queries).map(drop)
    }
}
