//! What the cases ask of a term.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Env, Expr, Language, Node, Op, Value, Var};

use super::Case;
use super::points::Point;
use super::store::{CUT_SHORT, Outcome, Store};
use crate::constraint::Subject;
use crate::expr::{conjuncts, specialize};

/// How many rules a run may apply in a case that has several.
const FUEL: usize = 2000;

/// A case that is about one run.
pub struct Example<'a> {
    pub case: &'a Case<'a>,
    /// A point of the start.
    pub point: usize,
    /// Over whether the run has a result, and its outputs.
    claim: Expr,
}

pub struct Target<'a> {
    pub roots: Vec<Point>,
    pub examples: Vec<Example<'a>>,
    /// The other cases, which take a whole term to try.
    others: Vec<&'a Case<'a>>,
    goal: usize,
}

impl<'a> Target<'a> {
    pub fn new(goal: usize, cases: &'a [Case<'a>]) -> Target<'a> {
        let mut target = Target { roots: Vec::new(), examples: Vec::new(), others: Vec::new(), goal };
        let mut places = FxHashMap::default();
        for case in cases {
            let env = Env { inputs: &case.values, ..Env::default() };
            let calls = case.constraint.calls.iter().filter(|call| call.subject == Subject::Goal(goal));
            let points = calls.filter_map(|call| {
                let inputs = call.inputs.iter().map(|input| input.eval(&env).ok()).collect::<Option<Arc<_>>>()?;
                Some(*places.entry((call.relation, inputs)).or_insert_with_key(|point: &Point| {
                    target.roots.push(point.clone());
                    target.roots.len() - 1
                }))
            });
            match points.collect_vec()[..] {
                [point] if case.constraint.calls.len() == 1 => {
                    let known = |var| match var {
                        Var::Input(place) => Expr::Const(case.values[place].clone()),
                        _ => Expr::Var(var),
                    };
                    target.examples.push(Example { case, point, claim: specialize(&case.constraint.claim, &known) });
                }
                _ => target.others.push(case),
            }
        }
        target
    }

    /// Whether a term's outcomes on the roots tell all.
    pub fn is_pointwise(&self) -> bool {
        self.others.is_empty()
    }

    pub fn others_accept(&self, language: &Language, term: &Node) -> bool {
        self.others.iter().all(|case| {
            let trial = case.constraint.with_term(self.goal, term).try_on(language, case.values.clone(), FUEL);
            trial.holds == Some(true) && trial.is_definite()
        })
    }
}

impl Example<'_> {
    pub fn accepts(&self, store: &mut Store, outcome: Outcome) -> bool {
        if outcome == CUT_SHORT {
            return false;
        }
        let outputs = store.values(outcome);
        let mut locals = vec![Value::Bool(outputs.is_some())];
        locals.extend_from_slice(outputs.unwrap_or_default());
        let holds = self.claim.holds(&Env { locals: &locals, ..Env::default() });
        store.is_exact &= holds.is_ok();
        holds == Ok(true)
    }

    /// The value that an output must have, if the case says so outright.
    pub fn expected(&self, output: usize) -> Option<&Value> {
        conjuncts(&self.claim).into_iter().find_map(|part| match part {
            Expr::App(Op::Eq, sides) => match &sides[..] {
                [Expr::Var(var), Expr::Const(value)] | [Expr::Const(value), Expr::Var(var)] => {
                    (*var == Var::Local(1 + output)).then_some(value)
                }
                _ => None,
            },
            _ => None,
        })
    }
}
