//! The terms of one term type. Plain random terms collapse to a few values, so only those that differ are kept.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use semlens_language::{Answer, Node, Value};

use crate::random::{Rng, pick, weighted};

/// A term's outputs on each probe or, where it has none, whether that is definite.
type Behaviour = Vec<Result<Arc<[Value]>, bool>>;

#[derive(Default)]
pub struct Stock {
    pub leaves: Vec<Node>,
    /// The shallowest terms whose results depend on the inputs or on a value child.
    pub simple: Vec<Node>,
    pub terms: Vec<Node>,
    /// Terms that give the same on every probe.
    pub constant: Vec<Node>,
    /// Terms without a result on some probe.
    pub failing: Vec<Node>,
    /// Terms that are undefined on every probe, and those that the interpreter gave up on every time.
    pub undefined: Vec<Node>,
    pub endless: Vec<Node>,
    /// The smallest term for each way to end, by truth value or constructor.
    pub endings: Vec<Node>,
    /// Terms that no probe tells apart.
    pub twins: Vec<[Node; 2]>,
    /// Productions on which the interpreter faults or wavers. They are kept out of other productions' samples.
    pub faulty: FxHashSet<usize>,
    /// Productions that the interpreter gave up on for small values: loops, most likely.
    pub slow: FxHashSet<usize>,
    by_behaviour: FxHashMap<Behaviour, Node>,
}

impl Stock {
    pub fn is_empty(&self) -> bool {
        self.terms.is_empty() && self.failing.is_empty()
    }

    /// A child for a sample: as often a simple term as a larger one, and now and then one that fails.
    pub fn draw(&self, rng: &mut Rng) -> Option<&Node> {
        let mix = [(&self.failing, 4), (&self.simple, 38), (&self.leaves, 10), (&self.terms, 48)];
        [weighted(&mix, rng)?, &self.terms, &self.failing].into_iter().find_map(|terms| pick(terms, rng))
    }

    /// Keeps the term if its answers on the probes are new, or if it is a leaf.
    pub fn admit(&mut self, term: &Node, is_leaf: bool, answers: &[Answer]) -> bool {
        let behaviour: Behaviour = answers.iter().map(|it| it.outputs().cloned().ok_or(it.is_definite())).collect();
        let results = behaviour.iter().flatten().count();
        if let Some(twin) = self.by_behaviour.get(&behaviour).filter(|_| !answers.is_empty()) {
            self.twins.extend((results > 0).then(|| [twin.clone(), term.clone()]));
            if !is_leaf {
                return false;
            }
        }
        let varies = behaviour.windows(2).any(|pair| pair[0] != pair[1]);
        match behaviour.first().filter(|_| !varies) {
            Some(Ok(_)) => self.constant.push(term.clone()),
            Some(Err(true)) => self.undefined.push(term.clone()),
            Some(Err(false)) => self.endless.push(term.clone()),
            None => {}
        }
        if results < answers.len() {
            self.failing.push(term.clone());
        }
        // A run that gives up costs many that do not.
        if (is_leaf && results > 0 || 2 * results >= answers.len()) && answers.iter().all(Answer::is_definite) {
            self.terms.push(term.clone());
            self.leaves.extend(is_leaf.then(|| term.clone()));
            let is_shallow = self.simple.first().is_none_or(|first| is_leaf || term.depth() <= first.depth());
            if (varies || is_leaf && !term.fields().is_empty()) && is_shallow {
                self.simple.push(term.clone());
            }
        }
        self.by_behaviour.entry(behaviour).or_insert_with(|| term.clone());
        true
    }
}
