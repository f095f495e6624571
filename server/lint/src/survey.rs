//! Finds the outputs that samples cannot tell apart.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use semlens_ide::Code;
use semlens_language::{Answer, Query, RelationId, RuleId, Sort};
use semlens_smt::Doubt;
use semlens_synth::Failure;

use super::class::{Class, Sample};
use super::context::Context;

/// Runs of each production for a first look, which ends the matter for most relations.
const GLANCE: usize = 12;
/// How many leaves, and how many other productions, are tried before all are.
const FIRST_PRODUCTIONS: usize = 16;
/// Runs of a relation where the first look leaves something to report.
const CLOSE_LOOK: usize = 2000;
const CLOSE_LOOK_IF_SLOW: usize = 150;
/// Fewer results than this are no evidence, unless there is a rule for every production to check them by.
const FEWEST: usize = 50;

#[derive(Debug, Default)]
pub(super) struct Survey {
    pub classes: Vec<Class>,
    /// No two have the same query.
    pub samples: Vec<Sample>,
}

/// One survey for each relation, or none if no relation has a class that matters. A survey has no classes where some terms could not be run, as nothing is then known
/// of every term.
pub(super) fn survey(context: &Context) -> Vec<Survey> {
    let language = context.language;
    // A helper relation has no terms to sample, and nothing is claimed of it.
    let is_helper = |id: RelationId| language.relation(id).is_helper();
    if language.relation_ids().all(|id| is_helper(id) || is_plainly_varied(context, id)) {
        return Vec::new();
    }
    let glances: Vec<Option<Vec<Sample>>> =
        language.relation_ids().map(|id| if is_helper(id) { None } else { glance(context, id) }).collect();
    let unseen: BTreeSet<usize> = language
        .relations
        .iter()
        .zip(&glances)
        .filter(|(_, seen)| seen.is_none())
        .map(|(one, _)| one.term_type)
        .collect();
    let finish = |(id, samples): (RelationId, Option<Vec<Sample>>)| {
        let sees_all = !context.probe.has_interpreter || subterm_types(context, id).is_disjoint(&unseen);
        let survey = samples.filter(|_| sees_all).and_then(|samples| look_closely(context, id, samples));
        if survey.is_none() && context.is_stopped() {
            context.leave(Code::EqualOutputs, &language.relation(id).name, Doubt::Stopped);
        }
        survey.unwrap_or_default()
    };
    language.relation_ids().zip(glances).map(finish).collect()
}

/// Whether the first few productions tell all outputs apart. In a large grammar that saves sampling the rest.
fn is_plainly_varied(context: &Context, id: RelationId) -> bool {
    let (probe, language) = (context.probe, context.language);
    let has_subterms = |id: &RuleId| language.production(*id).children.iter().any(|sort| matches!(sort, Sort::Term(_)));
    let (parents, leaves): (Vec<RuleId>, Vec<RuleId>) = context.rule_ids(id).partition(has_subterms);
    let mut samples = Vec::new();
    leaves.into_iter().take(FIRST_PRODUCTIONS).chain(parents.into_iter().take(FIRST_PRODUCTIONS)).any(|rule| {
        add(&mut samples, probe.learner.sample(rule, GLANCE, probe.stop).unwrap_or_default());
        let classes = Class::partition(language.relation(id), &samples);
        !samples.is_empty() && !classes.iter().any(|class| class.matters(probe.has_interpreter))
    })
}

fn glance(context: &Context, id: RelationId) -> Option<Vec<Sample>> {
    let probe = context.probe;
    if !probe.has_interpreter {
        context.closure([id])?;
    }
    let mut samples = Vec::new();
    for rule in context.rule_ids(id) {
        probe.stop.check().ok()?;
        let runs = match probe.learner.sample(rule, GLANCE, probe.stop) {
            Err(Failure::Unsupported(_)) => Vec::new(),
            runs => runs.ok()?,
        };
        // A production that never ends, or that has no terms, is covered by its rule if by anything.
        (runs.iter().any(|(_, answer)| answer.is_definite()) || context.rules.contains_key(&rule)).then_some(())?;
        add(&mut samples, runs)?;
    }
    Some(samples)
}

fn look_closely(context: &Context, id: RelationId, mut samples: Vec<Sample>) -> Option<Survey> {
    let (probe, relation) = (context.probe, context.language.relation(id));
    let mut classes = Class::partition(relation, &samples);
    if classes.iter().any(|class| class.matters(probe.has_interpreter)) {
        let count = if probe.oracle.is_slow() { CLOSE_LOOK_IF_SLOW } else { CLOSE_LOOK };
        add(&mut samples, probe.learner.sample_relation(id, count, probe.stop).ok()?)?;
        let mut seen = FxHashSet::default();
        samples.retain(|(query, _)| seen.insert(query.clone()));
        classes = Class::partition(relation, &samples);
    }
    (samples.len() >= FEWEST || context.closure([id]).is_some()).then_some(Survey { classes, samples })
}

/// Adds the runs that have a result; `None` if the oracle failed on one.
fn add(samples: &mut Vec<Sample>, runs: Vec<(Query, Answer)>) -> Option<()> {
    for (query, answer) in runs {
        match answer {
            Answer::Outputs(outputs) => samples.push((query, outputs)),
            Answer::Error(_) => return None,
            Answer::Undefined(_) | Answer::GaveUp(_) => {}
        }
    }
    Some(())
}

/// The term types that occur in the terms of a relation, its own included.
fn subterm_types(context: &Context, id: RelationId) -> BTreeSet<usize> {
    let language = context.language;
    let (mut pending, mut found) = (vec![language.relation(id).term_type], BTreeSet::new());
    while let Some(term_type) = pending.pop() {
        if found.insert(term_type) {
            let children =
                language.term_types[term_type].productions.iter().flat_map(|production| &production.children);
            pending.extend(children.filter_map(|sort| match sort {
                Sort::Term(name) => language.term_type_named(name),
                _ => None,
            }));
        }
    }
    found
}
