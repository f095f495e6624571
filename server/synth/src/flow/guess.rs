//! The plain flows: each run starts from the parent's state, or from the state that an earlier run left.

use std::collections::BTreeMap;

use semlens_language::{Expr, Name, Op, RelationId, Sort, Var};

use super::{Plan, PlannedRun, Wiring, column};
use crate::build::{binary, int};

/// Past this many runs, only the orders from the left and from the right are tried.
const MAX_PERMUTED: usize = 4;

/// Plans, the likelier first in each group.
#[derive(Default)]
pub struct Guesses {
    /// Every child runs on the parent's inputs.
    pub parallel: Plan,
    /// Those that thread the outputs that look like state, and the parallel one.
    pub likely: Vec<Plan>,
    pub loops: Vec<Plan>,
    /// A child runs again, or an output that does not look like state is threaded.
    pub unusual: Vec<Plan>,
}

/// A run, and the earlier run whose state it starts from.
#[derive(Clone)]
struct Link {
    relation: RelationId,
    term: Expr,
    after: Option<usize>,
}

/// A variable of the state: one of the parent's columns, or a child's input that the parent lacks.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Given(usize),
    Own(Name, Sort),
}

#[derive(Clone, Copy)]
struct Style {
    by_name: bool,
    threads_all: bool,
}

impl Guesses {
    pub fn new(wiring: &Wiring) -> Guesses {
        let (sampler, language) = (&wiring.sampler, wiring.sampler.language);
        let units = sampler.subterms().flat_map(|(place, term_type)| {
            let relations = language.relation_ids().filter(move |&id| language.relation(id).term_type == term_type);
            relations.map(move |relation| Link { relation, term: Expr::Var(Var::Child(place)), after: None })
        });
        let units: Vec<Link> = units.collect();
        let forests = forests(&units);
        let extended = |forests: &[Vec<Link>], extra: &[Link]| -> Vec<Vec<Link>> {
            let with = |forest: &Vec<Link>, link: &Link, after| {
                [&forest[..], &[Link { after: Some(after), ..link.clone() }]].concat()
            };
            let after = |back: usize| forests.iter().filter(move |forest| back < forest.len());
            let each = |back| {
                after(back)
                    .flat_map(move |forest| extra.iter().map(move |link| with(forest, link, forest.len() - 1 - back)))
            };
            (0..units.len()).flat_map(each).take(48).collect()
        };
        let again = [Link { relation: sampler.id.relation, term: Expr::Var(Var::Subject), after: None }];
        let countdowns: Vec<Link> = countdowns(wiring).map(|term| Link { term, ..again[0].clone() }).collect();
        let (loops, twice) = (extended(&forests, &again), extended(&forests, &units));

        let mut seen = Vec::new();
        let mut plans = |forests: &[Vec<Link>], by_name, threads_all| -> Vec<Plan> {
            let all = forests.iter().filter_map(|forest| plan(wiring, forest, Style { by_name, threads_all }));
            all.filter(|plan| {
                !seen.contains(plan) && {
                    seen.push(plan.clone());
                    true
                }
            })
            .collect()
        };
        let parallel = plan(wiring, &units, Style { by_name: true, threads_all: false }).unwrap_or_default();
        let (likely, likely_loops) = (plans(&forests, true, false), plans(&loops, true, false));
        let thrice = if units.len() == 1 { extended(&twice, &units) } else { Vec::new() };
        let counted = extended(&forests, &countdowns);
        let unusual = [
            plans(&twice, true, false),
            plans(&forests, true, true),
            plans(&forests, false, false),
            plans(&counted, true, false),
            plans(&twice, true, true),
            plans(&loops, true, true),
            plans(&counted, true, true),
            plans(&thrice, true, true),
        ];
        Guesses { parallel, likely, loops: likely_loops, unusual: unusual.concat() }
    }
}

/// The term itself with an integer child one less, as in "repeat n times".
fn countdowns(wiring: &Wiring) -> impl Iterator<Item = Expr> {
    let production = wiring.sampler.production();
    let counters = production.children.iter().enumerate().filter(|(_, sort)| **sort == Sort::Int);
    counters.map(|(counter, _)| {
        let child = |place| Expr::Var(Var::Child(place));
        let children = (0..production.children.len())
            .map(|place| if place == counter { binary(Op::Sub, &child(place), &int(1)) } else { child(place) });
        Expr::app(Op::Construct(production.name.clone()), children)
    })
}

/// The ways to order the runs and hang each from an earlier one: first a chain from the left, all after the first,
/// a chain from the right, and none after another.
fn forests(units: &[Link]) -> Vec<Vec<Link>> {
    let hang = |order: &[usize], after: &dyn Fn(usize) -> Option<usize>| -> Vec<Link> {
        order.iter().enumerate().map(|(place, &unit)| Link { after: after(place), ..units[unit].clone() }).collect()
    };
    let forward: Vec<usize> = (0..units.len()).collect();
    let backward: Vec<usize> = forward.iter().rev().copied().collect();
    let (chain, fan) = (|place: usize| place.checked_sub(1), |place: usize| (place > 0).then_some(0));
    let mut forests =
        vec![hang(&forward, &chain), hang(&forward, &fan), hang(&backward, &chain), hang(&forward, &|_| None)];
    if units.len() <= MAX_PERMUTED {
        let mut partial: Vec<Vec<(usize, Option<usize>)>> = vec![Vec::new()];
        for place in 0..units.len() {
            let grow = |start: &Vec<(usize, Option<usize>)>| {
                let free = (0..units.len()).filter(|unit| start.iter().all(|(used, _)| used != unit));
                let steps = free.flat_map(|unit| (0..=place).rev().map(move |after| (unit, after.checked_sub(1))));
                // Runs that are listed by what they hang from, and then from the left, spell each forest once.
                let steps = steps
                    .filter(|&(unit, after)| start.last().is_none_or(|&(last, before)| (before, last) < (after, unit)));
                steps.map(|step| [&start[..], &[step]].concat()).collect::<Vec<_>>()
            };
            partial = partial.iter().flat_map(grow).collect();
        }
        forests.extend(
            partial
                .iter()
                .map(|steps| steps.iter().map(|&(unit, after)| Link { after, ..units[unit].clone() }).collect()),
        );
    }
    forests
}

/// `None` where a run only repeats an earlier one, or the whole query.
fn plan(wiring: &Wiring, links: &[Link], style: Style) -> Option<Plan> {
    let (mut plan, mut next_column) = (Plan::default(), wiring.given.len());
    let mut states: Vec<BTreeMap<Key, Expr>> = Vec::new();
    for link in links {
        let relation = wiring.relation(link.relation);
        let sources = wiring.sources(link.relation, style.by_name).into_iter().zip(relation.input_params());
        let keys: Vec<Key> = sources
            .map(|(source, param)| source.map_or_else(|| Key::Own(param.name.clone(), param.sort.clone()), Key::Given))
            .collect();
        let mut state = link.after.map(|run| states[run].clone()).unwrap_or_default();
        let initial = |key: &Key| match key {
            Key::Given(place) => column(*place),
            Key::Own(_, sort) => wiring.zero(sort),
        };
        let inputs: Vec<Expr> =
            keys.iter().map(|key| state.get(key).cloned().unwrap_or_else(|| initial(key))).collect();
        let is_whole_query =
            link.term == Expr::Var(Var::Subject) && inputs.iter().cloned().eq((0..inputs.len()).map(column));
        let run = PlannedRun { relation: link.relation, term: link.term.clone(), inputs };
        if is_whole_query || plan.runs.contains(&run) {
            return None;
        }
        for output in 0..relation.outputs.len() {
            if let Some(update) =
                wiring.update(link.relation, output).filter(|update| update.is_likely || style.threads_all)
            {
                state.insert(keys[update.input].clone(), column(next_column + output));
            }
        }
        next_column += relation.outputs.len();
        plan.runs.push(run);
        states.push(state);
    }
    Some(in_order(wiring, plan))
}

/// The same plan with its runs from left to right, as far as their inputs allow.
fn in_order(wiring: &Wiring, plan: Plan) -> Plan {
    let starts: Vec<usize> = (0..=plan.runs.len()).map(|run| wiring.sorts_before(&plan, run).len()).collect();
    let mut moved: Vec<Option<usize>> =
        (0..starts[plan.runs.len()]).map(|place| (place < starts[0]).then_some(place)).collect();
    let (mut waiting, mut ordered, mut next_column): (Vec<usize>, _, _) =
        ((0..plan.runs.len()).collect(), Plan::default(), starts[0]);
    loop {
        let is_ready = |run: &&usize| {
            plan.runs[**run].inputs.iter().flat_map(super::columns_of).all(|place| moved[place].is_some())
        };
        let first = waiting.iter().filter(is_ready).min_by_key(|&&run| plan.runs[run].child().unwrap_or(usize::MAX));
        let Some(&run) = first else { return ordered };
        let renumber =
            |var| if let Var::Local(place) = var { column(moved[place].unwrap_or(place)) } else { Expr::Var(var) };
        let inputs = plan.runs[run].inputs.iter().map(|input| input.substitute(&renumber)).collect();
        ordered.runs.push(PlannedRun { inputs, ..plan.runs[run].clone() });
        for place in &mut moved[starts[run]..starts[run + 1]] {
            *place = Some(next_column);
            next_column += 1;
        }
        waiting.retain(|&other| other != run);
    }
}
