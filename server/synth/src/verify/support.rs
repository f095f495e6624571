//! Evidence for each branch. One that only the fitted examples take may be memorised noise.

use itertools::Itertools;
use semlens_language::print::Names;
use semlens_language::{Expr, Op, Query};

use super::branches::Branch;
use super::trial::{Probe, Standing, Trial};
use crate::expr::{parts, strangeness};
use crate::order::Order;
use crate::random::hash;
use crate::report::Failure;
use crate::sample::mutants;

/// The runs that each branch should have besides those that the rule was fitted to.
const FRESH: usize = 16;
/// The rounds of changing the runs of the branches that have fewer, and the changes for each branch.
const ROUNDS: usize = 4;
const CHANGES: usize = 24;
/// A candidate that singles out so many odd values, each found by chance, has likely more that were not found.
const ODD_VALUES: usize = 3;

pub struct Support;

impl Probe for Support {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let mut taking = Vec::new();
        for round in 0..=trial.scaled(ROUNDS) {
            // For each branch, the runs that take it, and how many of them are fresh.
            taking = vec![(Vec::<Query>::new(), 0); trial.branches.all.len()];
            for (record, &branch) in
                trial.agreeing().flat_map(|record| record.branches.iter().map(move |branch| (record, branch)))
            {
                let (queries, fresh) = &mut taking[branch];
                queries.extend((queries.len() < CHANGES).then(|| record.query().clone()));
                *fresh += usize::from(!trial.fitted.contains(record.query()));
            }
            let rare = taking.iter().filter(|(_, fresh)| *fresh < FRESH);
            let mut queries =
                rare.flat_map(|(queries, _)| mutants(&trial.sampler, queries, CHANGES, &mut trial.rng)).collect_vec();
            // The search worked on words and on whole tables. This runs the rule itself on what it was fitted to.
            queries.extend(trial.fitted.iter().filter(|_| round == 0).cloned().ordered_by(|query| hash(query)));
            if queries.is_empty() || round == trial.scaled(ROUNDS) {
                break;
            }
            if !trial.try_all(queries)? {
                return Ok(());
            }
        }
        let names = Names::new(trial.sampler.language, trial.sampler.id, trial.rule);
        let untaken = trial.branches.all.iter().zip(&taking).filter(|(_, (queries, _))| queries.is_empty());
        let untested = untaken.filter_map(|(branch, _)| match *branch {
            Branch::Clause(clause) => Some(format!("no run that the interpreter answered takes clause {}", clause + 1)),
            Branch::Side(clause, test, holds) if !taking[clause].0.is_empty() => {
                let test = test.infix(&|var| names.var(clause, var));
                Some(format!("no run that the interpreter answered has `{test}` {holds}"))
            }
            _ => None,
        });
        trial.evidence.untested.extend(untested.collect_vec());

        let compared =
            trial.rule.clauses.iter().flat_map(|clause| clause.exprs()).flat_map(parts).filter_map(|part| match part {
                Expr::App(Op::Eq, sides) => {
                    if let Expr::Const(value) = &sides[1] {
                        Some(value)
                    } else {
                        None
                    }
                }
                _ => None,
            });
        let odd = compared
            .filter(|value| strangeness(value) > 1 && !trial.sampler.pool.constants.contains(value))
            .unique()
            .collect_vec();
        if odd.len() >= ODD_VALUES && trial.standing == Standing::Candidate {
            let values = odd.iter().map(|value| value.infix()).join(", ");
            trial.evidence.untested.push(format!("it singles out {values}, and there may be more such values"));
        }
        Ok(())
    }
}
