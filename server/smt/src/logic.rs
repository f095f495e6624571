//! Boolean expressions, built without trivial parts.

use semlens_language::{Expr, Op, Value};

const TRUE: Expr = Expr::Const(Value::Bool(true));
const FALSE: Expr = Expr::Const(Value::Bool(false));

pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
    let mut parts: Vec<Expr> = parts.into_iter().filter(|part| *part != TRUE).collect();
    match parts.len() {
        0 => TRUE,
        1 => parts.remove(0),
        _ => Expr::app(Op::And, parts),
    }
}

pub fn not(test: Expr) -> Expr {
    match test {
        Expr::App(Op::Not, args) if args.len() == 1 => args[0].clone(),
        Expr::Const(Value::Bool(truth)) => Expr::Const(Value::Bool(!truth)),
        _ => Expr::app(Op::Not, [test]),
    }
}

pub fn equal(left: Expr, right: Expr) -> Expr {
    Expr::app(Op::Eq, [left, right])
}

pub(crate) fn implies(premise: Expr, conclusion: Expr) -> Expr {
    if premise == TRUE || conclusion == TRUE { conclusion } else { Expr::app(Op::Implies, [premise, conclusion]) }
}

/// The expression without the testers, selectors and connectives whose outcome is plain from their arguments.
pub(crate) fn fold(expr: &Expr) -> Expr {
    let Expr::App(op, args) = expr else { return expr.clone() };
    let args: Vec<Expr> = args.iter().map(fold).collect();
    match (op, args.as_slice()) {
        (Op::Is(tested), [Expr::App(Op::Construct(name), _)]) => Expr::Const(Value::Bool(tested == name)),
        (Op::Field { constructor, index, .. }, [Expr::App(Op::Construct(name), fields)]) if constructor == name => {
            fields[*index].clone()
        }
        (Op::Not, [test]) => not(test.clone()),
        (Op::Ite, [Expr::Const(Value::Bool(truth)), then, otherwise]) => if *truth { then } else { otherwise }.clone(),
        (Op::Implies, [premise, _]) if *premise == FALSE => TRUE,
        (Op::Implies, [premise, conclusion]) => implies(premise.clone(), conclusion.clone()),
        (Op::And, _) if args.contains(&FALSE) => FALSE,
        (Op::And, _) => all(args),
        (Op::Or, _) if args.contains(&TRUE) => TRUE,
        (Op::Or, _) if args.iter().all(|arg| *arg == FALSE) => FALSE,
        _ => Expr::app(op.clone(), args),
    }
}
