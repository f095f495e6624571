//! Whole states: the parent's inputs, or all that one run leaves. Control constructs mostly choose between them.

use super::problem::Problem;

/// For the inputs and then each run: for each output of the parent, the column that holds it in that state.
pub fn states(problem: &Problem) -> Vec<Vec<Option<usize>>> {
    let Problem { wiring, observed, .. } = problem;
    let (own, outputs) = (wiring.sampler.id.relation, 0..observed.goals.len());
    let mut states = vec![outputs.clone().map(|output| wiring.variable(own, output)).collect()];
    for (planned, run) in observed.plan.runs.iter().zip(&observed.runs) {
        let place = |output| match wiring.variable(own, output) {
            _ if planned.relation == own => Some(run.columns.start + output),
            Some(input) => run.columns.clone().find(|&place| problem.variable(place) == Some(input)),
            None => None,
        };
        states.push(outputs.clone().map(place).collect());
    }
    states
}
