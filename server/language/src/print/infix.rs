//! Values and expressions as a programmer would write them: `a + b`, `m[i := 0]`, `c ? a : b`.

use super::Symbol;
use crate::{Expr, IBig, Name, Op, UBig, Value, Var};

/// How tightly text holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Choice,
    Implies,
    Or,
    And,
    Compare,
    Concat,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Prefix,
    Atom,
}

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
        match self {
            Value::Int(number) => number.to_string(),
            Value::BitVec(vector) if *vector.bits() < UBig::from(64u8) => vector.bits().to_string(),
            Value::BitVec(vector) => format!("{:#x}", vector.bits()),
            Value::Array(array) => {
                let entries =
                    array.entries().iter().map(|(key, value)| format!("{}: {}, ", key.infix(), value.infix()));
                let rest = if array.entries().is_empty() { "all" } else { "else" };
                format!("[{}{rest} {}]", entries.collect::<String>(), array.default_value().infix())
            }
            _ => self.to_string(),
        }
    }
}

fn text(expr: &Expr, name: &dyn Fn(Var) -> Name) -> Text {
    let (op, args) = match expr {
        Expr::Var(var) => return Text(Symbol(&name(*var)).to_string(), Level::Atom),
        Expr::Const(Value::Int(number)) if *number < IBig::ZERO => return Text(number.to_string(), Level::Prefix),
        Expr::Const(value) => return Text(value.infix(), Level::Atom),
        Expr::App(op, args) => (op, &**args),
    };
    if let Some(plainer) = plainer(op, args) {
        return text(&plainer, name);
    }
    let at = |arg: &Expr, level: Level| text(arg, name).at_least(level);
    let free = |arg: &Expr| text(arg, name).0;
    match (op, args) {
        (Op::Not, [arg]) => Text(format!("!{}", at(arg, Level::Prefix)), Level::Prefix),
        (Op::BvNot, [arg]) => Text(format!("~{}", at(arg, Level::Prefix)), Level::Prefix),
        (Op::Neg | Op::Sub | Op::BvNeg, [arg]) => Text(format!("-{}", at(arg, Level::Atom)), Level::Prefix),
        (Op::Ite, [test, then, otherwise]) => {
            let (test, then) = (at(test, Level::Implies), at(then, Level::Implies));
            Text(format!("{test} ? {then} : {}", free(otherwise)), Level::Choice)
        }
        (Op::Select, [array, key]) => Text(format!("{}[{}]", at(array, Level::Atom), free(key)), Level::Atom),
        (Op::Store, [array, key, value]) => {
            Text(format!("{}[{} := {}]", at(array, Level::Atom), free(key), free(value)), Level::Atom)
        }
        (Op::ConstArray(_), [value]) => Text(format!("[all {}]", free(value)), Level::Atom),
        (Op::Extract(high, low), [arg]) => Text(format!("{}[{high}:{low}]", at(arg, Level::Atom)), Level::Atom),
        (Op::Is(constructor), [arg]) => {
            Text(format!("{} is {}", at(arg, Level::Atom), Symbol(constructor)), Level::Compare)
        }
        // `a != b != c` would say nothing of `a` and `c`.
        (Op::Distinct, [_, _, _, ..]) => call(op, args, name),
        _ => match (operator(op), args) {
            (Some(_), [only]) => text(only, name),
            (Some((sign, level)), [_, _, ..]) => chain(sign, level, args, name),
            _ => call(op, args, name),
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

fn chain(sign: &str, level: Level, args: &[Expr], name: &dyn Fn(Var) -> Name) -> Text {
    let associative = matches!(sign, "+" | "*" | "&&" | "||" | "&" | "|" | "^" | "++");
    let operands = args.iter().enumerate().map(|(place, arg)| {
        let operand = text(arg, name);
        let same = matches!(arg, Expr::App(op, _) if operator(op).is_some_and(|(found, _)| found == sign));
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
    let Expr::App(op, args) = expr else { return true };
    let level_of = |expr: &Expr| if let Expr::App(op, _) = expr { operator(op).map(|(_, level)| level) } else { None };
    operator(op).is_some_and(|(found, _)| found == sign)
        && args.first().is_none_or(|first| level_of(first) != level_of(expr) || is_chain_of(sign, first))
}

fn call(op: &Op, args: &[Expr], name: &dyn Fn(Var) -> Name) -> Text {
    // The indices of `(_ rotate_left 3)` go last among the arguments.
    let indices = op.indices().into_iter().map(|index| index.to_string());
    let args: Vec<String> = args.iter().map(|arg| text(arg, name).0).chain(indices).collect();
    let head = Symbol(op.name());
    Text(if args.is_empty() { head.to_string() } else { format!("{head}({})", args.join(", ")) }, Level::Atom)
}

fn operator(op: &Op) -> Option<(&'static str, Level)> {
    Some(match op {
        Op::Implies => ("=>", Level::Implies),
        Op::Or => ("||", Level::Or),
        Op::And => ("&&", Level::And),
        Op::Eq => ("==", Level::Compare),
        Op::Distinct => ("!=", Level::Compare),
        Op::Lt | Op::BvUlt | Op::StrLt => ("<", Level::Compare),
        Op::Le | Op::BvUle | Op::StrLe => ("<=", Level::Compare),
        Op::Gt | Op::BvUgt => (">", Level::Compare),
        Op::Ge | Op::BvUge => (">=", Level::Compare),
        Op::BvSlt => ("<s", Level::Compare),
        Op::BvSle => ("<=s", Level::Compare),
        Op::BvSgt => (">s", Level::Compare),
        Op::BvSge => (">=s", Level::Compare),
        Op::Concat | Op::StrConcat => ("++", Level::Concat),
        Op::BvOr => ("|", Level::BitOr),
        Op::Xor | Op::BvXor => ("^", Level::BitXor),
        Op::BvAnd => ("&", Level::BitAnd),
        Op::BvShl => ("<<", Level::Shift),
        Op::BvLshr => (">>", Level::Shift),
        Op::BvAshr => (">>s", Level::Shift),
        Op::Add | Op::BvAdd => ("+", Level::Sum),
        Op::Sub | Op::BvSub => ("-", Level::Sum),
        Op::Mul | Op::BvMul => ("*", Level::Product),
        Op::Div => ("div", Level::Product),
        Op::Mod => ("mod", Level::Product),
        Op::BvUdiv => ("/", Level::Product),
        Op::BvUrem => ("%", Level::Product),
        Op::BvSdiv => ("/s", Level::Product),
        Op::BvSrem => ("%s", Level::Product),
        _ => return None,
    })
}
