//! Takes a goal through the list of techniques, and keeps the cheapest expression.

use std::cell::{Cell, RefCell};
use std::ops::Deref;

use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Sort, Value};
use semlens_oracle::Stop;

use super::blocks::Blocks;
use crate::expr::any;
use crate::library::Toolbox;
use crate::schedule::{Budget, Effort};
use crate::table::{Goal, Rows, Table, Term};

/// The most work that one technique spends on bettering an expression. What is left may be needed around it.
const POLISH: usize = 400_000;

/// One way to find an expression.
pub trait Technique: Sync {
    fn applies(&self, solver: &Solver, goal: &Goal, scope: Scope) -> bool;

    /// An expression that meets the goal. One that costs more than `scope.limit` is of no use.
    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term>;
}

/// A technique's place in the list.
pub struct Listed {
    pub name: &'static str,
    pub technique: &'static dyn Technique,
    /// It is skipped if an expression of this cost is at hand: it would hardly find a cheaper one.
    pub unless: usize,
    /// A technique that goes straight for one shape has this fraction of a fit's budget for itself: no more, since it
    /// mostly fails, and no less, whatever the searches before it have used.
    pub share: Option<usize>,
}

/// What is asked for one goal or subgoal.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub effort: Effort,
    /// The most that the expression may cost.
    pub limit: usize,
    /// Whether it may be a conditional.
    pub has_cases: bool,
    /// How much deeper subgoals may nest.
    pub depth: usize,
}

impl Scope {
    pub fn new(effort: Effort) -> Scope {
        Scope { effort, limit: usize::MAX, has_cases: true, depth: effort.budget().depth }
    }

    pub fn budget(self) -> &'static Budget {
        self.effort.budget()
    }

    /// For a subgoal.
    pub fn inner(self) -> Scope {
        Scope { depth: self.depth.saturating_sub(1), ..self }
    }

    pub fn light(self) -> Scope {
        Scope { effort: Effort::Light, ..self }
    }

    pub fn without_cases(self) -> Scope {
        Scope { has_cases: false, ..self }
    }

    pub fn within(self, limit: usize) -> Scope {
        Scope { limit: self.limit.min(limit), ..self }
    }
}

/// What all searches of one fit share.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub toolbox: &'a Toolbox<'a>,
    pub techniques: &'static [Listed],
    pub effort: Effort,
    /// The reading of the table's meter at which the fit gives up.
    pub deadline: usize,
    pub stop: &'a Stop,
}

/// A term, with the technique that found it.
type Credited = (Term, &'static str);

/// Searches over some of a table's columns. Once stopped, it finds less; the caller must look at the `Stop`.
pub struct Solver<'a> {
    context: Context<'a>,
    /// The deadline of the technique at work.
    deadline: Cell<usize>,
    blocks: Blocks<'a>,
    /// The best that was found for each goal that had no limit on its cost. Techniques pose many subgoals twice.
    known: RefCell<FxHashMap<(u64, Effort, bool), Option<Credited>>>,
}

impl<'a> Deref for Solver<'a> {
    type Target = Blocks<'a>;

    fn deref(&self) -> &Blocks<'a> {
        &self.blocks
    }
}

impl<'a> Solver<'a> {
    /// Earlier columns are preferred. `sorts` are those of the goals.
    pub fn new(context: Context<'a>, table: &'a Table<'a>, columns: Vec<Term>, sorts: &[Sort]) -> Solver<'a> {
        let blocks = Blocks::new(table, context.toolbox, context.effort, context.stop, columns, sorts);
        Solver { context, deadline: context.deadline.into(), blocks, known: RefCell::default() }
    }

    /// A solver over other columns of the same table, which may be abbreviations.
    pub fn over(&self, columns: Vec<Term>, goal: &Goal) -> Solver<'a> {
        Solver::new(self.context(), self.table, columns, std::slice::from_ref(&goal.sort))
    }

    pub fn context(&self) -> Context<'a> {
        Context { deadline: self.deadline.get(), ..self.context }
    }

    pub fn is_spent(&self) -> bool {
        self.table.meter.spent() >= self.deadline.get() || self.context.stop.check().is_err()
    }

    pub fn solve(&self, goal: &Goal, scope: Scope) -> Option<Term> {
        Some(self.solve_named(goal, scope)?.0)
    }

    /// The expression, with the name of the technique that found it.
    pub fn solve_named(&self, goal: &Goal, scope: Scope) -> Option<(Term, &'static str)> {
        let wanted: Vec<_> = goal.rows.iter().map(|row| goal.words[row]).collect();
        let key = (crate::random::hash((&goal.sort, &goal.rows, wanted)), scope.effort, scope.has_cases);
        if let Some(known) = self.known.borrow().get(&key) {
            return known.clone().filter(|(term, _)| term.cost() <= scope.limit);
        }
        let mut best: Option<(Term, &'static str)> = None;
        for (place, listed) in self.context.techniques.iter().enumerate() {
            let cost = best.as_ref().map(|(term, _)| term.cost() + handicap(term));
            let scope = scope.within(cost.map_or(usize::MAX, |cost| cost - 1));
            let (shared, budget, before) =
                (self.deadline.get(), self.context.effort.budget(), self.table.meter.spent());
            // Deeper subgoals are too many for each to have shares of its own.
            let is_near_top = scope.depth + 1 >= budget.depth && scope.effort == self.context.effort;
            let share = listed.share.filter(|_| is_near_top).map(|share| budget.fit / share);
            let own = share.map_or(shared, |share| before + share);
            self.deadline.set(if best.is_some() { own.min(before + POLISH) } else { own });
            // The first technique only looks for a column, which is worth doing when all work is spent.
            let is_due = place == 0 || scope.depth > 0 && !self.is_spent();
            if is_due && scope.limit >= listed.unless && listed.technique.applies(self, goal, scope) {
                let found = listed.technique.find(self, goal, scope).filter(|term| term.cost() <= scope.limit);
                debug_assert!(found.iter().all(|term| goal.is_met_by(term)), "{} misses its goal", listed.name);
                let is_better = |term: &Term| cost.is_none_or(|cost| term.cost() + handicap(term) < cost);
                best = found.filter(is_better).map(|term| (term, listed.name)).or(best);
            }
            if best.as_ref().is_some_and(|(term, _)| is_choice_of_constants(&term.expr)) {
                self.deadline.set(shared);
                break;
            }
            self.deadline.set(shared + share.map_or(0, |share| share.min(self.table.meter.spent() - before)));
        }
        if scope.limit == usize::MAX && scope.depth > 1 || best.is_some() {
            self.known.borrow_mut().insert(key, best.clone());
        }
        best
    }

    /// A condition that holds on `yes` and not on `no`.
    pub fn separate(&self, yes: &Rows, no: &Rows, scope: Scope) -> Option<Term> {
        let scope = Scope { depth: scope.depth.max(2), ..scope.within(scope.budget().condition) };
        if yes.is_empty() || no.is_empty() {
            return Some(self.table.constant(Value::Bool(no.is_empty()), Sort::Bool));
        }
        self.solve(&Goal::test(yes, no, self.table.rows), scope)
    }

    /// The expression as a term, if it meets the goal.
    pub fn meeting(&self, goal: &Goal, expr: &Expr) -> Option<Term> {
        self.table.meeting(goal, expr)
    }
}

/// An equation with signs and magnitudes in it often mimics two plain tests, which may then cost this much more.
fn handicap(term: &Term) -> usize {
    const MIMICRY: usize = 4;
    let is_signed = |part: &Expr| matches!(part, Expr::App(Op::Abs | Op::Neg, _));
    if term.sort == Sort::Bool && any(&term.expr, &is_signed) { MIMICRY } else { 0 }
}

/// Anything shorter would be a trick.
fn is_choice_of_constants(expr: &Expr) -> bool {
    matches!(expr, Expr::App(Op::Ite, args) if args[1..].iter().all(|arm| matches!(arm, Expr::Const(_))))
}

/// The first of the cheapest terms.
pub fn cheapest(terms: impl IntoIterator<Item = Term>) -> Option<Term> {
    terms.into_iter().min_by_key(Term::cost)
}
