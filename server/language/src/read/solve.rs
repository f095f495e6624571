//! Reads conditions as definitions of the variables in them.

use crate::{Expr, Language, Op, Value, Var};

pub(super) fn local(place: usize) -> Expr {
    Expr::Var(Var::Local(place))
}

pub(super) fn as_local(expr: &Expr) -> Option<usize> {
    if let Expr::Var(Var::Local(place)) = expr { Some(*place) } else { None }
}

/// Calls `visit` for each occurrence of a local.
pub(super) fn for_each_local(expr: &Expr, visit: &mut impl FnMut(usize)) {
    match expr {
        Expr::Var(Var::Local(place)) => visit(*place),
        Expr::App(_, args) => args.iter().for_each(|arg| for_each_local(arg, visit)),
        _ => {}
    }
}

pub(super) fn any_local(expr: &Expr, test: &impl Fn(usize) -> bool) -> bool {
    match expr {
        Expr::Var(Var::Local(place)) => test(*place),
        Expr::App(_, args) => args.iter().any(|arg| any_local(arg, test)),
        _ => false,
    }
}

fn mentions(expr: &Expr, place: usize) -> bool {
    any_local(expr, &|other| other == place)
}

/// `left = right`, without comparing to `true` or `false`.
pub(super) fn equation(left: Expr, right: Expr) -> Expr {
    match right {
        Expr::Const(Value::Bool(true)) => left,
        Expr::Const(Value::Bool(false)) => left.negated(),
        _ => Expr::app(Op::Eq, [left, right]),
    }
}

/// The value that a condition plainly gives a local: `(= v e)`, `v`, `(not v)`, or an `ite` of such.
pub(super) fn definition(condition: &Expr, place: usize) -> Option<Expr> {
    let is_it = |expr: &Expr| as_local(expr) == Some(place);
    let Expr::App(op, args) = condition else { return is_it(condition).then_some(Expr::Const(Value::Bool(true))) };
    match (op, &**args) {
        (Op::Not, [only]) if is_it(only) => Some(Expr::Const(Value::Bool(false))),
        (Op::Eq, [var, value]) | (Op::Eq, [value, var]) if is_it(var) && !mentions(value, place) => Some(value.clone()),
        (Op::Ite, [test, then, otherwise]) if !mentions(test, place) => {
            Some(Expr::app(Op::Ite, [test.clone(), definition(then, place)?, definition(otherwise, place)?]))
        }
        _ => None,
    }
}

/// Calls `visit` for each local that some way through a condition might define.
pub(super) fn for_each_definable(condition: &Expr, visit: &mut impl FnMut(usize)) {
    match condition {
        Expr::App(Op::Not | Op::Eq, args) => args.iter().filter_map(as_local).for_each(visit),
        Expr::App(Op::And | Op::Or, args) => args.iter().for_each(|arg| for_each_definable(arg, visit)),
        Expr::App(Op::Ite, args) => args[1..].iter().for_each(|arg| for_each_definable(arg, visit)),
        Expr::App(Op::Implies, args) => for_each_definable(&args[args.len() - 1], visit),
        _ => as_local(condition).into_iter().for_each(visit),
    }
}

/// Equivalent conditions for an equation of which one side is known, with the other's top operator undone.
///
/// `(= x (+ r 1))` becomes `(= r (- x 1))`, and `(= s (push a b))` a tester and an equation for each field.
pub(super) fn invert(condition: &Expr, is_open: &impl Fn(usize) -> bool, language: &Language) -> Option<Vec<Expr>> {
    let Expr::App(Op::Eq, sides) = condition else { return None };
    let open = |expr: &Expr| any_local(expr, is_open);
    let (op, args, known) = match &**sides {
        [Expr::App(op, args), known] | [known, Expr::App(op, args)] if !open(known) => (op, args, known.clone()),
        _ => return None,
    };
    let (target, value) = match (op, &**args) {
        (Op::Construct(name), _) => {
            let selectors = language.selectors(name)?;
            // Each field repeats the known side, which must not let a nest of constructors multiply a large one.
            if selectors.len() != args.len() || known.size() > 64 {
                return None;
            }
            let field =
                |(select, arg): (Op, &Expr)| Expr::app(Op::Eq, [arg.clone(), Expr::app(select, [known.clone()])]);
            let fields = selectors.into_iter().zip(args.iter()).map(field);
            return Some([Expr::app(Op::Is(name.clone()), [known.clone()])].into_iter().chain(fields).collect());
        }
        (Op::Not | Op::Neg | Op::BvNot | Op::BvNeg, [only]) => (only, Expr::app(op.clone(), [known])),
        (Op::Add | Op::BvAdd | Op::Xor | Op::BvXor, [target, other] | [other, target]) if !open(other) => {
            let inverse = match op {
                Op::Add => Op::Sub,
                Op::BvAdd => Op::BvSub,
                _ => op.clone(),
            };
            (target, Expr::app(inverse, [known, other.clone()]))
        }
        (Op::Sub | Op::BvSub, [target, other]) if !open(other) => {
            (target, Expr::app(if *op == Op::Sub { Op::Add } else { Op::BvAdd }, [known, other.clone()]))
        }
        (Op::Sub | Op::BvSub, [other, target]) if !open(other) => {
            (target, Expr::app(op.clone(), [other.clone(), known]))
        }
        _ => return None,
    };
    Some(vec![Expr::app(Op::Eq, [target.clone(), value])])
}

/// Whether two conditions plainly exclude each other, as `c` and `(not c)` or `(< a b)` and `(>= a b)` do.
pub(super) fn exclude(first: &Expr, second: &Expr) -> bool {
    let ((first, first_holds), (second, second_holds)) = (signed_atom(first), signed_atom(second));
    first_holds != second_holds && first == second
}

/// A condition as an atom and its truth, with every comparison turned into `<`.
fn signed_atom(condition: &Expr) -> (Expr, bool) {
    let Expr::App(op, args) = condition else { return (condition.clone(), true) };
    let less = |op, low: &Expr, high: &Expr, holds| (Expr::app(op, [low.clone(), high.clone()]), holds);
    match (op, &**args) {
        (Op::Not, [inner]) => {
            let (atom, holds) = signed_atom(inner);
            (atom, !holds)
        }
        (Op::Distinct, [left, right]) => less(Op::Eq, left, right, false),
        (Op::Gt | Op::Le, [high, low]) => less(Op::Lt, low, high, *op == Op::Gt),
        (Op::Ge, [low, high]) => less(Op::Lt, low, high, false),
        (Op::BvUgt | Op::BvUle, [high, low]) => less(Op::BvUlt, low, high, *op == Op::BvUgt),
        (Op::BvUge, [low, high]) => less(Op::BvUlt, low, high, false),
        (Op::BvSgt | Op::BvSle, [high, low]) => less(Op::BvSlt, low, high, *op == Op::BvSgt),
        (Op::BvSge, [low, high]) => less(Op::BvSlt, low, high, false),
        _ => (condition.clone(), true),
    }
}
