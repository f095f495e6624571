//! The first requests, which tell a broken interpreter from one that fails on some terms, and a slow one from a fast.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use semlens_language::{Answer, Array, FaultKind, Kind, Language, Name, Node, Query, RoundingMode, Sort, Value};

use super::pool::Pool;
use crate::{Halt, Stop};

const MAX_PROBES: usize = 6;
/// A trivial request that takes longer than this makes an interpreter slow.
const SLOW: Duration = Duration::from_millis(3);

/// Finds a trivial query that the interpreter answers, and times it. Says whether the interpreter is slow.
pub(super) fn greet(pool: &Arc<Pool>, asked: &[Query], stop: &Stop) -> Result<bool, Halt> {
    let mut probes = probes(&pool.language);
    probes.extend(asked.first().filter(|query| !probes.contains(query)).cloned());
    let mut first_fault = None;
    for probe in probes {
        match pool.run(vec![probe.clone()], stop)?.pop() {
            Some(Answer::Error(fault)) if fault.kind != FaultKind::Reported => _ = first_fault.get_or_insert(fault),
            _ => {
                let is_slow = is_slow(pool, &probe, stop)?;
                pool.open();
                return Ok(is_slow);
            }
        }
    }
    first_fault.map_or(Ok(false), |fault| Err(pool.give_up(fault)))
}

/// A busy machine can delay any one round, so one quick round is enough, and each round is longer than the last.
fn is_slow(pool: &Arc<Pool>, probe: &Query, stop: &Stop) -> Result<bool, Halt> {
    let began = Instant::now();
    for count in [4, 8, 16, 32] {
        let round = Instant::now();
        for answer in pool.run(vec![probe.clone(); count as usize], stop)? {
            // It answered this very query before, so it has lost track of the requests.
            if let Answer::Error(fault) = answer
                && fault.kind == FaultKind::Protocol
            {
                return Err(pool.give_up(fault));
            }
        }
        if round.elapsed() < SLOW * count {
            return Ok(false);
        } else if count > 4 && began.elapsed() > Duration::from_secs(1) {
            break;
        }
    }
    Ok(true)
}

/// The smallest terms of a few productions, from as many relations as possible.
fn probes(language: &Language) -> Vec<Query> {
    let simplest = Simplest::new(language);
    let mut ranked = Vec::new();
    for id in language.relation_ids().filter(|&id| !language.relation(id).is_helper()) {
        let relation = language.relation(id);
        let inputs: Option<Arc<[Value]>> = relation.input_params().map(|param| simplest.value(&param.sort)).collect();
        let Some(inputs) = inputs.filter(|inputs| relation.admits(inputs)) else { continue };
        let productions = language.productions(id).iter();
        let mut terms: Vec<Node> = productions.filter_map(|it| simplest.node(&it.name, &it.children)).collect();
        terms.sort_by_key(Node::size);
        ranked.extend(terms.into_iter().map(|term| Query { relation: id, term, inputs: inputs.clone() }).enumerate());
    }
    ranked.sort_by_key(|(rank, query)| (*rank, query.term.size()));
    ranked.into_iter().map(|(_, query)| query).take(MAX_PROBES).collect()
}

/// A small value for each term type and datatype that has one.
struct Simplest(FxHashMap<Sort, Node>);

impl Simplest {
    fn new(language: &Language) -> Simplest {
        let mut constructors: Vec<(Sort, &Name, Vec<Sort>)> = Vec::new();
        for term_type in &language.term_types {
            let sort = Sort::Term(term_type.name.clone());
            constructors.extend(term_type.productions.iter().map(|it| (sort.clone(), &it.name, it.children.clone())));
        }
        for datatype in &language.datatypes {
            for constructor in &datatype.constructors {
                let fields = constructor.fields.iter().map(|field| field.sort.clone()).collect();
                constructors.push((Sort::Datatype(datatype.name.clone()), &constructor.name, fields));
            }
        }
        let mut simplest = Simplest(FxHashMap::default());
        let mut has_improved = true;
        while std::mem::take(&mut has_improved) {
            for (sort, name, fields) in &constructors {
                let best_size = simplest.0.get(sort).map_or(100, Node::size);
                if let Some(node) = simplest.node(name, fields).filter(|node| node.size() < best_size) {
                    simplest.0.insert(sort.clone(), node);
                    has_improved = true;
                }
            }
        }
        simplest
    }

    fn node(&self, constructor: &Name, fields: &[Sort]) -> Option<Node> {
        let fields: Option<Vec<Value>> = fields.iter().map(|sort| self.value(sort)).collect();
        Some(Node::new(constructor.clone(), fields?))
    }

    fn value(&self, sort: &Sort) -> Option<Value> {
        Some(match sort {
            Sort::Bool => Value::Bool(false),
            Sort::Int => Value::int(1),
            Sort::BitVec(width) => Value::bitvec(*width, 1u8),
            Sort::String => Value::String("a".into()),
            Sort::RegLan => Value::Node(Node::new("re.allchar".into(), [])),
            Sort::Array(_, values) => Value::Array(Arc::new(Array::new(self.value(values)?, []))),
            Sort::Datatype(_) | Sort::Term(_) => Value::Node(self.0.get(sort)?.clone()),
            Sort::Opaque(..) => match sort.kind() {
                Kind::Float(format) => Value::float(format, format.nearest(RoundingMode::NearestEven, &1.into())),
                Kind::RoundingMode => Value::rounding(RoundingMode::NearestEven),
                Kind::Real => Value::real(1.into()),
                Kind::Seq(element) => Value::seq(element, self.value(element)),
                _ => return None,
            },
        })
    }
}
