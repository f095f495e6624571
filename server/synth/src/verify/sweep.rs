//! Each operand through all the values that an interpreter may single out, one at a time.

use dashu_int::IBig;
use itertools::Itertools;
use rand::Rng as _;
use semlens_language::{Sort, Value};

use super::branches::Branch;
use super::corners::set;
use super::seen::Seen;
use super::trial::{Probe, Trial};
use crate::build::{number, width};
use crate::expr::strangeness;
use crate::random::Rng;
use crate::report::Failure;
use crate::sample::{Operand, Root, operands};

/// Operands go through their values side by side, this far apart, so that they are not equal.
const STAGGER: usize = 37;
/// How many known constants are swept, each with so many neighbours.
const CONSTANTS: usize = 16;
const NEIGHBOURS: usize = 3;

/// Where a rule has cases and so few numbers, each takes the positions in a word beside so many wide values of the others.
const FEW: usize = 3;
const POSITIONS: usize = 34;
const WIDE_VALUES: usize = 3;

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
        let is_branching = trial.branches.all.iter().filter(|branch| !matches!(branch, Branch::Operand)).count() > 1;
        for (group, pass) in groups.iter().cartesian_product(0..1 + usize::from(is_branching && seen.read.len() > 1)) {
            let lists = group.iter().map(|operand| {
                let known =
                    values.known(&operand.sort).into_iter().filter(|value| strangeness(value) > 0).take(CONSTANTS);
                let known = known.flat_map(|value| {
                    (0..NEIGHBOURS)
                        .map(|_| values.near(&operand.sort, value, &mut trial.rng))
                        .chain([Some(value.clone())])
                        .collect_vec()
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
        if !trial.stands() {
            return Ok(());
        }
        // A small number is often a position in a wide one, and shows nothing while that is small too.
        let is_number = |operand: &&Operand| matches!(operand.sort, Sort::Int | Sort::BitVec(_));
        for group in seen.groups().iter().filter(|_| is_branching) {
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
