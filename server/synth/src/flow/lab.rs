//! What sources of plans experiment with.

use itertools::Itertools;
use semlens_language::Sort;
use semlens_oracle::Halt;

use super::observe::{Bench, Observed};
use super::plan::Plan;
use super::wiring::Wiring;
use crate::ask::{Example, differ};
use crate::random::stream;
use crate::sample::{Root, assigned, operands};
use crate::schedule::Price;
use crate::solver::{Context, Solver};
use crate::table::Term;

/// So many examples must stay the same when their children are replaced by their results.
const EVIDENCE: usize = 12;

/// One way to propose plans.
pub trait PlanSource: Sync {
    /// `None` where it has nothing to offer.
    fn price(&self, lab: &Lab) -> Option<Price>;

    /// Up to `most` plans, the likeliest first.
    fn plans(&self, lab: &Lab, most: usize) -> Result<Vec<Plan>, Halt>;
}

#[derive(Clone, Copy)]
pub struct Lab<'a> {
    pub wiring: &'a Wiring<'a>,
    pub bench: Bench<'a>,
    pub context: Context<'a>,
    pub examples: &'a [Example],
    /// Whether the result is known to depend on the children only through what they give on the parent's inputs.
    pub is_operator: bool,
    /// The given columns that matter, where that is known.
    pub live: Option<&'a [usize]>,
}

impl<'a> Lab<'a> {
    pub fn observe<'p>(&self, plan: &'p Plan, examples: &[Example]) -> Result<Observed<'p>, Halt>
    where
        'a: 'p,
    {
        Observed::new(self.bench, plan, examples)
    }

    pub fn solver<'s>(&self, observed: &'s Observed<'s>, columns: Vec<Term>, sorts: &[Sort]) -> Solver<'s>
    where
        'a: 's,
    {
        Solver::new(self.context, &observed.table, columns, sorts)
    }

    /// The first so many examples that have a result.
    pub fn results(&self, most: usize) -> Vec<Example> {
        self.examples.iter().filter(|example| example.answer.outputs().is_some()).take(most).cloned().collect()
    }

    pub fn is_spent(&self) -> bool {
        self.bench.asker.meter.spent() >= self.context.deadline
    }
}

/// Replaces each child by a term that only carries its result, and sees whether the parent notices.
pub fn is_operator(lab: &Lab, parallel: &Plan) -> Result<bool, Halt> {
    let (sampler, examples) = (&lab.wiring.sampler, lab.results(4 * EVIDENCE));
    let results = operands(sampler).into_iter().filter(|operand| matches!(operand.root, Root::Result(_))).collect_vec();
    let is_single = |run: &super::plan::PlannedRun| lab.wiring.relation(run.relation).outputs.len() == 1;
    // A child that leaves the state alone stands in for any other in a loop's last turn.
    let has_literal = |(_, term_type): (usize, usize)| {
        sampler.pool.carriers[term_type].as_ref().is_some_and(|(_, it)| it.literal.is_some())
    };
    let passes_state = sampler.pool.variable(sampler.id.relation, 0).is_some() && !sampler.subterms().all(has_literal);
    if results.len() != parallel.runs.len()
        || !parallel.runs.iter().all(is_single)
        || results.is_empty()
        || passes_state
    {
        return Ok(parallel.runs.is_empty());
    }
    let (before, rng) = (lab.observe(parallel, &examples)?, &mut stream(sampler.seed, "operator"));
    let given = |observed: &Observed, row: usize| {
        observed
            .runs
            .iter()
            .map(|run| observed.table.value_at(&observed.table.column(run.columns.start), row))
            .collect::<Option<Vec<_>>>()
    };
    let replaced = examples.iter().enumerate().filter_map(|(row, example)| {
        let query = assigned(sampler, &example.query, &results.iter().zip(given(&before, row)?).collect_vec(), rng)?;
        (query.term != example.query.term).then_some((row, query))
    });
    let (rows, queries): (Vec<_>, Vec<_>) = replaced.unzip();
    let others = lab.bench.asker.examples(queries)?;
    let after = lab.observe(parallel, &others)?;
    // Where too few terms carry values, the children are not all as they were.
    let same =
        rows.iter().enumerate().filter(|&(other, &row)| given(&after, other) == given(&before, row)).collect_vec();
    Ok(same.len() >= EVIDENCE
        && same.iter().all(|&(other, &row)| !differ(&others[other].answer, &examples[row].answer)))
}
