//! Terms and their results. Each distinct result has a number, so that most runs are one look-up.

use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use semlens_language::{Answer, Application, IBig, Language, Node, Query, RelationId, Rule, Value, View};

use super::points::Points;
use crate::read::Grammar;

/// A place in `Store::tuples`: some values, or one of the two below.
pub type Outcome = u32;
pub const NO_RESULT: Outcome = 0;
pub const CUT_SHORT: Outcome = 1;
/// A place in `Store::terms`.
pub type TermId = u32;

/// The slots of the cache of runs, in which a new entry replaces an old one.
const SLOTS: usize = 1 << 20;
/// What a slot is for, then the outcome. No key starts with 0.
type Slot = [u32; 7];
const MOST_READS: usize = 3;
/// A term that makes a larger value is dropped: squaring in a loop would else take all the time.
const MOST_VALUE_BYTES: usize = 1024;
/// How many rules a term that a rule builds may apply, for each turn that a loop may take.
const FUEL_PER_TURN: usize = 16;
/// What the allocator and a hash table add to each thing that is kept.
const OVERHEAD: usize = 96;

pub struct Term {
    pub value: Value,
    nonterminal: u32,
    children: Box<[TermId]>,
    /// One for each point of its nonterminal.
    pub outcomes: Rc<[Outcome]>,
}

/// An alternative of a nonterminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub nonterminal: usize,
    pub alternative: usize,
}

pub struct Store<'a> {
    pub language: &'a Language,
    pub grammar: &'a Grammar,
    pub points: &'a [Points],
    pub terms: Vec<Term>,
    tuples: Vec<Arc<[Value]>>,
    numbers: FxHashMap<Arc<[Value]>, Outcome>,
    slots: Vec<Slot>,
    /// Stand for the children of a term whose results alone are known.
    holes: Vec<Value>,
    most_turns: usize,
    /// About how much memory all this takes.
    pub bytes: usize,
    /// Whether each result so far was the only one, and followed from the children's outcomes.
    pub is_exact: bool,
}

impl<'a> Store<'a> {
    pub fn new(language: &'a Language, grammar: &'a Grammar, points: &'a [Points], most_turns: usize) -> Store<'a> {
        let alternatives = grammar.nonterminals.iter().flat_map(|nonterminal| &nonterminal.alternatives);
        let arity = alternatives.map(|alternative| alternative.children.len()).max().unwrap_or(0);
        Store {
            language,
            grammar,
            points,
            terms: Vec::new(),
            tuples: vec![[].into(), [].into()],
            numbers: FxHashMap::default(),
            slots: vec![Slot::default(); SLOTS],
            holes: (0..arity).map(|place| Value::Node(Node::new(place.to_string().into(), []))).collect(),
            most_turns,
            bytes: 0,
            is_exact: true,
        }
    }

    pub fn values(&self, outcome: Outcome) -> Option<&[Value]> {
        (outcome > CUT_SHORT).then(|| &*self.tuples[outcome as usize])
    }

    pub fn number(&mut self, values: &Arc<[Value]>) -> Outcome {
        if let Some(&known) = self.numbers.get(values) {
            return known;
        } else if values.iter().any(|value| bytes(value) > MOST_VALUE_BYTES) {
            return CUT_SHORT;
        }
        self.bytes += OVERHEAD + values.iter().map(|value| size_of::<Value>() + bytes(value)).sum::<usize>();
        self.numbers.insert(values.clone(), self.tuples.len() as Outcome);
        self.tuples.push(values.clone());
        self.tuples.len() as Outcome - 1
    }

    pub fn node(&self, shape: Shape, children: &[TermId]) -> Node {
        let fields: Vec<Value> = children.iter().map(|&child| self.terms[child as usize].value.clone()).collect();
        self.node_of(shape, fields)
    }

    pub fn node_of(&self, shape: Shape, fields: Vec<Value>) -> Node {
        Node::new(
            self.grammar.nonterminals[shape.nonterminal].alternatives[shape.alternative].constructor.clone(),
            fields,
        )
    }

    pub fn keep(&mut self, nonterminal: usize, value: Value, children: &[TermId], outcomes: Rc<[Outcome]>) -> TermId {
        self.bytes += 3 * OVERHEAD + size_of::<Value>() * children.len() + size_of_val(&*outcomes);
        self.terms.push(Term { value, nonterminal: nonterminal as u32, children: children.into(), outcomes });
        self.terms.len() as TermId - 1
    }

    /// The outcome of a new term at one point of its nonterminal.
    pub fn outcome(&mut self, shape: Shape, children: &[TermId], point: usize) -> Outcome {
        let points = &self.points[shape.nonterminal];
        let outcome = if points.reads[point][shape.alternative].is_some() {
            self.combine(shape, point, |store, child, point| store.terms[children[child] as usize].outcomes[point])
        } else {
            self.is_exact = false;
            let (relation, inputs) = points.list[point].clone();
            self.run(Query { relation, term: self.node(shape, children), inputs }, children, self.most_turns)
        };
        self.is_exact &= outcome != CUT_SHORT;
        outcome
    }

    /// The outcome at a point where `read` gives that of each child at its own points. The reads must be known.
    pub fn combine(&mut self, shape: Shape, point: usize, read: impl Fn(&Self, usize, usize) -> Outcome) -> Outcome {
        let points = &self.points[shape.nonterminal];
        let Some(reads) = &points.reads[point][shape.alternative] else { return CUT_SHORT };
        let mut key = [1 + shape.nonterminal as u32, shape.alternative as u32, point as u32, 0, 0, 0];
        key[3..].iter_mut().zip(reads).for_each(|(part, &(child, point))| *part = read(self, child, point));
        if let Some(known) = self.cached(&key).filter(|_| reads.len() <= MOST_READS) {
            return known;
        }
        let children = &self.grammar.nonterminals[shape.nonterminal].alternatives[shape.alternative].children;
        let field = |(child, &nonterminal): (usize, &usize)| {
            let is_value = !self.grammar.nonterminals[nonterminal].values.is_empty();
            let value = is_value.then(|| self.values(read(self, child, 0))?.first()).flatten();
            value.unwrap_or(&self.holes[child]).clone()
        };
        let (relation, inputs) = points.list[point].clone();
        let query =
            Query { relation, term: self.node_of(shape, children.iter().enumerate().map(field).collect()), inputs };
        let Some(rule) = self.rule(&query) else { return CUT_SHORT };
        let premise = |premise: &Query| {
            let is_it = |&&(child, point): &&(usize, usize)| {
                self.holes[child].as_node() == Some(&premise.term)
                    && self.points[children[child]]
                        .list
                        .get(point)
                        .is_some_and(|(relation, inputs)| *relation == premise.relation && *inputs == premise.inputs)
            };
            self.answer(reads.iter().find(is_it).map_or(CUT_SHORT, |&(child, point)| read(self, child, point)))
        };
        let mut application = Application::new(&rule.clauses, query);
        let answer = application.finish(premise);
        // Only the first result is followed, so a search over clauses that overlap is not exhaustive.
        let mut later = (application.clause() + 1..rule.clauses.len()).map(|place| &rule.clauses[place..=place]);
        let is_exact = self.is_exact
            && later.all(|clause| match Application::new(clause, application.query().clone()).finish(premise) {
                Answer::Undefined(_) => true,
                other => other == answer,
            });
        self.is_exact = is_exact;
        let outcome = self.outcome_of(&answer);
        self.cache(&key, outcome)
    }

    /// Runs a term on any inputs. It may run itself `turns` more times.
    fn run(&mut self, query: Query, children: &[TermId], turns: usize) -> Outcome {
        let Some(rule) = self.rule(&query) else { return CUT_SHORT };
        let term = query.term.clone();
        let answer = Application::new(&rule.clauses, query).finish(|premise| {
            let child = term.fields().iter().position(|field| field.as_node() == Some(&premise.term));
            let outcome = match child {
                Some(child) => self.run_kept(children[child], premise.relation, &premise.inputs),
                None if premise.term != term => return self.language.run(premise, FUEL_PER_TURN * self.most_turns),
                None if turns == 0 => CUT_SHORT,
                None => self.run(premise.clone(), children, turns - 1),
            };
            self.answer(outcome)
        });
        self.outcome_of(&answer)
    }

    fn run_kept(&mut self, id: TermId, relation: RelationId, inputs: &Arc<[Value]>) -> Outcome {
        let key = [u32::MAX, id, relation.0 as u32, self.number(inputs), 0, 0];
        if let Some(known) = self.cached(&key).or((key[3] == CUT_SHORT).then_some(CUT_SHORT)) {
            return known;
        }
        let term = &self.terms[id as usize];
        let outcome =
            match (self.points[term.nonterminal as usize].places.get(&(relation, inputs.clone())), &term.value) {
                (Some(&point), _) => term.outcomes[point],
                (None, Value::Node(node)) => {
                    let (query, children) =
                        (Query { relation, term: node.clone(), inputs: inputs.clone() }, term.children.clone());
                    self.run(query, &children, self.most_turns)
                }
                _ => CUT_SHORT,
            };
        self.cache(&key, outcome)
    }

    fn rule(&self, query: &Query) -> Option<&'a Rule> {
        self.language.written_rule(self.language.rule_id(query.relation, query.term.constructor())?)
    }

    fn answer(&self, outcome: Outcome) -> Answer {
        match outcome {
            NO_RESULT => Answer::Undefined(Arc::default()),
            CUT_SHORT => Answer::GaveUp(Arc::default()),
            _ => Answer::Outputs(self.tuples[outcome as usize].clone()),
        }
    }

    fn outcome_of(&mut self, answer: &Answer) -> Outcome {
        match answer {
            Answer::Outputs(values) => self.number(values),
            Answer::Undefined(_) => NO_RESULT,
            Answer::GaveUp(_) | Answer::Error(_) => CUT_SHORT,
        }
    }

    fn cached(&self, key: &[u32; 6]) -> Option<Outcome> {
        let [known @ .., outcome] = &self.slots[slot(key)];
        (known == key).then_some(*outcome)
    }

    fn cache(&mut self, key: &[u32; 6], outcome: Outcome) -> Outcome {
        let [known @ .., result] = &mut self.slots[slot(key)];
        (*known, *result) = (*key, outcome);
        outcome
    }
}

fn slot(key: &[u32; 6]) -> usize {
    FxBuildHasher.hash_one(key) as usize % SLOTS
}

/// About the memory that a value shares with no other.
fn bytes(value: &Value) -> usize {
    let digits = |number: &IBig| size_of_val(number.as_sign_words().1);
    match value.view() {
        View::Int(number) => digits(number),
        View::Real(number) => digits(number.numerator()) + size_of_val(number.denominator().as_words()),
        View::String(text) => text.len(),
        // Arrays and sequences are as long as the examples make them, and no size is too large for them.
        View::Array(array) => (2 * size_of::<Value>() * array.entries().len()).min(MOST_VALUE_BYTES),
        View::Seq(_, items) => size_of_val(items).min(MOST_VALUE_BYTES).max(items.len()),
        View::Node(node) => 2 * OVERHEAD + node.depth() as usize,
        View::BitVec(bits) => (bits.width() as usize / 8).min(MOST_VALUE_BYTES),
        View::Float(..) | View::Rounding(_) => OVERHEAD,
        View::Bool(_) => 0,
    }
}
