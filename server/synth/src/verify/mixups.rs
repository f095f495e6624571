//! Most statements leave most variables as they got them. So a later premise can take a variable from before a statement
//! for the one after it, or the other way round, and few runs show it: the statement must change that variable, and
//! what follows must feel it. Each such mix-up is a rival of the rule, and statements are put together to refute it.

use itertools::Itertools;
use semlens_language::{Clause, Expr, Query, Rule, Step, Var};
use semlens_oracle::Halt;

use super::execute::{Execution, execute};
use super::trial::{Probe, Record, Trial};
use crate::ask::differ;
use crate::expr::{are_twins, parts, replaced};
use crate::random::pick;
use crate::report::Failure;
use crate::sample::{Sampler, crossed, mutants, telling};

/// The most mix-ups of one rule. A state of many registers has more, which are alike.
const MOST: usize = 64;
/// The rounds of looking for runs that refute mix-ups, and the samples of each. A mix-up may mean the same as the rule.
const ROUNDS: usize = 4;
const ROUND: usize = 48;
/// A mix-up is run on so many samples at a time, since most fall at the first.
const AT_ONCE: usize = 4;

pub struct Mixups;

struct Mixup {
    clause: usize,
    /// The variable as a statement gets it and as it leaves it, or one output of two runs of the same child.
    before: Expr,
    after: Expr,
    rival: Rule,
}

impl Mixup {
    /// Whether the statement changed the variable.
    fn matters_to(&self, execution: &Execution) -> bool {
        let env = execution.run.env();
        execution.run.clause() == self.clause
            && matches!((self.before.eval(&env), self.after.eval(&env)), (Ok(before), Ok(after)) if before != after)
    }

    fn is_refuted_by(&self, records: &[Record], trial: &Trial) -> Result<bool, Halt> {
        let telling = records.iter().filter(|it| it.agrees() && self.matters_to(&it.execution)).collect_vec();
        for batch in telling[telling.len().saturating_sub(ROUND)..].rchunks(AT_ONCE) {
            let executions = execute(&self.rival, batch.iter().map(|it| (it.query().clone(), true)), trial.asker)?;
            if batch.iter().zip(executions).any(|(own, it)| it.answer.is_definite() && differ(&own.oracle, &it.answer))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Probe for Mixups {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let all = (0..trial.rule.clauses.len()).flat_map(|it| mixups(&trial.sampler, trial.rule, it)).collect_vec();
        let mut left = all.iter().step_by(all.len().div_ceil(MOST).max(1)).collect_vec();
        let (count, mut done) = (left.len(), 0);
        for round in 0..=trial.scaled(ROUNDS) {
            let refuted = left.iter().map(|it| it.is_refuted_by(&trial.records[done..], trial));
            let mut refuted = refuted.collect::<Result<Vec<_>, _>>()?.into_iter();
            left.retain(|_| refuted.next() == Some(false));
            done = trial.records.len();
            if left.is_empty() || round == trial.scaled(ROUNDS) {
                break;
            }
            let queries = samples(trial, &left)?;
            if !trial.try_all(queries)? {
                break;
            }
        }
        trial.evidence.rivals += count - left.len();
        Ok(())
    }
}

/// Runs whose statement changes a variable in question, and also has an effect that builds up.
fn samples(trial: &mut Trial, mixups: &[&Mixup]) -> Result<Vec<Query>, Halt> {
    let (sampler, first) = (trial.sampler, trial.next);
    trial.next += ROUND;
    let changing = mixups.iter().map(|mixup| {
        trial.agreeing().filter(|it| mixup.matters_to(&it.execution)).map(|it| it.query().clone()).collect_vec()
    });
    let (changing, rng) = (changing.filter(|it| !it.is_empty()).collect_vec(), &mut trial.rng);
    let parents = changing.iter().cycle().take(ROUND).filter_map(|it| pick(it, rng).cloned()).collect_vec();
    let building = telling(&sampler, trial.asker, first..first + parents.len())?;
    let crosses = building.iter().zip(&parents).filter_map(|(one, other)| crossed(&sampler, one, other, rng));
    let queries = [crosses.collect_vec(), mutants(&sampler, &parents, ROUND / 2, rng)].concat();
    let executions = execute(trial.rule, queries.into_iter().map(|query| (query, false)), trial.asker)?;
    Ok(executions
        .iter()
        .filter(|it| mixups.iter().any(|own| own.matters_to(it)))
        .map(|it| it.query().clone())
        .collect())
}

fn mixups(sampler: &Sampler, rule: &Rule, clause: usize) -> Vec<Mixup> {
    let (own, mut found) = (&rule.clauses[clause], Vec::new());
    let mixup = |changed: Clause, before: &Expr, after: &Expr| {
        let mut rival = rule.clone();
        rival.clauses[clause] = changed;
        Mixup { clause, before: before.clone(), after: after.clone(), rival }
    };
    for (at, step) in own.steps.iter().enumerate() {
        let Step::Run(run) = step else { continue };
        for (output, local) in run.outputs.iter().enumerate() {
            let Some(input) = sampler.pool.variable(run.relation, output) else { continue };
            let (before, after) = (&run.inputs[input], &Expr::Var(Var::Local(*local)));
            let changes = [(before, after), (after, before)].into_iter().flat_map(|(old, new)| {
                (at + 1..own.steps.len()).flat_map(move |later| with_one_replaced(own, later, old, new))
            });
            found.extend(changes.map(|changed| mixup(changed, before, after)));
        }
    }
    for (one, other) in own.runs().tuple_combinations().filter(|(one, other)| are_twins(one, other)) {
        for locals in one.outputs.iter().zip(&other.outputs) {
            let [before, after] = [locals.0, locals.1].map(|local| Expr::Var(Var::Local(*local)));
            let changed = |expr| replaced(expr, &|part| (*part == before).then(|| after.clone()));
            let changed = Clause { outputs: own.outputs.iter().map(changed).collect(), ..own.clone() };
            found.extend((changed != *own).then(|| mixup(changed, &before, &after)));
        }
    }
    found
}

/// The clause with `new` for `old` in the term, or in one input, of the premise at that step.
fn with_one_replaced(clause: &Clause, step: usize, old: &Expr, new: &Expr) -> Vec<Clause> {
    let Step::Run(run) = &clause.steps[step] else { return Vec::new() };
    let places = run.inputs.iter().chain([&run.term]).positions(|expr| parts(expr).contains(&old));
    let changed = |place: usize| {
        let (mut clause, mut run) = (clause.clone(), run.clone());
        let expr = run.inputs.get_mut(place).unwrap_or(&mut run.term);
        *expr = replaced(expr, &|part| (part == old).then(|| new.clone()));
        clause.steps[step] = Step::Run(run);
        clause
    };
    places.map(changed).collect()
}
