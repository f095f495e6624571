//! Words of which only a few bits matter, as the flags of a status register do.

use dashu_int::UBig;
use semlens_language::{Expr, Value};
use semlens_oracle::Halt;

use super::dependence::{Effects, slot};
use super::lab::Lab;
use crate::ask::Example;
use crate::build::{bit, width};
use crate::expr::column;
use crate::order::Order;

/// The examples in which each bit is flipped.
const BASES: usize = 6;
/// With more live bits than this, a word is a number.
const MAX_BITS: usize = 5;

/// A test for each such bit, over the given columns that are `live`.
pub fn live_bits(lab: &Lab, live: &[usize]) -> Result<Vec<Expr>, Halt> {
    let (effects, bases, mut tests) = (Effects::new(lab), lab.results(BASES), Vec::new());
    for &place in live {
        let (var, sort) = &lab.wiring.given[place];
        let Some(width) = width(sort).filter(|width| (2..=u64::BITS).contains(width)) else { continue };
        let flipped = |value: &Value, at: u32| match value {
            Value::BitVec(own) if own.width() == width => Value::bitvec(width, own.bits() ^ (UBig::ONE << at as usize)),
            _ => value.clone(),
        };
        let mut felt = Vec::new();
        for base in bases.iter().take_while(|_| !lab.is_spent()) {
            let flips = (0..width).filter(|at| !felt.contains(at)).filter_map(|at| {
                let query = slot(*var).set(&base.query, flipped(slot(*var).get(&base.query)?, at));
                lab.wiring.sampler.admits(&query).then_some((at, query))
            });
            let (places, queries): (Vec<u32>, Vec<_>) = flips.unzip();
            for (at, other) in places.into_iter().zip(lab.bench.asker.examples(queries)?) {
                // A bit that only stays in its place is passed through.
                let passed = |output: usize| {
                    let mut outputs = base.answer.outputs()?.to_vec();
                    outputs[output] = flipped(&outputs[output], at);
                    Some(Example {
                        query: other.query.clone(),
                        answer: semlens_language::Answer::Outputs(outputs.into()),
                    })
                };
                let mut passes = (0..lab.wiring.sampler.relation().outputs.len()).filter_map(passed);
                felt.extend((effects.differ(base, &other) && passes.all(|it| it.answer != other.answer)).then_some(at));
            }
            if felt.len() > MAX_BITS {
                break;
            }
        }
        if felt.len() <= MAX_BITS {
            tests.extend(felt.into_iter().ordered().map(|at| bit(&column(place), width, at)));
        }
    }
    Ok(tests)
}
