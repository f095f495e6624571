//! Tests a rule against the oracle, on samples that no search has seen.

mod execute;
mod shrink;
mod steer;

use rustc_hash::FxHashSet;
use semlens_language::{Answer, Expr, Query, Rule, Step, Value};
use semlens_oracle::Halt;

use self::execute::{Course, Execution, execute, is_recursive, unroll};
pub use self::shrink::shrink;
pub use self::steer::expressions;
use crate::ask::{Asker, Example, differ};
use crate::random::stream;
use crate::sample::{Sampler, Scale, density};
use crate::{Counterexample, Depth, Failure, diagnose};

/// How many turns of a loop are followed, to see that the rule comes to an end.
const FEW_TURNS: usize = 4;
const MANY_TURNS: usize = 40;

/// One test of one rule.
pub struct Trial<'a> {
    rule: &'a Rule,
    sampler: Sampler<'a>,
    asker: &'a Asker<'a>,
    /// Whether a rule must guard what SMT-LIB leaves unspecified. A learned rule must; for a written one, no result
    /// is assumed there.
    is_strict: bool,
    /// The number of the next general sample.
    pub next: usize,
    tried: FxHashSet<Query>,
    gave_up: usize,
    agreeing: Vec<Execution>,
    /// The runs on which the oracle was definite.
    pub examples: Vec<Example>,
    pub counterexamples: Vec<Counterexample>,
}

/// The file's constants, and those of a rule.
pub fn constants(known: &[Value], rule: &Rule) -> Vec<Value> {
    let mut own = Vec::new();
    for expr in rule.clauses.iter().flat_map(expressions) {
        expr.walk(&mut |expr| match expr {
            Expr::Const(value) if !own.contains(value) && value.as_bool().is_none() => own.push(value.clone()),
            _ => {}
        });
    }
    own.extend(known.iter().take(own.len() + 4).cloned());
    own
}

pub fn size(rule: &Rule) -> usize {
    rule.clauses.iter().flat_map(expressions).map(Expr::size).sum()
}

impl<'a> Trial<'a> {
    pub fn new(rule: &'a Rule, sampler: Sampler<'a>, asker: &'a Asker<'a>, is_strict: bool, next: usize) -> Trial<'a> {
        let (tried, agreeing, examples, counterexamples) = Default::default();
        Trial { rule, sampler, asker, is_strict, next, tried, gave_up: 0, agreeing, examples, counterexamples }
    }

    pub fn agreeing(&self) -> usize {
        self.agreeing.len()
    }

    /// Tries batch after batch, and stops at the first that holds a counterexample. True if none does.
    pub fn run(&mut self, witnesses: &[Query], depth: Depth) -> Result<bool, Failure> {
        let (rule, sampler) = (self.rule, self.sampler);
        let rng = &mut stream(sampler.seed, ("trial", self.next));
        let opening = self.fresh(24);
        if !self.try_each([witnesses.to_vec(), self.without_long_loops(opening)?].concat())? || depth == Depth::Quick {
            return Ok(self.counterexamples.is_empty());
        }
        // A larger rule has more ways to be wrong, and so has one that took many tries.
        let is_dense = sampler.has_habitats() && density(sampler.relation()).is_some();
        let extra = if is_dense { (5 * size(rule)).min(5000) } else { (4 * size(rule) + 8 * witnesses.len()).min(600) };
        let has_constants = sampler.constants.len() > sampler.language.constants.len().min(4);
        let known =
            sampler.echoing(self.next..self.next + self.share(if has_constants { 48 } else { 12 }), Some(Scale::Known));
        let near = sampler.mutants(witnesses, self.share((4 * witnesses.len()).min(96)), rng);
        let second = [self.fresh(self.share(56)), known, near, sampler.failing(self.share(3))].concat();
        if !self.try_all(second)? {
            return Ok(false);
        }
        let mut left = self.share(80 + extra);
        for pass in 0..self.sweeps() {
            let sweep = sampler.sweep(pass);
            let step = sweep.len().div_ceil(self.share(sweep.len()).max(1)).max(1);
            let batch = [sweep.into_iter().step_by(step).collect(), self.fresh(left.min(80))].concat();
            left -= left.min(80);
            if !self.try_all(batch)? {
                return Ok(false);
            }
        }
        let boundaries =
            steer::to_boundaries(rule, &self.agreeing, &sampler, self.asker, self.share(24 + extra.min(160) / 4), rng)?;
        let rare = sampler.mutants(&steer::rare_cases(rule, &self.agreeing), self.share(64), rng);
        if !self.try_all([boundaries, rare].concat())? {
            return Ok(false);
        }
        while left > 0 {
            let count = left.min(self.tried.len());
            left -= count;
            let batch = self.fresh(count);
            if !self.try_all(batch)? {
                return Ok(false);
            }
        }
        self.follow_loops()
    }

    /// Part of a count, where queries are dear: the oracle is slow, or often runs until it gives up.
    fn share(&self, count: usize) -> usize {
        let divisor = if self.asker.oracle.is_slow() {
            6
        } else if self.gave_up * 6 > self.tried.len() {
            3
        } else {
            1
        };
        count.div_ceil(divisor)
    }

    /// A rule that makes nothing of its children may be waiting for a rare input, so it is swept more.
    fn sweeps(&self) -> usize {
        let is_constant = self.rule.clauses.iter().flat_map(expressions).all(|expr| expr.vars().is_empty());
        if is_constant && self.sampler.subterms().next().is_some() { 6 } else { 1 }
    }

    fn fresh(&mut self, count: usize) -> Vec<Query> {
        self.next += count;
        self.sampler.general(self.next - count..self.next)
    }

    /// True if the rule and the oracle agree on all.
    fn try_all(&mut self, queries: Vec<Query>) -> Result<bool, Failure> {
        self.try_each(self.without_long_loops(queries)?)
    }

    pub fn try_each(&mut self, mut queries: Vec<Query>) -> Result<bool, Failure> {
        queries.retain(|query| self.tried.insert(query.clone()));
        let mut examples = self.asker.examples(queries)?;
        diagnose::own_fault(&self.sampler, self.asker, &examples)?;
        self.gave_up += examples.iter().filter(|example| matches!(example.answer, Answer::GaveUp(_))).count();
        examples.retain(|example| example.answer.is_definite());
        let executions = execute(self.rule, examples.iter().map(|example| example.query.clone()), self.asker)?;
        for (example, execution) in examples.iter().zip(executions) {
            if self.is_refuted(&example.answer, &execution) {
                self.counterexamples.push(Counterexample {
                    query: execution.query,
                    oracle: example.answer.clone(),
                    rule: execution.answer,
                });
            } else if execution.answer.is_definite() {
                self.agreeing.push(execution);
            }
        }
        self.examples.extend(examples);
        Ok(self.counterexamples.is_empty())
    }

    fn is_refuted(&self, oracle: &Answer, execution: &Execution) -> bool {
        match execution.answer {
            Answer::GaveUp(_) => oracle.outputs().is_some(),
            Answer::Error(_) => false,
            _ => differ(oracle, &execution.answer) || self.is_strict && execution.met_unspecified,
        }
    }

    /// A rule that only agrees with the oracle's own next turn, as `f(x) = f(x)` does, may never give a result.
    fn follow_loops(&mut self) -> Result<bool, Failure> {
        let looping = self.agreeing.iter().filter(|run| run.recursion.is_some() && run.answer.outputs().is_some());
        let looping: Vec<&Execution> = looping.take(self.share(60)).collect();
        let queries: Vec<Query> = looping.iter().map(|run| run.query.clone()).collect();
        let mut courses = unroll(self.rule, &queries, self.asker, FEW_TURNS)?;
        if !courses.contains(&Course::Ends) {
            courses = unroll(self.rule, &queries, self.asker, MANY_TURNS)?;
        }
        let never_ends = (courses.len() >= 4 && !courses.contains(&Course::Ends)).then_some(0);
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
    fn without_long_loops(&self, queries: Vec<Query>) -> Result<Vec<Query>, Halt> {
        let mut steps = self.rule.clauses.iter().flat_map(|clause| &clause.steps);
        if !steps.any(|step| matches!(step, Step::Run(run) if is_recursive(run))) {
            return Ok(queries);
        }
        let courses = unroll(self.rule, &queries, self.asker, FEW_TURNS)?;
        let kept = queries
            .into_iter()
            .zip(courses)
            .enumerate()
            .filter(|(place, (_, course))| *course == Course::Ends || place % 6 == 0);
        Ok(kept.map(|(_, (query, _))| query).collect())
    }

    /// The smallest counterexample so far, made smaller still.
    pub fn shrunk(&self) -> Result<Option<Counterexample>, Halt> {
        let Some(first) = self.counterexamples.iter().min_by_key(|found| found.query.term.size()) else {
            return Ok(None);
        };
        let first_bad = |queries: Vec<Query>| {
            let mut examples = self.asker.examples(queries)?;
            examples.retain(|example| example.answer.is_definite());
            let executions = execute(self.rule, examples.iter().map(|example| example.query.clone()), self.asker)?;
            let bad = examples.into_iter().zip(executions).find(|(example, run)| self.is_refuted(&example.answer, run));
            Ok(bad.map(|(example, run)| (example.query, (example.answer, run.answer))))
        };
        let start = (first.query.clone(), (first.oracle.clone(), first.rule.clone()));
        let (query, (oracle, rule)) = shrink(&self.sampler, start, first_bad)?;
        Ok(Some(Counterexample { query, oracle, rule }))
    }
}
