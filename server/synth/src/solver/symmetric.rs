//! Tests that both operands are of a kind, that either is, or how they compare once converted.
//! An operator on dynamic values treats the two alike.

use std::sync::Arc;

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort};

use super::literal::Literal;
use crate::build::{binary, connect};
use crate::expr::replaced;
use crate::table::{Operator, Table, Term};
use crate::theory::{constructors, is_dynamic};

/// What each costs: little more than a test of one operand.
const COST: usize = 3;

pub fn tests(table: &Table, operators: &[Arc<Operator>], atoms: &[Term]) -> Vec<Literal> {
    let operands =
        atoms.iter().filter(|atom| matches!(atom.expr, Expr::Var(_)) && is_dynamic(table.language, &atom.sort));
    let Some((one, other)) = operands.collect_tuple().filter(|(one, other): &(&Term, &Term)| one.sort == other.sort)
    else {
        return Vec::new();
    };
    let kinds = constructors(table.language, &one.sort);
    // The constructors without fields are mostly ways for a value to be absent.
    let absent = connect(Op::Or, kinds.iter().filter(|it| it.fields.is_empty()).map(|it| it.test(&one.expr)));
    let flags = atoms.iter().filter(|atom| atom.sort == Sort::Bool && atom.expr.vars() == one.expr.vars());
    let tests = kinds.iter().map(|it| it.test(&one.expr)).chain([absent]).chain(flags.map(|it| it.expr.clone()));
    let mirrored = |expr: &Expr| replaced(expr, &|part| (*part == one.expr).then(|| other.expr.clone()));
    let joined =
        tests.unique().cartesian_product([Op::And, Op::Or]).map(|(test, op)| binary(op, &test, &mirrored(&test)));
    let views = atoms
        .iter()
        .filter(|atom| atom.sort != Sort::Bool && atom.expr != one.expr && atom.expr.vars() == one.expr.vars());
    let compared = views.cartesian_product(operators).flat_map(|(view, test)| {
        let is_comparison =
            test.result == Sort::Bool && test.cost == 1 && test.args == [view.sort.clone(), view.sort.clone()];
        let orders = [[view.expr.clone(), mirrored(&view.expr)], [mirrored(&view.expr), view.expr.clone()]];
        orders.into_iter().filter(move |_| is_comparison).map(|args| test.of(&args))
    });
    joined.chain(compared).filter_map(|test| Some(Literal::new(&table.eval(&test)?, COST))).collect()
}
