//! Deduction from the goal: a term that settles some examples, and leaves the others to a hole.
//!
//! `(or a _)`, `(and a _)` and `(ite b t _)` are such terms, which is seen from what their rules give and not from
//! their names. The hole is filled in the same way, until a known term meets all the examples that are left.

use itertools::Itertools;
use semlens_language::{Node, Value};
use semlens_oracle::Stop;

use super::store::{Outcome, Shape, Store, TermId};
use super::target::Example;

/// Each step nests the term one deeper.
const MOST_STEPS: usize = 200;
/// How many productions with one child may lie between the start and the nonterminal that has the hole.
const MOST_WRAPPERS: usize = 2;

pub struct Cover<'s, 'a> {
    pub store: &'s mut Store<'a>,
    /// The terms of each nonterminal, smallest first.
    pub terms: Vec<Vec<TermId>>,
    pub stop: &'s Stop,
    /// How many terms one step may try.
    pub budget: usize,
}

/// An example, as it bears on a nonterminal below the start.
#[derive(Clone)]
struct Demand<'e> {
    example: &'e Example<'e>,
    point: usize,
    /// The productions above it, innermost last, each with its own point.
    wrappers: Vec<(Shape, usize)>,
    /// An outcome that meets it and one that does not: a hole gives the first if it must, and else maybe the second.
    samples: [Option<Outcome>; 2],
}

struct Step {
    shape: Shape,
    hole: usize,
    children: Vec<TermId>,
    /// The places of the demands that it meets whatever fills the hole.
    settled: Vec<usize>,
}

impl Cover<'_, '_> {
    /// A term that is likely to meet all examples. It is yet to be run.
    pub fn find(&mut self, examples: &[Example]) -> Option<Node> {
        let demand = |example| Demand { example, point: example.point, wrappers: Vec::new(), samples: [None; 2] };
        self.below(0, examples.iter().map(demand).collect(), MOST_WRAPPERS)?.as_node().cloned()
    }

    fn below(&mut self, nonterminal: usize, demands: Vec<Demand>, depth: usize) -> Option<Value> {
        if let Some(term) = self.fill(nonterminal, demands.clone()) {
            return Some(term);
        }
        let (grammar, points) = (self.store.grammar, &self.store.points[nonterminal]);
        grammar.nonterminals[nonterminal].alternatives.iter().enumerate().find_map(|(alternative, it)| {
            let (shape, &[child]) = (Shape { nonterminal, alternative }, &it.children[..]) else { return None };
            let inner = demands.iter().map(|demand| {
                let &[(_, point)] = points.reads[demand.point][alternative].as_deref()? else { return None };
                let wrappers = demand.wrappers.iter().copied().chain([(shape, demand.point)]).collect();
                Some(Demand { point, wrappers, ..*demand })
            });
            let inner = inner.collect::<Option<_>>().filter(|_| child != nonterminal)?;
            let term = self.below(child, inner, depth.checked_sub(1)?)?;
            Some(Value::Node(self.store.node_of(shape, vec![term])))
        })
    }

    fn fill(&mut self, nonterminal: usize, mut demands: Vec<Demand>) -> Option<Value> {
        let alternatives = &self.store.grammar.nonterminals[nonterminal].alternatives;
        alternatives.iter().find(|it| it.children.len() > 1 && it.children.contains(&nonterminal))?;
        let terms = self.terms[nonterminal].iter().copied().take(self.budget).collect_vec();
        for demand in &mut demands {
            for &term in &terms {
                let outcome = self.store.terms[term as usize].outcomes[demand.point];
                if self.store.values(outcome).is_some() {
                    let is_met = meets(self.store, demand, outcome);
                    demand.samples[usize::from(!is_met)].get_or_insert(outcome);
                }
                if demand.samples.iter().all(Option::is_some) {
                    break;
                }
            }
            self.stop.check().ok().and(demand.samples[0])?;
        }
        let mut steps: Vec<Step> = Vec::new();
        while steps.len() < MOST_STEPS {
            let store = &mut *self.store;
            let mut fits =
                |term: TermId| demands.iter().all(|it| meets(store, it, store.terms[term as usize].outcomes[it.point]));
            if let Some(&last) = terms.iter().take_while(|_| self.stop.check().is_ok()).find(|&&term| fits(term)) {
                let value = |term: TermId| store.terms[term as usize].value.clone();
                return Some(steps.iter().rev().fold(value(last), |inner, step| {
                    let mut fields = step.children.iter().copied().map(value).collect_vec();
                    fields[step.hole] = inner;
                    Value::Node(store.node_of(step.shape, fields))
                }));
            }
            let step = self.best_step(nonterminal, &mut demands)?;
            step.settled.iter().rev().for_each(|&place| _ = demands.remove(place));
            steps.push(step);
        }
        None
    }

    fn best_step(&mut self, nonterminal: usize, demands: &mut [Demand]) -> Option<Step> {
        let (store, mut best) = (&mut *self.store, None::<Step>);
        for (alternative, it) in store.grammar.nonterminals[nonterminal].alternatives.iter().enumerate() {
            let shape = Shape { nonterminal, alternative };
            let hole = it.children.iter().rposition(|&child| child == nonterminal).filter(|_| it.children.len() > 1);
            let Some(hole) = hole else { continue };
            let is_passed_on = |demand: &Demand| {
                let reads = store.points[nonterminal].reads[demand.point][alternative].as_ref();
                reads.is_some_and(|reads| reads.iter().all(|&(child, point)| child != hole || point == demand.point))
            };
            if !demands.iter().all(is_passed_on) {
                continue;
            }
            let each = (self.budget as f64).powf(1.0 / (it.children.len() - 1) as f64) as usize;
            let choices = it.children.iter().enumerate().map(|(child, &nonterminal)| {
                self.terms[nonterminal].iter().copied().take(if child == hole { 1 } else { each })
            });
            for children in choices.multi_cartesian_product() {
                self.stop.check().ok()?;
                let mut is_met = |demand: &Demand, filling: Option<Outcome>| {
                    let Some(filling) = filling else { return false };
                    let read = |store: &Store, child: usize, point: usize| match child == hole {
                        true => filling,
                        false => store.terms[children[child] as usize].outcomes[point],
                    };
                    let outcome = store.combine(shape, demand.point, read);
                    meets(store, demand, outcome)
                };
                if demands.iter().all(|demand| is_met(demand, demand.samples[0])) {
                    let settled = demands.iter().positions(|demand| is_met(demand, demand.samples[1])).collect_vec();
                    if settled.len() > best.as_ref().map_or(0, |step| step.settled.len()) {
                        best = Some(Step { shape, hole, children, settled });
                    }
                }
            }
        }
        best
    }
}

fn meets(store: &mut Store, demand: &Demand, outcome: Outcome) -> bool {
    let wrap = |inner, &(shape, point): &(Shape, usize)| store.combine(shape, point, |_, _, _| inner);
    let outcome = demand.wrappers.iter().rev().fold(outcome, wrap);
    demand.example.accepts(store, outcome)
}
