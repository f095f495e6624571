//! The smallest decision tree whose tests are what the children signal, and whose leaves only copy. Most control
//! constructs are one: on a truth value or a status, and perhaps on one comparison.

use std::cmp::Reverse;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Sort};

use super::copies::{Copies, Leaf};
use super::problem::Problem;
use crate::build::{connect, not};
use crate::expr::cost;
use crate::order::Order;
use crate::solver::Literal;
use crate::table::{Rows, Term};
use crate::theory::constructors;

/// The most signals of the children. The search is exponential in them.
const SIGNALS: usize = 5;
/// What a leaf costs, where a signal costs nothing and a comparison its size.
const LEAF: usize = 3;
/// How many comparisons are tried in a tree, and how many as the first of two.
const COMPARISONS: usize = 4;
/// The most subtrees that one search looks at, and the work of each.
const SUBTREES: usize = 6_000;
const SUBTREE_WORK: usize = 4;

pub enum Tree {
    Leaf(Leaf),
    /// Each case with its test. The last also takes what no row shows.
    Cases(Vec<(Expr, Rc<Tree>)>),
}

/// Tests that exclude each other, each with its rows.
#[derive(Clone)]
struct Signal {
    sides: Vec<(Expr, Rows)>,
    cost: usize,
}

impl Signal {
    fn of(problem: &Problem, term: &Term) -> Option<Signal> {
        let table = &problem.observed.table;
        let tests = match term.sort {
            Sort::Bool => vec![term.expr.clone(), not(&term.expr)],
            Sort::Datatype(_) => {
                constructors(table.language, &term.sort).iter().map(|it| it.test(&term.expr)).collect()
            }
            _ => return None,
        };
        let sides = tests.into_iter().map(|test| Some((table.eval(&test)?.rows_where(1), test)).map(|(a, b)| (b, a)));
        Some(Signal { sides: sides.collect::<Option<_>>()?, cost: 0 })
    }

    fn comparing(literal: &Literal) -> Signal {
        let sides = vec![(literal.expr.clone(), literal.yes.clone()), (not(&literal.expr), literal.no.clone())];
        Signal { sides, cost: literal.cost }
    }

    /// The rows on each side, and then those in which it has no value.
    fn cells(&self, rows: &Rows) -> Vec<Rows> {
        let rest = self.sides.iter().fold(rows.clone(), |rest, (_, side)| rest.minus(side));
        self.sides.iter().map(|(_, side)| rows.and(side)).chain([rest]).filter(|it| !it.is_empty()).collect()
    }
}

/// A tree, after its cost.
pub type Costed = (usize, Rc<Tree>);

pub fn smallest(problem: &Problem, copies: &Copies) -> Option<Costed> {
    let observed = problem.observed;
    // Whether a loop goes on cannot depend on its next turn.
    let present = |places: Vec<usize>| places.into_iter().filter(|it| !observed.is_of_next_turn(*it)).collect_vec();
    let results = observed.columns(present(problem.related(None)));
    let signals = results.iter().filter_map(|it| Signal::of(problem, it)).take(SIGNALS).collect_vec();
    let grow = |more: &[&Literal]| {
        let signals = more.iter().map(|it| Signal::comparing(it)).chain(signals.iter().cloned()).collect_vec();
        let mut search = Search { problem, copies, signals: &signals, known: FxHashMap::default() };
        let tree = search.tree(&observed.known, 0);
        observed.table.meter.spend(SUBTREE_WORK * search.known.len());
        tree
    };
    let split = |cells: &[Rows], signal: &Signal| {
        cells.iter().flat_map(|cell| signal.cells(cell)).filter(|cell| !copies.cover(cell)).collect_vec()
    };
    let mixed = signals.iter().fold(vec![observed.known.clone()], |cells, signal| split(&cells, signal));
    if mixed.iter().all(|cell| copies.cover(cell)) {
        return grow(&[]);
    }

    let solver = problem.solver(&[], &present(problem.all()), &Sort::Bool);
    // A test of a later run's result is the likelier to fit by chance.
    let literals = solver.literals().iter().unique_by(|it| it.expr.clone().min(not(&it.expr)));
    let literals = literals.ordered_by(|it| (it.cost, it.expr.vars().into_iter().max())).collect_vec();
    let left_by = |cells: &[Rows], literal: &Literal| {
        observed.table.meter.spend(SUBTREE_WORK * cells.len());
        split(cells, &Signal::comparing(literal))
    };
    let finish = |cells: &[Rows], first: Option<&Literal>| {
        let lasts = literals.iter().filter(|it| left_by(cells, it).is_empty()).take(COMPARISONS);
        lasts.filter_map(|&last| grow(&first.into_iter().chain([last]).collect_vec())).min_by_key(|(cost, _)| *cost)
    };
    finish(&mixed, None).or_else(|| {
        let left = literals.iter().map(|&literal| (left_by(&mixed, literal), literal));
        let firsts = left.ordered_by(|(cells, _)| cells.iter().map(Rows::count).sum::<usize>()).take(COMPARISONS);
        firsts.filter_map(|(cells, first)| finish(&cells, Some(first))).min_by_key(|(cost, _)| *cost)
    })
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    copies: &'a Copies<'a>,
    signals: &'a [Signal],
    /// By the rows, and the set of signals that have been asked.
    known: FxHashMap<(Rows, u32), Option<Costed>>,
}

impl Search<'_> {
    fn tree(&mut self, rows: &Rows, asked: u32) -> Option<Costed> {
        let key = (rows.clone(), asked);
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        (self.known.len() < SUBTREES).then_some(())?;
        let tree = self.copies.leaf(rows).map(|leaf| (LEAF, Rc::new(Tree::Leaf(leaf)))).or_else(|| {
            let open = (0..self.signals.len()).filter(|signal| asked >> signal & 1 == 0);
            open.filter_map(|signal| self.split(rows, signal, asked | 1 << signal)).min_by_key(|(cost, _)| *cost)
        });
        self.known.insert(key, tree.clone());
        tree
    }

    fn split(&mut self, rows: &Rows, signal: usize, asked: u32) -> Option<Costed> {
        let Signal { sides, cost: own } = &self.signals[signal];
        let sides =
            sides.iter().map(|(test, side)| (test, rows.and(side))).filter(|(_, it)| !it.is_empty()).collect_vec();
        (sides.len() > 1 && sides.iter().map(|(_, side)| side.count()).sum::<usize>() == rows.count()).then_some(())?;
        let mut cases: Vec<(Vec<Expr>, Rows, Costed)> = Vec::new();
        // A side with few rows fits beside any other, so the large ones choose first.
        for (test, side) in sides.into_iter().ordered_by(|(_, side)| Reverse(side.count())) {
            let alone = self.tree(&side, asked)?;
            let joined = cases.iter().enumerate().find_map(|(place, (_, rows, (cost, _)))| {
                Some((place, self.tree(&rows.or(&side), asked).filter(|(both, _)| *both < cost + alone.0)?))
            });
            match joined {
                Some((place, tree)) => {
                    let (tests, rows, own) = &mut cases[place];
                    tests.push(test.clone());
                    (*rows, *own) = (rows.or(&side), tree);
                }
                None => cases.push((vec![test.clone()], side, alone)),
            }
        }
        if let [(_, _, only)] = &cases[..] {
            return Some(only.clone());
        }
        let total = own + cases.iter().map(|(_, _, (cost, _))| cost).sum::<usize>();
        let in_order = |tests: Vec<Expr>| {
            let all = self.signals[signal].sides.iter().map(|(test, _)| test);
            connect(Op::Or, all.filter(|test| tests.contains(test)).cloned())
        };
        // The cases that make no further run come last, where they can share a clause.
        let cases = cases.into_iter().map(|(tests, _, (_, tree))| (in_order(tests), tree));
        let cases = cases.ordered_by(|(test, tree)| (Reverse(self.last_run(tree)), cost(test)));
        Some((total, Rc::new(Tree::Cases(cases.collect()))))
    }

    fn last_run(&self, tree: &Tree) -> Option<usize> {
        let last = |expr: &Expr| crate::expr::columns_of(expr).filter_map(|it| self.problem.observed.owner(it)).max();
        match tree {
            Tree::Leaf(leaf) => leaf.iter().flatten().filter_map(last).max(),
            Tree::Cases(cases) => cases.iter().filter_map(|(test, tree)| last(test).max(self.last_run(tree))).max(),
        }
    }
}
