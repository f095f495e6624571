//! Tests a rule against the oracle, on samples that no search has seen.

mod execute;
mod loops;
mod shrink;
mod steer;

use rustc_hash::FxHashSet;
use semlens_language::{Answer, Expr, Query, Rule, Step, Value, Var};
use semlens_oracle::Halt;

use self::execute::{Execution, execute};
pub use self::shrink::shrink;
pub use self::steer::expressions;
use crate::ask::{Asker, Example, differ};
use crate::random::stream;
use crate::sample::{Sampler, Scale};
use crate::{Counterexample, Depth, Failure, diagnose};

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
    gave_up: Vec<Query>,
    lost: usize,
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

/// Whether some child runs twice, or is given what is neither the parent's input in that place nor a new state. Few
/// children feel any one input, so it takes many samples to show such a flow wrong.
fn has_unusual_flow(rule: &Rule) -> bool {
    rule.clauses.iter().any(|clause| {
        let mut seen = FxHashSet::default();
        let mut runs = clause.steps.iter().filter_map(|step| if let Step::Run(run) = step { Some(run) } else { None });
        runs.any(|run| {
            let is_usual = |(place, input): (usize, &Expr)| match input {
                Expr::Var(Var::Input(own)) => *own == place,
                Expr::Var(Var::Local(_)) => !run.inputs[..place].contains(input),
                _ => false,
            };
            !seen.insert((run.relation, &run.term)) || !run.inputs.iter().enumerate().all(is_usual)
        })
    })
}

impl<'a> Trial<'a> {
    pub fn new(rule: &'a Rule, sampler: Sampler<'a>, asker: &'a Asker<'a>, is_strict: bool, next: usize) -> Trial<'a> {
        let (tried, agreeing, examples, counterexamples) = Default::default();
        Trial {
            rule,
            sampler,
            asker,
            is_strict,
            next,
            tried,
            gave_up: Vec::new(),
            lost: 0,
            agreeing,
            examples,
            counterexamples,
        }
    }

    pub fn agreeing(&self) -> usize {
        self.agreeing.len()
    }

    /// Tries batch after batch, and stops at the first that holds a counterexample. True if none does.
    pub fn run(&mut self, witnesses: &[Query], depth: Depth) -> Result<bool, Failure> {
        let (rule, sampler) = (self.rule, self.sampler);
        let rng = &mut stream(sampler.seed, ("trial", self.next));
        let is_dense = sampler.has_habitats();
        // A search over many outputs is dear, so each round must bring it many new examples.
        let opening =
            self.fresh(if is_dense && self.is_strict { self.share((self.next.min(3000) / 2).max(24)) } else { 24 });
        self.try_each([witnesses.to_vec(), self.without_long_loops(opening)?].concat())?;
        // These go on even past a counterexample: the next search needs them.
        for _ in 0..if is_dense && depth == Depth::Thorough { 3 } else { 0 } {
            let rare = steer::rare_outputs(&self.examples, rng);
            self.try_all(sampler.mutants(&rare, self.share((2 * rare.len()).min(2 * size(rule))), rng))?;
        }
        if !self.counterexamples.is_empty() || depth == Depth::Quick {
            return Ok(self.counterexamples.is_empty());
        }
        // A larger rule has more ways to be wrong, and so has one that took many tries.
        let (size, width) = (size(rule), sampler.width());
        // One child gives fewer patterns than two, and a rule that is more than a copy of it has rarer cases.
        let least = if sampler.subterms().count() == 1 && size > 3 * width { 300 } else { 60 };
        let extra = if is_dense {
            (size * size / 32 + 4 * size + 2 * width * witnesses.len()).max(least * width).min(12_000)
        } else {
            (4 * size + 8 * witnesses.len()).min(600)
        };
        let has_constants = sampler.constants.len() > sampler.pool.constants.len().min(4);
        let known =
            sampler.echoing(self.next..self.next + self.share(if has_constants { 48 } else { 12 }), Some(Scale::Known));
        let near = sampler.mutants(witnesses, self.share((4 * witnesses.len()).min(96)), rng);
        let second =
            [self.fresh(self.share(56)), known, near, sampler.failing(self.share(3)), sampler.corners(self.share(60))]
                .concat();
        if !self.try_all(second)? || !self.try_several_turns(rng)? {
            return Ok(false);
        }
        let mut left = self.share(80 + extra + if has_unusual_flow(rule) { 1200 } else { 0 });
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
        // Samples that were lost to faults in the children are made up for.
        for _ in 0..8 {
            let count = std::mem::take(&mut self.lost).min(400);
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
        } else if self.gave_up.len() * 6 > self.tried.len() {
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
        self.lost += examples.iter().filter(|example| matches!(example.answer, Answer::Error(_))).count();
        let gave_up = examples.iter().filter(|example| matches!(example.answer, Answer::GaveUp(_)));
        self.gave_up.extend(gave_up.map(|example| example.query.clone()));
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
