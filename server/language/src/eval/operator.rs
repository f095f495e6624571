//! The core theory, arrays and datatypes, and the way to the other theories.

use std::sync::Arc;

use super::equality::equal;
use super::{Env, Evaluated, MAX_NODE_DEPTH, MAX_NODE_SIZE, NoValue, bitvec, chain, integer, regex, string};
use crate::{Array, Name, Node, Op, Value};

impl Op {
    /// This operator's value on well-sorted arguments.
    pub fn apply(&self, args: &[Value]) -> Result<Value, NoValue> {
        use Op::*;
        match self {
            Not | And | Or | Xor | Implies => connective(self, args).map(Value::Bool).ok_or(NoValue::Unspecified),
            Eq => chain(args, equal),
            Distinct => distinct(args),
            Neg | Add | Sub | Mul | Div | Mod | Abs | Lt | Le | Gt | Ge => integer::apply(self, args),
            BvNot | BvNeg | BvAnd | BvOr | BvXor | BvNand | BvNor | BvXnor | BvComp | BvAdd | BvSub | BvMul
            | BvUdiv | BvUrem | BvSdiv | BvSrem | BvSmod | BvShl | BvLshr | BvAshr | BvUlt | BvUle | BvUgt | BvUge
            | BvSlt | BvSle | BvSgt | BvSge | Concat | Extract(..) | ZeroExtend(_) | SignExtend(_) | RotateLeft(_)
            | RotateRight(_) | Repeat(_) | BvToNat | IntToBv(_) => bitvec::apply(self, args),
            StrConcat | StrLen | StrLt | StrLe | StrAt | StrSubstr | StrPrefixOf | StrSuffixOf | StrContains
            | StrIndexOf | StrReplace | StrReplaceAll | StrReplaceRe | StrReplaceReAll | StrIsDigit | StrToCode
            | StrFromCode | StrToInt | StrFromInt | StrInRe => string::apply(self, args),
            StrToRe | ReNone | ReAll | ReAllChar | ReConcat | ReUnion | ReInter | ReDiff | ReStar | RePlus | ReOpt
            | ReComp | ReRange | RePower(_) | ReLoop(..) => regex::build(self, args),
            Construct(constructor) => construct(constructor.clone(), args.to_vec()),
            Call(function) => function.body.eval(&Env { inputs: args, ..Env::default() }),
            Ite | Select | Store | ConstArray(_) | Is(_) | Field { .. } => {
                structural(self, args).ok_or(NoValue::Unspecified)
            }
        }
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

fn structural(op: &Op, args: &[Value]) -> Option<Value> {
    Some(match (op, args) {
        (Op::Ite, [Value::Bool(test), then, otherwise]) => if *test { then } else { otherwise }.clone(),
        (Op::Select, [Value::Array(array), key]) => array.select(key).clone(),
        (Op::Store, [Value::Array(array), key, value]) => {
            Value::Array(Arc::new(array.store(key.clone(), value.clone())))
        }
        (Op::ConstArray(_), [default]) => Value::Array(Arc::new(Array::new(default.clone(), []))),
        (Op::Is(constructor), [Value::Node(node)]) => Value::Bool(node.constructor() == constructor),
        (Op::Field { constructor, index, .. }, [Value::Node(node)]) if node.constructor() == constructor => {
            node.fields().get(*index)?.clone()
        }
        _ => return None,
    })
}

pub(super) fn construct(constructor: Name, fields: Vec<Value>) -> Evaluated {
    let node = Node::new(constructor, fields);
    if node.size() > MAX_NODE_SIZE || node.depth() > MAX_NODE_DEPTH {
        return Err(NoValue::TooLarge);
    }
    Ok(Value::Node(node))
}
