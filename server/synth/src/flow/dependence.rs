//! What the outputs depend on, found by changing one thing at a time.

use itertools::Itertools;
use semlens_language::{Answer, Query, Sort, Value, Var};
use semlens_oracle::Halt;

use super::lab::Lab;
use super::wiring::Wiring;
use crate::ask::Example;
use crate::order::Order;
use crate::random::{Rng, stream};
use crate::sample::Slot;
use crate::theory::Scale;

/// The examples that changes start from. A flag may depend on an input only where two numbers are equal.
const BASES: usize = 48;
/// The examples that a report on dependencies rests on.
const REPORTED_BASES: usize = 12;

pub fn slot(var: Var) -> Slot {
    match var {
        Var::Input(place) => Slot::Input(place),
        Var::Child(place) | Var::Local(place) => Slot::child(place),
        Var::Subject => Slot::Term(Vec::new()),
    }
}

/// Tells whether a change to a query changed what the production did.
pub struct Effects {
    /// For each output, the input that it always equals.
    copies: Vec<Option<usize>>,
    /// For each output that is an array, the input that it is a changed copy of.
    stores: Vec<Option<usize>>,
}

impl Effects {
    pub fn new(lab: &Lab) -> Effects {
        let (relation, examples) = (lab.wiring.sampler.relation(), lab.results(usize::MAX));
        let is_copy = |output: usize, input: usize| {
            examples
                .iter()
                .all(|it| it.answer.outputs().is_some_and(|outputs| outputs[output] == it.query.inputs[input]))
        };
        let copies =
            (0..relation.outputs.len()).map(|output| (0..relation.inputs.len()).find(|&input| is_copy(output, input)));
        let store =
            |sort: &Sort| relation.input_params().position(|it| it.sort == *sort && matches!(sort, Sort::Array(..)));
        Effects { copies: copies.collect(), stores: relation.output_params().map(|param| store(&param.sort)).collect() }
    }

    /// What passes through unchanged is no effect.
    pub fn differ(&self, one: &Example, other: &Example) -> bool {
        let (Some(left), Some(right)) = (one.answer.outputs(), other.answer.outputs()) else {
            return one.answer.contradicts(&other.answer);
        };
        (0..left.len()).any(|output| match (self.copies[output], self.stores[output], &left[output], &right[output]) {
            (Some(input), ..) => right[output] != other.query.inputs[input],
            (_, Some(input), Value::Array(left), Value::Array(right)) => {
                let (Value::Array(a), Value::Array(b)) = (&one.query.inputs[input], &other.query.inputs[input]) else {
                    return true;
                };
                let mut keys = [a, b, left, right].into_iter().flat_map(|array| array.entries().keys());
                keys.any(|key| {
                    let is_written = a.select(key) != left.select(key) || b.select(key) != right.select(key);
                    is_written && left.select(key) != right.select(key)
                })
            }
            _ => left[output] != right[output],
        })
    }
}

/// The query with another value or child there, if one meets the assumptions.
fn changed(wiring: &Wiring, query: &Query, var: Var, sort: &Sort, rng: &mut Rng) -> Option<Query> {
    const TRIES: usize = 6;
    let (sampler, slot) = (&wiring.sampler, slot(var));
    let mut other = || match (sort, var) {
        (Sort::Term(name), Var::Child(_)) => {
            Some(Value::Node(sampler.pool.draw(sampler.values(), sampler.language.term_type_named(name)?, rng)?))
        }
        _ if rand::Rng::random(rng) => sampler.values().draw(sort, Scale::Wide, rng),
        _ => sampler.values().any(sort, rng),
    };
    let others = (0..TRIES).filter_map(|_| other()).filter(|value| Some(value) != slot.get(query));
    others.map(|value| slot.set(query, value)).find(|query| sampler.admits(query))
}

/// The given columns on which some computed output, or having a result, was seen to depend.
pub fn live_columns(lab: &Lab) -> Result<Vec<usize>, Halt> {
    let (wiring, asker, effects) = (lab.wiring, lab.bench.asker, Effects::new(lab));
    let (mut live, rng) = (Vec::new(), &mut stream(wiring.sampler.seed, "dependence"));
    let mut bases = lab.examples.iter().filter(|it| it.answer.is_definite()).take(BASES).collect_vec();
    loop {
        // All that seem idle are changed at once, so that a wide state costs little more than a narrow one.
        let idle = (0..wiring.given.len()).filter(|place| !live.contains(place)).collect_vec();
        let mut all_changed = |base: &Example| {
            let steps = idle.iter().scan(base.query.clone(), |query, &place| {
                let (var, sort) = &wiring.given[place];
                *query = changed(wiring, query, *var, sort, rng).unwrap_or(query.clone());
                Some(query.clone())
            });
            [base.query.clone()].into_iter().chain(steps).collect_vec()
        };
        let ways = bases.iter().map(|base| all_changed(base)).collect_vec();
        let ends = asker.examples(ways.iter().filter_map(|way| way.last().cloned()).collect())?;
        let felt = (0..bases.len()).filter(|&at| effects.differ(bases[at], &ends[at])).collect_vec();
        let Some(&first) = felt.first() else { return Ok(live.into_iter().ordered().collect()) };
        // Somewhere on the way from the one to the other, a single change is felt.
        let way = asker.examples(ways[first].clone())?;
        live.extend(way.windows(2).positions(|pair| effects.differ(&pair[0], &pair[1])).map(|step| idle[step]));
        if live.len() + idle.len() == wiring.given.len() {
            bases.remove(first);
        }
    }
}

/// For each output, the inputs and children on which it was seen to depend.
pub fn dependencies(lab: &Lab) -> Result<Vec<Vec<Var>>, Halt> {
    let (sampler, rng) = (&lab.wiring.sampler, &mut stream(lab.wiring.sampler.seed, "dependencies"));
    let inputs = sampler.relation().input_params().enumerate().map(|(place, param)| (Var::Input(place), &param.sort));
    let children = sampler.production().children.iter().enumerate().map(|(place, sort)| (Var::Child(place), sort));
    // Every input reaches an operator through its children, which says nothing of the operator.
    let is_direct =
        |(var, _): &(Var, &Sort)| !lab.is_operator || sampler.subterms().count() == 0 || matches!(var, Var::Child(_));
    let (vars, bases) = (inputs.chain(children).filter(is_direct).collect_vec(), lab.results(REPORTED_BASES));
    let changes = vars.iter().cartesian_product(&bases);
    let changes = changes
        .filter_map(|(&(var, sort), base)| Some((changed(lab.wiring, &base.query, var, sort, rng)?, (var, base))));
    let (queries, origins): (Vec<Query>, Vec<_>) = changes.unzip();
    let answers = lab.bench.asker.ask(&queries)?;
    let of_output = |output: usize| {
        let at = |answer: &Answer| Some(answer.outputs()?[output].clone());
        let felt = origins
            .iter()
            .zip(&answers)
            .filter(|((_, base), answer)| at(answer).is_some_and(|it| Some(it) != at(&base.answer)));
        felt.map(|((var, _), _)| *var).dedup().collect()
    };
    Ok((0..sampler.relation().outputs.len()).map(of_output).collect())
}
