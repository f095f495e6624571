//! What a rule sees, as far as a sample can set it.

use itertools::Itertools;
use rand::Rng as _;
use semlens_language::{Env, Expr, Name, Node, Query, Sort, Value};

use super::carrier::matched;
use super::sampler::Sampler;
use super::slot::{Slot, with};
use crate::order::Order;
use crate::random::Rng;

/// How often a value is drawn again to get one that has the wanted part.
const TRIES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Root {
    Input(usize),
    /// A child that is a value.
    Value(usize),
    /// The result of a child that is a term.
    Result(usize),
}

/// A step from a value to one of its parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    Field(Name, usize),
    /// A cell of an array or an element of a sequence, at a key that is computed from the inputs and the children.
    At(Expr),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Operand {
    pub root: Root,
    pub path: Vec<Access>,
    pub sort: Sort,
}

impl Root {
    /// `None` for a result that no term carries.
    pub fn sort<'a>(self, sampler: &Sampler<'a>) -> Option<&'a Sort> {
        match self {
            Root::Input(place) => Some(&sampler.relation().input_params().nth(place)?.sort),
            Root::Value(place) => sampler.production().children.get(place),
            Root::Result(place) => {
                let (_, term_type) = sampler.subterms().find(|(own, _)| *own == place)?;
                Some(&sampler.pool.carriers.get(term_type)?.as_ref()?.1.sort)
            }
        }
    }
}

/// The inputs, and then the children's values and results.
pub fn operands(sampler: &Sampler) -> Vec<Operand> {
    let child = |(place, sort): (usize, &Sort)| {
        if matches!(sort, Sort::Term(_)) { Root::Result(place) } else { Root::Value(place) }
    };
    let children = sampler.production().children.iter().enumerate().map(child);
    let roots = (0..sampler.relation().inputs.len()).map(Root::Input).chain(children);
    roots.filter_map(|root| Some(Operand { root, path: Vec::new(), sort: root.sort(sampler)?.clone() })).collect()
}

/// The query changed so that each operand has its value, as far as that can be done. `None` where that breaks an
/// assumption.
pub fn assigned(sampler: &Sampler, base: &Query, settings: &[(&Operand, Value)], rng: &mut Rng) -> Option<Query> {
    let (mut query, mut results): (Query, Vec<(usize, Value)>) = (base.clone(), Vec::new());
    // Keys are computed from whole values, so those are set first.
    for (operand, value) in settings.iter().ordered_by(|(operand, _)| operand.path.len()) {
        let slot = match operand.root {
            Root::Input(place) => Some(Slot::Input(place)),
            Root::Value(place) => Some(Slot::child(place)),
            Root::Result(_) => None,
        };
        let known = results.iter().position(|(place, _)| Root::Result(*place) == operand.root);
        let old = slot.as_ref().and_then(|slot| slot.get(&query).cloned()).or(known.map(|at| results.remove(at).1));
        let (sort, env) =
            (operand.root.sort(sampler)?, Env { inputs: &query.inputs, subject: Some(&query.term), locals: &[] });
        let mut wholes = old.into_iter().chain((0..TRIES).filter_map(|_| sampler.values().any(sort, rng)));
        let whole = if operand.path.is_empty() {
            Some(value.clone())
        } else {
            wholes.find_map(|whole| put(&whole, sort, &operand.path, value, &env))
        };
        match (whole, slot, operand.root) {
            (Some(whole), Some(slot), _) => query = slot.set(&query, whole),
            (Some(whole), None, Root::Result(place)) => results.push((place, whole)),
            _ => {}
        }
    }
    let mut claimed = Vec::new();
    for (place, value) in results {
        query = carried(sampler, &query, place, value, &mut claimed, rng).unwrap_or(query);
    }
    sampler.admits(&query).then_some(query)
}

fn put(whole: &Value, sort: &Sort, path: &[Access], part: &Value, env: &Env) -> Option<Value> {
    let Some((access, rest)) = path.split_first() else { return Some(part.clone()) };
    match (access, whole, sort.kind()) {
        (Access::Field(constructor, place), ..) => {
            let node: &Node = whole.as_node().filter(|node| node.constructor() == constructor)?;
            Some(Value::Node(with(node, &[*place], put(node.fields().get(*place)?, sort, rest, part, env)?)))
        }
        (Access::At(key), Value::Array(array), _) => {
            let key = key.eval(env).ok()?;
            let cell = put(array.select(&key), sort, rest, part, env)?;
            Some(Value::Array(array.store(key, cell).into()))
        }
        (Access::At(index), _, semlens_language::Kind::Seq(element)) => {
            let mut items = whole.as_seq()?.to_vec();
            let item = items.get_mut(usize::try_from(index.eval(env).ok()?.as_int()?).ok()?)?;
            *item = put(item, element, rest, part, env)?;
            Some(Value::seq(element, items))
        }
        _ => None,
    }
}

/// The query with a child that gives the value: a literal, an input that no other child has claimed, or a constant.
fn carried(
    sampler: &Sampler,
    query: &Query,
    place: usize,
    value: Value,
    claimed: &mut Vec<usize>,
    rng: &mut Rng,
) -> Option<Query> {
    let (_, term_type) = sampler.subterms().find(|(own, _)| *own == place)?;
    let (relation, carriers) = sampler.pool.carriers.get(term_type)?.as_ref()?;
    let with_child = |query: &Query, term: Node| Slot::child(place).set(query, Value::Node(term));
    if let Some(literal) = &carriers.literal {
        return Some(with_child(query, literal.of(value)));
    }
    let sources =
        matched(sampler.language.relation(*relation), &sampler.relation().input_params().cloned().collect_vec(), true);
    let echoes = carriers.echoes.iter().filter_map(|(term, input)| Some((term, sources[*input]?)));
    let (taken, free): (Vec<_>, Vec<_>) = echoes.partition(|(_, input)| claimed.contains(input));
    if let Some(&(term, input)) = free.first().or(taken.iter().find(|(_, input)| query.inputs[*input] == value)) {
        claimed.push(input);
        return Some(with_child(&Slot::Input(input).set(query, value), term.clone()));
    }
    let constant = carriers.constants.iter().find(|(_, own)| *own == value).map(|(term, _)| term);
    let any_taken = || taken.get(rng.random_range(0..2 * taken.len().max(1))).map(|(term, _)| *term);
    Some(with_child(query, constant.or_else(any_taken)?.clone()))
}
