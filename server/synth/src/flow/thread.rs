//! Builds a plan run by run, passing a state along.

use std::collections::BTreeMap;

use itertools::Itertools;
use semlens_language::{Expr, Name, RelationId, Sort};

use super::plan::{Plan, PlannedRun};
use super::wiring::Wiring;
use crate::expr::column;

/// A variable of the state: one of the parent's columns, or a child's input that the parent lacks.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    Given(usize),
    Own(Name),
}

/// The variables that no longer have their first value.
pub type State = BTreeMap<Key, Expr>;

/// How outputs are matched with inputs.
#[derive(Clone, Copy)]
pub struct Style {
    by_name: bool,
    /// Whether outputs that do not look like state are threaded too.
    threads_all: bool,
}

/// The likeliest first.
pub const STYLES: [Style; 3] = [
    Style { by_name: true, threads_all: false },
    Style { by_name: true, threads_all: true },
    Style { by_name: false, threads_all: false },
];

#[derive(Clone)]
pub struct Thread<'a> {
    wiring: &'a Wiring<'a>,
    pub style: Style,
    pub plan: Plan,
}

impl<'a> Thread<'a> {
    pub fn new(wiring: &'a Wiring<'a>) -> Thread<'a> {
        Thread { wiring, style: STYLES[0], plan: Plan::default() }
    }

    /// The variable that each input of a relation gets.
    pub fn keys(&self, id: RelationId) -> Vec<(Key, Sort)> {
        let sources =
            self.wiring.sources(id, self.style.by_name).into_iter().zip(self.wiring.relation(id).input_params());
        let own = |param: &semlens_language::Param| Key::Own(format!("{} {}", param.name, param.sort).into());
        sources.map(|(source, param)| (source.map_or_else(|| own(param), Key::Given), param.sort.clone())).collect()
    }

    /// Adds a run on the state, which becomes what that run leaves. Gives the run's first column.
    pub fn run(&mut self, relation: RelationId, term: Expr, state: &mut State) -> usize {
        let (wiring, keys) = (self.wiring, self.keys(relation));
        let first = wiring.ranges(&self.plan).last().map_or(wiring.given.len(), |last| last.end);
        let initial =
            |key: &Key, sort: &Sort| if let Key::Given(place) = key { column(*place) } else { wiring.zero(sort) };
        let inputs = keys.iter().map(|(key, sort)| state.get(key).cloned().unwrap_or_else(|| initial(key, sort)));
        self.plan.runs.push(PlannedRun { relation, term, inputs: inputs.collect_vec() });
        for output in 0..wiring.relation(relation).outputs.len() {
            let update =
                wiring.sampler.pool.update(relation, output).filter(|it| it.is_likely || self.style.threads_all);
            state.extend(update.map(|update| (keys[update.input].0.clone(), column(first + output))));
        }
        first
    }
}
