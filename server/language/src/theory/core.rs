//! Truth values, equality and choice.

use super::equality::equal;
use super::{Evaluated, Level, Notation, Operator, Shape, SortName, Theory, chain};
use crate::{NoValue, Op, Sort, Value};

pub(super) struct Core;

impl Theory for Core {
    fn sorts(&self) -> Vec<SortName> {
        vec![SortName::plain("Bool", |_, _| Sort::Bool)]
    }

    fn constant(&self, name: &str, indices: &[u32]) -> Option<(Value, Sort)> {
        name.parse().ok().filter(|_| indices.is_empty()).map(|truth| (Value::Bool(truth), Sort::Bool))
    }

    fn operators(&self) -> Vec<Operator> {
        let truths = |least| Shape::many(least, Sort::Bool, Sort::Bool);
        let comparison = Shape::alike("(A A ...) Bool", 2.., |_| true, Some(Sort::Bool));
        let choice = Shape::new("(Bool A A) A", |_, args| match args {
            [Sort::Bool, then, otherwise] if then == otherwise => Some(then.clone()),
            _ => None,
        });
        vec![
            Operator::plain(Op::Not, "not", &Shape::fixed([Sort::Bool], Sort::Bool)).shown(Notation::Prefix("!")),
            Operator::plain(Op::And, "and", &truths(0)).between("&&", Level::And),
            Operator::plain(Op::Or, "or", &truths(0)).between("||", Level::Or),
            Operator::plain(Op::Xor, "xor", &truths(2)).between("^", Level::BitXor),
            Operator::plain(Op::Implies, "=>", &truths(2)).between("=>", Level::Implies),
            Operator::plain(Op::Eq, "=", &comparison).between("==", Level::Compare),
            Operator::plain(Op::Distinct, "distinct", &comparison).between("!=", Level::Compare),
            Operator::plain(Op::Ite, "ite", &choice),
        ]
    }
}

pub(crate) fn apply(op: &Op, args: &[Value]) -> Evaluated {
    match (op, args) {
        (Op::Eq, _) => chain(args, equal),
        (Op::Distinct, _) => distinct(args),
        (Op::Ite, [Value::Bool(test), then, otherwise]) => Ok(if *test { then } else { otherwise }.clone()),
        _ => connective(op, args).map(Value::Bool).ok_or(NoValue::Unspecified),
    }
}

fn connective(op: &Op, args: &[Value]) -> Option<bool> {
    let count_true = |args: &[Value]| args.iter().try_fold(0, |count, arg| Some(count + usize::from(arg.as_bool()?)));
    match (op, args) {
        (Op::Not, [only]) => Some(!only.as_bool()?),
        (Op::And, _) => Some(count_true(args)? == args.len()),
        (Op::Or, _) => Some(count_true(args)? > 0),
        (Op::Xor, _) => Some(count_true(args)? % 2 == 1),
        (Op::Implies, [premises @ .., conclusion]) => {
            Some(count_true(premises)? < premises.len() || conclusion.as_bool()?)
        }
        _ => None,
    }
}

fn distinct(args: &[Value]) -> Evaluated {
    for (place, left) in args.iter().enumerate() {
        for right in &args[place + 1..] {
            if equal(left, right)? {
                return Ok(Value::Bool(false));
            }
        }
    }
    Ok(Value::Bool(true))
}
