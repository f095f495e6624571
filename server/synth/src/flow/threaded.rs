//! The plain flows: each run starts from the parent's state, or from the state that an earlier run left.

use itertools::Itertools;
use semlens_language::{Answer, Expr, RelationId, Var};
use semlens_oracle::Halt;

use super::lab::{Lab, PlanSource};
use super::plan::{Plan, PlannedRun};
use super::thread::{STYLES, State, Style, Thread};
use super::wiring::Wiring;
use crate::expr::column;
use crate::schedule::Price;

/// Past this many runs, only the orders from the left and from the right are tried.
const MAX_PERMUTED: usize = 4;

pub enum Threaded {
    /// Each child runs once.
    Once,
    /// And then the term runs again.
    Loops,
    /// Cases fall through, some child runs twice, or an only child three times.
    Repeated,
}

/// A run, and the earlier run whose state it starts from.
#[derive(Clone)]
struct Link {
    relation: RelationId,
    term: Expr,
    after: Option<usize>,
}

impl PlanSource for Threaded {
    fn price(&self, lab: &Lab) -> Option<Price> {
        // A rule that runs its own term can fit what is no loop at all, so without a sign of one it comes later.
        let may_loop = || lab.examples.iter().any(|example| matches!(example.answer, Answer::GaveUp(_)));
        match self {
            Threaded::Once => Some(Price::Usual),
            _ if lab.is_operator => None,
            Threaded::Loops if !lab.wiring.has_state() => None,
            Threaded::Loops if may_loop() => Some(Price::Usual),
            Threaded::Loops | Threaded::Repeated => Some(Price::Listed),
        }
    }

    fn plans(&self, lab: &Lab, most: usize) -> Result<Vec<Plan>, Halt> {
        Ok(if lab.is_operator { vec![parallel(lab.wiring)] } else { self.listed(lab.wiring, most) })
    }
}

impl Threaded {
    pub fn listed(&self, wiring: &Wiring, most: usize) -> Vec<Plan> {
        let units = units(wiring);
        let extended = |forests: &[Vec<Link>], extra: &[Link]| {
            let each = (0..=units.len()).cartesian_product(forests).cartesian_product(extra);
            let with = |((back, forest), link): ((usize, &Vec<Link>), &Link)| {
                let after = forest.len().checked_sub(back + 1)?;
                Some([&forest[..], &[Link { after: Some(after), ..link.clone() }]].concat())
            };
            each.filter_map(with).take(MAX_PERMUTED * most).collect_vec()
        };
        let forests = match self {
            Threaded::Once => forests(&units),
            Threaded::Loops => {
                let again = Link { relation: wiring.sampler.id.relation, term: Expr::Var(Var::Subject), after: None };
                extended(&forests(&units), &[again])
            }
            Threaded::Repeated => {
                let twice = extended(&forests(&units), &units);
                let thrice = if units.len() == 1 { extended(&twice, &units) } else { Vec::new() };
                let falling = Some(falling_through(wiring, &units))
                    .filter(|it| (units.len() + 1..=2 * MAX_PERMUTED).contains(&it.len()));
                [Vec::from_iter(falling), twice, thrice].concat()
            }
        };
        let plans =
            STYLES.iter().cartesian_product(&forests).filter_map(|(style, forest)| plan(wiring, forest, *style));
        // A run of the whole query again is of use only as a start for other plans.
        let is_whole =
            |run: &PlannedRun| run.is_next_turn() && run.inputs.iter().cloned().eq((0..run.inputs.len()).map(column));
        plans.filter(|plan| !plan.runs.iter().any(is_whole)).unique().take(most).collect()
    }
}

/// The plan in which every child runs on the parent's inputs.
pub fn parallel(wiring: &Wiring) -> Plan {
    plan(wiring, &units(wiring), STYLES[0]).unwrap_or_default()
}

/// The plan that then runs the whole query again. It is only a start for other plans.
pub fn again(wiring: &Wiring, plan: &Plan) -> Plan {
    let inputs = (0..wiring.sampler.relation().inputs.len()).map(column).collect();
    plan.with(PlannedRun { relation: wiring.sampler.id.relation, term: Expr::Var(Var::Subject), inputs })
}

fn units(wiring: &Wiring) -> Vec<Link> {
    let link = |(place, relation)| Link { relation, term: Expr::Var(Var::Child(place)), after: None };
    wiring.sampler.child_runs().into_iter().map(link).collect()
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

/// Each statement on the parent's state, and the later ones after it, as when cases fall through.
fn falling_through(wiring: &Wiring, units: &[Link]) -> Vec<Link> {
    let is_statement = |link: &&Link| wiring.sampler.pool.has_state(link.relation);
    let mut links = units.to_vec();
    for first in units.iter().positions(|link| is_statement(&link)) {
        units[first + 1..].iter().filter(is_statement).fold(first, |before, link| {
            links.push(Link { after: Some(before), ..link.clone() });
            links.len() - 1
        });
    }
    links
}

fn plan(wiring: &Wiring, links: &[Link], style: Style) -> Option<Plan> {
    let (mut thread, mut states) = (Thread::new(wiring), Vec::<State>::new());
    thread.style = style;
    for link in links {
        let mut state = link.after.map(|run| states[run].clone()).unwrap_or_default();
        thread.run(link.relation, link.term.clone(), &mut state);
        states.push(state);
    }
    wiring.in_order(&thread.plan)
}
