//! One test of one rule: what was tried, and how it went.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use semlens_language::{Answer, Application, Language, Next, Query, Rule};
use semlens_oracle::Halt;

use super::branches::{Branch, Branches};
use super::diagnose::own_fault;
use super::execute::{Execution, execute};
use super::shrink::shrink;
use crate::ask::{Asker, Example, differ, length};
use crate::evidence::Evidence;
use crate::random::{Rng, stream};
use crate::report::{Counterexample, Failure};
use crate::sample::Sampler;
use crate::theory::Rigor;

/// How many times as much a deep test tries.
const DEPTH: usize = 6;
/// How many rules are applied in looking for a state that a child's run comes back to.
const CYCLE_FUEL: usize = 300;
/// Where the interpreter gives up, a recursive function mostly burns all its fuel too. So few such runs are made.
const GIVEN_UP: usize = 32;

/// One way to look for a counterexample.
pub trait Probe: Sync {
    /// Puts queries to the trial, and adds what that covered to its evidence. It may stop at the first counterexample.
    fn run(&self, trial: &mut Trial) -> Result<(), Failure>;
}

/// What the rule under test is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// Only a definite answer can refute it. Where SMT-LIB leaves a value open, it is taken to have no result.
    Given,
    /// It must guard what SMT-LIB leaves open, and must not need a child that seems never to end.
    Candidate,
}

/// A run that did not refute the rule.
pub struct Record<'a> {
    pub execution: Execution<'a>,
    pub oracle: Answer,
    pub branches: Vec<usize>,
}

impl Record<'_> {
    pub fn query(&self) -> &Query {
        self.execution.query()
    }

    pub fn agrees(&self) -> bool {
        self.oracle.is_definite() && self.execution.answer.is_definite()
    }

    /// The rule comes to an end, and the interpreter gave up. That refutes nothing, but a missed loop looks like it.
    pub fn is_unanswered(&self) -> bool {
        matches!(self.oracle, Answer::GaveUp(_)) && self.execution.answer.outputs().is_some()
    }
}

pub struct Trial<'a> {
    pub rule: &'a Rule,
    pub sampler: Sampler<'a>,
    pub asker: &'a Asker<'a>,
    pub standing: Standing,
    pub rigor: Rigor,
    pub rng: Rng,
    /// The number of the next general sample.
    pub next: usize,
    /// Queries that told rules apart before.
    pub witnesses: &'a [Query],
    /// The queries that the rule was fitted to. They are no evidence for it.
    pub fitted: FxHashSet<Query>,
    pub branches: Branches<'a>,
    pub records: Vec<Record<'a>>,
    pub counterexamples: Vec<Counterexample>,
    /// One example of each path that was found.
    pub notable: Vec<Example>,
    /// Queries on which the rule agrees with the oracle's next turn, and yet does not come to an end.
    pub endless: Vec<Query>,
    pub evidence: Evidence,
    tried: FxHashSet<Query>,
    /// How many more queries that the interpreter gave up on the rule is run on.
    spare: usize,
}

impl<'a> Trial<'a> {
    pub fn new(
        rule: &'a Rule,
        sampler: Sampler<'a>,
        asker: &'a Asker<'a>,
        standing: Standing,
        next: usize,
    ) -> Trial<'a> {
        let (fitted, records, counterexamples, notable, endless, evidence, tried) = Default::default();
        let (rng, branches, rigor, witnesses) =
            (stream(sampler.seed, ("trial", next)), Branches::new(rule), Rigor::Standard, &[]);
        Trial {
            rule,
            sampler,
            asker,
            standing,
            rigor,
            rng,
            next,
            witnesses,
            fitted,
            branches,
            records,
            counterexamples,
            notable,
            endless,
            evidence,
            tried,
            spare: if rule.functions().iter().any(|it| it.is_recursive()) { GIVEN_UP } else { usize::MAX },
        }
    }

    /// Runs the probes until one finds a counterexample.
    pub fn run(&mut self, probes: &[&dyn Probe]) -> Result<(), Failure> {
        for probe in probes.iter().take(if self.rigor == Rigor::Quick { 1 } else { usize::MAX }) {
            if self.stands() {
                probe.run(self)?;
            }
        }
        let covered: FxHashSet<usize> = self.agreeing().flat_map(|record| record.branches.iter().copied()).collect();
        let clauses = self.branches.all.iter().positions(|branch| matches!(branch, Branch::Clause(_)));
        self.evidence.clauses = (clauses.filter(|place| covered.contains(place)).count(), self.rule.clauses.len());
        self.evidence.runs = self.agreeing().count();
        Ok(())
    }

    pub fn stands(&self) -> bool {
        self.counterexamples.is_empty()
    }

    pub fn agreeing(&self) -> impl Iterator<Item = &Record<'a>> + Clone {
        self.records.iter().filter(|record| record.agrees())
    }

    /// A count for a standard test, made larger for a deep one.
    pub fn scaled(&self, count: usize) -> usize {
        if matches!(self.rigor, Rigor::Deep(_)) { DEPTH * count } else { count }
    }

    pub fn fresh(&mut self, count: usize) -> Vec<Query> {
        self.next += count;
        self.sampler.general(self.next - count..self.next)
    }

    /// Samples with simple children. They are the same for every rule, so that the oracle has seen their children.
    pub fn simple(&self, number: usize) -> Option<Query> {
        let round = if let Rigor::Deep(round) = self.rigor { round as usize + 1 } else { 0 };
        self.sampler.simple(number + (round << u16::BITS), None)
    }

    /// Tries the queries that are new. True if the rule still stands.
    pub fn try_all(&mut self, mut queries: Vec<Query>) -> Result<bool, Failure> {
        queries.retain(|query| self.tried.insert(query.clone()));
        let mut examples = self.asker.examples(queries)?;
        own_fault(&self.sampler, self.asker, &examples)?;
        examples.retain(|example| match example.answer {
            Answer::Error(_) => false,
            Answer::GaveUp(_) => self.spare.checked_sub(1).map(|left| self.spare = left).is_some(),
            _ => true,
        });
        for (Example { answer: oracle, .. }, execution) in self.executed(examples)? {
            if self.is_refuted(&oracle, &execution) {
                self.counterexamples.push(Counterexample {
                    query: execution.query().clone(),
                    oracle,
                    rule: execution.answer,
                });
            } else {
                self.records.push(Record { branches: self.branches.taken(&execution), execution, oracle });
            }
        }
        Ok(self.stands())
    }

    /// Tries the queries in ever larger batches, so that a wrong rule costs few of them.
    pub fn try_in_batches(&mut self, queries: Vec<Query>) -> Result<bool, Failure> {
        const SMALLEST: usize = 64;
        let mut rest = &queries[..];
        while !rest.is_empty() && self.stands() {
            let (batch, later) = rest.split_at(rest.len().min(self.tried.len().max(SMALLEST)));
            self.try_all(batch.to_vec())?;
            rest = later;
        }
        Ok(self.stands())
    }

    fn executed(
        &self,
        examples: Vec<Example>,
    ) -> Result<impl Iterator<Item = (Example, Execution<'a>)> + use<'a>, Halt> {
        // The next turn of a loop that did not end would be as dear, and tell as little.
        let executions =
            execute(self.rule, examples.iter().map(|it| (it.query.clone(), it.answer.is_definite())), self.asker)?;
        Ok(examples.into_iter().zip(executions))
    }

    fn is_refuted(&self, oracle: &Answer, execution: &Execution) -> bool {
        match execution.answer {
            _ if !oracle.is_definite() => false,
            Answer::Error(_) => false,
            Answer::GaveUp(_) => {
                let mut given_up =
                    execution.run.premises().iter().filter(|(_, answer)| matches!(answer, Answer::GaveUp(_)));
                oracle.outputs().is_some() && given_up.any(|(premise, _)| self.is_endless(premise))
            }
            _ => {
                differ(oracle, &execution.answer)
                    || self.standing == Standing::Candidate && execution.run.met_unspecified()
            }
        }
    }

    /// The interpreter's giving up says nothing. The file's rules may show that a run never ends, though, and a search
    /// does well to avoid a term that never ended on any input.
    fn is_endless(&self, premise: &Query) -> bool {
        let stock = self.sampler.pool.stocks.get(self.sampler.language.relation(premise.relation).term_type);
        self.standing == Standing::Candidate && stock.is_some_and(|stock| stock.endless.contains(&premise.term))
            || cycles(self.sampler.language, premise)
    }

    /// The shortest counterexample so far, made shorter still.
    pub fn shrunk(&self) -> Result<Option<Counterexample>, Halt> {
        let Some(first) = self.counterexamples.iter().min_by_key(|found| length(&found.query)) else { return Ok(None) };
        let first_bad = |queries: Vec<Query>| {
            let bad = self
                .executed(self.asker.examples(queries)?)?
                .find(|(example, run)| self.is_refuted(&example.answer, run));
            Ok(bad.map(|(example, run)| (example.query, (example.answer, run.answer))))
        };
        let (query, (oracle, rule)) =
            shrink(&self.sampler, (first.query.clone(), (first.oracle.clone(), first.rule.clone())), first_bad)?;
        Ok(Some(Counterexample { query, oracle, rule }))
    }
}

/// Whether the written rules, run on the query, come to need the result of a run that is waiting for this one.
fn cycles(language: &Language, query: &Query) -> bool {
    let (mut stack, mut next): (Vec<Application>, _) = (Vec::new(), Next::Premise(query.clone()));
    for _ in 0..CYCLE_FUEL {
        match next {
            Next::Premise(premise) if stack.iter().any(|waiting| *waiting.query() == premise) => return true,
            Next::Premise(premise) => {
                let id = language.rule_id(premise.relation, premise.term.constructor());
                let Some(rule) = id.and_then(|id| language.written_rule(id)) else { return false };
                stack.push(Application::new(&rule.clauses, premise));
            }
            Next::Done(answer) => {
                if let Some((done, parent)) = stack.pop().zip(stack.last_mut()) {
                    parent.resume(done.query().clone(), answer);
                }
            }
        }
        let Some(running) = stack.last_mut() else { return false };
        next = running.advance();
    }
    false
}
