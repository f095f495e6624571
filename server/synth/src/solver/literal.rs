//! The simple tests that conditions are made of.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;
use semlens_language::{Expr, Op, Sort};

use crate::build::{binary, not};
use crate::expr::cost;
use crate::order::Order;
use crate::table::{Operator, Rows, Table, Term};

/// The most tests on atoms. Pairs of them are searched, so a wide state keeps only its cheapest.
const MAX_ON_ATOMS: usize = 400;
/// Among this many flags, a comparison of two numbers mostly holds by accident, and so costs more.
const MANY_FLAGS: usize = 12;
const ACCIDENT_COST: usize = 4;

/// A test. In a row that is in neither set it has no value.
#[derive(Clone, Debug)]
pub struct Literal {
    pub expr: Expr,
    pub yes: Rows,
    pub no: Rows,
    pub cost: usize,
}

impl Literal {
    pub fn new(test: &Term, cost: usize) -> Literal {
        Literal { expr: test.expr.clone(), yes: test.rows_where(1), no: test.rows_where(0), cost }
    }

    pub fn negated(&self) -> Literal {
        let expr = not(&self.expr);
        let cost = (self.cost + cost(&expr)).saturating_sub(cost(&self.expr));
        Literal { expr, yes: self.no.clone(), no: self.yes.clone(), cost }
    }
}

/// What tests are applied to.
pub struct Terms<'a> {
    pub atoms: &'a [Term],
    pub constants: &'a [(Term, usize)],
    pub compounds: &'a [Term],
}

/// The `literals` and more tests, with their negations: distinct ones, cheapest first. At most `most` of them involve a compound.
pub fn all(
    table: &Table,
    operators: &[Arc<Operator>],
    mut literals: Vec<Literal>,
    terms: Terms,
    most: usize,
) -> Vec<Literal> {
    let Terms { atoms, constants, compounds } = terms;
    let tests = operators.iter().filter(|it| it.result == Sort::Bool && !it.args.contains(&Sort::Bool)).collect_vec();
    let flags = atoms.iter().filter(|atom| atom.sort == Sort::Bool).count();
    let surcharge = if flags >= MANY_FLAGS { ACCIDENT_COST } else { 0 };
    let plain = constants.iter().filter(|(_, cost)| *cost == 1).map(|(constant, _)| constant);
    let leaves = atoms.iter().chain(plain).collect_vec();

    // Each test with a term in one place, and a leaf in the other if it has two.
    let applications = |terms: &'_ [Term], most: usize| {
        let mut found: Vec<(usize, &Operator, Vec<Term>)> = Vec::new();
        for (test, term) in tests.iter().cartesian_product(terms) {
            match &test.args[..] {
                [only] if *only == term.sort => found.push((test.cost + term.cost(), test, vec![term.clone()])),
                [left, right] => {
                    for leaf in leaves.iter().filter(|leaf| leaf.expr != term.expr) {
                        let cost =
                            test.cost + term.cost() + leaf.cost() + if leaf.is_constant() { 0 } else { surcharge };
                        let is_atom = !leaf.is_constant() && std::ptr::eq(terms, atoms);
                        if (left, right) == (&term.sort, &leaf.sort)
                            && !(is_atom && test.commutes && leaf.expr < term.expr)
                        {
                            found.push((cost, test, vec![term.clone(), (*leaf).clone()]));
                        }
                        if (left, right) == (&leaf.sort, &term.sort) && !is_atom && !test.commutes {
                            found.push((cost, test, vec![(*leaf).clone(), term.clone()]));
                        }
                    }
                }
                _ => {}
            }
        }
        let cheapest = found.into_iter().ordered_by(|(cost, _, _)| *cost).take(most);
        cheapest
            .map(|(least, test, args)| {
                let test = turned(table.operate(test, &args.iter().collect_vec()));
                let is_odd =
                    matches!(&test.expr, Expr::App(Op::Call(_), _)) || args.iter().any(|arg| arg.expr.size() > 2);
                Literal::new(&test, if is_odd { least.max(test.cost()) } else { least })
            })
            .collect_vec()
    };

    literals.extend(applications(atoms, MAX_ON_ATOMS));
    literals.extend(applications(&compounds[..compounds.len().min(most)], most));
    literals.retain(|literal| !literal.yes.is_empty() && !literal.no.is_empty());
    literals.extend(literals.iter().map(Literal::negated).collect_vec());
    // Of two tests that are alike, the one that reads less is kept, and then the one that reads earlier columns.
    let rank = |Literal { cost, expr, .. }: &Literal| (*cost, expr.vars().len(), expr.vars().into_iter().max());
    literals = literals.into_iter().ordered_by(rank).collect();
    let mut seen = FxHashSet::default();
    literals.retain(|literal| seen.insert((literal.yes.clone(), literal.no.clone())));
    literals
}

/// People write `a > 0`, and not `0 < a`.
fn turned(test: Term) -> Term {
    let Expr::App(op, args) = &test.expr else { return test };
    let mirrored = match op {
        Op::Lt => Op::Gt,
        Op::BvUlt => Op::BvUgt,
        Op::BvSlt => Op::BvSgt,
        _ => return test,
    };
    if matches!(args[0], Expr::Const(_)) { Term { expr: binary(mirrored, &args[1], &args[0]), ..test } } else { test }
}
