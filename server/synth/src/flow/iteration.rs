//! Loops over a range or a list: the body gets an element in one of its inputs, and the next turn gets what is left.
//! No single change to a plain flow explains anything of those, so the whole schemes are listed.

use itertools::{Itertools, iproduct};
use semlens_language::{Expr, RelationId, Sort, Var};
use semlens_oracle::Halt;

use super::lab::{Lab, PlanSource};
use super::observe::Observed;
use super::plan::Plan;
use super::rank::{ROWS, best_of};
use super::thread::{Key, State, Thread};
use super::threaded::parallel;
use super::wiring::Wiring;
use crate::build::{binary, ring};
use crate::expr::column;
use crate::schedule::Price;
use crate::table::Role;

/// For each plan that is asked for, how many schemes are tried.
const SCHEMES: usize = 24;

pub struct Iterations;

/// A child with one of its relations.
type Unit = (usize, RelationId);

/// What a loop goes through.
#[derive(Clone, Copy, PartialEq)]
enum Over {
    /// A child that is a value, or whose result a literal can stand for.
    Child(usize),
    Input(usize),
}

impl PlanSource for Iterations {
    fn price(&self, lab: &Lab) -> Option<Price> {
        (!lab.is_operator).then_some(Price::Listed)
    }

    fn plans(&self, lab: &Lab, most: usize) -> Result<Vec<Plan>, Halt> {
        let (wiring, plain, examples) = (lab.wiring, parallel(lab.wiring), lab.results(ROWS));
        let observed = lab.observe(&plain, &examples)?;
        let (heads, others): (Vec<Unit>, Vec<Unit>) =
            wiring.sampler.child_runs().into_iter().partition(|it| is_head(wiring, *it));
        // Where all children are expressions, any one may be the body.
        let roles = match others.is_empty() {
            true => heads
                .iter()
                .map(|body| (heads.iter().copied().filter(|it| it != body).collect(), vec![*body]))
                .collect(),
            false => vec![(heads, others)],
        };
        let schemes = roles.iter().map(|(heads, bodies)| Schemes::new(lab, &observed, heads, bodies)).collect_vec();
        // Where a child gives a list, a number is hardly what the loop goes through.
        let has_list = schemes.iter().any(|it| it.values.iter().any(|value| it.is_list(value)));
        let lists = schemes.iter().flat_map(|it| it.all(has_list));
        let ranked = lists.flat_map(|list| list.into_iter().enumerate()).sorted_by_key(|(rank, _)| *rank);
        let plans = ranked.filter_map(|(_, plan)| wiring.in_order(&plan)).unique().take(SCHEMES * most).collect();
        Ok(best_of(lab, &observed, &examples, plans)?.into_iter().map(|(_, plan)| plan).take(most).collect())
    }
}

/// Whether the child can be run once, before the loop, and its result be handed to the next turn as a literal.
fn is_head(wiring: &Wiring, (child, id): Unit) -> bool {
    let is_given = wiring.sources(id, true).iter().all(Option::is_some);
    let carriers =
        wiring.carriers(child).filter(|(own, it)| *own == id && it.literal.is_some() && it.sort != Sort::Bool);
    is_given && carriers.is_some() && !wiring.sampler.pool.has_state(id)
}

/// The schemes with one choice of bodies.
struct Schemes<'a> {
    lab: &'a Lab<'a>,
    observed: &'a Observed<'a>,
    /// The runs of the heads.
    start: Thread<'a>,
    /// What each head gives, and then the children that are values and the inputs.
    values: Vec<(Over, Expr, Sort)>,
    /// The tests, and then the statements.
    bodies: Vec<Unit>,
}

impl<'a> Schemes<'a> {
    fn new(lab: &'a Lab<'a>, observed: &'a Observed<'a>, heads: &[Unit], bodies: &[Unit]) -> Schemes<'a> {
        let (wiring, mut start) = (lab.wiring, Thread::new(lab.wiring));
        let results = heads.iter().filter_map(|&(child, id)| {
            let (first, (_, carriers)) =
                (start.run(id, Expr::Var(Var::Child(child)), &mut State::new()), wiring.carriers(child)?);
            Some((Over::Child(child), column(first + carriers.output), carriers.sort.clone()))
        });
        let given = wiring.given.iter().enumerate().rev().filter_map(|(place, (var, sort))| match *var {
            Var::Child(child) => Some((Over::Child(child), column(place), sort.clone())),
            // A counter that is an input needs no more than one change.
            _ => {
                (ring(sort).is_none() && wiring.has_state()).then(|| (Over::Input(place), column(place), sort.clone()))
            }
        });
        let values = results.chain(given).collect();
        let bodies = bodies.iter().copied().sorted_by_key(|(_, id)| wiring.sampler.pool.has_state(*id)).collect();
        Schemes { lab, observed, start, values, bodies }
    }

    fn is_list(&self, (over, whole, sort): &(Over, Expr, Sort)) -> bool {
        matches!(over, Over::Child(_)) && ring(sort).is_none() && !self.elements(whole, sort).is_empty()
    }

    /// One list for each thing to go through and each input that gets its elements, the likeliest first.
    fn all(&self, only_lists: bool) -> Vec<Vec<Plan>> {
        let keys = self.bodies.iter().flat_map(|(_, id)| self.start.keys(*id)).unique().collect_vec();
        let mut lists = Vec::new();
        for (over, whole, sort) in self.values.iter().filter(|value| !only_lists || self.is_list(value)) {
            for ((element, own), (key, _)) in
                self.elements(whole, sort).into_iter().cartesian_product(&keys).filter(|(a, b)| a.1 == b.1.clone())
            {
                let bound = State::from([(key.clone(), element)]);
                let taken = self.steps(whole, sort).into_iter().filter_map(|rest| {
                    let Over::Input(input) = *over else { return None };
                    Some((bound.clone().into_iter().chain([(Key::Given(input), rest)]).collect(), None))
                });
                // Another head may be what the body's results are folded into.
                let folds = iproduct!(&self.values, &keys).filter(|((other, _, held), (carrier, wanted))| {
                    matches!(other, Over::Child(_)) && other != over && carrier != key && held == wanted && own != *sort
                });
                let folds = folds.map(|((other, held, _), (carrier, _))| {
                    (bound.clone().into_iter().chain([(carrier.clone(), held.clone())]).collect(), Some(*other))
                });
                for (state, folded) in taken.chain([(bound.clone(), None)]).chain(folds) {
                    lists.push(self.loops((*over, whole, sort), key, state, folded));
                }
            }
        }
        lists
    }

    /// The plans in which the bodies start from `state`.
    fn loops(
        &self,
        (over, whole, sort): (Over, &Expr, &Sort),
        key: &Key,
        mut state: State,
        folded: Option<Over>,
    ) -> Vec<Plan> {
        let (wiring, mut thread, element) = (self.lab.wiring, self.start.clone(), state[key].clone());
        let last =
            self.bodies.iter().map(|&(child, id)| thread.run(id, Expr::Var(Var::Child(child)), &mut state)).last();
        let others =
            self.values.iter().filter(|(other, ..)| *other != over && matches!(other, Over::Child(_))).collect_vec();
        let alike = others.iter().filter(|(_, _, own)| own == sort).collect_vec();

        // What is left to go through: a step on, or another head's worth, from this turn or from what the body left.
        let is_counter = element == *whole;
        let froms = [whole].into_iter().chain(is_counter.then(|| &state[key])).dedup();
        let rests = froms.flat_map(|from| {
            let strides = alike
                .iter()
                .filter(|_| others.len() > 1)
                .filter_map(|(_, by, _)| Some(binary(ring(sort)?.add, from, by)));
            self.steps(from, sort).into_iter().chain(strides).collect_vec()
        });
        let mut advances: Vec<(Option<Expr>, bool)> = rests.map(|rest| (Some(rest), false)).collect();
        match over {
            // The next value may be that of another child, on the state that the body left.
            Over::Child(_) => {
                advances.extend(alike.iter().filter(|_| is_counter).filter_map(|(other, ..)| match other {
                    Over::Child(other) if wiring.carriers(*other).is_some() => {
                        Some((Some(Expr::Var(Var::Child(*other))), true))
                    }
                    _ => None,
                }))
            }
            Over::Input(_) => advances.insert(0, (None, false)),
        }
        let plans = iproduct!([true, false], [true, false], advances).map(|(is_frozen, is_local, (rest, is_term))| {
            let (mut thread, mut state, mut children) =
                (thread.clone(), state.clone(), wiring.children(&Expr::Var(Var::Subject)));
            let mut set = |over: Over, value: Expr| match over {
                Over::Child(child) => children[child] = wiring.literal(child, value),
                Over::Input(input) => drop(state.insert(Key::Given(input), value)),
            };
            others.iter().filter(|_| is_frozen && !is_term).for_each(|(other, value, _)| set(*other, value.clone()));
            folded.zip(last).into_iter().for_each(|(folded, result)| set(folded, column(result)));
            match (over, rest) {
                (Over::Child(child), Some(term)) if is_term => children[child] = term,
                (_, rest) => rest.into_iter().for_each(|rest| set(over, rest)),
            }
            state.retain(|own, _| {
                wiring.has_state() && !(own == key && is_local != is_term)
                    || matches!((own, over), (Key::Given(a), Over::Input(b)) if *a == b)
            });
            thread.run(wiring.sampler.id.relation, wiring.rebuilt(children), &mut state);
            thread.plan
        });
        plans.unique().collect()
    }

    fn applied(&self, role: Role, to: &Expr, sort: &Sort) -> Vec<(Expr, Sort)> {
        let solver = self.lab.solver(self.observed, Vec::new(), std::slice::from_ref(sort));
        let unary = solver.operators().iter().filter(|it| it.role == role && it.args == std::slice::from_ref(sort));
        let plain = unary.filter(|it| role == Role::Step || it.cost == 1);
        plain.map(|it| (it.of(std::slice::from_ref(to)), it.result.clone())).collect()
    }

    fn steps(&self, from: &Expr, sort: &Sort) -> Vec<Expr> {
        self.applied(Role::Step, from, sort).into_iter().map(|(step, _)| step).collect()
    }

    /// A counter is its own element, and a container has one at each end.
    fn elements(&self, whole: &Expr, sort: &Sort) -> Vec<(Expr, Sort)> {
        if ring(sort).is_some() {
            return vec![(whole.clone(), sort.clone())];
        }
        let is_length = |part: &Expr| matches!(part, Expr::App(op, _) if op.name().ends_with(".len"));
        let parts = self.applied(Role::Part, whole, sort).into_iter();
        parts.filter(|(part, own)| own != sort && !is_length(part) && !self.steps(whole, sort).is_empty()).collect()
    }
}
