//! Reasons why no rule can fit: the interpreter faults, wavers, or uses what the signatures do not carry.

use semlens_language::{Answer, Node, Query, Relation, Sort, Value};
use semlens_oracle::Halt;

use super::shrink::shrink;
use crate::ask::{Asker, Example, differ, length};
use crate::random::{pick, stream};
use crate::report::{Failure, HiddenState};
use crate::sample::{Sampler, Slot, same_inputs};
use crate::theory::{Scale, Values};

/// Children must agree on this many inputs to be called alike.
const ALIKE_INPUTS: usize = 200;
/// A child that faults on none of so many inputs is not the cause of its parent's fault.
const SOUND_INPUTS: usize = 18;
/// How many faults are traced.
const FAULTS: usize = 3;
/// How many look-alike children are tried, under how many parents in all, and how many differences are followed up.
const TWINS: usize = 32;
const PARENTS: usize = 96;
const DIFFERENCES: usize = 6;

/// A term under each of its relations: on the parent's inputs where they fit, and on `count` others.
fn runs_of(sampler: &Sampler, term_type: usize, term: &Node, parent: &Query, count: usize) -> Vec<Query> {
    let (language, mut queries) = (sampler.language, Vec::new());
    for id in language.relation_ids().filter(|&id| language.relation(id).term_type == term_type) {
        let (relation, rng) = (language.relation(id), &mut stream(sampler.seed, "diagnose"));
        let fits = same_inputs(relation, sampler.relation());
        let others = (0..count)
            .filter_map(|number| sampler.values().inputs(relation, (number % 2 == 0).then_some(Scale::Tiny), rng));
        let inputs = fits.then(|| parent.inputs.clone()).into_iter().chain(others);
        queries.extend(inputs.map(|inputs| Query { relation: id, term: term.clone(), inputs }));
    }
    queries
}

/// Fails if the interpreter faults on one of the examples, but not on its children.
pub fn own_fault(sampler: &Sampler, asker: &Asker, examples: &[Example]) -> Result<(), Failure> {
    let is_own = |query: &Query| -> Result<bool, Halt> {
        let children = sampler
            .subterms()
            .filter_map(|(place, term_type)| Some((term_type, query.term.fields()[place].as_node()?)));
        let runs: Vec<Query> =
            children.flat_map(|(term_type, child)| runs_of(sampler, term_type, child, query, SOUND_INPUTS)).collect();
        Ok(!asker.ask(&runs)?.iter().any(|answer| matches!(answer, Answer::Error(_))))
    };
    let first_own = |examples: &[Example]| {
        let faults = examples.iter().filter_map(|example| {
            if let Answer::Error(fault) = &example.answer { Some((&example.query, fault)) } else { None }
        });
        let mut faults: Vec<_> = faults.collect();
        faults.sort_by_key(|(query, _)| query.term.size());
        for (query, fault) in faults.into_iter().take(FAULTS) {
            if is_own(query)? {
                return Ok(Some((query.clone(), fault.clone())));
            }
        }
        Ok::<_, Halt>(None)
    };
    let Some(mut found) = first_own(examples)? else { return Ok(()) };
    // A crash or a hang is too dear to repeat.
    if found.1.kind == semlens_language::FaultKind::Reported {
        found = shrink(sampler, found, |queries| first_own(&asker.examples(queries)?))?;
    }
    Err(Failure::Interpreter { query: found.0, fault: found.1 })
}

/// Fails if the oracle answers one of the examples differently when asked again.
pub fn wavering<'a>(asker: &Asker, examples: impl IntoIterator<Item = (&'a Query, &'a Answer)>) -> Result<(), Failure> {
    let mut examples: Vec<_> = examples.into_iter().filter(|(_, answer)| answer.is_definite()).collect();
    examples.sort_by_cached_key(|(query, _)| length(query));
    let queries: Vec<Query> = examples.iter().map(|&(query, _)| query.clone()).collect();
    let again = asker.oracle.ask_again(&queries, asker.stop)?;
    match examples.into_iter().zip(again).find(|((_, first), second)| differ(first, second)) {
        Some(((query, first), second)) => {
            Err(Failure::Nondeterministic { query: query.clone(), first: first.clone(), second })
        }
        None => Ok(()),
    }
}

/// Fails if two children that always behave alike make their parents differ.
pub fn hidden_state(sampler: &Sampler, asker: &Asker, examples: &[Example]) -> Result<(), Failure> {
    let rng = &mut stream(sampler.seed, "twins");
    for (place, term_type) in sampler.subterms().filter(|_| !holds_terms(sampler.values(), sampler.relation())) {
        let mut twins: Vec<&[Node; 2]> = sampler.pool.stocks[term_type].twins.iter().collect();
        twins.sort_by_key(|[one, other]| one.size() + other.size());
        twins.truncate(TWINS);
        let mut pairs: Vec<(&[Node; 2], [Query; 2])> = Vec::new();
        for twins in twins.iter().cycle().take(PARENTS) {
            let Some(example) = pick(examples, rng) else { break };
            pairs.push((
                twins,
                twins.each_ref().map(|twin| Slot::child(place).set(&example.query, Value::Node(twin.clone()))),
            ));
        }
        pairs.sort_by_cached_key(|(_, [one, other])| length(one) + length(other));
        let answers = asker.ask(&pairs.iter().flat_map(|(_, parents)| parents.clone()).collect::<Vec<_>>())?;
        let differing =
            pairs.into_iter().zip(answers.chunks(2)).filter(|(_, answers)| differ(&answers[0], &answers[1]));
        for ((children, [one, other]), answers) in differing.take(DIFFERENCES) {
            let [left, right] = children.each_ref().map(|child| runs_of(sampler, term_type, child, &one, ALIKE_INPUTS));
            if asker.ask(&left)?.iter().zip(&asker.ask(&right)?).all(|(left, right)| left.outputs() == right.outputs())
            {
                let inputs_tried = left.iter().collect::<rustc_hash::FxHashSet<_>>().len();
                let parents = [(one, answers[0].clone()), (other, answers[1].clone())];
                return Err(Failure::HiddenState(Box::new(HiddenState {
                    children: children.clone(),
                    inputs_tried,
                    parents,
                })));
            }
        }
    }
    Ok(())
}

/// Whether a result can hold a term, as a closure does. Then a child's text matters, and rightly so.
pub fn holds_terms(values: Values, relation: &Relation) -> bool {
    values
        .closure(relation.output_params().map(|param| param.sort.clone()))
        .iter()
        .any(|sort| matches!(sort, Sort::Term(_)))
}
