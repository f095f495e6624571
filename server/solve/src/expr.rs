//! Expressions, built without the parts whose value is plain.

use semlens_language::{Env, Expr, Op, Value, Var};
use semlens_smt::{all, not};

pub const TRUE: Expr = Expr::Const(Value::Bool(true));
pub const FALSE: Expr = Expr::Const(Value::Bool(false));

pub fn local(place: usize) -> Expr {
    Expr::Var(Var::Local(place))
}

pub fn and(parts: impl IntoIterator<Item = Expr>) -> Expr {
    let parts: Vec<Expr> = parts.into_iter().collect();
    if parts.contains(&FALSE) { FALSE } else { all(parts) }
}

pub fn or(parts: impl IntoIterator<Item = Expr>) -> Expr {
    let mut parts: Vec<Expr> = parts.into_iter().filter(|part| *part != FALSE).collect();
    match parts.len() {
        _ if parts.contains(&TRUE) => TRUE,
        0 => FALSE,
        1 => parts.remove(0),
        _ => Expr::app(Op::Or, parts),
    }
}

pub fn implies(premise: Expr, conclusion: Expr) -> Expr {
    or([not(premise), conclusion])
}

/// The expression with its variables replaced, and with each part that has none left worked out.
pub fn specialize(expr: &Expr, replace: &impl Fn(Var) -> Expr) -> Expr {
    let (op, args) = match expr {
        Expr::Var(var) => return replace(*var),
        Expr::Const(_) => return expr.clone(),
        Expr::App(op, args) => (op, args.iter().map(|arg| specialize(arg, replace)).collect::<Vec<_>>()),
    };
    if let (Op::Ite, [Expr::Const(Value::Bool(truth)), then, otherwise]) = (op, &args[..]) {
        return if *truth { then } else { otherwise }.clone();
    }
    let is_closed = args.iter().all(|arg| matches!(arg, Expr::Const(_)));
    let applied = Expr::app(op.clone(), args);
    is_closed.then(|| applied.eval(&Env::default()).ok()).flatten().map_or(applied, Expr::Const)
}

pub fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match expr {
        Expr::App(Op::And, parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![expr],
    }
}
