//! Tests that both operands are of a kind, or that either is. An operator on dynamic values treats the two alike.

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort};

use super::literal::Literal;
use crate::build::{binary, connect};
use crate::expr::replaced;
use crate::table::{Table, Term};
use crate::theory::{constructors, is_dynamic};

/// Each costs little more than its test of one operand.
pub fn tests(table: &Table, atoms: &[Term]) -> Vec<Literal> {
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
    let joined = tests.unique().cartesian_product([Op::And, Op::Or]).filter_map(|(test, op)| {
        let mirrored = replaced(&test, &|part| (*part == one.expr).then(|| other.expr.clone()));
        Some(Literal::new(&table.eval(&binary(op, &test, &mirrored))?, COST))
    });
    joined.collect()
}

const COST: usize = 3;
