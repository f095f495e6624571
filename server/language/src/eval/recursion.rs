//! Evaluates recursive functions. What is left to do is kept on the heap, so no depth of calls can overflow the stack.

use dashu_int::ops::BitTest;

use super::NoValue;
use crate::function::Mark;
use crate::theory::Evaluated;
use crate::{Expr, Function, Op, Value, Var, View};

/// A call uses up one unit of fuel, and one more for so many bytes of arguments. That bounds memory along with time.
const BYTES_PER_FUEL: usize = 1024;

/// The call that an expression is part of.
#[derive(Clone, Copy)]
struct Frame<'a> {
    /// Where its arguments start and end among the values.
    start: usize,
    end: usize,
    group: &'a [Function],
}

enum Task<'a> {
    /// Pushes the value.
    Evaluate(&'a Expr),
    /// Replaces so many values by the operator's.
    Apply(&'a Op, usize),
    /// Pops a truth value, and evaluates the first expression or the second.
    Choose(&'a Expr, &'a Expr),
    /// Looks at the last operand of `and`, `or` or `=>`, and goes on with these if it does not decide.
    Connect(&'a Op, &'a [Expr]),
    /// Drops the arguments of a call, and goes back to its caller.
    Return(Frame<'a>),
}

struct Machine<'a, 'f> {
    tasks: Vec<Task<'a>>,
    values: Vec<Value>,
    frame: Frame<'a>,
    fuel: &'f mut usize,
}

pub(super) fn call(function: &Function, args: &[Value], fuel: &mut usize) -> Evaluated {
    let frame = Frame { start: 0, end: 0, group: &[] };
    let mut machine = Machine { tasks: Vec::with_capacity(32), values: Vec::with_capacity(32), frame, fuel };
    machine.values.extend_from_slice(args);
    machine.enter(function, 0)?;
    while let Some(task) = machine.tasks.pop() {
        machine.perform(task)?;
    }
    machine.pop()
}

impl<'a> Machine<'a, '_> {
    fn pop(&mut self) -> Evaluated {
        self.values.pop().ok_or(NoValue::Unspecified)
    }

    fn pop_truth(&mut self) -> Result<bool, NoValue> {
        self.pop()?.as_bool().ok_or(NoValue::Unspecified)
    }

    fn perform(&mut self, task: Task<'a>) -> Result<(), NoValue> {
        match task {
            Task::Evaluate(expr) => self.evaluate(expr)?,
            Task::Apply(Op::Call(function), count) if function.primitive().is_none() => {
                self.enter(function, self.values.len() - count)?;
            }
            Task::Apply(op, count) => {
                let start = self.values.len() - count;
                let result = op.apply(&self.values[start..])?;
                self.values.truncate(start);
                self.values.push(result);
            }
            Task::Choose(then, otherwise) => {
                let chosen = if self.pop_truth()? { then } else { otherwise };
                self.evaluate(chosen)?;
            }
            Task::Connect(op, rest) => {
                if self.pop_truth()? == (*op == Op::Or) {
                    self.values.push(Value::Bool(*op != Op::And));
                } else {
                    self.connect(op, rest);
                }
            }
            Task::Return(caller) => {
                self.values.drain(self.frame.start..self.frame.end);
                self.frame = caller;
            }
        }
        Ok(())
    }

    fn evaluate(&mut self, expr: &'a Expr) -> Result<(), NoValue> {
        match expr {
            Expr::Var(Var::Input(place)) if *place < self.frame.end - self.frame.start => {
                self.values.push(self.values[self.frame.start + place].clone());
            }
            Expr::Var(_) => return Err(NoValue::Unspecified),
            Expr::Const(value) => self.values.push(value.clone()),
            Expr::App(op, args) => match (op, &**args) {
                (Op::Ite, [test, then, otherwise]) => {
                    self.tasks.extend([Task::Choose(then, otherwise), Task::Evaluate(test)]);
                }
                (Op::And | Op::Or | Op::Implies, [_, ..]) => self.connect(op, args),
                _ => {
                    self.tasks.push(Task::Apply(op, args.len()));
                    self.tasks.extend(args.iter().rev().map(Task::Evaluate));
                }
            },
        }
        Ok(())
    }

    /// There is at least one operand. The last one's value is the result.
    fn connect(&mut self, op: &'a Op, operands: &'a [Expr]) {
        self.tasks.extend((operands.len() > 1).then(|| Task::Connect(op, &operands[1..])));
        self.tasks.push(Task::Evaluate(&operands[0]));
    }

    /// Starts a call whose arguments are the values from `start` on.
    fn enter(&mut self, function: &'a Function, start: usize) -> Result<(), NoValue> {
        let cost = 1 + self.values[start..].iter().map(bytes).sum::<usize>() / BYTES_PER_FUEL;
        *self.fuel = self.fuel.checked_sub(cost).ok_or(NoValue::TooLarge)?;
        let (group, callee) = match function.mark() {
            Some(Mark::Member(group, place)) => (&**group, group.get(*place as usize)),
            Some(Mark::Sibling(place)) => (self.frame.group, self.frame.group.get(*place as usize)),
            Some(Mark::Primitive(_)) | None => (&[][..], Some(function)),
        };
        self.tasks.extend([Task::Return(self.frame), Task::Evaluate(&callee.ok_or(NoValue::Unspecified)?.body)]);
        self.frame = Frame { start, end: self.values.len(), group };
        Ok(())
    }
}

/// About the memory that a value shares with no other.
fn bytes(value: &Value) -> usize {
    match value.view() {
        View::Int(number) => number.bit_len() / 8,
        View::BitVec(bits) => bits.width() as usize / 8,
        View::Real(number) => (number.numerator().bit_len() + number.denominator().bit_len()) / 8,
        View::String(text) => text.len(),
        View::Array(array) => 2 * array.entries().len() * size_of::<Value>(),
        View::Seq(_, items) => size_of_val(items),
        View::Bool(_) | View::Node(_) | View::Float(..) | View::Rounding(_) => 0,
    }
}
