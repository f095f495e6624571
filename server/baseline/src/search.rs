//! The counterexample-guided loop for one template (Algorithm 1), with one problem for each output (Algorithm 3).

use std::thread;
use std::time::{Duration, Instant};

use semlens_language::{Answer, Query, Rule, Value};
use semlens_oracle::{Halt, Stop};

use crate::grammar::Grammar;
use crate::solution::Solution;
use crate::summary::{Example, Summarizer, Trace};
use crate::task::Task;
use crate::teacher::{Failure, Report, Stats, Teacher, Verdict};
use crate::template::Template;
use crate::{clauses, problem, solution, solver};

/// Samples to begin with. The first few rounds would only ask for them.
const FIRST_EXAMPLES: usize = 4;

pub(crate) struct Search<'a, T> {
    teacher: &'a T,
    task: &'a Task<'a>,
    grammar: Grammar<'a>,
    summarizer: Summarizer<'a>,
    stop: &'a Stop,
    examples: Vec<Example>,
    groups: Vec<Group>,
    stats: Stats,
    witnesses: Vec<Query>,
    /// The last candidate, and a run that it gets wrong.
    refuted: Option<Box<(Rule, Query, Answer)>>,
}

/// Outputs that are solved as one problem, and so share their data flow.
struct Group {
    outputs: Vec<usize>,
    solution: Option<Solution>,
}

impl<'a, T: Teacher> Search<'a, T> {
    pub fn new(teacher: &'a T, task: &'a Task, template: &'a Template, constants: &'a [Value], stop: &'a Stop) -> Self {
        // A relation without outputs still has a data flow.
        let count = template.outputs.len();
        let group = |first: usize| Group { outputs: (first..count).take(1).collect(), solution: None };
        Search {
            teacher,
            task,
            grammar: Grammar { language: task.language, template, constants },
            summarizer: Summarizer { task, template, stop },
            stop,
            examples: Vec::new(),
            groups: (0..count.max(1)).map(group).collect(),
            stats: Stats::default(),
            witnesses: Vec::new(),
            refuted: None,
        }
    }

    pub fn run(mut self, samples: &[(Query, Answer)]) -> Report<T::Error> {
        let result = match self.refine(samples) {
            Ok(Some(rule)) => Ok(rule),
            Ok(None) => Err(Failure::Unsolved { refuted: self.refuted, timed_out: false }),
            Err(Failure::Halted(Halt::TimedOut) | Failure::Unsolved { .. }) => {
                Err(Failure::Unsolved { refuted: self.refuted, timed_out: self.stop.check().is_err() })
            }
            Err(failure) => Err(failure),
        };
        Report { result, stats: Stats { examples: self.examples.len(), ..self.stats }, witnesses: self.witnesses }
    }

    fn refine(&mut self, samples: &[(Query, Answer)]) -> Result<Option<Rule>, Failure<T::Error>> {
        let began = Instant::now();
        while began.elapsed() < self.grammar.template.delay {
            self.stop.check()?;
            thread::sleep(Duration::from_millis(2));
        }
        let mut samples = samples.iter().filter(|(_, answer)| answer.outputs().is_some());
        let finished: Vec<Query> = samples.clone().map(|(query, _)| query.clone()).collect();
        for (query, answer) in samples.by_ref().take(FIRST_EXAMPLES) {
            self.add_example(query, answer)?;
        }
        let mut refuted = Vec::new();
        while let Some(solution) = self.synthesize()? {
            let known = self.examples.len();
            if !refuted.contains(&solution) {
                if let Some(rule) = self.verify(&solution, &finished)? {
                    return Ok(Some(rule));
                }
                refuted.push(solution);
            }
            // Our counterexamples are shrunk, and say less than the paper's random ones. Some have no result to fit.
            let known_now = self.examples.len();
            while self.examples.len() == known_now
                && let Some((query, answer)) = samples.next()
            {
                self.add_example(query, answer)?;
            }
            if self.examples.len() == known {
                break;
            }
        }
        Ok(None)
    }

    fn add_example(&mut self, query: &Query, answer: &Answer) -> Result<(), Halt> {
        if let Some(outputs) = answer.outputs().filter(|_| self.examples.iter().all(|known| known.query != *query)) {
            let summary = self.summarizer.summarize(query)?;
            self.examples.push(Example { query: query.clone(), outputs: outputs.clone(), summary });
        }
        Ok(())
    }

    /// A reading of the solution that passes the verifier. Counterexamples become examples.
    fn verify(&mut self, solution: &Solution, samples: &[Query]) -> Result<Option<Rule>, Failure<T::Error>> {
        self.stats.rounds += 1;
        for rule in clauses::readings(self.grammar.template, solution) {
            let (query, by_oracle, by_rule) = match self.check(&rule, samples)? {
                Verdict::Agrees { queries, agreeing } => {
                    self.task.count_queries(queries);
                    self.stats.agreeing = agreeing;
                    return Ok(Some(rule));
                }
                Verdict::Mismatch { query, by_oracle, by_rule } => (query, by_oracle, by_rule),
            };
            self.add_example(&query, &by_oracle)?;
            self.witnesses.extend((!self.witnesses.contains(&query)).then(|| query.clone()));
            let is_wrong_result = by_oracle.outputs().is_some() && by_rule.outputs().is_some();
            self.refuted = Some(Box::new((rule, query, by_oracle)));
            // Readings differ only in where they have a result.
            if is_wrong_result {
                break;
            }
        }
        Ok(None)
    }

    /// Tries the samples first, whose answers are known, and then fresh ones.
    fn check(&self, rule: &Rule, samples: &[Query]) -> Result<Verdict, Failure<T::Error>> {
        let check = |first, thorough| self.teacher.check(self.task.id, rule, first, thorough, self.stop);
        match check(samples, false)? {
            Verdict::Agrees { .. } => check(&self.witnesses, true),
            verdict => Ok(verdict),
        }
    }

    /// A solution for all outputs that fits the examples, or `None` if cvc5 finds that there is none.
    fn synthesize(&mut self) -> Result<Option<Solution>, Failure<T::Error>> {
        let mut first_traces = Vec::new();
        let mut group = 0;
        while group < self.groups.len() {
            let Some(traces) = self.fit(group)? else { return Ok(None) };
            if group == 0 {
                first_traces = traces;
            } else if traces != first_traces && !self.adopt_flow(group)? {
                // The paper rules out this pair of flows and solves again. Sharing the flow rules out all such pairs.
                let dissenter = self.groups.remove(group);
                self.groups[0].outputs.extend(dissenter.outputs);
                self.groups[0].solution = None;
                group = 0;
                continue;
            }
            group += 1;
        }
        // The first group's flow replaces the others'.
        Ok(Some(self.groups.iter().rev().flat_map(|group| group.solution.clone()).flatten().collect()))
    }

    /// Gives a group the first group's flow, if its outputs are right with that too.
    fn adopt_flow(&mut self, group: usize) -> Result<bool, Halt> {
        let [own, first] = [group, 0].map(|group| self.groups[group].solution.clone().unwrap_or_default());
        self.groups[group].solution = Some(own.into_iter().chain(first).collect());
        Ok(self.trace(group, &mut 0)?.iter().all(|trace| trace.is_right))
    }

    /// Solves a group, unless its solution still fits, until the summaries have all the runs that it makes.
    fn fit(&mut self, group: usize) -> Result<Option<Vec<Trace>>, Failure<T::Error>> {
        let mut is_fresh = false;
        loop {
            if self.groups[group].solution.is_some() {
                let mut added = 0;
                let traces = self.trace(group, &mut added)?;
                if traces.iter().all(|trace| trace.is_right) || is_fresh && added == 0 {
                    return Ok(Some(traces));
                }
            }
            let Some(solution) = self.solve(&self.groups[group].outputs)? else { return Ok(None) };
            (self.groups[group].solution, is_fresh) = (Some(solution), true);
        }
    }

    fn trace(&mut self, group: usize, added: &mut usize) -> Result<Vec<Trace>, Halt> {
        let Group { outputs, solution: Some(solution) } = &self.groups[group] else { return Ok(Vec::new()) };
        self.examples.iter_mut().map(|example| self.summarizer.trace(example, solution, outputs, added)).collect()
    }

    fn solve(&self, outputs: &[usize]) -> Result<Option<Solution>, Failure<T::Error>> {
        let Some(problem) = problem::problem(&self.grammar, outputs, &self.examples) else { return Ok(None) };
        let Some(answer) = solver::solve(&problem, self.stop)? else { return Ok(None) };
        let template = self.grammar.template;
        let solution = solution::read(self.task.language, template, &template.holes(outputs), &answer);
        solution.map(Some).ok_or_else(|| solver::failure("gave an answer that cannot be read", &answer))
    }
}
