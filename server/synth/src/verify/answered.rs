//! The interpreter's giving up says nothing. So where it answers only a few values of an operand, any rule fits.

use itertools::Itertools;
use semlens_language::Value;

use super::trial::{Probe, Record, Trial};
use crate::report::Failure;

/// An operand is untested if it has fewer values than this in the runs that were answered, and so many times as many in
/// those that were not.
const FEW: usize = 6;
const UNANSWERED: usize = 4;

pub struct Answered;

impl Probe for Answered {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let (sampler, records) = (trial.sampler, &trial.records);
        let names = sampler.relation().input_params().map(|param| param.name.to_string());
        let names = names.chain((1..=sampler.production().children.len()).map(|place| format!("child {place}")));
        for (place, name) in names.enumerate() {
            let values = |is_kept: &dyn Fn(&Record) -> bool, most: usize| {
                let kept = records.iter().filter(|record| is_kept(record));
                kept.filter_map(|record| operand(record, place)).unique().take(most).collect_vec()
            };
            let answered = values(&|record| record.oracle.outputs().is_some(), FEW);
            if answered.len() < FEW
                && values(&|record| record.is_unanswered(), FEW * UNANSWERED).len() == FEW * UNANSWERED
            {
                let values = answered.iter().map(|value| value.infix()).sorted().join(", ");
                trial.evidence.untested.push(match answered.is_empty() {
                    true => "the interpreter gave up on every run".into(),
                    false => format!("the interpreter gave up on every run but those where {name} is one of {values}"),
                });
                break;
            }
        }
        Ok(())
    }
}

/// An input or, past those, a child's value or its first result.
fn operand<'r>(record: &'r Record, place: usize) -> Option<&'r Value> {
    let query = record.query();
    let value = query.inputs.iter().chain(query.term.fields()).nth(place)?;
    let mut runs = record.execution.run.premises().iter().filter(|(run, _)| value.as_node() == Some(&run.term));
    runs.next().map_or(Some(value), |(_, answer)| answer.outputs()?.first())
}
