//! Puts values of their own in the cells that a rule reads, and beside them. Where all cells are alike, any key will do.

use itertools::Itertools;
use semlens_language::{Expr, Op, Query, Sort, Value, Var};

use super::seen::UNFOLDED;
use super::trial::{Probe, Record, Trial};
use crate::expr::{parts, unfolded};
use crate::random::Rng;
use crate::report::Failure;
use crate::sample::{Sampler, Slot};
use crate::theory::Scale;

pub struct Cells;

impl Probe for Cells {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let reads = trial.rule.clauses.iter().map(|clause| {
            let exprs = clause.exprs().map(|expr| unfolded(expr, UNFOLDED)).collect_vec();
            let read = |part: &Expr| match part {
                Expr::App(Op::Select, args) => match args[0] {
                    // Samples fill the cells that they name themselves.
                    Expr::Var(Var::Input(array)) if !matches!(args[1], Expr::Var(Var::Child(_))) => {
                        Some((array, args[1].clone()))
                    }
                    _ => None,
                },
                _ => None,
            };
            exprs.iter().flat_map(parts).filter_map(read).unique().collect_vec()
        });
        let (reads, mut rng) = (reads.collect_vec(), trial.rng.clone());
        let filled = trial
            .agreeing()
            .filter_map(|it| filled(&trial.sampler, it, reads.get(it.execution.run.clause())?, &mut rng));
        let queries = filled.collect();
        trial.try_in_batches(queries).map(drop)
    }
}

/// `None` where no cell that is read holds the default.
fn filled(sampler: &Sampler, record: &Record, reads: &[(usize, Expr)], rng: &mut Rng) -> Option<Query> {
    let mut query = record.query().clone();
    for (input, key) in reads {
        let (Value::Array(array), Sort::Array(keys, cells)) =
            (&query.inputs[*input], &sampler.relation().input_params().nth(*input)?.sort)
        else {
            continue;
        };
        let Some(key) = key.eval(&record.execution.run.env()).ok().filter(|key| !array.entries().contains_key(key))
        else {
            continue;
        };
        let beside = sampler.values().near(keys, &key, rng).filter(|beside| !array.entries().contains_key(beside));
        let mut array = (**array).clone();
        for key in beside.into_iter().chain([key]) {
            array = array.store(key, sampler.values().draw(cells, Scale::Wide, rng)?);
        }
        query = Slot::Input(*input).set(&query, Value::Array(array.into()));
    }
    Some(query).filter(|query| query != record.query() && sampler.admits(query))
}
