//! Puts a conjunction in an order in which it can be run.
//!
//! Guards and definitions go as early as they can, so that no premise is run that a guard would have spared.
//! Premises keep their written order, except that one on the whole term, which may never end, goes last.

use std::collections::BTreeSet;

use super::solve::{as_local, definition, equation, for_each_definable, for_each_local, invert, local};
use super::split::{Draft, alternatives};
use super::steps::{finish, undetermined};
use super::{Conjunct, Premise, Undetermined};
use crate::{Clause, Expr, Language, Op, Param, Run, Step, Var};

/// Each round of solving looks at every goal, so a long chain of equations written backwards is left unsolved.
const MAX_SOLVED_GOALS: usize = 2000;

pub(super) enum Scheduled {
    Runs(Clause),
    /// This conjunct must be split into cases first.
    SplitAt(usize),
    Lacks(Vec<Undetermined>),
}

pub(super) fn schedule(draft: &Draft, conjuncts: &[Conjunct], premises: &[Premise], language: &Language) -> Scheduled {
    let mut scheduler =
        Scheduler { language, goals: vec![], locals: vec![], ready: BTreeSet::new(), patterns: vec![], steps: vec![] };
    for local in &draft.locals {
        scheduler.add_local(Param { name: local.name.clone(), sort: local.sort.clone() });
    }
    for place in premises.iter().flat_map(|premise| &premise.outputs).filter_map(as_local) {
        scheduler.locals[place].is_reserved = true;
    }
    conjuncts.iter().for_each(|conjunct| scheduler.add_goal(Task::Condition(conjunct.expr.clone())));
    premises.iter().for_each(|premise| scheduler.add_goal(Task::Premise(premise)));
    scheduler.run();
    while scheduler.loosen() {
        scheduler.run();
    }
    if let Some(place) = (0..conjuncts.len()).find(|&place| scheduler.is_worth_splitting(place)) {
        return Scheduled::SplitAt(place);
    }
    let assumed = scheduler.assume_the_rest(draft.outputs);
    let params = scheduler.locals.into_iter().map(|local| local.param).collect();
    if assumed.is_empty() {
        Scheduled::Runs(finish(params, scheduler.steps, draft.outputs))
    } else {
        Scheduled::Lacks(undetermined(&assumed, params.len(), &scheduler.steps, draft.outputs))
    }
}

struct Scheduler<'a> {
    language: &'a Language,
    goals: Vec<Goal<'a>>,
    locals: Vec<LocalState>,
    /// The goals that may be able to go next, by rank and then by place.
    ready: BTreeSet<(u8, usize)>,
    /// The goals that are equations with a constructor, and may take a value apart.
    patterns: Vec<usize>,
    steps: Vec<Step>,
}

struct Goal<'a> {
    /// `None` once it is done.
    task: Option<Task<'a>>,
    /// The locals that it needs and that had no value when it was added.
    needs: Vec<usize>,
    /// How many of those still have none.
    missing: usize,
}

enum Task<'a> {
    Condition(Expr),
    Premise(&'a Premise),
}

struct LocalState {
    param: Param,
    is_bound: bool,
    /// Whether a premise is to give it its value, so that a condition on it is a test and not a definition.
    is_reserved: bool,
    /// The goals that need it, in order.
    waiting: Vec<usize>,
}

impl<'a> Scheduler<'a> {
    fn add_local(&mut self, param: Param) -> usize {
        self.locals.push(LocalState { param, is_bound: false, is_reserved: false, waiting: vec![] });
        self.locals.len() - 1
    }

    fn add_goal(&mut self, task: Task<'a>) {
        let id = self.goals.len();
        let mut needs = Vec::new();
        let mut need = |place: usize| {
            let local = &mut self.locals[place];
            if !local.is_bound && local.waiting.last() != Some(&id) {
                local.waiting.push(id);
                needs.push(place);
            }
        };
        let task = match task {
            Task::Condition(Expr::App(Op::Eq, sides)) if matches!(&*sides, [a @ Expr::Var(_), b] if a == b) => None,
            Task::Condition(ref expr) => {
                for_each_local(expr, &mut need);
                Some(task)
            }
            Task::Premise(premise) => {
                premise.inputs.iter().chain([&premise.term]).for_each(|arg| for_each_local(arg, &mut need));
                Some(task)
            }
        };
        if let Some(Task::Condition(Expr::App(Op::Eq, sides))) = &task
            && sides.iter().any(|side| matches!(side, Expr::App(Op::Construct(_), _)))
        {
            self.patterns.push(id);
        }
        self.goals.push(Goal { task, missing: needs.len(), needs });
        self.wake(id);
    }

    fn wake(&mut self, id: usize) {
        let rank = match (&self.goals[id].task, self.goals[id].missing) {
            (Some(Task::Condition(_)), 0) => 0,
            (Some(Task::Condition(_)), 1) => 1,
            (Some(Task::Premise(premise)), 0) => 2 + u8::from(premise.term == Expr::Var(Var::Subject)),
            _ => return,
        };
        self.ready.insert((rank, id));
    }

    fn bind(&mut self, place: usize) {
        self.locals[place].is_bound = true;
        for id in std::mem::take(&mut self.locals[place].waiting) {
            self.goals[id].missing -= 1;
            self.wake(id);
        }
    }

    fn run(&mut self) {
        loop {
            // A pattern is a guard too, and takes its turn among them.
            if !self.patterns.is_empty() && self.goals.len() <= MAX_SOLVED_GOALS {
                self.patterns.retain(|&id| self.goals[id].task.is_some());
                let is_next = |id: &usize| self.ready.first().is_none_or(|first| (0, *id) < *first);
                if self.solve_one_of(self.patterns.iter().copied().filter(is_next).collect::<Vec<_>>()) {
                    continue;
                }
            }
            let Some((_, id)) = self.ready.pop_first() else { return };
            match self.goals[id].task.take() {
                Some(Task::Condition(expr)) => self.condition(id, expr),
                Some(Task::Premise(premise)) => self.premise(premise),
                None => {}
            }
        }
    }

    fn condition(&mut self, id: usize, expr: Expr) {
        let Some(&place) = self.goals[id].needs.iter().find(|&&place| !self.locals[place].is_bound) else {
            return self.steps.push(Step::Guard(expr));
        };
        match (!self.locals[place].is_reserved).then(|| definition(&expr, place)).flatten() {
            Some(value) => {
                self.steps.push(Step::Bind(place, value));
                self.bind(place);
            }
            None => self.goals[id].task = Some(Task::Condition(expr)),
        }
    }

    fn premise(&mut self, premise: &Premise) {
        let mut outputs = Vec::new();
        for (arg, param) in premise.outputs.iter().zip(self.language.relation(premise.relation).output_params()) {
            let own = as_local(arg).filter(|&place| !self.locals[place].is_bound);
            let place = own.unwrap_or_else(|| self.add_local(Param { name: "".into(), sort: param.sort.clone() }));
            self.bind(place);
            if own.is_none() {
                self.add_goal(Task::Condition(equation(local(place), arg.clone())));
            }
            outputs.push(place);
        }
        let (relation, term, inputs) = (premise.relation, premise.term.clone(), premise.inputs.clone());
        self.steps.push(Step::Run(Run { relation, term, inputs, outputs }));
    }

    /// When nothing can go next, lets conditions define what premises were to, or else solves equations.
    fn loosen(&mut self) -> bool {
        for place in 0..self.locals.len() {
            if std::mem::take(&mut self.locals[place].is_reserved) {
                self.locals[place].waiting.clone().into_iter().for_each(|id| self.wake(id));
            }
        }
        if !self.ready.is_empty() {
            return true;
        }
        self.goals.len() <= MAX_SOLVED_GOALS && self.solve_one_of(0..self.goals.len())
    }

    /// Replaces the first of these goals that is an equation whose top operator can be undone.
    fn solve_one_of(&mut self, ids: impl IntoIterator<Item = usize>) -> bool {
        let is_open = |place: usize| !self.locals[place].is_bound;
        let inverted = ids.into_iter().find_map(|id| match &self.goals[id].task {
            Some(Task::Condition(expr)) if self.goals[id].missing > 0 => {
                Some((id, invert(expr, &is_open, self.language)?))
            }
            _ => None,
        });
        let Some((id, conditions)) = inverted else { return false };
        self.goals[id].task = None;
        for condition in conditions {
            match condition {
                Expr::App(Op::Is(_), _) => self.steps.push(Step::Guard(condition)),
                _ => self.add_goal(Task::Condition(condition)),
            }
        }
        true
    }

    fn is_worth_splitting(&self, id: usize) -> bool {
        let Some(Task::Condition(expr)) = &self.goals[id].task else { return false };
        let mut defines = false;
        for_each_definable(expr, &mut |place| defines |= !self.locals[place].is_bound);
        defines && alternatives(expr).is_some()
    }

    /// Goes on as if the variables that nothing defines were given, to tell them from those computed from them.
    fn assume_the_rest(&mut self, outputs: usize) -> Vec<usize> {
        let mut is_definable = vec![false; self.locals.len()];
        for goal in &self.goals {
            match &goal.task {
                Some(Task::Condition(expr)) => for_each_definable(expr, &mut |place| is_definable[place] = true),
                Some(Task::Premise(premise)) => {
                    premise.outputs.iter().filter_map(as_local).for_each(|place| is_definable[place] = true);
                }
                None => {}
            }
        }
        let mut order: Vec<usize> = (0..self.locals.len()).collect();
        order.sort_by_key(|&place| (is_definable[place], place < outputs));
        let mut assumed = Vec::new();
        // Running a premise may show that one more variable is needed.
        for &place in order.iter().chain(&order) {
            let local = &self.locals[place];
            if !local.is_bound && (place < outputs || local.waiting.iter().any(|&id| self.goals[id].task.is_some())) {
                assumed.push(place);
                self.bind(place);
                self.run();
            }
        }
        assumed
    }
}
