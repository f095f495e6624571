//! Terms that do a part of what is asked. Each counts as a leaf from then on, so a large term is reached in steps.
//!
//! A part is a subexpression of the constraint, or some of several outputs.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Expr, Value, Var};

use super::store::{Outcome, Store, TermId};
use super::target::Target;

/// How many subexpressions are looked at, with functions written out.
const MOST_PARTS: usize = 4096;

pub struct Subgoals {
    /// For each nonterminal, its point with the inputs of each example, if it has them all.
    points: Vec<Option<Vec<usize>>>,
    /// The outcomes of each subexpression on the examples, and the nonterminals that have a term for it.
    parts: FxHashMap<Vec<Outcome>, Vec<usize>>,
    /// The outputs that no term has got right yet.
    open: Vec<usize>,
    /// Each output that all examples give, with its values.
    outputs: Vec<(usize, Vec<Value>)>,
    /// The term that gets the most outputs right, and how many.
    best: Option<(TermId, usize)>,
    found: Vec<(usize, TermId)>,
}

impl Subgoals {
    pub fn new(store: &mut Store, target: &Target) -> Subgoals {
        let examples = &target.examples;
        let points = store.points.iter().map(|points| {
            let places: FxHashMap<_, _> =
                points.list.iter().enumerate().map(|(at, (_, inputs))| (inputs, at)).collect();
            examples.iter().map(|example| places.get(&target.roots[example.point].1).copied()).collect()
        });
        let points = points.collect();
        let width = target.roots.first().map_or(0, |(id, _)| store.language.relation(*id).outputs.len());
        let expected =
            |output| Some((output, examples.iter().map(|it| it.expected(output).cloned()).collect::<Option<_>>()?));
        let outputs: Vec<(usize, Vec<Value>)> = (0..width).filter_map(expected).collect();

        let mut columns: Vec<Vec<Value>> = outputs.iter().map(|(_, values)| values.clone()).collect();
        for constraint in examples.iter().map(|it| it.case.constraint).unique_by(|it| std::ptr::from_ref(*it)) {
            if !constraint.vars.is_empty() && examples.iter().all(|it| it.case.constraint.vars == constraint.vars) {
                let traces = examples.iter().map(|example| {
                    let (inputs, mut parts) = (example.case.values.iter().cloned().map(Some).collect_vec(), Vec::new());
                    trace(&constraint.claim, &inputs, &mut parts);
                    parts
                });
                let traces = traces.collect_vec();
                columns.extend((0..traces[0].len()).filter_map(|at| traces.iter().map(|it| it[at].clone()).collect()));
            }
        }
        let mut number = |value| store.number(&Arc::from([value]));
        let parts =
            columns.into_iter().map(|column| (column.into_iter().map(&mut number).collect(), Vec::new())).collect();
        let outputs = if width > 1 { outputs } else { Vec::new() };
        let open = outputs.iter().map(|(output, _)| *output).collect();
        Subgoals { points, parts, open, outputs, best: None, found: Vec::new() }
    }

    /// Whether a term does a part that none before it did.
    pub fn note(&mut self, store: &Store, nonterminal: usize, term: TermId) -> bool {
        let Some(points) = &self.points[nonterminal] else { return false };
        let outcomes = &store.terms[term as usize].outcomes;
        let column = points.iter().map(|&point| outcomes[point]).collect_vec();
        let mut is_new = false;
        if let Some(reached) = self.parts.get_mut(&column).filter(|reached| !reached.contains(&nonterminal)) {
            reached.push(nonterminal);
            is_new = true;
        }
        let mut is_best = false;
        if nonterminal == 0 {
            let is_right = |(output, values): &&(usize, Vec<Value>)| {
                column
                    .iter()
                    .zip(values)
                    .all(|(&it, value)| store.values(it).and_then(|it| it.get(*output)) == Some(value))
            };
            let right = self.outputs.iter().filter(is_right).map(|(output, _)| *output).collect_vec();
            is_new |= self.open.extract_if(.., |output| right.contains(output)).count() > 0;
            is_best = right.len() > self.best.map_or(0, |(_, count)| count);
            if is_best {
                self.best = Some((term, right.len()));
            }
        }
        if is_new {
            self.found.push((nonterminal, term));
        }
        is_new || is_best
    }

    /// Each with its nonterminal.
    pub fn terms(&self) -> Vec<(usize, TermId)> {
        self.found.iter().copied().chain(self.best.map(|(term, _)| (0, term))).collect()
    }
}

/// Adds the value of each subexpression, in an order that does not depend on the values.
fn trace(expr: &Expr, inputs: &[Option<Value>], parts: &mut Vec<Option<Value>>) -> Option<Value> {
    if parts.len() >= MOST_PARTS {
        return None;
    }
    let value = match expr {
        Expr::Var(Var::Input(place)) => inputs[*place].clone(),
        Expr::Var(_) => None,
        Expr::Const(value) => Some(value.clone()),
        Expr::App(op, args) => {
            let args = args.iter().map(|arg| trace(arg, inputs, parts)).collect_vec();
            match op.function() {
                Some(function) => trace(&function.body, &args, parts),
                None => args.into_iter().collect::<Option<Vec<_>>>().and_then(|args| op.apply(&args).ok()),
            }
        }
    };
    parts.push(value.clone());
    value
}
