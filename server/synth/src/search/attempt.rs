//! Fits, tests and mends rules with one plan, until one passes or none fits.

use itertools::Itertools;
use semlens_language::{Query, Rule, Sort};
use semlens_oracle::Halt;

use super::lean::with_one_run_less;
use super::state::Search;
use crate::ask::{Asker, Example, length};
use crate::evidence::Evidence;
use crate::expr::{constants, rule_cost};
use crate::fit::{Candidate, Insight, Solved, fit};
use crate::flow::{Bench, Lab, Plan, Wiring, live_bits, live_cells, live_columns, parallel};
use crate::library::Toolbox;
use crate::order::Order;
use crate::outcome::Outcome;
use crate::random::stream;
use crate::report::Failure;
use crate::sample::{Sampler, mutants, without_endless};
use crate::schedule::{Effort, Price, Stage};
use crate::solver::Context;
use crate::technique::TECHNIQUES;
use crate::verify::{PROBES, Record, Standing, Trial, wavering};

/// The counterexamples of one round that become examples: so many, and one more for each unit of the rule's cost.
const COUNTEREXAMPLES: usize = 6;
/// One example of a new case is too few to fit it, so its neighbours come along.
const NEIGHBOURS: usize = 24;
/// How many runs of the test come along too, while the table has fewer rows than `ROOMY`.
const RUNS: usize = 64;
const ROOMY: usize = 400;
/// A rule that costs more than this for each output is fitted afresh once it has passed, to all that its test brought.
const PLAIN: usize = 8;
/// After so many refutations, the cells that matter are looked for again.
const RESTUDY: usize = 3;
/// With fewer given columns than this, none is worth ruling out.
const FEW_COLUMNS: usize = 3;

pub struct Attempt<'a> {
    pub wiring: Wiring<'a>,
    pub asker: &'a Asker<'a>,
    pub toolbox: &'a Toolbox<'a>,
    pub stage: &'static Stage,
    /// Is told of each rule that has passed a quick test, and of its being refuted after that.
    pub on_candidate: &'a dyn Fn(Option<&Rule>),
}

/// A rule that passed, with what its test brought.
struct Passed {
    evidence: Evidence,
    examples: Vec<Example>,
}

impl<'a> Attempt<'a> {
    pub fn lab<'s>(&'s self, search: &'s Search, effort: Effort) -> Lab<'s> {
        let (wiring, asker) = (&self.wiring, self.asker);
        let context = Context {
            toolbox: self.toolbox,
            techniques: TECHNIQUES,
            effort,
            deadline: self.deadline(),
            stop: asker.stop,
        };
        let bench = Bench { wiring, asker, natives: self.toolbox.natives(), endless: &search.endless };
        Lab {
            wiring,
            bench,
            context,
            examples: &search.examples,
            is_operator: search.is_operator == Some(true),
            live: search.insight.live.as_deref(),
        }
    }

    fn deadline(&self) -> usize {
        self.stage.work * self.wiring.sampler.relation().outputs.len().isqrt().max(1)
    }

    fn spelled(&self, rule: &Rule) -> String {
        semlens_language::print::case(self.wiring.sampler.language, self.wiring.sampler.id, rule, &Default::default())
    }

    pub fn is_spent(&self) -> bool {
        self.asker.meter.spent() >= self.deadline()
    }

    /// Finds by experiment which columns, cells and bits matter. True if that has changed.
    pub fn study(&self, search: &mut Search) -> Result<bool, Halt> {
        if search.studied.replace(search.witnesses.len()) == Some(search.witnesses.len()) {
            return Ok(false);
        }
        let (lab, plan) = (self.lab(search, Effort::Light), parallel(&self.wiring));
        let is_leaf = plan.runs.is_empty() && self.wiring.given.len() >= FEW_COLUMNS;
        let mut live = is_leaf.then(|| live_columns(&lab)).transpose()?;
        // An array's cells are written even where nothing of it is read.
        if let Some(live) = &mut live {
            live.extend(self.wiring.given.iter().positions(|(_, sort)| matches!(sort, Sort::Array(..))));
            live.extend(search.insight.live.iter().flatten());
            *live = live.iter().copied().ordered().dedup().collect();
        }
        let (mut parts, filled) = live_cells(&lab, &plan)?;
        if self.stage.price > Price::Usual {
            parts.extend(live_bits(&lab, live.as_deref().unwrap_or_default())?);
        }
        // The examples that showed a cell to matter may not be among the first any more.
        let parts = parts.into_iter().chain(search.insight.parts.iter().cloned()).unique().collect();
        let insight = Insight { live, parts, plan };
        search.add_first(self.asker.examples(filled)?);
        Ok(std::mem::replace(&mut search.insight, insight) != search.insight)
    }

    /// A rule with this plan that fits the examples.
    pub fn propose(
        &self,
        search: &Search,
        plan: &Plan,
        effort: Effort,
        earlier: &[Option<Solved>],
    ) -> Result<Candidate, Halt> {
        let (lab, before) = (self.lab(search, effort), self.asker.meter.spent());
        let observed = lab.observe(plan, &search.examples)?;
        let candidate = fit(&self.wiring, &observed, lab.context, &search.insight, earlier, false);
        let solved = candidate.outputs.iter().flatten().count();
        tracing::trace!(?effort, rows = observed.table.rows, solved, fits = candidate.rule.is_some(), work = self.asker.meter.spent() - before, %plan,
            rule = candidate.rule.as_ref().map(|rule| self.spelled(rule)));
        self.asker.stop.check().map(|()| candidate)
    }

    /// `candidate` is what has just been proposed for the plan.
    pub fn pursue(
        &self,
        search: &mut Search,
        plan: &Plan,
        mut candidate: Candidate,
    ) -> Result<Option<Outcome>, Failure> {
        let (effort, mut refuted) = (self.stage.effort, Vec::new());
        for _ in 0..self.stage.rounds + candidate.outputs.len() {
            match candidate.rule.clone().filter(|rule| !refuted.contains(rule)) {
                Some(rule) => {
                    if let Some(passed) = self.test(search, &rule)?
                        && let Some(outcome) = self.polished(search, plan, &candidate, passed, !refuted.is_empty())?
                    {
                        return self.leaner(search, outcome).map(Some);
                    }
                    refuted.push(rule);
                    // A key that only fitted the first examples is not mended by better conditions around it.
                    if refuted.len().is_multiple_of(RESTUDY)
                        && !search.insight.parts.is_empty()
                        && self.study(search)?
                    {
                        candidate.outputs.clear();
                    }
                }
                // The counterexamples may show a column or a cell to matter that did not before.
                None if !refuted.is_empty() && self.study(search)? => {}
                None => break,
            }
            if self.is_spent() {
                return Ok(None);
            }
            candidate = self.propose(search, plan, effort, &candidate.outputs)?;
        }
        search.tried.insert((plan.clone(), effort, self.toolbox.library.functions().len()));
        Ok(None)
    }

    /// A few examples can leave a plain rule unseen, and a mended rule keeps what once fitted. So looks again.
    /// `None` where what refuted the plainer rule refutes this one too.
    fn polished(
        &self,
        search: &mut Search,
        plan: &Plan,
        candidate: &Candidate,
        passed: Passed,
        was_mended: bool,
    ) -> Result<Option<Outcome>, Failure> {
        let outcome = |search: &Search, candidate: &Candidate, evidence: Evidence| {
            let mut outcome = Outcome::from(search.report(Ok(candidate.rule.clone()?)));
            outcome.report.stats.agreeing = evidence.runs;
            Some(Outcome {
                evidence,
                techniques: candidate.outputs.iter().map(|it| Some(it.as_ref()?.technique)).collect(),
                ..outcome
            })
        };
        let cost = |candidate: &Candidate| candidate.rule.as_ref().map_or(usize::MAX, rule_cost);
        let computed = candidate.outputs.iter().flatten().filter(|solved| solved.technique != "copy").count().max(1);
        if cost(candidate) <= if was_mended { PLAIN / 2 } else { PLAIN } * computed {
            return Ok(outcome(search, candidate, passed.evidence));
        }
        search.add(passed.examples);
        // The rule at hand stands if time runs out meanwhile.
        let plainer =
            self.propose(search, plan, self.stage.effort, &[]).ok().filter(|other| cost(other) < cost(candidate));
        if let Some(((plainer, rule), own)) =
            plainer.as_ref().and_then(|it| Some((it, it.rule.as_ref()?))).zip(candidate.rule.as_ref())
        {
            match self.test(search, rule) {
                Ok(Some(other)) => return Ok(outcome(search, plainer, other.evidence)),
                Ok(None)
                    if !Trial::new(own, self.wiring.sampler, self.asker, Standing::Candidate, 0)
                        .try_all(search.witnesses.clone())? =>
                {
                    return Ok(None);
                }
                Err(failure) if !matches!(failure, Failure::Halted(Halt::TimedOut)) => return Err(failure),
                Ok(None) | Err(_) => {}
            }
        }
        Ok(outcome(search, candidate, passed.evidence))
    }

    /// Leaves out each second run of a child that no test shows to be needed.
    fn leaner(&self, search: &mut Search, outcome: Outcome) -> Result<Outcome, Failure> {
        for rule in outcome.report.result.iter().flat_map(with_one_run_less) {
            let known = search.examples.iter().map(|example| example.query.clone()).collect();
            if Trial::new(&rule, self.wiring.sampler, self.asker, Standing::Candidate, 0).try_in_batches(known)?
                && let Some(Passed { evidence, .. }) = self.test(search, &rule)?
            {
                let mut report = search.report(Ok(rule));
                report.stats.agreeing = evidence.runs;
                return self.leaner(search, Outcome { report, evidence, ..outcome });
            }
        }
        Ok(outcome)
    }

    /// If the rule does not pass, its counterexamples become examples.
    fn test(&self, search: &mut Search, rule: &Rule) -> Result<Option<Passed>, Failure> {
        search.stats.rounds += 1;
        let own =
            constants(rule).into_iter().chain(self.wiring.sampler.constants.iter().cloned()).unique().collect_vec();
        let (sampler, witnesses) = (Sampler { constants: &own, ..self.wiring.sampler }, search.witnesses.clone());
        let mut trial = Trial::new(rule, sampler, self.asker, Standing::Candidate, search.next_sample);
        (trial.witnesses, trial.fitted) = (&witnesses, search.known.clone());
        let (quick, rest) = PROBES.split_at(1);
        trial.run(quick)?;
        if trial.stands() {
            (self.on_candidate)(Some(rule));
            trial.run(rest)?;
        }
        let is_passed = trial.stands() && trial.evidence.untested.is_empty() && trial.evidence.runs > 0;
        tracing::debug!(is_passed, rows = search.examples.len(), runs = trial.evidence.runs, untested = ?trial.evidence.untested,
            rule = %self.spelled(rule));
        search.next_sample = trial.next;
        let example = |record: &Record| Example { query: record.query().clone(), answer: record.oracle.clone() };
        let room = if is_passed {
            ROOMY / 2
        } else if search.examples.len() < ROOMY {
            RUNS
        } else {
            RUNS / 4
        };
        let runs = trial.agreeing().step_by((trial.evidence.runs / room).max(1)).map(example);
        let examples = trial.notable.iter().take(2 * room).cloned().chain(runs).collect_vec();
        if is_passed {
            return Ok(Some(Passed { evidence: trial.evidence, examples }));
        }
        (self.on_candidate)(None);
        if trial.stands() && search.leads.draft.is_none() && trial.evidence.runs > 0 {
            (search.leads.draft, search.leads.evidence) = (Some(rule.clone()), trial.evidence.clone());
        }
        let found = trial.counterexamples.iter().ordered_by(|found| length(&found.query)).collect_vec();
        // The shortest are the easiest to fit, and the longest show the most.
        let most = COUNTEREXAMPLES + rule_cost(rule);
        let found = found
            .iter()
            .take(most - most / 4)
            .chain(found.iter().rev().take(most / 4))
            .unique_by(|found| &found.query)
            .collect_vec();
        wavering(self.asker, found.iter().take(COUNTEREXAMPLES).map(|found| (&found.query, &found.oracle)))?;
        let queries: Vec<Query> = found.iter().map(|found| found.query.clone()).collect();
        search
            .add_first(found.iter().map(|found| Example { query: found.query.clone(), answer: found.oracle.clone() }));
        search.witnesses = queries.iter().take(COUNTEREXAMPLES).chain(&witnesses).unique().cloned().collect();
        let rng = &mut stream(sampler.seed, ("neighbours", trial.next));
        let neighbours = mutants(&sampler, &queries, NEIGHBOURS.max(queries.len()), rng);
        // Outputs are not fitted where a child never ends, so the same case must also come with children that do.
        let ending = queries.iter().cycle().take(NEIGHBOURS).filter_map(|it| without_endless(&sampler, it, rng));
        search.add(
            self.asker
                .examples([neighbours, ending.collect(), trial.endless.clone()].concat())?
                .into_iter()
                .chain(examples),
        );
        search.endless.extend(trial.endless);
        // A draft that a later example refutes is a wrong rule like any other.
        if let Some(draft) = search.leads.draft.as_ref().filter(|draft| *draft != rule)
            && !Trial::new(draft, sampler, self.asker, Standing::Candidate, 0).try_all(queries)?
        {
            (search.leads.draft, search.leads.evidence) = Default::default();
        }
        Ok(None)
    }
}
