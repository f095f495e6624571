//! The meaning of operators, expressions and rules, as SMT-LIB 2.6 defines it.

mod bitvec;
mod equality;
mod integer;
mod operator;
mod regex;
mod run;
mod string;

use crate::{Expr, Node, Op, Relation, Value, Var};

/// The most bits in a computed integer or bit-vector. A loop that squares a number would else fill the memory.
const MAX_BITS: usize = 1 << 16;
/// The most bytes in a computed string.
const MAX_STRING_BYTES: usize = 1 << 18;
/// The most constructors in a computed term, datatype value or regular expression.
const MAX_NODE_SIZE: u32 = 1 << 17;
/// Comparing and dropping such values recurses, so their depth must fit a thread's stack.
const MAX_NODE_DEPTH: u32 = 1000;

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NoValue {
    /// SMT-LIB leaves it open: integer division by zero, or a selector on a value of another constructor.
    /// Ill-sorted arguments and unbound variables also end here.
    Unspecified,
    /// It has a value, but one that is too large to compute or to hold.
    TooLarge,
}

type Evaluated = Result<Value, NoValue>;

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

/// Whether `test` holds of each argument and the next.
fn chain(args: &[Value], test: impl Fn(&Value, &Value) -> Result<bool, NoValue>) -> Evaluated {
    for pair in args.windows(2) {
        if !test(&pair[0], &pair[1])? {
            return Ok(Value::Bool(false));
        }
    }
    Ok(Value::Bool(true))
}
