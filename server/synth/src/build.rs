//! Builds expressions in the form that a person would write.

use dashu_int::ops::Abs;
use dashu_int::{IBig, UBig};
use semlens_language::{BitVec, Expr, Op, Sort, Value};

pub fn int(number: impl Into<IBig>) -> Expr {
    Expr::Const(Value::int(number))
}

pub fn bitvec(width: u32, bits: impl Into<UBig>) -> Expr {
    Expr::Const(Value::bitvec(width, bits))
}

pub fn truth(holds: bool) -> Expr {
    Expr::Const(Value::Bool(holds))
}

/// A number as a value of a numeric sort.
pub fn number(sort: &Sort, number: IBig) -> Value {
    match sort {
        Sort::BitVec(width) => Value::BitVec(BitVec::wrapping(*width, &number)),
        _ => Value::Int(number),
    }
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
        _ => Expr::app(Op::Ite, [test.clone(), then.clone(), otherwise.clone()]),
    }
}

/// A sum of multiples and a constant, with subtraction for negative factors.
pub fn sum(sort: &Sort, multiples: impl IntoIterator<Item = (IBig, Expr)>, constant: &IBig) -> Expr {
    let [add, sub, mul, neg] = match sort {
        Sort::Int => [Op::Add, Op::Sub, Op::Mul, Op::Neg],
        _ => [Op::BvAdd, Op::BvSub, Op::BvMul, Op::BvNeg],
    };
    let literal = |value: &IBig| Expr::Const(number(sort, value.clone()));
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

/// The expression with like terms and constants gathered in each sum of integers.
pub fn collected(expr: &Expr) -> Expr {
    fn gather(expr: &Expr, sign: &IBig, parts: &mut Vec<(IBig, Expr)>) {
        match (expr, multiple(expr)) {
            (Expr::App(op @ (Op::Add | Op::Sub), args), _) if args.len() == 2 => {
                gather(&args[0], sign, parts);
                gather(&args[1], &if *op == Op::Add { sign.clone() } else { -sign }, parts);
            }
            (Expr::App(Op::Neg, args), _) => gather(&args[0], &-sign, parts),
            (Expr::Const(Value::Int(constant)), _) => parts[0].0 += constant * sign,
            (_, Some((factor, part))) if !matches!(part, Expr::App(Op::Add | Op::Sub, _)) => {
                gather(part, &(sign * factor), parts)
            }
            (_, Some((factor, part))) => parts.push((sign * factor, collected(part))),
            _ => {
                let part = collected(expr);
                match parts.iter_mut().find(|(_, known)| *known == part) {
                    Some((factor, _)) => *factor += sign,
                    None => parts.push((sign.clone(), part)),
                }
            }
        }
    }
    fn multiple(expr: &Expr) -> Option<(&IBig, &Expr)> {
        let Expr::App(Op::Mul, args) = expr else { return None };
        match &args[..] {
            [Expr::Const(Value::Int(factor)), part] | [part, Expr::Const(Value::Int(factor))] => Some((factor, part)),
            _ => None,
        }
    }
    match expr {
        _ if matches!(expr, Expr::App(Op::Add | Op::Sub | Op::Neg, _)) || multiple(expr).is_some() => {
            let mut parts = vec![(IBig::ZERO, int(1))];
            gather(expr, &IBig::ONE, &mut parts);
            let (constant, _) = parts.remove(0);
            sum(&Sort::Int, parts, &constant)
        }
        Expr::App(op, args) => Expr::app(op.clone(), args.iter().map(collected)),
        _ => expr.clone(),
    }
}

/// The expression where `test` is known to hold, or known not to.
pub fn assuming(expr: &Expr, test: &Expr, holds: bool) -> Expr {
    fn rewrite(expr: &Expr, true_test: &Expr, false_test: &Expr) -> Expr {
        match expr {
            _ if expr == true_test => truth(true),
            _ if expr == false_test => truth(false),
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
    if holds { rewrite(expr, test, &not(test)) } else { rewrite(expr, &not(test), test) }
}
