//! The shape of a rule: which terms it runs, in which order, and the functions that are left to the solver.

use std::ops::Range;
use std::time::Duration;

use semlens_language::{Language, RelationId, RuleId, Sort, Var};

use crate::hints::Hints;

/// Each order takes a process. These are all the orders of three children.
const MAX_ORDERS: usize = 6;
/// How long the likeliest templates have the cores to themselves.
const HEAD_START: Duration = Duration::from_secs(10);

/// What a child may be given as its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    /// The parent's inputs, as in a language without side effects.
    Parent,
    /// Those, and the outputs of the children that ran before it.
    Siblings,
    /// Any expression over them.
    Computed,
}

/// A function for the solver to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hole {
    Input {
        call: usize,
        place: usize,
    },
    /// Whether the term runs again.
    Recurs,
    /// An output, where the term does not run again.
    Base(usize),
    /// An output, where it does.
    Step(usize),
}

/// A premise. The outputs of all calls, in order, are the locals.
pub(crate) struct Call {
    pub relation: RelationId,
    pub term: Var,
    pub inputs: Vec<Sort>,
    pub outputs: Range<usize>,
}

pub(crate) struct Template {
    /// The children, and then the term itself if it recurs.
    pub calls: Vec<Call>,
    /// How many of the calls run children.
    pub children: usize,
    pub flow: Flow,
    pub has_conditionals: bool,
    /// How long to wait before trying this.
    pub delay: Duration,
    pub inputs: Vec<Sort>,
    /// The children that are values, with their places.
    pub values: Vec<(usize, Sort)>,
    pub locals: Vec<Sort>,
    pub outputs: Vec<Sort>,
}

impl Template {
    /// The templates to try side by side. There is at least one.
    pub fn all(language: &Language, id: RuleId, hints: &Hints) -> Vec<Template> {
        let children = child_runs(language, id);
        let flows: &[Flow] = match (hints.is_recursive, hints.is_pure) {
            (true, _) => &[Flow::Siblings],
            (_, true) => &[Flow::Parent],
            _ => &[Flow::Siblings, Flow::Computed],
        };
        let mut templates = Vec::new();
        for &flow in flows {
            for order in orders(&children).iter().take(if flow == Flow::Parent { 1 } else { MAX_ORDERS }) {
                let delay = if flow == Flow::Computed { HEAD_START } else { Duration::ZERO };
                let template = || Template { delay, ..Template::new(language, id, order, flow, hints.is_recursive) };
                if hints.is_arithmetic {
                    templates.push(Template { has_conditionals: false, ..template() });
                    templates.push(Template { delay: HEAD_START, ..template() });
                } else {
                    templates.push(template());
                }
            }
        }
        templates
    }

    pub fn new(language: &Language, id: RuleId, order: &[(RelationId, Var)], flow: Flow, recurs: bool) -> Template {
        let inputs = |id| language.relation(id).input_params().map(|param| param.sort.clone()).collect();
        let outputs = |id| language.relation(id).output_params().map(|param| param.sort.clone());
        let (mut calls, mut locals) = (Vec::new(), Vec::new());
        for (relation, term) in order.iter().copied().chain(recurs.then_some((id.relation, Var::Subject))) {
            let first = locals.len();
            locals.extend(outputs(relation));
            calls.push(Call { relation, term, inputs: inputs(relation), outputs: first..locals.len() });
        }
        let children = language.production(id).children.iter().cloned().enumerate();
        Template {
            calls,
            children: order.len(),
            flow,
            has_conditionals: true,
            delay: Duration::ZERO,
            inputs: inputs(id.relation),
            values: children.filter(|(_, sort)| !matches!(sort, Sort::Term(_))).collect(),
            locals,
            outputs: outputs(id.relation).collect(),
        }
    }

    pub fn is_recursive(&self) -> bool {
        self.calls.len() > self.children
    }

    pub fn input_holes(&self, call: usize) -> impl Iterator<Item = Hole> + use<> {
        (0..self.calls[call].inputs.len()).map(move |place| Hole::Input { call, place })
    }

    /// The holes that these outputs need.
    pub fn holes(&self, outputs: &[usize]) -> Vec<Hole> {
        let mut holes: Vec<Hole> = (0..self.calls.len()).flat_map(|call| self.input_holes(call)).collect();
        holes.extend(outputs.iter().copied().map(Hole::Base));
        if self.is_recursive() {
            holes.push(Hole::Recurs);
            holes.extend(outputs.iter().copied().map(Hole::Step));
        }
        holes
    }

    pub fn sort(&self, hole: Hole) -> &Sort {
        match hole {
            Hole::Input { call, place } => &self.calls[call].inputs[place],
            Hole::Recurs => &Sort::Bool,
            Hole::Base(output) | Hole::Step(output) => &self.outputs[output],
        }
    }

    /// The variables that a hole may use.
    pub fn parameters(&self, hole: Hole) -> Vec<(Var, &Sort)> {
        let calls_seen = match hole {
            Hole::Input { .. } if self.flow == Flow::Parent => 0,
            Hole::Input { call, .. } => call,
            Hole::Recurs | Hole::Base(_) => self.children,
            Hole::Step(_) => self.calls.len(),
        };
        let locals = self.calls[..calls_seen].iter().flat_map(|call| call.outputs.clone());
        let inputs = self.inputs.iter().enumerate().map(|(place, sort)| (Var::Input(place), sort));
        let values = self.values.iter().map(|(place, sort)| (Var::Child(*place), sort));
        locals.map(|local| (Var::Local(local), &self.locals[local])).chain(inputs).chain(values).collect()
    }
}

/// Each child that is a term, under each relation of its term type, from left to right.
pub(crate) fn child_runs(language: &Language, id: RuleId) -> Vec<(RelationId, Var)> {
    let mut runs = Vec::new();
    for (place, sort) in language.production(id).children.iter().enumerate() {
        let Sort::Term(name) = sort else { continue };
        let gives_meaning = |id: &RelationId| language.term_types[language.relation(*id).term_type].name == *name;
        runs.extend(language.relation_ids().filter(gives_meaning).map(|relation| (relation, Var::Child(place))));
    }
    runs
}

/// The first few permutations, beginning with the items as they are.
fn orders<T: Copy>(items: &[T]) -> Vec<Vec<T>> {
    if items.is_empty() {
        return vec![Vec::new()];
    }
    let starting_with = |first: usize| {
        let rest = [&items[..first], &items[first + 1..]].concat();
        orders(&rest).into_iter().map(move |order| [&[items[first]], &order[..]].concat())
    };
    (0..items.len()).flat_map(starting_with).take(MAX_ORDERS).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orders_begin_from_left_to_right_and_are_few() {
        assert_eq!(orders(&[1, 2, 3]), [[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1], [3, 1, 2], [3, 2, 1]]);
        assert_eq!(orders(&[0; 12]).len(), MAX_ORDERS);
    }
}
