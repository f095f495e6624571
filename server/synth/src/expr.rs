//! Reading expressions and rules: what they cost, what they hold, and rewriting their parts.

use dashu_int::ops::{BitTest, PowerOfTwo, UnsignedAbs};
use dashu_int::{IBig, UBig};
use itertools::Itertools;
use semlens_language::{Clause, Expr, Node, Op, Rule, Run, Sort, Value, Var};

pub fn column(place: usize) -> Expr {
    Expr::Var(Var::Local(place))
}

/// The columns or locals that an expression names.
pub fn columns_of(expr: &Expr) -> impl Iterator<Item = usize> + use<> {
    expr.vars().into_iter().filter_map(|var| if let Var::Local(place) = var { Some(place) } else { None })
}

/// How unlikely a person is to have written this. Of two expressions that fit, the cheaper is taken.
pub fn cost(expr: &Expr) -> usize {
    match expr {
        Expr::Var(_) => 1,
        Expr::Const(value) => 1 + strangeness(value),
        Expr::App(op, args) => {
            let own = match op {
                // A pattern names a field as plainly as a variable does.
                Op::Field { .. } => 0,
                // Dividing by a variable is the commonest way to mimic a conditional.
                Op::Div | Op::Mod | Op::BvUdiv | Op::BvUrem if !matches!(args.last(), Some(Expr::Const(_))) => 4,
                // And so is shifting a constant out.
                Op::BvLshr | Op::BvAshr if matches!(args.first(), Some(Expr::Const(_))) => 3,
                // A truth value as a number is one idea.
                Op::Ite if args[1..].iter().all(|arm| cost(arm) == 1 && matches!(arm, Expr::Const(_))) => {
                    return 1 + cost(&args[0]);
                }
                // Comparing it mimics a conjunction.
                Op::Eq
                | Op::Lt
                | Op::Gt
                | Op::Le
                | Op::Ge
                | Op::BvUlt
                | Op::BvUgt
                | Op::BvUle
                | Op::BvUge
                | Op::BvSlt
                | Op::BvSgt
                | Op::BvSle
                | Op::BvSge
                    if args.iter().any(has_cases) =>
                {
                    8
                }
                // A function of one argument twice mimics something plainer.
                Op::Call(_) if args.len() > 1 && args[0] == args[1] => 5,
                Op::Call(function)
                    if function.result == Sort::Bool && !args.iter().flat_map(Expr::vars).all_unique() =>
                {
                    5
                }
                // And so does a flag of an operation on a constant.
                Op::Call(function) if function.result == Sort::Bool && args.iter().any(is_odd_argument) => 3,
                Op::BvShl | Op::BvAshr | Op::BvLshr | Op::BvAdd if args[0] == args[1] => 4,
                // Equating two tests mostly mimics a disjunction of cases that exclude each other.
                Op::Eq | Op::Xor if args.iter().all(|arg| matches!(arg, Expr::App(Op::Is(_) | Op::Eq, _))) => 4,
                _ => 1,
            };
            own + args.iter().map(cost).sum::<usize>()
        }
    }
}

fn is_odd_argument(arg: &Expr) -> bool {
    matches!(arg, Expr::Const(Value::BitVec(_) | Value::Bool(true)))
}

/// 0 for the constants that every rule has, 1 for round ones, and more for those that are likely memorised.
pub fn strangeness(value: &Value) -> usize {
    let number = |number: &IBig| {
        let size: UBig = number.unsigned_abs();
        let is_round = || {
            size.is_power_of_two()
                || (&size + 1u8).is_power_of_two()
                || size.to_string().trim_end_matches('0').len() == 1
        };
        match size.bit_len() {
            0..=1 => 0,
            2..=8 => 1,
            _ if is_round() => 1,
            bits => 2 + bits.min(u128::BITS as usize) / 24,
        }
    };
    match value {
        Value::Bool(_) => 0,
        Value::Int(own) => number(own),
        Value::BitVec(vector) => number(&vector.signed()),
        Value::String(text) => usize::from(!text.is_empty()),
        Value::Array(array) => 2 * array.entries().len(),
        Value::Node(_) => match (value.as_node().map(Node::fields).or(value.as_seq()), value.as_real()) {
            (Some(fields), _) => fields.iter().map(|field| 1 + strangeness(field)).sum(),
            (_, Some(ratio)) => number(ratio.numerator()) + number(&ratio.denominator().clone().into()),
            _ => {
                value.as_float().map_or(0, |(format, bits)| usize::from(bits.trailing_zeros() < format.significand - 1))
            }
        },
    }
}

pub fn any(expr: &Expr, test: &impl Fn(&Expr) -> bool) -> bool {
    test(expr) || matches!(expr, Expr::App(_, args) if args.iter().any(|arg| any(arg, test)))
}

pub fn has_cases(expr: &Expr) -> bool {
    any(expr, &|part| matches!(part, Expr::App(Op::Ite, _)))
}

/// Every subexpression, parents first.
pub fn parts(expr: &Expr) -> Vec<&Expr> {
    let mut found = Vec::new();
    expr.walk(&mut |part| found.push(part));
    found
}

/// Rewrites from the leaves up.
pub fn rewritten(expr: &Expr, rewrite: &impl Fn(Expr) -> Expr) -> Expr {
    rewrite(match expr {
        Expr::App(op, args) => Expr::app(op.clone(), args.iter().map(|arg| rewritten(arg, rewrite))),
        _ => expr.clone(),
    })
}

/// Replaces the outermost parts for which `replace` has something.
pub fn replaced(expr: &Expr, replace: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
    replace(expr).unwrap_or_else(|| match expr {
        Expr::App(op, args) => Expr::app(op.clone(), args.iter().map(|arg| replaced(arg, replace))),
        _ => expr.clone(),
    })
}

/// A function's body, with these arguments for its parameters.
pub fn instance(body: &Expr, args: &[Expr]) -> Expr {
    body.substitute(&|var| match var {
        Var::Input(place) if place < args.len() => args[place].clone(),
        _ => Expr::Var(var),
    })
}

/// The expression with the calls of plain functions written out, as far as that stays within `most` nodes each.
pub fn unfolded(expr: &Expr, most: usize) -> Expr {
    rewritten(expr, &|part| {
        let Expr::App(op, args) = &part else { return part };
        let Some(function) = op.function().filter(|it| !it.is_recursive() && it.body.size() <= most) else {
            return part;
        };
        Some(instance(&unfolded(&function.body, most), args)).filter(|body| body.size() <= 4 * most).unwrap_or(part)
    })
}

/// Whether the two run the same term, whatever their inputs.
pub fn are_twins(one: &Run, other: &Run) -> bool {
    (one.relation, &one.term) == (other.relation, &other.term)
}

/// The cost of what a rule computes. Passing a variable on is free, so that a wide state makes no rule dear.
pub fn rule_cost(rule: &Rule) -> usize {
    rule.clauses.iter().flat_map(Clause::exprs).filter(|expr| !matches!(expr, Expr::Var(_))).map(cost).sum()
}

/// The distinct constants of a rule, but for truth values.
pub fn constants(rule: &Rule) -> Vec<Value> {
    let all = rule.clauses.iter().flat_map(Clause::exprs).flat_map(parts);
    let values = all.filter_map(|part| if let Expr::Const(value) = part { Some(value) } else { None });
    values.filter(|value| value.as_bool().is_none()).unique().cloned().collect()
}

/// The number in an integer or, unsigned, in a bit-vector.
pub fn number_in(value: &Value) -> Option<IBig> {
    match value {
        Value::Int(number) => Some(number.clone()),
        Value::BitVec(vector) => Some(vector.bits().clone().into()),
        _ => None,
    }
}

/// About how long a value is to read. Small examples are cheaper to search on, and easier to understand.
pub fn weight(value: &Value) -> usize {
    /// A decimal digit holds a little over three bits.
    const DIGIT: usize = 3;
    1 + match value {
        Value::Bool(_) => 0,
        Value::Int(number) => number.unsigned_abs().bit_len() / DIGIT,
        Value::BitVec(vector) => vector.signed().unsigned_abs().bit_len() / DIGIT,
        Value::String(text) => text.len(),
        Value::Array(array) => array.entries().iter().map(|(key, cell)| weight(key) + weight(cell)).sum(),
        Value::Node(_) => value.as_node().map(Node::fields).or(value.as_seq()).into_iter().flatten().map(weight).sum(),
    }
}

/// Tells truth values and constructors apart. `None` for a value that has neither.
pub fn shape(value: &Value) -> Option<u64> {
    value.as_bool().map(u64::from).or_else(|| Some(crate::random::hash(value.as_node()?.constructor())))
}

/// Whether no number in the value is so large that counting to it takes long, or that it could overflow soon.
pub fn is_small(value: &Value) -> bool {
    const SMALL: i8 = 15;
    let is_small_number = |number| i8::try_from(number).is_ok_and(|number| (-SMALL..=SMALL).contains(&number));
    let parts = value.as_node().map(Node::fields).or(value.as_seq()).unwrap_or_default();
    number_in(value).is_none_or(is_small_number) && parts.iter().all(is_small)
}
