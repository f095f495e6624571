//! Names a long test of one dynamic value, so that other rules can call it.

use itertools::Itertools;
use semlens_language::{Clause, Env, Expr, Op, Sort, Step, Value, Var};

use crate::build::{connect, function, not, unary};
use crate::expr::{parts, replaced};
use crate::theory::{List, Values, constructors};

/// A shorter test reads better than its name.
const LONG: usize = 10;

pub fn named(values: Values, clause: &Clause, sort_of: &dyn Fn(&Expr) -> Option<Sort>) -> Clause {
    let name = |part: &Expr| {
        let var = Expr::Var(part.vars().into_iter().exactly_one().ok().filter(|_| part.size() >= LONG)?);
        let sort = sort_of(&var)
            .filter(|sort| matches!(sort, Sort::Datatype(_)) && List::of(values.language, sort).is_none())?;
        (sort_of(part)? == Sort::Bool).then_some(())?;
        let body = part.substitute(&|_| Expr::Var(Var::Input(0)));
        let holds = |value: &Value| body.holds(&Env { inputs: std::slice::from_ref(value), ..Env::default() }).ok();
        // The first corners are each constructor's plainest value.
        let (corners, count) = (values.corners(&sort), constructors(values.language, &sort).len());
        let on_plainest = corners.iter().take(count).map(holds).all_equal_value().ok().flatten();
        let is_conversion = |other: &&Expr| matches!(other, Expr::App(op, only) if only[..] == [var.clone()] && op.function().is_some());
        let conversion = clause.exprs().flat_map(parts).filter(is_conversion).find_map(|call| match call {
            // Every value converts to text.
            _ if sort_of(call) == Some(Sort::String) => None,
            Expr::App(op, _) => op.function()?.name.strip_prefix("to_").map(|noun| format!("converts_to_{noun}")),
            _ => None,
        });
        let call = |name: &str, body: Expr| unary(function(name, &[("v", &sort)], &Sort::Bool, body), &var);
        Some(match (on_plainest, conversion) {
            (Some(false), _) => call("truthy", body),
            (Some(true), None) => not(&call("truthy", not(&body))),
            (_, name) => call(&name?, body),
        })
    };
    // A value's tests may have been taken apart into several guards.
    let runs = clause.steps.iter().chunk_by(|step| match step {
        Step::Guard(test) => test.vars().into_iter().exactly_one().ok(),
        _ => None,
    });
    let mut steps = Vec::new();
    for (var, run) in &runs {
        let run = run.cloned().collect_vec();
        let tests = run.iter().flat_map(Step::exprs).cloned();
        match var.and_then(|_| name(&connect(Op::And, tests))) {
            Some(call) => steps.push(Step::Guard(call)),
            None => steps.extend(run),
        }
    }
    Clause { steps, ..clause.clone() }.map_exprs(&mut |expr| replaced(expr, &name))
}
