//! Inputs that are read off the parent's results. With a child that only echoes an input, whatever that child was given
//! is likely a part of the expression for some result.

use itertools::Itertools;
use semlens_language::Value;
use semlens_oracle::Halt;

use super::lab::{Lab, PlanSource};
use super::plan::Plan;
use super::threaded::Threaded;
use crate::expr::parts;
use crate::sample::Slot;
use crate::schedule::{Effort, Price};
use crate::solver::Scope;

/// The examples that expressions are read from.
const ROWS: usize = 40;
/// How many of a child's inputs are echoed.
const ECHOES: usize = 4;

pub struct Echoes;

impl PlanSource for Echoes {
    fn price(&self, lab: &Lab) -> Option<Price> {
        (!lab.is_operator).then_some(Price::Searched)
    }

    fn plans(&self, lab: &Lab, most: usize) -> Result<Vec<Plan>, Halt> {
        let (sampler, mut plans) = (&lab.wiring.sampler, Vec::new());
        let Some(base) = Threaded::Once.listed(lab.wiring, 1).pop() else { return Ok(plans) };
        for (place, run) in base.runs.iter().enumerate() {
            let (Some(child), relation) = (run.child(), lab.wiring.relation(run.relation)) else { continue };
            let carriers = sampler.pool.carriers[relation.term_type].iter().filter(|(own, _)| *own == run.relation);
            let (before, mut together) = (Plan { runs: base.runs[..place].to_vec() }, base.clone());
            for (echo, input) in carriers.flat_map(|(_, it)| &it.echoes).take(ECHOES).take_while(|_| !lab.is_spent()) {
                let queries = lab
                    .examples
                    .iter()
                    .take(ROWS)
                    .map(|it| Slot::child(child).set(&it.query, Value::Node(echo.clone())));
                let observed = lab.observe(&before, &lab.bench.asker.examples(queries.collect())?)?;
                let sort = &relation.params[relation.inputs[*input]].sort;
                let goals = observed.goals.iter().filter(|goal| !goal.rows.is_empty());
                let solved = goals.filter_map(|goal| {
                    let solver =
                        lab.solver(&observed, observed.columns(0..observed.width), std::slice::from_ref(&goal.sort));
                    Some(
                        observed
                            .table
                            .spelled_out(&solver.solve(goal, Scope::new(Effort::Light).without_cases())?.expr),
                    )
                });
                let solved = solved.collect_vec();
                let options =
                    solved.iter().flat_map(parts).filter(|part| observed.table.sort_of(part).as_ref() == Some(sort));
                let options = options
                    .filter(|&part| part.size() > 1 && *part != run.inputs[*input])
                    .unique()
                    .take(2)
                    .collect_vec();
                for &option in &options {
                    plans.push(base.clone());
                    plans.last_mut().into_iter().for_each(|plan| plan.runs[place].inputs[*input] = option.clone());
                }
                options.first().into_iter().for_each(|&best| together.runs[place].inputs[*input] = best.clone());
            }
            plans.insert(0, together);
        }
        Ok(plans.into_iter().filter(|plan| *plan != base).unique().take(most).collect())
    }
}
