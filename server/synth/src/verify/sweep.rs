//! Each operand through all the values that an interpreter may single out, one at a time.

use itertools::Itertools;
use semlens_language::Sort;

use super::corners::set;
use super::seen::Seen;
use super::trial::{Probe, Trial};
use crate::build::number;
use crate::expr::{number_in, strangeness};
use crate::report::Failure;
use crate::sample::{Root, operands};

/// Operands go through their values side by side, this far apart, so that they are not equal.
const STAGGER: usize = 37;
/// How many known constants are swept, each with the numbers beside it and so many other neighbours.
const CONSTANTS: usize = 16;
const NEIGHBOURS: usize = 2;

pub struct Sweep;

impl Probe for Sweep {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let (sampler, seen) = (trial.sampler, Seen::new(&trial.sampler, trial.rule));
        let (values, mut groups) = (sampler.values(), seen.groups());
        // An input that the rule does not read may have a special value too.
        let is_unread = |root: Root| matches!(root, Root::Input(_)) && seen.read.iter().all(|read| read.root != root);
        let unread = operands(&sampler)
            .into_iter()
            .filter(|operand| is_unread(operand.root) && !matches!(operand.sort, Sort::Array(..)));
        let has_results = seen.read.iter().any(|operand| matches!(operand.root, Root::Result(_)));
        groups.resize(groups.len().max(1), Vec::new());
        groups.last_mut().into_iter().for_each(|last| last.extend(unread.clone().filter(|_| !has_results)));
        // A value that meets a branch which ignores it shows nothing, so it meets other values too.
        let is_branching = trial.branches.has_cases();
        for (group, pass) in groups.iter().cartesian_product(0..1 + usize::from(is_branching && seen.read.len() > 1)) {
            let lists = group.iter().map(|operand| {
                let known =
                    values.known(&operand.sort).into_iter().filter(|value| strangeness(value) > 0).take(CONSTANTS);
                let known = known.flat_map(|value| {
                    let beside = [-1, 1].map(|step| Some(number(&operand.sort, number_in(value)? + step)));
                    let near = (0..NEIGHBOURS).map(|_| values.near(&operand.sort, value, &mut trial.rng));
                    near.chain(beside).chain([Some(value.clone())]).collect_vec()
                });
                let known = known.flatten().collect_vec();
                (operand, values.sweep(&operand.sort, trial.rigor).into_iter().chain(known).unique().collect_vec())
            });
            let lists = lists.filter(|(_, list)| !list.is_empty()).collect_vec();
            let longest = lists.iter().map(|(_, list)| list.len()).max().unwrap_or(0);
            let queries = (0..longest).filter_map(|step| {
                // Few values are drawn as they come, and not in a cycle that the others could fall in with.
                let long = lists.iter().enumerate().filter(|(_, (_, list))| step < list.len() || list.len() > STAGGER);
                let settings = long.map(|(place, (operand, list))| {
                    (*operand, list[(step + (place + pass) * place * STAGGER) % list.len()].clone())
                });
                set(trial, &seen, step + pass * longest, settings.collect())
            });
            let queries = queries.collect();
            trial.evidence.swept = trial.evidence.swept.max(longest);
            if !trial.try_in_batches(queries)? {
                break;
            }
        }
        Ok(())
    }
}
