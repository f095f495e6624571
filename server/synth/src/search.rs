//! The counterexample-guided loop for one production, and the order in which it tries flows and efforts.

use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use semlens_language::{Answer, Query, Rule};
use semlens_oracle::{Halt, Stop};

use crate::ask::{Asker, Example};
use crate::fit::{Candidate, Request, fit};
use crate::flow::{Guesses, Observed, Plan, Reach, Wiring, computed, counting, echoed};
use crate::random::stream;
use crate::sample::{Sampler, Scale};
use crate::solve::Effort;
use crate::verify::{self, Trial};
use crate::{Depth, Failure, Report, Stats, Unsolved, diagnose};

/// The examples on which a flow is tried first. Most flows fail on these.
const SCREEN: usize = 40;
/// A candidate no larger than this is tested at once; a larger one waits to see if another flow gives a smaller.
const SIMPLE: usize = 4;
const MAX_WITNESSES: usize = 64;

pub struct Search<'a> {
    wiring: Wiring<'a>,
    asker: &'a Asker<'a>,
    /// The witnesses come first.
    examples: Vec<Example>,
    known: FxHashSet<Query>,
    witnesses: Vec<Query>,
    next_sample: usize,
    tried: FxHashSet<(Plan, Effort)>,
    /// Plans whose rule has results where the oracle gave up. They are the last resort.
    doubtful: Vec<(Plan, Effort)>,
    stats: Stats,
}

/// Ends the search early, with a rule or without.
enum End {
    Found(Rule),
    Failed(Failure),
}

impl<T: Into<Failure>> From<T> for End {
    fn from(failure: T) -> End {
        End::Failed(failure.into())
    }
}

impl<'a> Search<'a> {
    pub fn new(sampler: Sampler<'a>, asker: &'a Asker<'a>) -> Search<'a> {
        let (examples, known, witnesses, tried, doubtful, stats) = Default::default();
        Search {
            wiring: Wiring::new(sampler),
            asker,
            examples,
            known,
            witnesses,
            next_sample: 0,
            tried,
            doubtful,
            stats,
        }
    }

    pub fn run(mut self, witnesses: &[Query]) -> Report {
        let guesses = Guesses::new(&self.wiring);
        let result = match self.gather(witnesses).and_then(|()| self.agenda(&guesses)) {
            Err(End::Found(rule)) => Ok(rule),
            Err(End::Failed(Failure::Halted(Halt::TimedOut))) => Err(self.unsolved(&guesses, true)),
            Err(End::Failed(failure)) => Err(failure),
            Ok(()) => Err(self.unsolved(&guesses, false)),
        };
        self.witnesses.truncate(MAX_WITNESSES);
        let stats = Stats { examples: self.examples.len(), queries: self.asker.count(), ..self.stats };
        Report { result, stats, witnesses: self.witnesses }
    }

    fn sampler(&self) -> Sampler<'a> {
        self.wiring.sampler
    }

    fn is_dense(&self) -> bool {
        self.sampler().has_habitats()
    }

    fn gather(&mut self, witnesses: &[Query]) -> Result<(), End> {
        let sampler = self.sampler();
        self.next_sample = SCREEN + if self.asker.oracle.is_slow() { 0 } else { 12 * sampler.width() };
        let general = sampler.general(0..self.next_sample);
        if general.is_empty() {
            return Err(Failure::Unsupported(sampler.obstacle()).into());
        }
        let (first, rest) = general.split_at(general.len().min(SCREEN - 10));
        let failing = sampler.failing(5);
        let examples = self.asker.examples([witnesses, first, &failing, rest].concat())?;
        diagnose::own_fault(&sampler, self.asker, &examples)?;
        self.witnesses = witnesses.to_vec();
        let gave_up = examples.iter().filter(|example| matches!(example.answer, Answer::GaveUp(_))).count();
        self.add(examples);
        // Most random loops end at once or never; simple children on small inputs show the turns between.
        if gave_up > failing.len() + 2 {
            self.add(self.asker.examples(sampler.echoing(0..SCREEN, Some(Scale::Small)))?);
        }
        Ok(())
    }

    fn add(&mut self, examples: impl IntoIterator<Item = Example>) {
        let is_new =
            |example: &Example| !matches!(example.answer, Answer::Error(_)) && self.known.insert(example.query.clone());
        let new: Vec<Example> = examples.into_iter().filter(is_new).collect();
        self.examples.extend(new);
    }

    /// Cheap and likely things first. Returns when nothing is left to try.
    fn agenda(&mut self, guesses: &Guesses) -> Result<(), End> {
        let Guesses { parallel, likely, loops, unusual } = guesses;
        let first = |plans: &[Plan], count: usize| plans[..count.min(plans.len())].to_vec();
        let bases = [first(likely, 4), vec![parallel.clone()], first(loops, 2)].concat();
        let varied = |search: &Search, reach| {
            interleave(bases.iter().map(|base| computed(&search.wiring, base, reach)).collect())
        };
        let favourites = [first(likely, 1), vec![parallel.clone()]].concat();

        // A rule that runs its own term can fit what is no loop at all, so without a sign of one it comes later.
        let may_loop = self.examples.iter().any(|example| matches!(example.answer, Answer::GaveUp(_)));
        let early = if may_loop { [first(loops, 3), first(unusual, 1)].concat() } else { first(unusual, 4) };
        let is_stateful = likely.len() > 1 || !loops.is_empty();
        let early = if is_stateful { early } else { Vec::new() };
        self.stage(&[first(likely, 6), early].concat(), Effort::Glance)?;
        diagnose::wavering(
            self.asker,
            self.examples.iter().take(SCREEN).map(|example| (&example.query, &example.answer)),
        )?;
        let (near, counting) = (varied(self, Reach::Near), counting(&self.wiring, loops, parallel));
        if may_loop {
            self.stage(&first(&counting, 16), Effort::Glance)?;
        }
        if is_stateful {
            self.stage(
                &[first(unusual, 4), first(likely, 16), first(loops, 8), first(&near, 20)].concat(),
                Effort::Glance,
            )?;
        }
        self.stage(&favourites, Effort::Search)?;
        self.stage(&first(loops, 2), Effort::Search)?;
        self.last_resorts()?;
        self.stage(
            &[first(unusual, 40), first(likely, 125), first(loops, 24), first(&near, 48)].concat(),
            Effort::Glance,
        )?;
        let mut echoes = Vec::new();
        for base in bases.iter().take(3) {
            echoes.extend(echoed(&self.wiring, base, &self.examples[..self.examples.len().min(SCREEN)], self.asker)?);
        }
        self.stage(&echoes, Effort::Glance)?;
        diagnose::hidden_state(&self.sampler(), self.asker, &self.examples)?;
        let far = varied(self, Reach::Far);
        self.stage(&[first(&far, 80), first(&counting, 48)].concat(), Effort::Glance)?;
        self.stage(
            &[first(likely, 6), first(loops, 3), first(unusual, 3), first(&echoes, 3), first(&counting, 4)].concat(),
            Effort::Search,
        )?;
        self.last_resorts()?;

        self.stage(
            &[first(unusual, 200), first(loops, 100), first(&near, 300), first(&far, 300)].concat(),
            Effort::Glance,
        )?;
        self.stage(&favourites, Effort::Dig)?;
        self.stage(&[first(likely, 16), first(&echoes, 12), first(&near, 16), first(&far, 8)].concat(), Effort::Search)
    }

    fn last_resorts(&mut self) -> Result<(), End> {
        for (plan, effort) in std::mem::take(&mut self.doubtful) {
            self.pursue(&plan, effort, None, true)?;
        }
        Ok(())
    }

    fn stage(&mut self, plans: &[Plan], effort: Effort) -> Result<(), End> {
        let mut waiting = Vec::new();
        for plan in plans {
            if !self.tried.insert((plan.clone(), effort)) {
                continue;
            }
            let screen = SCREEN + self.witnesses.len();
            let is_screened = effort == Effort::Glance && !self.is_dense() && self.examples.len() > 2 * screen;
            if is_screened && self.propose(plan, effort, screen)?.is_none() {
                continue;
            }
            match self.propose(plan, effort, usize::MAX)? {
                Some(candidate) if candidate.complexity <= SIMPLE && waiting.is_empty() => {
                    self.pursue(plan, effort, Some(candidate), false)?
                }
                Some(candidate) => waiting.push((plan, self.examples.len(), candidate)),
                None => {}
            }
        }
        // One more run is one more way to fit by chance.
        waiting.sort_by_key(|(plan, _, candidate)| verify::size(&candidate.rule) + 8 * plan.runs.len());
        for (plan, examples, candidate) in waiting {
            self.pursue(plan, effort, (examples == self.examples.len()).then_some(candidate), false)?;
        }
        Ok(())
    }

    /// A rule with this flow that fits the first so many examples.
    fn propose(&self, plan: &Plan, effort: Effort, examples: usize) -> Result<Option<Candidate>, Halt> {
        let start = Instant::now();
        let observed =
            Observed::new(&self.wiring, plan, &self.examples[..examples.min(self.examples.len())], self.asker)?;
        let request =
            Request { effort, constants: self.sampler().constants, accepts_partial: false, stop: self.asker.stop };
        let candidate = fit(&self.wiring, &observed, request);
        tracing::trace!(?effort, rows = observed.table.rows, fits = candidate.is_some(), took = ?start.elapsed(), %plan);
        self.asker.stop.check().map(|()| candidate)
    }

    /// Tests and mends rules with one flow, until one passes or none fits.
    fn pursue(
        &mut self,
        plan: &Plan,
        effort: Effort,
        mut first: Option<Candidate>,
        tolerates_divergence: bool,
    ) -> Result<(), End> {
        let mut last = None;
        for _ in 0..if self.is_dense() { 60 } else { effort.pick(16, 24, 24) } {
            let next = if first.is_some() { first.take() } else { self.propose(plan, effort, usize::MAX)? };
            let Some(candidate) = next.filter(|candidate| last.as_ref() != Some(&candidate.rule)) else { break };
            if candidate.is_endless {
                if self.examples.len() > 8 * SCREEN {
                    break;
                }
                let numbers = self.next_sample..self.next_sample + 2 * SCREEN;
                self.next_sample = numbers.end;
                self.add(self.asker.examples(self.sampler().echoing(numbers, Some(Scale::Small)))?);
                continue;
            }
            if candidate.ignores_divergence && !tolerates_divergence {
                self.doubtful.push((plan.clone(), effort));
                break;
            }
            if let Some(verified) = self.test(&candidate.rule)? {
                if candidate.complexity > 6 && !self.is_dense() {
                    self.polish(plan, &candidate.rule, verified)?;
                }
                return Err(End::Found(candidate.rule));
            }
            last = Some(candidate.rule);
        }
        Ok(())
    }

    /// A few examples can leave a plain rule unseen, so looks again with all that the test brought.
    fn polish(&mut self, plan: &Plan, rule: &Rule, verified: Vec<Example>) -> Result<(), End> {
        let (stats, step) = (self.stats, verified.len().div_ceil(300).max(1));
        self.next_sample += 1 << 14;
        self.add(verified.into_iter().step_by(step));
        let is_plainer = |other: &Candidate| {
            verify::size(&other.rule) < verify::size(rule) && !other.ignores_divergence && !other.is_endless
        };
        let Some(plainer) = self.propose(plan, Effort::Glance, usize::MAX).ok().flatten().filter(is_plainer) else {
            return Ok(());
        };
        if let Ok(Some(_)) = self.test(&plainer.rule) {
            return Err(End::Found(plainer.rule));
        }
        self.stats = Stats { rounds: self.stats.rounds, ..stats };
        Ok(())
    }

    /// The examples on which a rule passes. If it does not, its counterexamples become examples.
    fn test(&mut self, rule: &Rule) -> Result<Option<Vec<Example>>, End> {
        self.stats.rounds += 1;
        let constants = verify::constants(self.sampler().constants, rule);
        let sampler = Sampler { constants: &constants, ..self.sampler() };
        let mut trial = Trial::new(rule, sampler, self.asker, true, self.next_sample);
        let passed = trial.run(&self.witnesses, Depth::Thorough)?;
        tracing::debug!(passed, rows = self.examples.len(), agreeing = trial.agreeing(), rule = %semlens_language::print::case(sampler.language, sampler.id, rule, &Default::default()));
        if passed {
            let fitted = self.examples.iter().map(|example| example.query.clone()).collect();
            // The search worked on words and on whole tables; this runs the rule itself.
            if trial.try_each(fitted)? && trial.agreeing() > 0 {
                self.stats.agreeing = trial.agreeing();
                return Ok(Some(trial.examples));
            }
        }
        self.next_sample = trial.next;
        let mut found = trial.counterexamples;
        found.sort_by_key(|found| found.query.term.size());
        found.truncate(8);
        diagnose::wavering(self.asker, found.iter().map(|found| (&found.query, &found.oracle)))?;

        let queries: Vec<Query> = found.iter().map(|found| found.query.clone()).collect();
        let before = self.examples.len();
        self.add(found.into_iter().map(|found| Example { query: found.query, answer: found.oracle }));
        let added = self.examples.len() - before;
        self.examples.rotate_right(added);
        self.witnesses
            .splice(..0, queries.iter().filter(|query| !self.witnesses.contains(query)).cloned().collect::<Vec<_>>());

        // One example of a new case is too few to fit it, so its neighbours come along.
        let neighbours = sampler.mutants(
            &queries,
            if self.asker.oracle.is_slow() { 8 } else { 24 },
            &mut stream(sampler.seed, ("neighbours", trial.next)),
        );
        self.add(self.asker.examples(neighbours)?);
        let room = if self.is_dense() {
            usize::MAX
        } else if self.examples.len() < 400 {
            120
        } else {
            32
        };
        self.add(trial.examples.into_iter().rev().take(room));
        Ok(None)
    }

    /// The rule with the most outputs that a glance can fit.
    fn unsolved(&self, guesses: &Guesses, timed_out: bool) -> Failure {
        // The time may be up, and this takes a moment more.
        let stop = Stop::default().child(Some(Duration::from_millis(300)));
        let asker = Asker::new(self.asker.oracle, &stop);
        let partial = |plan: &Plan| {
            let observed = Observed::new(&self.wiring, plan, &self.examples, &asker).ok()?;
            fit(
                &self.wiring,
                &observed,
                Request { effort: Effort::Glance, constants: &[], accepts_partial: true, stop: &stop },
            )
        };
        let plans = [&guesses.parallel].into_iter().chain(guesses.likely.first()).filter(|_| !self.examples.is_empty());
        let best = plans.filter_map(partial).min_by_key(|candidate| candidate.missing.len());
        let refuted = best.as_ref().and_then(|best| {
            let mut trial = Trial::new(&best.rule, self.sampler(), &asker, false, self.next_sample);
            trial.try_each(self.examples.iter().map(|example| example.query.clone()).collect()).ok()?;
            trial.shrunk().ok()?.map(|found| (found.query, found.oracle))
        });
        let example =
            refuted.or_else(|| self.examples.first().map(|example| (example.query.clone(), example.answer.clone())));
        let all = || (0..self.sampler().relation().outputs.len()).collect();
        let missing = best.as_ref().map_or_else(all, |best| best.missing.clone());
        Failure::Unsolved(Box::new(Unsolved { partial: best.map(|best| best.rule), missing, example, timed_out }))
    }
}

/// The first of each list, then the second of each, and so on.
fn interleave<T>(lists: Vec<Vec<T>>) -> Vec<T> {
    let mut ranked: Vec<(usize, T)> = lists.into_iter().flat_map(|list| list.into_iter().enumerate()).collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, item)| item).collect()
}
