//! Values and expressions as a programmer would write them: `a + b`, `m[i := 0]`, `c ? a : b`.

use super::Symbol;
use crate::theory::{self, Level, Notation, float, real};
use crate::{Expr, Kind, Name, Op, RoundingMode, UBig, Value, Var, View};

struct Text(String, Level);

impl Text {
    fn parenthesized_if(self, needed: bool) -> String {
        if needed { format!("({})", self.0) } else { self.0 }
    }

    fn at_least(self, level: Level) -> String {
        let needed = self.1 < level;
        self.parenthesized_if(needed)
    }
}

impl Expr {
    /// This expression with infix operators. On bit-vectors `<`, `/`, `%` and `>>` are unsigned, and `<s`, `/s`, `%s`
    /// and `>>s` signed.
    pub fn infix(&self, name: &dyn Fn(Var) -> Name) -> String {
        text(self, name).0
    }
}

impl Value {
    /// This value for people: `-3`, `0xff`, `[1: 5, else 0]`. Terms stay s-expressions.
    pub fn infix(&self) -> String {
        match self.view() {
            View::Int(number) => number.to_string(),
            View::BitVec(vector) if *vector.bits() < UBig::from(64u8) => vector.bits().to_string(),
            View::BitVec(vector) => format!("{:#x}", vector.bits()),
            View::Array(array) => {
                let entries =
                    array.entries().iter().map(|(key, value)| format!("{}: {}, ", key.infix(), value.infix()));
                let rest = if array.entries().is_empty() { "all" } else { "else" };
                format!("[{}{rest} {}]", entries.collect::<String>(), array.default_value().infix())
            }
            View::Float(format, bits) => float::literal::infix(format, bits),
            View::Real(number) => real::infix(number),
            View::Seq(_, items) => format!("[{}]", items.iter().map(Value::infix).collect::<Vec<_>>().join(", ")),
            View::Bool(_) | View::String(_) | View::Node(_) | View::Rounding(_) => self.to_string(),
        }
    }
}

fn constant(value: &Value) -> Text {
    let text = value.infix();
    let level = match value.view() {
        View::Real(_) if text.contains('/') => Level::Product,
        _ if text.starts_with('-') => Level::Prefix,
        _ => Level::Atom,
    };
    Text(text, level)
}

fn text(expr: &Expr, name: &dyn Fn(Var) -> Name) -> Text {
    let (op, args) = match expr {
        Expr::Var(var) => return Text(Symbol(&name(*var)).to_string(), Level::Atom),
        Expr::Const(value) => return constant(value),
        Expr::App(op, args) => (op, &**args),
    };
    if let Some(plainer) = plainer(op, args) {
        return text(&plainer, name);
    }
    let at = |arg: &Expr, level: Level| text(arg, name).at_least(level);
    let free = |arg: &Expr| text(arg, name).0;
    match (op, args) {
        (Op::Sub, [arg]) => Text(format!("-{}", at(arg, Level::Atom)), Level::Prefix),
        (Op::Ite, [test, then, otherwise]) => {
            let (test, then) = (at(test, Level::Implies), at(then, Level::Implies));
            Text(format!("{test} ? {then} : {}", free(otherwise)), Level::Choice)
        }
        (Op::Store, [array, key, value]) => {
            Text(format!("{}[{} := {}]", at(array, Level::Atom), free(key), free(value)), Level::Atom)
        }
        (Op::ConstArray(_), [value]) => Text(format!("[all {}]", free(value)), Level::Atom),
        (Op::Extract(high, low), [arg]) if high == low => Text(format!("{}[{low}]", at(arg, Level::Atom)), Level::Atom),
        (Op::Extract(high, low), [arg]) => Text(format!("{}[{high}:{low}]", at(arg, Level::Atom)), Level::Atom),
        (Op::Is(constructor), [arg]) => {
            Text(format!("{} is {}", at(arg, Level::Atom), Symbol(constructor)), Level::Compare)
        }
        // `a != b != c` would say nothing of `a` and `c`.
        (Op::Distinct, [_, _, _, ..]) => call(op, args, name),
        _ => match (notation(op, args), operands(op, args)) {
            (Some(Notation::Prefix("-")), [arg]) => Text(format!("-{}", at(arg, Level::Atom)), Level::Prefix),
            (Some(Notation::Prefix(sign)), [arg]) => Text(format!("{sign}{}", at(arg, Level::Prefix)), Level::Prefix),
            (Some(Notation::Between(..)), [only]) => text(only, name),
            (Some(Notation::Between(sign, level)), all @ [_, _, ..]) => chain(op, sign, level, all, name),
            (Some(Notation::Index), [whole, key]) => {
                Text(format!("{}[{}]", at(whole, Level::Atom), free(key)), Level::Atom)
            }
            (Some(Notation::Brackets), [item]) => Text(format!("[{}]", free(item)), Level::Atom),
            (_, operands) => call(op, operands, name),
        },
    }
}

/// The same expression as it is usually said, where that differs: `a <= 0` for `!(0 < a)`.
fn plainer(op: &Op, args: &[Expr]) -> Option<Expr> {
    match (op, args) {
        (Op::Not, [Expr::App(Op::Not, inner)]) => inner.first().cloned(),
        (Op::Eq | Op::Distinct, [test, Expr::Const(Value::Bool(truth))]) => {
            Some(if *truth == (*op == Op::Eq) { test.clone() } else { Expr::app(Op::Not, [test.clone()]) })
        }
        (Op::Not, [Expr::App(inner, sides)]) if sides.len() == 2 => {
            let (_, negated) = comparison(inner)?;
            Some(Expr::App(negated, sides.clone()))
        }
        (Op::Concat, [Expr::Const(Value::BitVec(high)), low]) if *high.bits() == UBig::ZERO => {
            Some(Expr::app(Op::ZeroExtend(high.width()), [low.clone()]))
        }
        (_, [left @ Expr::Const(_), right @ (Expr::Var(_) | Expr::App(..))]) => {
            let (mirrored, _) = comparison(op)?;
            Some(Expr::app(mirrored, [right.clone(), left.clone()]))
        }
        _ => None,
    }
}

/// The comparison with its sides swapped, and its negation.
fn comparison(op: &Op) -> Option<(Op, Op)> {
    use Op::*;
    let orders =
        [[Lt, Gt, Ge, Le], [BvUlt, BvUgt, BvUge, BvUle], [BvSlt, BvSgt, BvSge, BvSle], [Eq, Eq, Distinct, Distinct]];
    orders.iter().find_map(|order| {
        let place = order.iter().position(|found| found == op)?;
        Some((order[place ^ 1].clone(), order[place ^ 2].clone()))
    })
}

fn chain(op: &Op, sign: &str, level: Level, args: &[Expr], name: &dyn Fn(Var) -> Name) -> Text {
    // Sums and products of floats, which are calls, depend on their grouping.
    let associative =
        matches!(sign, "&&" | "||" | "&" | "|" | "^" | "++") || matches!(sign, "+" | "*") && !matches!(op, Op::Call(_));
    let operands = args.iter().enumerate().map(|(place, arg)| {
        let operand = text(arg, name);
        let same = operator(arg).is_some_and(|(found, _)| found == sign);
        let groups =
            place == 0 && !matches!(level, Level::Compare | Level::Implies) || associative && is_chain_of(sign, arg);
        // Languages disagree on how bit operators bind, so a mix of them is spelled out.
        let mixed = (Level::Concat..=Level::Shift).contains(&level) && operand.1 < Level::Prefix && !same;
        let needed = mixed || operand.1 < level || operand.1 == level && !groups;
        operand.parenthesized_if(needed)
    });
    Text(operands.collect::<Vec<_>>().join(&format!(" {sign} ")), level)
}

/// Whether an expression shows no other operator of its level: `a * (b div c * d)` needs its parentheses.
fn is_chain_of(sign: &str, expr: &Expr) -> bool {
    let Expr::App(_, args) = expr else { return constant_level(expr) >= Level::Prefix };
    let level_of = |expr: &Expr| operator(expr).map(|(_, level)| level);
    operator(expr).is_some_and(|(found, _)| found == sign)
        && args.first().is_none_or(|first| level_of(first) != level_of(expr) || is_chain_of(sign, first))
}

fn constant_level(expr: &Expr) -> Level {
    if let Expr::Const(value) = expr { constant(value).1 } else { Level::Atom }
}

fn call(op: &Op, args: &[Expr], name: &dyn Fn(Var) -> Name) -> Text {
    let mut indices = op.indices();
    let head = match (op, theory::operator_of(op).map(|operator| operator.notation)) {
        // A conversion is named for what it gives: `float32(a)`, `float32_unsigned(a)`, `float32_of_bits(a)`.
        (Op::Call(function), _)
            if let (Kind::Float(format), Some(rest)) = (function.result.kind(), op.name().strip_prefix("to_fp"))
                && let Some(sort) = float::literal::short_name(format).filter(|_| !indices.is_empty()) =>
        {
            indices.clear();
            sort.to_lowercase() + if function.params.len() == 1 { "_of_bits" } else { rest }
        }
        (_, Some(Notation::Call(called))) => called.into(),
        _ => Symbol(op.name()).to_string(),
    };
    // The indices of `(_ rotate_left 3)` go last among the arguments.
    let args: Vec<String> =
        args.iter().map(|arg| text(arg, name).0).chain(indices.iter().map(u32::to_string)).collect();
    Text(if args.is_empty() { head } else { format!("{head}({})", args.join(", ")) }, Level::Atom)
}

/// The arguments that are shown: rounding to the nearest even number goes without saying.
fn operands<'a>(op: &Op, args: &'a [Expr]) -> &'a [Expr] {
    match args {
        [Expr::Const(mode), rest @ ..] if rounds(op) && mode.as_rounding() == Some(RoundingMode::NearestEven) => rest,
        _ => args,
    }
}

fn rounds(op: &Op) -> bool {
    let Op::Call(function) = op else { return false };
    function.primitive().is_some()
        && matches!(&function.params[..], [mode, _, ..] if mode.sort.kind() == Kind::RoundingMode)
}

/// An operator that rounds in some other way has none, so that it is shown as a call with its mode.
fn notation(op: &Op, args: &[Expr]) -> Option<Notation> {
    let operator = theory::operator_of(op).filter(|_| !rounds(op) || operands(op, args).len() < args.len())?;
    Some(operator.notation)
}

/// The sign that stands between an expression's operands.
fn operator(expr: &Expr) -> Option<(&'static str, Level)> {
    let Expr::App(op, args) = expr else { return None };
    if let Notation::Between(sign, level) = notation(op, args)? { Some((sign, level)) } else { None }
}
