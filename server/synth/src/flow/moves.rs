//! The plans that differ from one plan in one thing: an input of a run, a child of the next turn, or one more run.

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort, Value, Var};

use super::lab::Lab;
use super::observe::Observed;
use super::plan::{Plan, PlannedRun};
use crate::expr::{any, column, columns_of};
use crate::order::Order;
use crate::solver::Solver;
use crate::table::{Operator, Role};

/// How many expressions are tried in each place of a constructor, and beside the usual value under an operator.
const ARGUMENTS: usize = 4;
/// The most values that are tried for one input.
const OPTIONS: usize = 64;

/// What the next turn is given.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Input(usize),
    Child(usize),
}

pub struct Moves<'a> {
    lab: &'a Lab<'a>,
    observed: &'a Observed<'a>,
    solver: Solver<'a>,
}

impl<'a> Moves<'a> {
    pub fn new(lab: &'a Lab<'a>, observed: &'a Observed<'a>) -> Moves<'a> {
        let inputs = observed.plan.runs.iter().flat_map(|run| lab.wiring.relation(run.relation).input_params());
        let sorts = inputs.map(|param| param.sort.clone()).collect_vec();
        // The latest results are the likeliest to be passed on.
        Moves { lab, observed, solver: lab.solver(observed, observed.columns((0..observed.width).rev()), &sorts) }
    }

    /// The likeliest first: the first move of each place, then the second of each, and so on.
    pub fn all(&self) -> Vec<Plan> {
        let (plan, mut lists) = (self.observed.plan, vec![self.held_terms()]);
        for (run, planned) in plan.runs.iter().enumerate() {
            for (input, param) in self.lab.wiring.relation(planned.relation).input_params().enumerate() {
                // A counter may go on from where this turn began, whatever the body did to it.
                let counted = if planned.is_next_turn() { self.steps(&column(input), &param.sort) } else { Vec::new() };
                let options = self.options(run, &planned.inputs[input], &param.sort).into_iter().interleave(counted);
                let words = |option: &Expr| self.observed.table.eval(option).map(|term| term.words);
                let usual = words(&planned.inputs[input]);
                let options = options.take(OPTIONS).map(|it| (words(&it), it)).filter(|(own, _)| *own != usual);
                let options = options.unique_by(|(own, _)| own.clone()).map(|(_, option)| option);
                lists.push(options.flat_map(|option| self.with_input(run, input, &option)).collect());
            }
            for child in (0..self.lab.wiring.sampler.production().children.len()).filter(|_| planned.is_next_turn()) {
                lists.push(
                    self.children(run, child, false)
                        .into_iter()
                        .map(|new| self.with_child(plan, run, child, new))
                        .collect(),
                );
            }
        }
        let ranked = lists.into_iter().flat_map(|list| list.into_iter().enumerate()).ordered_by(|(rank, _)| *rank);
        ranked.filter_map(|(_, plan)| self.lab.wiring.in_order(&plan)).unique().collect()
    }

    /// The next turn with one of its inputs or children a step further, and then with one more change.
    pub fn descents(&self) -> Vec<Plan> {
        let (plan, sampler) = (self.observed.plan, &self.lab.wiring.sampler);
        let Some(run) = plan.next_turn() else { return Vec::new() };
        let (relation, children) = (sampler.relation(), 0..sampler.production().children.len());
        // Where children are run, a change to an input that is no state would reach the parent through them alone.
        let is_seen = |input: &usize| {
            self.lab.live.is_none_or(|live| live.contains(input))
                && (plan.runs.len() == 1 || self.lab.wiring.has_state() && !self.lab.is_operator)
        };
        let inputs = relation.input_params().enumerate().filter(|(input, _)| is_seen(input));
        let inputs =
            inputs.map(|(input, param)| (Place::Input(input), self.steps(&plan.runs[run].inputs[input], &param.sort)));
        let steps = children.clone().map(|child| (Place::Child(child), self.children(run, child, true))).chain(inputs);
        // Counting through a word would take too many turns for any rule.
        let is_short = |new: &Expr| !any(new, &|it| matches!(it, Expr::App(Op::BvSub | Op::BvAdd | Op::Not, _)));
        let steps = steps.flat_map(|(place, all)| {
            all.into_iter().filter(is_short).enumerate().map(move |(rank, new)| (rank, place, new))
        });
        let is_count = |new: &Expr| {
            any(
                new,
                &|it| matches!(it, Expr::App(Op::Sub | Op::Add, args) if args[1].vars().is_empty() && args[0].size() == 1),
            )
        };
        let steps = steps.ordered_by(|(rank, _, new)| (*rank, is_count(new))).collect_vec();
        let apply = |mut plan: Plan, place: Place, new: &Expr| match place {
            Place::Child(child) => self.with_child(&plan, run, child, new.clone()),
            Place::Input(input) => {
                plan.runs[run].inputs[input] = new.clone();
                plan
            }
        };
        // Another operand takes a step too, or carries a result along.
        let carried =
            children.filter_map(|child| Some((0, Place::Child(child), self.carried(run, child)?))).collect_vec();
        let plans = steps.iter().flat_map(|(rank, place, new)| {
            let once = apply(plan.clone(), *place, new);
            let others = carried.iter().chain(&steps).filter(|(own, other, _)| *rank + own == 0 && other != place);
            let twice = others.map(|(_, other, new)| apply(once.clone(), *other, new)).collect_vec();
            [once].into_iter().chain(twice)
        });
        plans.filter_map(|plan| self.lab.wiring.in_order(&plan)).unique().collect()
    }

    /// A literal, for a child that some other run takes its input from, with the result of that run.
    fn carried(&self, run: usize, child: usize) -> Option<Expr> {
        let (sampler, plan) = (&self.lab.wiring.sampler, self.observed.plan);
        let (_, term_type) = sampler.subterms().find(|(place, _)| *place == child)?;
        let (carriers, own) =
            (&sampler.pool.carriers[term_type].as_ref()?.1, plan.runs.iter().position(|it| it.child() == Some(child))?);
        let users = (0..run).filter(|&other| other != own && self.observed.runs[other].needs.contains(&own));
        let results = self.observed.columns(users.flat_map(|user| self.observed.runs[user].columns.clone()));
        Some(carriers.literal.as_ref()?.around(&results.iter().find(|result| result.sort == carriers.sort)?.expr))
    }

    /// The columns and their parts that a run can be given without needing itself.
    fn atoms(&self, run: usize, sort: &Sort) -> Vec<Expr> {
        let is_free = |expr: &Expr| {
            columns_of(expr).filter_map(|place| self.observed.owner(place)).all(|owner| {
                !self.observed.runs[owner].needs.contains(&run) && !self.observed.plan.runs[owner].is_next_turn()
            })
        };
        let atoms = self.solver.atoms_of(sort).map(|atom| self.observed.table.spelled_out(&atom.expr)).filter(is_free);
        // Another variable of the state is the least likely, and a whole result the most.
        let is_state = |expr: &Expr| match expr {
            Expr::Var(Var::Local(place)) => match self.observed.owner(*place) {
                Some(owner) => self
                    .lab
                    .wiring
                    .sampler
                    .pool
                    .variable(self.observed.plan.runs[owner].relation, place - self.observed.runs[owner].columns.start)
                    .is_some(),
                None => matches!(self.lab.wiring.given[*place].0, Var::Input(_)),
            },
            _ => false,
        };
        atoms.ordered_by(|expr| expr.size() + 2 * usize::from(is_state(expr))).collect()
    }

    fn operators(&self, role: Role, sort: &Sort) -> impl Iterator<Item = &Operator> {
        self.solver.operators().iter().map(|it| &**it).filter(move |it| it.role == role && it.result == *sort)
    }

    fn steps(&self, from: &Expr, sort: &Sort) -> Vec<Expr> {
        self.operators(Role::Step, sort).map(|step| step.of(std::slice::from_ref(from))).collect()
    }

    /// What a run may be given in the place of `usual`.
    fn options(&self, run: usize, usual: &Expr, sort: &Sort) -> Vec<Expr> {
        let atoms = self.atoms(run, sort);
        let constants = self
            .solver
            .constants()
            .iter()
            .filter(|(it, cost)| it.sort == *sort && *cost == 1)
            .map(|(it, _)| it.expr.clone());
        let constants = constants.collect_vec();
        let built = self.operators(Role::Build, sort).flat_map(|build| {
            let choices = |own: &Sort| {
                let atoms = self.atoms(run, own).into_iter().take(ARGUMENTS).collect_vec();
                let stepped = atoms.iter().flat_map(|atom| self.steps(atom, own).into_iter().take(1)).collect_vec();
                let zero = self.lab.wiring.zero(own);
                let others = if own == sort {
                    vec![usual.clone()].into_iter().chain(atoms).collect_vec()
                } else {
                    [atoms, stepped, vec![zero]].concat()
                };
                others.into_iter().unique().enumerate().collect_vec()
            };
            let tuples = build.args.iter().map(choices).multi_cartesian_product();
            tuples.map(|tuple| {
                (
                    tuple.iter().map(|(rank, _)| rank).sum::<usize>(),
                    build.of(&tuple.into_iter().map(|(_, it)| it).collect_vec()),
                )
            })
        });
        let built = built.ordered_by(|(rank, _)| *rank).map(|(_, expr)| expr);
        let computed =
            self.operators(Role::Plain, sort).filter(|it| it.cost == 1 && it.args.iter().all(|own| own == sort));
        let beside =
            atoms.iter().filter(|atom| *atom != usual).take(ARGUMENTS / 2).chain(constants.last()).collect_vec();
        let computed = computed.flat_map(|operator| match operator.args.len() {
            1 => vec![operator.of(std::slice::from_ref(usual))],
            2 => beside.iter().map(|&other| operator.of(&[usual.clone(), other.clone()])).collect(),
            _ => Vec::new(),
        });
        let near = atoms.iter().cloned().interleave(self.steps(usual, sort)).interleave(built);
        near.chain(constants.iter().cloned()).chain(computed).filter(|option| option != usual).unique().collect()
    }

    /// The plan with the input changed in every run that has it, as an assignment does, and then in this run alone.
    fn with_input(&self, run: usize, input: usize, new: &Expr) -> [Plan; 2] {
        let (mut everywhere, mut alone) = (self.observed.plan.clone(), self.observed.plan.clone());
        let old = std::mem::replace(&mut alone.runs[run].inputs[input], new.clone());
        let sources = columns_of(new)
            .filter_map(|place| self.observed.owner(place))
            .flat_map(|owner| &self.observed.runs[owner].needs)
            .collect_vec();
        for (other, planned) in everywhere.runs.iter_mut().enumerate().filter(|(other, _)| !sources.contains(&other)) {
            for (place, own) in planned.inputs.iter_mut().enumerate() {
                if (other, place) == (run, input) || *own == old && !matches!(old, Expr::Const(_)) {
                    *own = new.clone();
                }
            }
        }
        [everywhere, alone]
    }

    /// What the next turn may have as a child: a value one step further or, unless `only_steps`, another value or child.
    fn children(&self, run: usize, child: usize, only_steps: bool) -> Vec<Expr> {
        let (wiring, sampler) = (self.lab.wiring, &self.lab.wiring.sampler);
        let sorts = &sampler.production().children;
        let values = |own: Option<Expr>, sort: &Sort| {
            let steps = own.iter().flat_map(|own| self.steps(own, sort)).collect_vec();
            if only_steps {
                steps
            } else {
                steps.into_iter().chain(own).interleave(self.atoms(run, sort).into_iter().take(ARGUMENTS)).collect()
            }
        };
        let Some((_, term_type)) = sampler.subterms().find(|(place, _)| *place == child) else {
            return values(Some(wiring.children(&Expr::Var(Var::Subject))[child].clone()), &sorts[child]);
        };
        let siblings = sorts
            .iter()
            .positions(|sort| *sort == sorts[child] && !only_steps)
            .map(|place| Expr::Var(Var::Child(place)));
        let literals = sampler.pool.carriers[term_type].as_ref().and_then(|(relation, carriers)| {
            let own =
                self.observed.plan.runs.iter().position(|it| it.child() == Some(child) && it.relation == *relation);
            let own = own.map(|own| column(self.observed.runs[own].columns.start + carriers.output));
            let literal = carriers.literal.as_ref()?;
            Some(values(own, &carriers.sort).iter().map(|value| literal.around(value)).collect_vec())
        });
        // A statement that has been run is replaced by one that does nothing.
        let idle =
            sampler.pool.stocks[term_type].leaves.iter().filter(|leaf| leaf.fields().is_empty() && !only_steps).take(1);
        siblings
            .interleave(literals.unwrap_or_default())
            .chain(idle.map(|leaf| Expr::Const(Value::Node(leaf.clone()))))
            .collect()
    }

    fn with_child(&self, plan: &Plan, run: usize, child: usize, new: Expr) -> Plan {
        let (mut plan, wiring) = (plan.clone(), self.lab.wiring);
        let mut children = wiring.children(&plan.runs[run].term);
        children[child] = new;
        plan.runs[run].term = wiring.rebuilt(children);
        plan
    }

    /// One more run, of a term that a value holds, on each of the first inputs that it may be given.
    fn held_terms(&self) -> Vec<Plan> {
        let (wiring, plan, mut plans) = (self.lab.wiring, self.observed.plan, Vec::new());
        if plan.runs.iter().any(|run| run.child().is_none() && !run.is_next_turn()) {
            return plans;
        }
        for id in wiring.sampler.language.relation_ids() {
            let relation = wiring.relation(id);
            let is_held = |expr: &Expr| !matches!(expr, Expr::Var(_));
            let usual = wiring.sources(id, true).into_iter().zip(relation.input_params());
            let usual =
                usual.map(|(source, param)| source.map_or_else(|| wiring.zero(&param.sort), column)).collect_vec();
            let terms =
                self.atoms(plan.runs.len(), &relation.params[relation.subject].sort).into_iter().filter(is_held);
            plans.extend(
                terms.take(ARGUMENTS).map(|term| plan.with(PlannedRun { relation: id, term, inputs: usual.clone() })),
            );
        }
        plans
    }
}
