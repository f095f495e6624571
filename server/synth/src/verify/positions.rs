//! A small number is often a position in a wide one, and shows nothing while that is small too.

use dashu_int::IBig;
use itertools::Itertools;
use rand::Rng as _;
use semlens_language::{Clause, Expr, Op, Sort, Value};

use super::corners::set;
use super::seen::Seen;
use super::trial::{Probe, Trial};
use crate::build::{number, width};
use crate::expr::parts;
use crate::random::Rng;
use crate::report::Failure;
use crate::sample::Operand;

/// Where a rule has cases and so few numbers, each takes the positions in a word beside so many wide values of the others.
const FEW: usize = 3;
const POSITIONS: usize = 34;
const WIDE_VALUES: usize = 3;

pub struct Positions;

impl Probe for Positions {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let seen = Seen::new(&trial.sampler, trial.rule);
        let is_number = |operand: &&Operand| matches!(operand.sort, Sort::Int | Sort::BitVec(_));
        let exprs = trial.rule.clauses.iter().flat_map(Clause::exprs).flat_map(parts);
        let is_shift = |part: &Expr| matches!(part, Expr::App(Op::BvShl | Op::BvLshr | Op::BvAshr, args) if !args[1].vars().is_empty());
        let (shifts, has_cases) = (exprs.into_iter().any(is_shift), trial.branches.has_cases());
        for group in seen.groups() {
            let numbers = group.iter().filter(is_number).collect_vec();
            let mut settings: Vec<(usize, IBig)> = Vec::new();
            for (place, operand) in numbers.iter().enumerate().filter(|_| (2..=FEW).contains(&numbers.len())) {
                let steps = (0..POSITIONS * trial.scaled(WIDE_VALUES)).filter(|_| has_cases);
                settings.extend(steps.map(|step| (place, (step % POSITIONS).into())));
                // A position may lose its high bits, in the rule or in the interpreter.
                let bits = (0..width(&operand.sort).unwrap_or(0) as usize).filter(|_| shifts);
                settings.extend(bits.map(|bit| (place, (IBig::ONE << bit) + 1 + bit % FEW)));
            }
            let queries = settings.into_iter().enumerate().filter_map(|(step, (place, position))| {
                let value = |(other, operand): (usize, &&Operand)| match other == place {
                    true => number(&operand.sort, position.clone()),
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
