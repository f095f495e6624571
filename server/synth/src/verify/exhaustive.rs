//! Where what a rule reads has few values, all of them.

use itertools::Itertools;
use semlens_language::{Query, Value};

use super::corners::set;
use super::seen::Seen;
use super::trial::{Probe, Trial};
use crate::report::Failure;
use crate::sample::{Operand, Root};
use crate::theory::Rigor;

/// A byte and two flags; and in the first deep test, two bytes and two flags.
const MOST: usize = 1 << 10;
const MOST_DEEP: usize = 1 << 18;
/// So many are built and tried at a time.
const BATCH: usize = 1 << 12;

pub struct Exhaustive;

impl Probe for Exhaustive {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let (seen, values) = (Seen::new(&trial.sampler, trial.rule), trial.sampler.values());
        let most = if trial.rigor == Rigor::Deep(0) { MOST_DEEP } else { MOST };
        let lists = seen
            .read
            .iter()
            .map(|it| values.all(&it.sort, most).filter(|_| it.path.is_empty()))
            .collect::<Option<Vec<_>>>();
        let count = lists
            .iter()
            .flatten()
            .try_fold(1usize, |count, list| count.checked_mul(list.len()))
            .filter(|it| (2..=most).contains(it));
        let (Some(lists), Some(count), true) = (lists, count, seen.is_complete) else { return Ok(()) };
        let mut reached = 0;
        for batch in &lists.into_iter().multi_cartesian_product().enumerate().chunks(BATCH) {
            let settings = batch.map(|(number, row)| (number, seen.read.iter().zip(row).collect_vec()));
            let built = settings
                .filter_map(|(number, settings)| Some((set(trial, &seen, number % BATCH, settings.clone())?, settings)))
                .collect_vec();
            if !trial.try_all(built.iter().map(|(query, _)| query.clone()).collect())? {
                return Ok(());
            }
            let agreeing =
                trial.agreeing().map(|record| (record.query(), record)).collect::<rustc_hash::FxHashMap<_, _>>();
            let is_reached = |(query, settings): &&(Query, Vec<(&Operand, Value)>)| {
                agreeing
                    .get(query)
                    .is_some_and(|record| settings.iter().all(|(operand, value)| has(trial, record, operand, value)))
            };
            reached += built.iter().filter(is_reached).count();
        }
        trial.evidence.exhaustive = (reached == count).then_some(count);
        Ok(())
    }
}

/// Whether the operand came to have its value. A child that the rule did not run has any.
fn has(trial: &Trial, record: &super::trial::Record, operand: &Operand, value: &Value) -> bool {
    let query = record.query();
    match operand.root {
        Root::Input(place) => query.inputs[place] == *value,
        Root::Value(place) => query.term.fields()[place] == *value,
        Root::Result(place) => {
            let own = record
                .execution
                .run
                .premises()
                .iter()
                .filter(|(premise, _)| query.term.fields()[place].as_node() == Some(&premise.term));
            own.into_iter().all(|(premise, answer)| {
                let carriers =
                    &trial.sampler.pool.carriers[trial.sampler.language.relation(premise.relation).term_type];
                answer
                    .outputs()
                    .zip(carriers.as_ref())
                    .is_some_and(|(outputs, (_, it))| outputs.get(it.output) == Some(value))
            })
        }
    }
}
