//! Splits a written clause into conjunctions, at each `or`, `ite` and `=>` that holds a premise or a definition.

use semlens_syntax::Span;

use super::limits::{MAX_BRANCHES, MAX_EXPANSION};
use super::schedule::{Scheduled, schedule};
use super::solve::{any_local, as_local, exclude};
use super::{Conjunct, Formula, Local, Premise};
use crate::{Expr, Language, Op, Value, Var};

/// In a draft, locals from here on stand for its premises, so that a premise can be part of an expression.
const FIRST_MARKER: usize = usize::MAX / 2;

/// A checked clause, as it was written.
#[derive(Debug, Default)]
pub(super) struct Draft {
    pub locals: Vec<Local>,
    /// How many of the first locals are outputs.
    pub outputs: usize,
    pub conjuncts: Vec<Conjunct>,
    pub premises: Vec<Premise>,
}

pub(super) enum Unsplit {
    /// A premise stands where it is no part of a Horn clause.
    Premise(Span),
    TooMany,
}

/// One way through a clause.
#[derive(Clone, Default)]
pub(super) struct Branch {
    pub conjuncts: Vec<Conjunct>,
    /// Places in `Draft::premises`.
    pub premises: Vec<usize>,
    /// The conditions under which this way was taken.
    taken: Vec<Expr>,
}

fn has_premise(expr: &Expr) -> bool {
    any_local(expr, &|place| place >= FIRST_MARKER)
}

/// The ways in which a condition can hold, each a test that selects it and what then follows.
pub(super) fn alternatives(condition: &Expr) -> Option<Vec<(Option<Expr>, Expr)>> {
    let Expr::App(op, args) = condition else { return None };
    Some(match (op, &**args) {
        (Op::Or, _) => args.iter().map(|arg| (None, arg.clone())).collect(),
        (Op::Ite, [test, then, otherwise]) => {
            vec![(Some(test.clone()), then.clone()), (Some(test.negated()), otherwise.clone())]
        }
        (Op::Implies, [tests @ .., then]) => {
            let test = if let [only] = tests { only.clone() } else { Expr::app(Op::And, tests.iter().cloned()) };
            vec![(Some(test.clone()), then.clone()), (Some(test.negated()), Expr::Const(Value::Bool(true)))]
        }
        _ => return None,
    })
}

impl Branch {
    fn add(&mut self, expr: &Expr, span: Span) {
        match expr {
            Expr::Const(Value::Bool(true)) => {}
            Expr::App(Op::And, parts) => parts.iter().for_each(|part| self.add(part, span)),
            Expr::App(Op::Eq, sides) if sides.len() > 2 => {
                sides.windows(2).for_each(|pair| self.add(&Expr::app(Op::Eq, pair.iter().cloned()), span));
            }
            Expr::App(Op::Eq, sides) if sides[1] == Expr::Const(Value::Bool(true)) && has_premise(&sides[0]) => {
                self.add(&sides[0], span);
            }
            _ => match as_local(expr).and_then(|place| place.checked_sub(FIRST_MARKER)) {
                Some(premise) => self.premises.push(premise),
                None => self.conjuncts.push(Conjunct { expr: expr.clone(), span }),
            },
        }
    }

    /// The branches that one of the conjuncts splits this one into, but for those that plainly cannot be taken.
    fn split(mut self, place: usize, budget: &mut Budget) -> Result<Vec<Branch>, Unsplit> {
        let after = self.conjuncts.split_off(place + 1);
        let Conjunct { expr, span } = self.conjuncts.remove(place);
        let ways = alternatives(&expr).ok_or(Unsplit::Premise(span))?;
        budget.spend(ways.len())?;
        let mut branches = Vec::new();
        for (test, then) in ways {
            let mut branch = self.clone();
            if let Some(test) = test {
                if has_premise(&test) {
                    return Err(Unsplit::Premise(span));
                } else if self.taken.iter().any(|taken| exclude(taken, &test)) {
                    continue;
                }
                branch.add(&test, span);
                branch.taken.push(test);
            }
            if then != Expr::Const(Value::Bool(false)) {
                branch.add(&then, span);
                branch.conjuncts.extend(after.iter().cloned());
                branches.push(branch);
            }
        }
        Ok(branches)
    }
}

/// Each branch costs as much as the whole clause, so a large clause may have fewer.
struct Budget {
    branches: usize,
    size: usize,
}

impl Budget {
    fn spend(&mut self, ways: usize) -> Result<(), Unsplit> {
        self.branches += ways - 1;
        let is_within = self.branches <= MAX_BRANCHES && self.branches.saturating_mul(self.size) <= MAX_EXPANSION;
        if is_within { Ok(()) } else { Err(Unsplit::TooMany) }
    }
}

impl Draft {
    /// Gives the variable that stands for the premise.
    pub fn add_premise(&mut self, premise: Premise) -> Var {
        self.premises.push(premise);
        Var::Local(FIRST_MARKER + self.premises.len() - 1)
    }

    /// The ways through the clause, split until every premise stands by itself.
    pub fn branches(&self) -> Result<Vec<Branch>, Unsplit> {
        self.branches_within(&mut self.budget())
    }

    fn budget(&self) -> Budget {
        let conjuncts: usize = self.conjuncts.iter().map(|conjunct| conjunct.expr.size()).sum();
        let arguments: usize = self.premises.iter().flat_map(Premise::arguments).map(Expr::size).sum();
        Budget { branches: 1, size: conjuncts + arguments + self.locals.len() }
    }

    fn branches_within(&self, budget: &mut Budget) -> Result<Vec<Branch>, Unsplit> {
        if let Some(nested) = self.premises.iter().find(|premise| premise.arguments().any(has_premise)) {
            return Err(Unsplit::Premise(nested.span));
        }
        let mut whole = Branch::default();
        self.conjuncts.iter().for_each(|conjunct| whole.add(&conjunct.expr, conjunct.span));
        let (mut pending, mut done) = (vec![whole], Vec::new());
        while let Some(mut branch) = pending.pop() {
            match branch.conjuncts.iter().position(|conjunct| has_premise(&conjunct.expr)) {
                Some(place) => pending.extend(branch.split(place, budget)?.into_iter().rev()),
                // It never applies, so it need not say what its outputs are.
                None if branch.conjuncts.iter().any(|conjunct| conjunct.expr == Expr::Const(Value::Bool(false))) => {}
                None => {
                    branch.premises.sort_unstable();
                    branch.premises.dedup();
                    done.push(branch);
                }
            }
        }
        Ok(done)
    }

    /// The ways through the clause, split further where that defines a variable, and each put in order.
    pub fn formulas(&self, language: &Language) -> Result<Vec<Formula>, Unsplit> {
        let mut budget = self.budget();
        let mut pending = self.branches_within(&mut budget)?;
        pending.reverse();
        let mut formulas = Vec::new();
        while let Some(branch) = pending.pop() {
            let premises: Vec<Premise> = branch.premises.iter().map(|&place| self.premises[place].clone()).collect();
            let (clause, undetermined) = match schedule(self, &branch.conjuncts, &premises, language) {
                Scheduled::Runs(clause) => (Some(clause), vec![]),
                Scheduled::Lacks(undetermined) => (None, undetermined),
                Scheduled::SplitAt(place) => {
                    pending.extend(branch.split(place, &mut budget)?.into_iter().rev());
                    continue;
                }
            };
            let (locals, conjuncts) = (self.locals.clone(), branch.conjuncts);
            formulas.push(Formula { locals, conjuncts, premises, undetermined, clause });
        }
        Ok(formulas)
    }
}

impl Premise {
    fn arguments(&self) -> impl Iterator<Item = &Expr> {
        [&self.term].into_iter().chain(&self.inputs).chain(&self.outputs)
    }
}
