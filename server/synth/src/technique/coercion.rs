//! An operator on dynamic values that first converts each to one kind.
//!
//! Where all operands are of that kind already, the operator is plain to see. Undoing it on the other rows shows the
//! conversion.

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort, Value, Var};

use crate::build::{function, noun, ring, unary};
use crate::expr::{any, replaced};
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Table, Term};
use crate::theory::{constructors, is_dynamic};

/// So many rows must show the operator.
const EVIDENCE: usize = 3;

/// The depth that the conversion gets: a split, a choice in one cell, and its condition. It is too little to come here.
const DEPTH: usize = 3;

pub struct Coercion;

fn operands<'a>(solver: &'a Solver) -> Vec<&'a Term> {
    solver.atoms[..solver.columns].iter().filter(|atom| is_dynamic(solver.table.language, &atom.sort)).collect()
}

impl Technique for Coercion {
    fn applies(&self, solver: &Solver, goal: &Goal, scope: Scope) -> bool {
        goal.sort != Sort::Bool
            && !matches!(goal.sort, Sort::Datatype(_))
            && scope.depth > DEPTH
            && !operands(solver).is_empty()
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let (table, operands) = (solver.table, operands(solver));
        constructors(table.language, &operands[0].sort).into_iter().find_map(|kind| {
            let [(Some(selector), sort)] = kind.fields[..] else { return None };
            let field = Op::Field { selector: selector.clone(), constructor: kind.name.clone(), index: 0 };
            let fields: Vec<Term> =
                operands.iter().map(|operand| table.apply(field.clone(), &[operand])).collect::<Option<_>>()?;
            let of_kind = |fields: &[Term]| {
                goal.rows.filter(|row| fields.iter().all(|field| table.value_at(field, row).is_some()))
            };
            let plain = Some(goal.within(&of_kind(&fields)))
                .filter(|it| it.rows.count() >= EVIDENCE && it.rows != goal.rows)?;
            let operator = solver.over(fields.clone(), goal).solve(&plain, scope.inner().light().without_cases())?;
            let operator = table.spelled_out(&operator.expr);

            let (first, others) = fields.split_first()?;
            let converted = undone(table, &operator, &first.expr, goal.within(&of_kind(others)))?;
            let alone = solver.over(vec![operands[0].clone()], &converted);
            let conversion =
                alone.solve(&converted, Scope { has_cases: true, limit: usize::MAX, depth: DEPTH, ..scope })?;
            let body = replaced(&table.spelled_out(&conversion.expr), &|part| {
                (*part == operands[0].expr).then_some(Expr::Var(Var::Input(0)))
            });
            let convert = match &body {
                Expr::App(op, only) if only[..] == [Expr::Var(Var::Input(0))] => op.clone(),
                _ => function(
                    &format!("to_{}", if *sort == Sort::Int { "integer".into() } else { noun(sort) }),
                    &[("v", &operands[0].sort)],
                    sort,
                    body,
                ),
            };
            let call = |part: &Expr| {
                Some(unary(convert.clone(), &operands[fields.iter().position(|it| it.expr == *part)?].expr))
            };
            solver.meeting(goal, &replaced(&operator, &call))
        })
    }
}

/// What `hole` must be for `expr` to meet the goal, on the rows where that can be told.
fn undone(table: &Table, expr: &Expr, hole: &Expr, goal: Goal) -> Option<Goal> {
    if expr == hole {
        return Some(goal);
    }
    let Expr::App(op, args) = expr else { return None };
    let place = args.iter().positions(|arg| any(arg, &|part| part == hole)).exactly_one().ok()?;
    let (wanted, other) = (goal.as_term(), args.get(1 - place.min(1)).and_then(|other| table.eval(other)));
    let by = |op: Op, args: &[&Term]| Some(goal.toward(&table.apply(op, args)?));
    let inner = match (op, &other, ring(&goal.sort)) {
        (Op::Neg | Op::BvNeg | Op::BvNot, ..) => by(op.clone(), &[&wanted])?,
        (Op::Add | Op::BvAdd, Some(other), Some(ring)) => by(ring.sub, &[&wanted, other])?,
        (Op::Sub | Op::BvSub, Some(other), Some(ring)) if place == 0 => by(ring.add, &[&wanted, other])?,
        (Op::Sub | Op::BvSub, Some(other), Some(ring)) => by(ring.sub, &[other, &wanted])?,
        (Op::Mul | Op::StrConcat, Some(other), _) => {
            table.subgoal(&goal, goal.sort.clone(), |row, whole| match (whole, table.value_at(other, row)?) {
                (Value::Int(whole), Value::Int(by)) => (!by.is_zero()).then(|| Value::Int(whole / by)),
                (Value::String(whole), Value::String(by)) => Some(Value::String(
                    if place == 0 { whole.strip_suffix(&*by) } else { whole.strip_prefix(&*by) }?.into(),
                )),
                _ => None,
            })
        }
        _ => return None,
    };
    undone(table, &args[place], hole, inner)
}
