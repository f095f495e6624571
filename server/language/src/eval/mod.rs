//! The meaning of expressions and rules. That of each operator is with its theory.

mod application;
mod recursion;
mod run;

pub use self::application::{Application, Next};
use crate::function::Mark;
use crate::theory::{self, Form};
use crate::{Expr, Node, Op, Relation, Value, Var};

/// The calls that one application of a recursive function may make: about a hundredth of a second's worth.
pub const CALL_FUEL: usize = 100_000;

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NoValue {
    /// SMT-LIB leaves it open: integer division by zero, or a selector on a value of another constructor.
    /// Ill-sorted arguments and unbound variables also end here.
    Unspecified,
    /// It has a value, but one that is too large to compute or to hold; or a recursive function ran out of fuel.
    TooLarge,
}

/// The values of variables. `Var::Child` is a field of the subject.
#[derive(Clone, Copy, Debug, Default)]
pub struct Env<'a> {
    pub inputs: &'a [Value],
    pub subject: Option<&'a Node>,
    pub locals: &'a [Value],
}

impl Env<'_> {
    fn get(&self, var: Var) -> Option<Value> {
        match var {
            Var::Input(place) => self.inputs.get(place).cloned(),
            Var::Child(place) => self.subject?.fields().get(place).cloned(),
            Var::Subject => self.subject.cloned().map(Value::Node),
            Var::Local(place) => self.locals.get(place).cloned(),
        }
    }
}

impl Expr {
    /// The value of this expression. `ite`, `and`, `or` and `=>` go from left to right and skip what they don't need.
    pub fn eval(&self, env: &Env) -> Result<Value, NoValue> {
        let (op, args) = match self {
            Expr::Var(var) => return env.get(*var).ok_or(NoValue::Unspecified),
            Expr::Const(value) => return Ok(value.clone()),
            Expr::App(op, args) => (op, &**args),
        };
        match (op, args) {
            (Op::Ite, [test, then, otherwise]) => if test.holds(env)? { then } else { otherwise }.eval(env),
            (Op::And, _) => any_is(false, args, env).map(|found| Value::Bool(!found)),
            (Op::Or, _) => any_is(true, args, env).map(Value::Bool),
            (Op::Implies, [premises @ .., conclusion]) => {
                Ok(Value::Bool(any_is(false, premises, env)? || conclusion.holds(env)?))
            }
            (_, [only]) => op.apply(&[only.eval(env)?]),
            (_, [left, right]) => op.apply(&[left.eval(env)?, right.eval(env)?]),
            (_, [first, second, third]) => op.apply(&[first.eval(env)?, second.eval(env)?, third.eval(env)?]),
            _ => op.apply(&args.iter().map(|arg| arg.eval(env)).collect::<Result<Vec<_>, _>>()?),
        }
    }

    /// The value of a Boolean expression.
    pub fn holds(&self, env: &Env) -> Result<bool, NoValue> {
        self.eval(env)?.as_bool().ok_or(NoValue::Unspecified)
    }
}

fn any_is(wanted: bool, tests: &[Expr], env: &Env) -> Result<bool, NoValue> {
    for test in tests {
        if test.holds(env)? == wanted {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Relation {
    /// Whether these inputs meet every assumption.
    pub fn admits(&self, inputs: &[Value]) -> bool {
        let env = Env { inputs, ..Env::default() };
        self.assumptions.iter().all(|assumption| assumption.holds(&env) == Ok(true))
    }
}

impl Op {
    /// This operator's value on well-sorted arguments.
    pub fn apply(&self, args: &[Value]) -> Result<Value, NoValue> {
        use Op::*;
        match self {
            Not | And | Or | Xor | Implies | Eq | Distinct | Ite => theory::core::apply(self, args),
            Neg | Add | Sub | Mul | Div | Mod | Abs | Lt | Le | Gt | Ge => match args {
                [Value::Int(_), ..] => theory::integer::apply(self, args),
                _ => theory::real::apply(self, args),
            },
            BvNot | BvNeg | BvAnd | BvOr | BvXor | BvNand | BvNor | BvXnor | BvComp | BvAdd | BvSub | BvMul
            | BvUdiv | BvUrem | BvSdiv | BvSrem | BvSmod | BvShl | BvLshr | BvAshr | BvUlt | BvUle | BvUgt | BvUge
            | BvSlt | BvSle | BvSgt | BvSge | Concat | Extract(..) | ZeroExtend(_) | SignExtend(_) | RotateLeft(_)
            | RotateRight(_) | Repeat(_) | BvToNat | IntToBv(_) => theory::bitvec::apply(self, args),
            StrConcat | StrLen | StrLt | StrLe | StrAt | StrSubstr | StrPrefixOf | StrSuffixOf | StrContains
            | StrIndexOf | StrReplace | StrReplaceAll | StrReplaceRe | StrReplaceReAll | StrIsDigit | StrToCode
            | StrFromCode | StrToInt | StrFromInt | StrInRe => theory::string::apply(self, args),
            StrToRe | ReNone | ReAll | ReAllChar | ReConcat | ReUnion | ReInter | ReDiff | ReStar | RePlus | ReOpt
            | ReComp | ReRange | RePower(_) | ReLoop(..) => theory::regex::build(self, args),
            Select | Store | ConstArray(_) => theory::array::apply(self, args),
            Construct(_) | Is(_) | Field { .. } => theory::datatype::apply(self, args),
            Call(function) => match function.mark() {
                None => function.body.eval(&Env { inputs: args, ..Env::default() }),
                Some(Mark::Primitive(primitive)) => match primitive.operator.form {
                    Form::Primitive(apply) => apply(&function.result, args),
                    Form::Variant(_) | Form::Indexed(_) => Err(NoValue::Unspecified),
                },
                Some(Mark::Member(..) | Mark::Sibling(_)) => recursion::call(function, args, &mut { CALL_FUEL }),
            },
        }
    }

    /// The same as `apply`, but a function may make only `fuel` calls in all, in place of [`CALL_FUEL`].
    pub fn apply_within(&self, args: &[Value], mut fuel: usize) -> Result<Value, NoValue> {
        match self {
            Op::Call(function) if function.primitive().is_none() => recursion::call(function, args, &mut fuel),
            _ => self.apply(args),
        }
    }
}
