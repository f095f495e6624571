//! Builds expressions in the form that a person would write.

use std::sync::Arc;

use dashu_int::ops::Abs;
use dashu_int::{IBig, UBig};
use semlens_language::{BitVec, Expr, Function, Kind, Op, Param, RBig, Sort, Value};

pub fn int(number: impl Into<IBig>) -> Expr {
    Expr::Const(Value::int(number))
}

pub fn bitvec(width: u32, bits: impl Into<UBig>) -> Expr {
    Expr::Const(Value::bitvec(width, bits))
}

pub fn truth(holds: bool) -> Expr {
    Expr::Const(Value::Bool(holds))
}

/// The operators of a sort whose values add and multiply exactly.
pub struct Ring {
    pub add: Op,
    pub sub: Op,
    pub mul: Op,
    pub neg: Op,
}

pub fn ring(sort: &Sort) -> Option<Ring> {
    match sort.kind() {
        Kind::Int | Kind::Real => Some(Ring { add: Op::Add, sub: Op::Sub, mul: Op::Mul, neg: Op::Neg }),
        Kind::BitVec(_) => Some(Ring { add: Op::BvAdd, sub: Op::BvSub, mul: Op::BvMul, neg: Op::BvNeg }),
        _ => None,
    }
}

/// A number as a value of a ring's sort.
pub fn number(sort: &Sort, number: IBig) -> Value {
    match sort.kind() {
        Kind::BitVec(width) => Value::BitVec(BitVec::wrapping(width, &number)),
        Kind::Real => Value::real(RBig::from(number)),
        _ => Value::Int(number),
    }
}

pub fn width(sort: &Sort) -> Option<u32> {
    if let Kind::BitVec(width) = sort.kind() { Some(width) } else { None }
}

/// `size` bits from `low` up, of a bit-vector that has `whole`.
pub fn field(expr: &Expr, whole: u32, low: u32, size: u32) -> Expr {
    if size == whole { expr.clone() } else { unary(Op::Extract(low + size - 1, low), expr) }
}

/// Whether one bit of a bit-vector that has `whole` is set.
pub fn bit(expr: &Expr, whole: u32, place: u32) -> Expr {
    if place + 1 == whole && whole > 1 {
        binary(Op::BvSlt, expr, &bitvec(whole, 0u8))
    } else {
        binary(Op::Eq, &field(expr, whole, place, 1), &bitvec(1, 1u8))
    }
}

/// The fields side by side, the lowest first.
pub fn concatenated(fields: impl IntoIterator<Item = Expr>) -> Option<Expr> {
    let fields: Vec<Expr> = fields.into_iter().collect();
    fields.into_iter().rev().reduce(|higher, lower| binary(Op::Concat, &higher, &lower))
}

pub fn unary(op: Op, only: &Expr) -> Expr {
    Expr::app(op, [only.clone()])
}

pub fn binary(op: Op, left: &Expr, right: &Expr) -> Expr {
    Expr::app(op, [left.clone(), right.clone()])
}

pub fn not(test: &Expr) -> Expr {
    use Op::*;
    let opposites = [(Lt, Ge), (Le, Gt), (BvUlt, BvUge), (BvUle, BvUgt), (BvSlt, BvSge), (BvSle, BvSgt)];
    let opposite = |op: &Op| {
        opposites.iter().find_map(|(one, other)| (op == one).then_some(other).or((op == other).then_some(one))).cloned()
    };
    match test {
        Expr::Const(Value::Bool(holds)) => truth(!holds),
        Expr::App(Not, args) => args[0].clone(),
        Expr::App(op @ (And | Or), args) => {
            let plain = unary(Not, test);
            let pushed = connect(if *op == And { Or } else { And }, args.iter().map(not));
            if pushed.size() <= plain.size() { pushed } else { plain }
        }
        Expr::App(Ite, args) => ite(&args[0], &not(&args[1]), &not(&args[2])),
        Expr::App(op, args) => opposite(op).map_or_else(|| unary(Not, test), |op| Expr::App(op, args.clone())),
        _ => unary(Not, test),
    }
}

/// `and` or `or` of any number of tests.
pub fn connect(op: Op, tests: impl IntoIterator<Item = Expr>) -> Expr {
    let neutral = op == Op::And;
    let mut flat = Vec::new();
    for test in tests {
        match test {
            Expr::Const(Value::Bool(holds)) if holds == neutral => {}
            Expr::Const(Value::Bool(_)) => return test,
            Expr::App(inner, args) if inner == op => flat.extend(args.iter().cloned()),
            _ if flat.contains(&test) => {}
            _ => flat.push(test),
        }
    }
    match flat.len() {
        0 => truth(neutral),
        1 => flat.remove(0),
        _ => Expr::app(op, flat),
    }
}

pub fn ite(test: &Expr, then: &Expr, otherwise: &Expr) -> Expr {
    match test {
        Expr::Const(Value::Bool(holds)) => if *holds { then } else { otherwise }.clone(),
        _ if then == otherwise => then.clone(),
        Expr::App(Op::Not, args) => ite(&args[0], otherwise, then),
        _ => match (then, otherwise) {
            (Expr::Const(Value::Bool(true)), _) => connect(Op::Or, [test.clone(), otherwise.clone()]),
            (Expr::Const(Value::Bool(false)), _) => connect(Op::And, [not(test), otherwise.clone()]),
            (_, Expr::Const(Value::Bool(true))) => connect(Op::Or, [not(test), then.clone()]),
            (_, Expr::Const(Value::Bool(false))) => connect(Op::And, [test.clone(), then.clone()]),
            _ => Expr::app(Op::Ite, [test.clone(), then.clone(), otherwise.clone()]),
        },
    }
}

/// A sum of multiples and a constant in a ring, with subtraction for negative factors.
pub fn sum(sort: &Sort, multiples: impl IntoIterator<Item = (IBig, Expr)>, constant: &IBig) -> Expr {
    let literal = |value: &IBig| Expr::Const(number(sort, value.clone()));
    let Some(Ring { add, sub, mul, neg }) = ring(sort) else { return literal(constant) };
    let scaled = |factor: &IBig, expr: Expr| match factor.abs() {
        size if size == IBig::ONE => expr,
        size => binary(mul.clone(), &literal(&size), &expr),
    };
    let multiples = multiples.into_iter().filter(|(factor, _)| !factor.is_zero());
    let mut parts: Vec<(bool, Expr)> =
        multiples.map(|(factor, expr)| (factor < IBig::ZERO, scaled(&factor, expr))).collect();
    if parts.is_empty() {
        return literal(constant);
    }
    if !constant.is_zero() {
        parts.push((*constant < IBig::ZERO, literal(&constant.abs())));
    }
    let (negative, first) = parts.remove(parts.iter().position(|(negative, _)| !negative).unwrap_or(0));
    let first = if negative { unary(neg, &first) } else { first };
    let join =
        |total, (negative, part): &(bool, Expr)| binary(if *negative { &sub } else { &add }.clone(), &total, part);
    parts.iter().fold(first, join)
}

pub fn plus(sort: &Sort, expr: &Expr, constant: &IBig) -> Expr {
    sum(sort, [(IBig::ONE, expr.clone())], constant)
}

/// The expression where `test` is known to hold, or known not to.
pub fn assuming(expr: &Expr, test: &Expr, holds: bool) -> Expr {
    fn rewrite(expr: &Expr, true_test: &Expr, false_test: &Expr) -> Expr {
        match expr {
            _ if expr == true_test => truth(true),
            _ if expr == false_test => truth(false),
            _ if excludes(true_test, expr) => truth(false),
            Expr::App(op, args) => {
                let args: Vec<Expr> = args.iter().map(|arg| rewrite(arg, true_test, false_test)).collect();
                match (op, &args[..]) {
                    (Op::Ite, [test, then, otherwise]) => ite(test, then, otherwise),
                    (Op::Not, [only]) => not(only),
                    (Op::And | Op::Or, _) => connect(op.clone(), args),
                    _ => Expr::app(op.clone(), args),
                }
            }
            _ => expr.clone(),
        }
    }
    let known = if holds { test.clone() } else { not(test) };
    let whole = rewrite(expr, &known, &not(&known));
    conjuncts(&known).iter().fold(whole, |expr, part| rewrite(&expr, part, &not(part)))
}

/// Whether the two ask for different constructors of one value.
fn excludes(one: &Expr, other: &Expr) -> bool {
    matches!((one, other), (Expr::App(Op::Is(a), left), Expr::App(Op::Is(b), right)) if a != b && left == right)
}

/// The tests that all hold where this one does.
pub fn conjuncts(test: &Expr) -> Vec<Expr> {
    match test {
        Expr::App(Op::And, parts) => parts.iter().flat_map(conjuncts).collect(),
        Expr::App(Op::Not, only) => match &only[0] {
            Expr::App(Op::Or, parts) => parts.iter().flat_map(|part| conjuncts(&not(part))).collect(),
            _ => vec![test.clone()],
        },
        _ => vec![test.clone()],
    }
}

/// The operator that calls a new function. The body names its parameters as `Var::Input`.
pub fn function(name: &str, params: &[(&str, &Sort)], result: &Sort, body: Expr) -> Op {
    let params = params.iter().map(|(name, sort)| Param { name: (*name).into(), sort: (*sort).clone() }).collect();
    Op::Call(Arc::new(Function { name: name.into(), params, result: result.clone(), body }))
}

/// A word for a sort, to name functions by.
pub fn noun(sort: &Sort) -> String {
    match sort.kind() {
        Kind::BitVec(width) => format!("bits{width}"),
        Kind::Float(format) => format!("float{}", format.exponent + format.significand),
        _ => sort.to_string().to_lowercase().chars().filter(char::is_ascii_alphanumeric).collect(),
    }
}
