//! The parts of a clause, and running one whose premises something else answers.

use std::sync::Arc;

use semlens_language::{Clause, Env, Expr, Query, Run, Step, Value};

pub fn premises(clause: &Clause) -> impl Iterator<Item = &Run> {
    clause.steps.iter().filter_map(|step| if let Step::Run(run) = step { Some(run) } else { None })
}

/// Every expression that a clause evaluates, but for the terms that it runs.
pub fn exprs(clause: &Clause) -> impl Iterator<Item = &Expr> {
    let steps = clause.steps.iter().flat_map(|step| match step {
        Step::Guard(expr) | Step::Bind(_, expr) => std::slice::from_ref(expr),
        Step::Run(run) => &run.inputs,
    });
    steps.chain(&clause.outputs)
}

/// What a clause gives, if it applies. `answer` gives the outputs of a premise.
pub fn run(
    clause: &Clause,
    query: &Query,
    mut answer: impl FnMut(Query) -> Option<Arc<[Value]>>,
) -> Option<Arc<[Value]>> {
    let mut locals = vec![Value::Bool(false); clause.locals.len()];
    let eval = |expr: &Expr, locals: &[Value]| {
        expr.eval(&Env { inputs: &query.inputs, subject: Some(&query.term), locals }).ok()
    };
    for step in &clause.steps {
        match step {
            Step::Guard(test) => eval(test, &locals)?.as_bool()?.then_some(())?,
            Step::Bind(local, expr) => locals[*local] = eval(expr, &locals)?,
            Step::Run(run) => {
                let term = eval(&run.term, &locals)?.as_node()?.clone();
                let inputs = run.inputs.iter().map(|input| eval(input, &locals)).collect::<Option<_>>()?;
                let outputs = answer(Query { relation: run.relation, term, inputs })?;
                run.outputs.iter().zip(outputs.iter()).for_each(|(&local, value)| locals[local] = value.clone());
            }
        }
    }
    clause.outputs.iter().map(|output| eval(output, &locals)).collect()
}
