//! What it takes to test a loop: most random ones end at once or never.

use semlens_language::{Answer, Query, Step};
use semlens_oracle::Halt;

use super::execute::{Course, Execution, execute, is_recursive, unroll};
use super::{Trial, steer};
use crate::random::Rng;
use crate::sample::Scale;
use crate::{Counterexample, Failure};

/// How many turns of a loop are followed, to see that the rule comes to an end.
const FEW_TURNS: usize = 5;
const MANY_TURNS: usize = 24;
const MOST_TURNS: usize = 1100;

impl Trial<'_> {
    fn is_recursive(&self) -> bool {
        let mut steps = self.rule.clauses.iter().flat_map(|clause| &clause.steps);
        steps.any(|step| matches!(step, Step::Run(run) if is_recursive(run)))
    }

    /// Where the rule loops, or the oracle seems to, tries runs that end after several turns.
    pub(super) fn try_several_turns(&mut self, rng: &mut Rng) -> Result<bool, Failure> {
        let (sampler, count) = (self.sampler, if self.asker.oracle.is_slow() { 24 } else { 96 });
        // Simple children on small inputs are the likeliest to count their way to an end.
        let small = || sampler.echoing(self.next..self.next + count, Some(Scale::Small));
        if !self.is_recursive() {
            let lost = &self.gave_up[..self.gave_up.len().min(12)];
            let own =
                execute(self.rule, lost.to_vec(), self.asker)?.iter().filter(|run| run.answer.is_definite()).count();
            // A rule that ends where the oracle does not is likely wrong, and worth many runs to refute.
            let mut queries = small();
            for _ in 0..if own < 2 { 0 } else { 10 } {
                let (lost, rare) = (
                    &self.gave_up[self.gave_up.len().saturating_sub(count)..],
                    steer::rare_cases(self.rule, &self.agreeing),
                );
                queries.extend(
                    [
                        sampler.mutants(lost, count / 2, rng),
                        sampler.mutants(&rare, count / 2, rng),
                        self.fresh(count / 2),
                    ]
                    .concat(),
                );
                if !self.try_each(std::mem::take(&mut queries))? {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        let looping = self.agreeing.iter().filter(|run| run.recursion.is_some()).map(|run| run.query.clone());
        let (mut queries, mut long) = ([small(), looping.take(count).collect()].concat(), Vec::new());
        for _ in 0..4 {
            let courses = unroll(self.rule, &queries, self.asker, FEW_TURNS)?;
            let ending = |least| {
                queries
                    .iter()
                    .zip(&courses)
                    .filter(move |(_, course)| matches!(course, Course::Ends { turns } if *turns >= least))
            };
            long.extend(ending(2).map(|(query, _)| query.clone()));
            if long.len() >= count / 2 {
                break;
            }
            let parents =
                if long.is_empty() { ending(1).map(|(query, _)| query.clone()).collect() } else { long.clone() };
            queries = sampler.mutants(&parents, count, rng);
        }
        self.try_each(long)
    }

    /// A rule that only agrees with the oracle's own next turn, as `f(x) = f(x)` does, may never give a result.
    pub(super) fn follow_loops(&mut self) -> Result<bool, Failure> {
        let looping = self.agreeing.iter().filter(|run| run.recursion.is_some() && run.answer.outputs().is_some());
        let looping: Vec<&Execution> = looping.take(self.share(60)).collect();
        let queries: Vec<Query> = looping.iter().map(|run| run.query.clone()).collect();
        let courses = unroll(self.rule, &queries, self.asker, MANY_TURNS)?;
        let going: Vec<usize> = (0..courses.len()).filter(|&place| courses[place] == Course::GoesOn).collect();
        // A real loop that runs this long also runs out of fuel now and then. Without that, it is followed further.
        let is_suspect =
            going.len() == courses.len() && going.len() >= 4 || self.is_strict && 2 * going.len() > self.gave_up.len();
        let suspects: Vec<Query> =
            going.iter().take(if is_suspect { 3 } else { 0 }).map(|&place| queries[place].clone()).collect();
        let ends = unroll(self.rule, &suspects, self.asker, MOST_TURNS)?.iter().any(Course::ends);
        let never_ends = going.first().copied().filter(|_| is_suspect && !ends);
        if let Some(place) = courses.iter().position(|course| *course == Course::Cycles).or(never_ends) {
            let (query, oracle) = (queries[place].clone(), looping[place].answer.clone());
            self.counterexamples.push(Counterexample {
                query,
                oracle,
                rule: Answer::GaveUp("the rule never ends".into()),
            });
        }
        Ok(self.counterexamples.is_empty())
    }

    /// Leaves out most of the queries on which the rule loops for long. The rest show whether it is right to.
    pub(super) fn without_long_loops(&self, queries: Vec<Query>) -> Result<Vec<Query>, Halt> {
        if !self.is_recursive() {
            return Ok(queries);
        }
        let courses = unroll(self.rule, &queries, self.asker, FEW_TURNS)?;
        let kept =
            queries.into_iter().zip(courses).enumerate().filter(|(place, (_, course))| course.ends() || place % 6 == 0);
        Ok(kept.map(|(_, (query, _))| query).collect())
    }
}
