//! The terms of each nonterminal by size, and which size to build next.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::store::{Outcome, TermId};
use crate::read::Grammar;

#[derive(Clone, Default)]
pub struct Level {
    /// The terms of size 1, 2 and so on, for the sizes that are complete.
    pub sizes: Vec<Vec<TermId>>,
    pub seen: FxHashSet<Rc<[Outcome]>>,
    /// How many terms were tried.
    pub work: f64,
}

pub struct Levels<'a> {
    grammar: &'a Grammar,
    pub of: Vec<Level>,
    /// For each nonterminal, itself and those that its terms hold.
    below: Vec<Vec<usize>>,
}

impl<'a> Levels<'a> {
    pub fn new(grammar: &'a Grammar) -> Levels<'a> {
        let reach = |start: usize| {
            let (mut found, mut next) = (vec![start], 0);
            while let Some(&place) = found.get(next) {
                let nonterminal = &grammar.nonterminals[place];
                for child in nonterminal.alternatives.iter().flat_map(|alternative| &alternative.children) {
                    if !found.contains(child) {
                        found.push(*child);
                    }
                }
                next += 1;
            }
            found
        };
        let count = grammar.nonterminals.len();
        Levels { grammar, of: vec![Level::default(); count], below: (0..count).map(reach).collect() }
    }

    /// Whether terms of the start are children of others.
    pub fn is_start_nested(&self) -> bool {
        let mut alternatives = self.below[0].iter().flat_map(|&place| &self.grammar.nonterminals[place].alternatives);
        alternatives.any(|alternative| alternative.children.contains(&0))
    }

    /// The nonterminal to build the next size of, or `None` if no new term can come.
    ///
    /// Work is shared evenly, so one with few terms goes on to large sizes while one with many is still at small ones.
    pub fn next(&self) -> Option<usize> {
        let alternatives = |place: usize| self.grammar.nonterminals[place].alternatives.iter();
        let done = |place: usize| self.of[place].sizes.len();
        let largest = |place: usize| self.of[place].sizes.iter().rposition(|it| !it.is_empty()).map_or(0, |at| at + 1);
        let has_all = |place: usize| {
            done(place)
                > alternatives(place).map(|it| it.children.iter().map(|&it| largest(it)).sum()).max().unwrap_or(0)
        };
        let has_all: Vec<bool> = (0..self.of.len()).map(has_all).collect();
        let is_closed = |place: usize| self.below[place].iter().all(|&other| has_all[other]);
        let is_ready = |place: usize| {
            alternatives(place).all(|it| {
                it.children.iter().all(|&child| done(child) + it.children.len() > done(place) || is_closed(child))
            })
        };
        let work = |place: usize| {
            let splits = alternatives(place).flat_map(|it| self.splits(&it.children, done(place)));
            let count = |split: Vec<&[TermId]>| split.iter().map(|terms| terms.len() as f64).product::<f64>();
            (place, self.of[place].work + (done(place) as f64).powi(2) + splits.map(count).sum::<f64>())
        };
        let open = self.below[0].iter().copied().filter(|&place| !is_closed(place) && is_ready(place));
        open.map(work).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| place)
    }

    /// Each way to share a size among children, as the terms that each can then be.
    pub fn splits(&self, children: &[usize], size: usize) -> Vec<Vec<&[TermId]>> {
        let Some((&last, others)) = children.split_last() else { return vec![Vec::new(); usize::from(size == 0)] };
        let mut splits = Vec::new();
        for (own, terms) in (1..=size).zip(&self.of[last].sizes).filter(|(_, terms)| !terms.is_empty()) {
            for mut split in self.splits(others, size - own) {
                split.push(terms);
                splits.push(split);
            }
        }
        splits
    }
}
