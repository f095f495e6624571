//! The order in which Boolean outputs are solved, and which of them build on which.

use semlens_language::{Expr, Op};

use super::outputs::Search;
use crate::flow::column;
use crate::sample::density;
use crate::solve::{Goal, Limit, Term};

/// More Boolean outputs than this are first tried with short conjunctions only.
const FEW_BOOLEANS: usize = 10;

impl Search<'_> {
    pub(super) fn booleans(&mut self, persists: bool) {
        let effort = self.context.effort;
        let is_dense = density(self.wiring.sampler.relation()).is_some() || self.wiring.sampler.has_habitats();
        for output in
            self.open(true).into_iter().filter(|_| !is_dense && !self.found.binds.is_empty()).collect::<Vec<_>>()
        {
            // Where the other outputs choose between states, a flag likely does too.
            let is_state = |term: &Term| matches!(term.expr, Expr::Var(_));
            if let Some(term) =
                self.by_known_test(&self.observed.goals[output], &|side| self.column_for(output, side).filter(is_state))
            {
                self.accept(output, term);
            }
        }
        let cost = if is_dense { effort.pick(64, 128, 256) } else { effort.pick(14, 32, 72) };
        let count = self.open(true).len();
        if is_dense && count >= 3 {
            self.booleans_from_the_last(Limit { cost, allows_long: count <= FEW_BOOLEANS });
        }
        if self.open(true).len() <= FEW_BOOLEANS || !persists {
            self.booleans_up_to(Limit { cost, allows_long: true }, is_dense);
        }
    }

    /// A formula over the children. Inputs are brought in where those do not suffice, or where they halve it.
    fn plain(&self, goal: &Goal, limit: Limit) -> Option<Term> {
        let narrow = self.children.as_ref().and_then(|solver| solver.test(goal, limit));
        let cost = narrow.as_ref().map_or(limit.cost, |term| term.expr.size() / 2);
        let wants_inputs = cost >= 3 && (limit.allows_long || self.children.is_none());
        wants_inputs.then(|| self.all.test(goal, Limit { cost, ..limit })).flatten().or(narrow)
    }

    /// Solves many Boolean outputs in one pass, each from those declared after it, as a recurrence over a table does.
    /// Drawing on both sides gives mixtures of two recurrences, which fit all but the rarest cases.
    fn booleans_from_the_last(&mut self, limit: Limit) {
        for output in self.open(true).into_iter().rev() {
            let goal = &self.observed.goals[output];
            let plain = self.plain(goal, limit);
            let cost = plain.as_ref().map_or(limit.cost, |term| term.expr.size() - 1);
            let solver = if cost > 4 { self.with_solved(self.children.is_none()) } else { None };
            let built = solver.and_then(|solver| solver.test(goal, Limit { cost, ..limit }));
            if let Some(term) = built.map(|term| self.widened(goal, term)).or(plain) {
                self.accept(output, term);
            }
        }
    }

    /// Where a solved output is one column or else more, a recurrence names the output. The examples seldom tell.
    fn widened(&self, goal: &Goal, term: Term) -> Term {
        self.found.binds.iter().fold(term, |term, (&place, bound)| {
            let Expr::App(Op::Or, parts) = bound else { return term };
            let widen = |var| if parts.contains(&Expr::Var(var)) { column(place) } else { Expr::Var(var) };
            let wider = Some(term.expr.substitute(&widen)).filter(|wider| *wider != term.expr);
            wider.and_then(|wider| self.context.table.meeting(goal, &wider)).unwrap_or(term)
        })
    }

    /// Solves the Boolean outputs, the smallest first, so that the larger can be built from them.
    fn booleans_up_to(&mut self, most: Limit, is_dense: bool) {
        let mut limit = Limit { cost: most.cost.min(if self.open(true).len() > 1 { 5 } else { 10 }), ..most };
        let is_matrix = density(self.wiring.sampler.relation()).is_some();
        while !self.open(true).is_empty() && self.context.stop.check().is_ok() {
            for output in self.open(true) {
                if let Some(term) = self.plain(&self.observed.goals[output], limit) {
                    self.accept(output, term);
                }
            }
            while self.booleans_from_solved(limit, !is_dense) {}
            for output in self.open(true).into_iter().filter(|_| limit.cost >= 9 && !is_matrix).collect::<Vec<_>>() {
                if let Some(term) = self.all.by_switch(&self.observed.goals[output]) {
                    self.accept(output, term);
                }
            }
            if limit.cost >= most.cost {
                break;
            }
            limit.cost = most.cost.min(limit.cost + (limit.cost / 3).max(4));
        }
    }

    fn booleans_from_solved(&mut self, limit: Limit, with_inputs: bool) -> bool {
        let open = self.open(true);
        let Some(solver) = self.with_solved(with_inputs).filter(|_| !open.is_empty()) else { return false };
        let solved: Vec<_> = open
            .into_iter()
            .filter_map(|output| Some((output, solver.test(&self.observed.goals[output], limit)?)))
            .collect();
        let any = !solved.is_empty();
        solved.into_iter().for_each(|(output, term)| self.accept(output, term));
        any
    }
}
