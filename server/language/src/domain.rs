//! Where an expression has a value.
//!
//! A solver gives some value to what SMT-LIB leaves open, such as a division by zero. A clause that is run does not
//! apply there. These conditions make the two agree.

use std::sync::Arc;

use crate::function::members;
use crate::{Expr, Function, Op, Sort, Value, Var, theory};

impl Expr {
    /// The conditions under which nothing that this evaluates is unspecified. They may call [`Function::domain`]s.
    pub fn domain(&self) -> Vec<Expr> {
        domain(self, &|_| None)
    }
}

impl Function {
    /// For a recursive function that some arguments leave unspecified, the test for the others, named `NAME.defined`.
    pub fn domain(&self) -> Option<Arc<Function>> {
        let group = self.group()?;
        if group.iter().all(|draft| draft.body.domain().is_empty()) {
            return None;
        }
        let head = |draft: &Function| Function {
            name: format!("{}.defined", draft.name).into(),
            result: Sort::Bool,
            ..draft.clone()
        };
        let test_for = |op: &Op| {
            let place = group.iter().position(|draft| op.recursive_callee().is_some_and(|it| it.name == draft.name))?;
            Some(head(&group[place]).as_sibling(place))
        };
        let tests =
            members(&group).into_iter().map(|it| Function { body: all(domain(&it.body, &test_for)), ..head(&it) });
        let place = group.iter().position(|draft| draft.name == self.name)?;
        Function::tie(tests.collect()).into_iter().find(|(at, _)| *at == place).map(|(_, test)| test)
    }
}

/// `test_for` gives the operator that tells where a recursive call has a value.
fn domain(expr: &Expr, test_for: &dyn Fn(&Op) -> Option<Op>) -> Vec<Expr> {
    let Expr::App(op, args) = expr else { return vec![] };
    let mut conditions = Vec::new();
    for (place, arg) in args.iter().enumerate() {
        let mut needed = domain(arg, test_for);
        if needed.is_empty() {
            continue;
        }
        let reached = match (op, place) {
            (Op::Ite, 1) => vec![args[0].clone()],
            (Op::Ite, 2) => vec![args[0].negated()],
            (Op::And | Op::Implies, _) => args[..place].to_vec(),
            (Op::Or, _) => args[..place].iter().map(Expr::negated).collect(),
            _ => vec![],
        };
        needed.retain(|condition| !reached.contains(condition));
        if reached.is_empty() || needed.is_empty() {
            conditions.extend(needed);
        } else {
            conditions.push(Expr::app(Op::Implies, [all(reached), all(needed)]));
        }
    }
    match (op, op.function()) {
        (Op::Field { constructor, .. }, _) => conditions.push(Expr::App(Op::Is(constructor.clone()), args.clone())),
        (_, Some(function)) if function.is_recursive() => {
            conditions.extend(function.domain().map(|test| Expr::App(Op::Call(test), args.clone())));
        }
        (_, Some(function)) => {
            let argument = |var| if let Var::Input(place) = var { args[place].clone() } else { Expr::Var(var) };
            conditions.extend(function.body.domain().iter().map(|condition| condition.substitute(&argument)));
        }
        _ => match test_for(op) {
            Some(test) => conditions.push(Expr::App(test, args.clone())),
            None => {
                let own = theory::operator_of(op).and_then(|operator| (operator.domain?)(op, args));
                conditions.extend(own.into_iter().flatten());
            }
        },
    }
    conditions
}

fn all(mut parts: Vec<Expr>) -> Expr {
    match parts.len() {
        0 => Expr::Const(Value::Bool(true)),
        1 => parts.remove(0),
        _ => Expr::app(Op::And, parts),
    }
}
