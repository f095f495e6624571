//! Paths through the children, found as a coverage-guided fuzzer does: a sample that shows something new is kept, and
//! changed a little. Children that the rule leaves out are run as well, so that a wrong rule does not steer the search.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use semlens_language::{Answer, Clause, Expr, Query, Value, Var};
use semlens_oracle::Halt;

use super::execute::{Course, Execution, execute, unroll};
use super::outline::outline;
use super::trial::{Probe, Record, Trial};
use crate::ask::{Asker, Example, length};
use crate::expr::is_small;
use crate::flow::Wiring;
use crate::order::Order;
use crate::random::{hash, pick};
use crate::report::Failure;
use crate::sample::{Sampler, mutants, telling, with_endings};

/// The samples of one round. A quarter are fresh, and the rest changed.
const ROUND: usize = 48;
/// The search ends when this many samples, and so many more for each path, have shown nothing new.
const PATIENCE: usize = 48;
const PATIENCE_PER_PATH: usize = 2;
/// It is this many times as patient with a loop, and this many where the rule ignores a child or may have missed a loop.
const LOOP_PATIENCE: usize = 2;
const DOUBT_PATIENCE: usize = 12;
const MOST: usize = 2400;
/// The samples of a survey, which has no rule to go by.
const SURVEYED: usize = 480;
/// A path that the interpreter gave up on so many times, and never answered, is untested.
const UNANSWERED: usize = 8;
/// How many samples that change the state, and how many more that take several turns, get every way to end.
const WITH_ENDINGS: usize = 2;
/// How many samples are kept whose state no single run explains.
const NOVEL: usize = 24;
/// The samples whose children show how, and how often, they were run.
const TELLING: usize = 160;
/// Loops are told apart by ending after no turn, one, or several.
const SEVERAL: usize = 2;

/// What samples have shown so far, and those that showed it first.
struct Coverage<'a> {
    wiring: Wiring<'a>,
    asker: &'a Asker<'a>,
    features: FxHashSet<u64>,
    paths: usize,
    novel: usize,
    kept: Vec<Example>,
}

impl Coverage<'_> {
    /// The runs of the children that an execution left out, each from the state that the last run left.
    fn left_out(&self, executions: &[&Execution]) -> Result<Vec<Vec<(Query, Answer)>>, Halt> {
        let (wiring, sampler) = (&self.wiring, &self.wiring.sampler);
        let mut all = executions.iter().map(|execution| execution.run.premises().to_vec()).collect_vec();
        for (place, id) in sampler.child_runs() {
            let (sources, relation) = (wiring.sources(id, true), wiring.relation(id));
            let variables =
                |id| (0..wiring.relation(id).outputs.len()).map(|output| wiring.variable(id, output)).collect_vec();
            let variables: FxHashMap<_, _> =
                sampler.child_runs().into_iter().map(|(_, id)| (id, variables(id))).collect();
            let query = |(execution, runs): (&&Execution, &Vec<(Query, Answer)>)| {
                let (env, term) = (execution.run.env(), execution.query().term.fields()[place].as_node()?);
                (!runs.iter().any(|(run, _)| run.relation == id && run.term == *term)).then_some(())?;
                let children = runs.iter().rev().filter(|(run, _)| Some(run) != execution.next_turn.as_ref());
                let latest = |given: usize| {
                    let left = |(run, answer): &(Query, Answer)| {
                        Some(
                            answer.outputs()?
                                [variables.get(&run.relation)?.iter().position(|it| *it == Some(given))?]
                            .clone(),
                        )
                    };
                    children.clone().find_map(left).or_else(|| Expr::Var(wiring.given[given].0).eval(&env).ok())
                };
                let inputs = sources.iter().zip(relation.input_params());
                let inputs =
                    inputs.map(|(source, param)| source.map_or_else(|| sampler.values().zero(&param.sort), latest));
                Some(Query { relation: id, term: term.clone(), inputs: inputs.collect::<Option<Vec<Value>>>()?.into() })
            };
            let (places, queries): (Vec<_>, Vec<_>) =
                executions.iter().zip(&all).map(query).enumerate().filter_map(|(at, it)| Some((at, it?))).unzip();
            for (at, Example { query, answer }) in places.into_iter().zip(self.asker.examples(queries)?) {
                all[at].push((query, answer));
            }
        }
        Ok(all)
    }

    /// Takes in executions, each with the oracle's answer and more features of its own. True if one showed anything new.
    fn add(&mut self, samples: &[(&Execution, &Answer, Vec<u64>)]) -> Result<bool, Halt> {
        let (sampler, before) = (self.wiring.sampler, self.kept.len());
        let all = self.left_out(&samples.iter().map(|(execution, ..)| *execution).collect_vec())?;
        for ((execution, oracle, own), runs) in samples.iter().zip(all).ordered_by(|((it, ..), _)| length(it.query())) {
            let (query, mut features) = (execution.query(), own.clone());
            let mut path = hash((execution.run.clause(), outline(&sampler, query, oracle).control));
            for (run, answer) in runs.iter().filter(|(run, _)| Some(run) != execution.next_turn.as_ref()) {
                let child = query.term.fields().iter().position(|field| field.as_node() == Some(&run.term));
                let outline = outline(&sampler, run, answer);
                path = hash((path, outline.control, outline.changes_state));
                features.extend(outline.details.iter().map(|detail| hash((child, detail))));
            }
            // A state that no single run leaves shows a child that ran again, or on something computed. Those are rare.
            let left = || {
                runs.iter()
                    .filter(|(run, _)| Some(run) != execution.next_turn.as_ref())
                    .filter_map(|(_, answer)| answer.outputs())
            };
            let is_novel = |(output, value): (usize, &Value)| {
                sampler.pool.variable(query.relation, output).is_some()
                    && !query.inputs.contains(value)
                    && !left().any(|it| it.contains(value))
            };
            if self.novel < NOVEL && oracle.outputs().is_some_and(|outputs| outputs.iter().enumerate().any(is_novel)) {
                self.novel += 1;
                features.push(hash(("novel", self.novel)));
            }
            let is_new_path = self.features.insert(path);
            self.paths += usize::from(is_new_path);
            if features.into_iter().fold(is_new_path, |is_new, feature| self.features.insert(feature) | is_new) {
                self.kept.push(Example { query: query.clone(), answer: (*oracle).clone() });
            }
        }
        Ok(self.kept.len() > before)
    }

    /// Samples to change: any that were kept, and as many of the latest or the `doubtful`.
    fn parents(&self, doubtful: &[Query], rng: &mut crate::random::Rng) -> Vec<Query> {
        let kept = self.kept.iter().map(|example| &example.query).collect_vec();
        let favoured = if doubtful.is_empty() {
            kept[kept.len() - kept.len().div_ceil(4)..].to_vec()
        } else {
            doubtful.iter().collect()
        };
        (0..ROUND)
            .filter_map(|turn| pick(if turn % 2 == 0 { &kept } else { &favoured }, rng).map(|&query| query.clone()))
            .collect()
    }
}

fn coverage<'a>(sampler: Sampler<'a>, asker: &'a Asker<'a>) -> Coverage<'a> {
    Coverage {
        wiring: Wiring::new(sampler),
        asker,
        features: FxHashSet::default(),
        paths: 0,
        novel: 0,
        kept: Vec::new(),
    }
}

/// One example of each path that is found from these, with no rule at hand.
pub fn survey(sampler: Sampler, asker: &Asker, start: &[Example]) -> Result<Vec<Example>, Halt> {
    let (mut coverage, rng, rule) =
        (coverage(sampler, asker), &mut crate::random::stream(sampler.seed, "survey"), Default::default());
    let mut examples = start.to_vec();
    for round in 0..SURVEYED / ROUND {
        let executions = execute(&rule, examples.iter().map(|example| (example.query.clone(), false)), asker)?;
        // Runs that never end are dear, and show no result.
        let samples = executions.iter().zip(&examples).filter(|(_, it)| it.answer.is_definite());
        let is_new = coverage.add(&samples.map(|(execution, it)| (execution, &it.answer, Vec::new())).collect_vec())?;
        let gave_up = examples
            .iter()
            .filter(|it| matches!(it.answer, Answer::GaveUp(_)))
            .map(|it| it.query.clone())
            .collect_vec();
        if !is_new && (coverage.novel >= NOVEL || gave_up.len() < UNANSWERED / 2) {
            break;
        }
        let changing =
            examples.iter().filter(|it| round < WITH_ENDINGS && outline(&sampler, &it.query, &it.answer).changes_state);
        let ended = changing
            .min_by_key(|it| length(&it.query))
            .map(|it| with_endings(&sampler, &it.query, rng))
            .unwrap_or_default();
        examples = asker.examples(
            [
                ended,
                mutants(&sampler, &coverage.parents(if coverage.novel == 0 { &gave_up } else { &[] }, rng), ROUND, rng),
            ]
            .concat(),
        )?;
    }
    Ok(coverage.kept)
}

pub struct Paths;

impl Probe for Paths {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let sampler = trial.sampler;
        let used = trial.rule.clauses.iter().flat_map(Clause::exprs).flat_map(Expr::vars).collect_vec();
        let ignores_child = sampler.subterms().any(|(place, _)| !used.contains(&Var::Child(place)));
        if sampler.subterms().next().is_none() {
            return Ok(());
        }
        let first = trial.next * trial.scaled(TELLING);
        if !trial.try_in_batches(telling(&sampler, trial.asker, first..first + trial.scaled(TELLING))?)? {
            return Ok(());
        }
        let (mut coverage, mut exits) = (coverage(sampler, trial.asker), FxHashSet::default());
        let (mut done, mut idle, mut bases) = (0, 0, [WITH_ENDINGS; 2]);
        for _ in 0..trial.scaled(MOST) / ROUND {
            let new = &trial.records[done..];
            let looping = new
                .iter()
                .filter(|it| it.agrees() && it.execution.next_turn.is_some())
                .map(|it| it.query().clone())
                .collect_vec();
            let courses: FxHashMap<&Query, Course> =
                looping.iter().zip(unroll(trial.rule, &looping, trial.asker, SEVERAL + 2)?).collect();
            let samples = new.iter().map(|record| {
                let exit = match courses.get(record.query()) {
                    Some(&Course::Ends { turns, clause }) => Some((clause, turns.min(SEVERAL))),
                    Some(_) => None,
                    None => record.agrees().then(|| (record.execution.run.clause(), 0)),
                };
                exits.extend(exit.filter(|(clause, _)| *clause < trial.rule.clauses.len()));
                (
                    &record.execution,
                    &record.oracle,
                    record
                        .branches
                        .iter()
                        .map(hash)
                        .chain([hash((exit, &record.branches[..record.branches.len().min(1)]))])
                        .collect(),
                )
            });
            idle = if coverage.add(&samples.collect_vec())? { 0 } else { idle + ROUND };
            let mut queries = Vec::new();
            for (is_long, left) in [false, true].into_iter().zip(&mut bases) {
                let is_base = |record: &&Record| match courses.get(record.query()) {
                    Some(Course::Ends { turns, .. }) if is_long => *turns >= SEVERAL,
                    _ => !is_long && outline(&sampler, record.query(), &record.oracle).changes_state,
                };
                for base in new.iter().filter(is_base).ordered_by(|record| length(record.query())).take(*left) {
                    queries.extend(with_endings(&sampler, base.query(), &mut trial.rng));
                    *left -= 1;
                }
            }
            done = trial.records.len();

            let (doubtful, loops) =
                (unanswered(trial, coverage.wiring.has_state()), exits.iter().any(|(_, turns)| *turns > 0));
            let factor = if ignores_child || !doubtful.is_empty() {
                DOUBT_PATIENCE
            } else if loops {
                LOOP_PATIENCE
            } else {
                1
            };
            if queries.is_empty()
                && idle
                    >= trial.scaled(factor * PATIENCE + PATIENCE_PER_PATH * coverage.paths.saturating_sub(PATIENCE / 4))
            {
                break;
            }
            let parents = coverage.parents(&doubtful.concat(), &mut trial.rng);
            let queries =
                [queries, mutants(&sampler, &parents, ROUND - ROUND / 4, &mut trial.rng), trial.fresh(ROUND / 4)]
                    .concat();
            if !trial.try_all(queries)? {
                break;
            }
        }
        for queries in unanswered(trial, coverage.wiring.has_state())
            .into_iter()
            .filter(|queries| queries.len() >= UNANSWERED)
            .take(1)
        {
            let shortest = queries
                .iter()
                .min_by_key(|query| length(query))
                .map(|query| Value::Node(query.term.clone()).to_string());
            let like = shortest.unwrap_or_default();
            trial.evidence.untested.push(format!(
                "the interpreter gave up on {} runs on which the rule ends, such as one of {like}",
                queries.len()
            ));
        }
        if exits.iter().any(|(_, turns)| *turns > 0) {
            let (after, all) = (exits.iter().filter(|(_, turns)| *turns > 0), exits.iter());
            trial.evidence.loop_exits = Some((
                after.map(|(clause, _)| clause).unique().count(),
                all.map(|(clause, _)| clause).unique().count(),
            ));
        }
        (trial.evidence.paths, trial.notable) = (coverage.paths, coverage.kept);
        Ok(())
    }
}

/// For each way through the rule, the queries on which it ends while the interpreter gave up, where that looks like a
/// missed loop: on that way it has never answered, or it gave up though all numbers are small and the children end.
fn unanswered(trial: &Trial, has_state: bool) -> Vec<Vec<Query>> {
    if !trial.records.iter().any(Record::is_unanswered) {
        return Vec::new();
    }
    let way = |execution: &Execution| {
        let controls =
            execution.run.premises().iter().map(|(query, answer)| outline(&trial.sampler, query, answer).control);
        (execution.run.clause(), controls.collect_vec())
    };
    let answered = trial.agreeing().map(|record| way(&record.execution)).counts();
    let ways = trial
        .records
        .iter()
        .filter(|record| record.is_unanswered())
        .map(|record| (way(&record.execution), record.query().clone()));
    let groups = ways.into_group_map().into_iter().ordered_by(|(way, _)| way.clone()).map(|(way, mut queries)| {
        if let Some(answered) = answered.get(&way) {
            queries.retain(|query| has_state && query.inputs.iter().chain(query.term.fields()).all(is_small));
            // Now and then two children use up the fuel between them.
            queries.truncate(if queries.len() * UNANSWERED >= *answered { usize::MAX } else { 0 });
        }
        queries
    });
    groups.filter(|queries| !queries.is_empty()).collect()
}
