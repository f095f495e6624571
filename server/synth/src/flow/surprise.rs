//! Examples that no plain flow explains. Most samples skip a loop, or have a child that ignores what it is given, and
//! so fit any plan. The few others tell plans apart, and their neighbours mostly do too.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_oracle::Halt;

use super::lab::Lab;
use super::score::score;
use super::threaded::{Threaded, parallel};
use crate::ask::{Example, length};
use crate::order::Order;
use crate::random::stream;
use crate::sample::mutants;

/// How many are wanted, and the rounds of so many samples that may be spent on them.
const WANTED: usize = 48;
const ROUNDS: usize = 4;
const ROUND: usize = 96;
/// How many plain plans compete for explaining the examples.
const PLAIN: usize = 3;
/// General samples from here on are used for nothing else.
const FIRST_SAMPLE: usize = 1 << 18;

pub fn surprises(lab: &Lab) -> Result<Vec<Example>, Halt> {
    let (sampler, known, mut scores) = (&lab.wiring.sampler, lab.results(2 * ROUND), Vec::new());
    for plan in Threaded::Once.listed(lab.wiring, PLAIN).into_iter().chain([parallel(lab.wiring)]).unique() {
        scores.push((score(lab, &lab.observe(&plan, &known)?), plan));
    }
    let Some((best, plan)) = scores.into_iter().min_by_key(|(score, _)| Reverse(score.points)) else {
        return Ok(Vec::new());
    };
    let mut found = best.unexplained.iter().map(|row| known[row].clone()).collect_vec();
    let (before, rng) = (found.len(), &mut stream(sampler.seed, "surprises"));
    for round in 0..ROUNDS {
        if found.len() >= WANTED {
            break;
        }
        let parents = found.iter().map(|it| it.query.clone()).ordered_by(length).take(WANTED / 2).collect_vec();
        let mut queries = mutants(sampler, &parents, ROUND / 2, rng);
        queries
            .extend(sampler.general(FIRST_SAMPLE + round * ROUND..FIRST_SAMPLE + (round + 1) * ROUND - queries.len()));
        // The known examples come along, so that each path keeps the sources that it had.
        let examples = [&known[..], &lab.bench.asker.examples(queries)?].concat();
        let unexplained = score(lab, &lab.observe(&plan, &examples)?).unexplained;
        found.extend(unexplained.iter().filter(|row| *row >= known.len()).map(|row| examples[row].clone()));
        found = found.into_iter().unique_by(|it| it.query.clone()).collect();
    }
    Ok(found.into_iter().take(WANTED).skip(before).collect())
}
