//! Values of several kinds may be one thing to one test and two to another: 1, "1", "01" and true.
//!
//! Far more pairs of them are looked at than could be run. They are classed by which of the rule's tests hold and by
//! how the two are alike, and each class is run.

use itertools::Itertools;
use rand::seq::SliceRandom;
use semlens_language::{Clause, Env, Expr, Op, Sort, Value, Var};

use super::corners::set;
use super::seen::{Seen, UNFOLDED, place};
use super::trial::{Probe, Trial};
use crate::expr::{parts, replaced, unfolded};
use crate::report::Failure;
use crate::sample::{Operand, Sampler};
use crate::theory::{Reading, spellings};

/// The most operands that are paired. Operators take no more.
const OPERANDS: usize = 3;
/// The most classes of one pair of operands that are run.
const MOST: usize = 600;

pub struct Combinations;

impl Probe for Combinations {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let (sampler, rule, seen) = (trial.sampler, trial.rule, Seen::new(&trial.sampler, trial.rule));
        let functions = rule.functions();
        let exprs = rule.clauses.iter().flat_map(Clause::exprs).chain(functions.iter().map(|it| &it.body));
        let constants = exprs.flat_map(parts).filter_map(|it| if let Expr::Const(own) = it { Some(own) } else { None });
        let constants = constants.unique().cloned().collect_vec();
        let wholes = seen.read.iter().filter(|operand| operand.path.is_empty());
        let operands = wholes.map(|it| (it, spellings(sampler.values(), &it.sort, &constants)));
        let operands = operands.filter(|(_, values)| !values.is_empty()).take(OPERANDS).collect_vec();
        for ((one, ones), (other, others)) in operands.iter().tuple_combinations() {
            let tests = rule.clauses.iter().flat_map(|clause| tests(&sampler, clause, [one, other]));
            let tests = tests.unique().collect_vec();
            let class = |(a, b): &(&(Value, Reading), &(Value, Reading))| {
                let inputs = [a.0.clone(), b.0.clone()];
                let env = Env { inputs: &inputs, subject: None, locals: &[] };
                (a.1.likeness(&b.1), tests.iter().map(|test| test.holds(&env).ok()).collect_vec())
            };
            let mut pairs = ones.iter().cartesian_product(others).collect_vec();
            pairs.shuffle(&mut trial.rng);
            let pairs = pairs.into_iter().unique_by(class).take(trial.scaled(MOST)).enumerate();
            let queries = pairs.filter_map(|(number, ((a, _), (b, _)))| {
                set(trial, &seen, number, vec![(*one, a.clone()), (*other, b.clone())])
            });
            let queries = queries.collect();
            if !trial.try_in_batches(queries)? {
                break;
            }
        }
        Ok(())
    }
}

/// The simple tests of a clause that read nothing but these operands, as tests of two inputs.
fn tests(sampler: &Sampler, clause: &Clause, operands: [&Operand; 2]) -> Vec<Expr> {
    let input = |part: &Expr| {
        let own = matches!(part, Expr::Var(_)).then(|| place(sampler, clause, part))??;
        Some(Expr::Var(Var::Input(operands.iter().position(|operand| **operand == own)?)))
    };
    let is_test = |part: &&Expr| {
        matches!(part, Expr::App(op, _) if !matches!(op, Op::And | Op::Or | Op::Not | Op::Ite))
            && part.vars().into_iter().all(|var| input(&Expr::Var(var)).is_some())
            && sampler.sort_in(clause, part) == Some(Sort::Bool)
    };
    let exprs = clause.exprs().map(|expr| unfolded(expr, UNFOLDED)).collect_vec();
    exprs.iter().flat_map(parts).unique().filter(is_test).map(|test| replaced(test, &input)).collect()
}
