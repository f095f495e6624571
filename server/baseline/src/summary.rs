//! Examples, each with a summary of what its children give on the inputs that may reach them (section 4.2).

use std::sync::Arc;

use semlens_language::{Env, Node, Query, Sort, Value, Var};
use semlens_oracle::{Halt, Stop};

use crate::solution::Solution;
use crate::task::Task;
use crate::template::{Flow, Hole, Template};

/// The most inputs that are tried for a call, for each way to reach it.
const MAX_INPUTS: usize = 12;
/// Past this many runs in a summary, a call is tried on one input only.
const MAX_RUNS: usize = 400;

type Values = Arc<[Value]>;

pub(crate) struct Example {
    pub query: Query,
    pub outputs: Values,
    /// The runs of the first call.
    pub summary: Vec<Run>,
}

/// One call on one input, and the runs of the next call that may follow it.
pub(crate) struct Run {
    pub inputs: Values,
    /// `None` where the child has no result. The parent has one, so it cannot depend on this run.
    pub outputs: Option<Values>,
    pub next: Vec<Run>,
}

/// What a solution does on an example.
#[derive(PartialEq)]
pub(crate) struct Trace {
    /// The inputs of each call that is made.
    pub flow: Vec<Values>,
    pub is_right: bool,
}

/// Runs the calls of a template by the oracle.
#[derive(Clone, Copy)]
pub(crate) struct Summarizer<'a> {
    pub task: &'a Task<'a>,
    pub template: &'a Template,
    pub stop: &'a Stop,
}

impl Summarizer<'_> {
    /// Propagates a query's inputs through the calls, in every way that the template allows without computing.
    pub fn summarize(self, query: &Query) -> Result<Vec<Run>, Halt> {
        self.propagate(query, 0, std::slice::from_ref(&query.inputs), &mut 0)
    }

    /// `states` are values for the parent's inputs, the latest first.
    fn propagate(self, query: &Query, call: usize, states: &[Values], count: &mut usize) -> Result<Vec<Run>, Halt> {
        let template = self.template;
        let Some(shape) = template.calls.get(call) else { return Ok(Vec::new()) };
        let mut inputs: Vec<Values> = Vec::new();
        for state in states {
            for places in embeddings(&shape.inputs, &template.inputs) {
                let selected = places.iter().map(|&place| state[place].clone()).collect();
                if !inputs.contains(&selected) && !self.is_circular(query, call, &selected) {
                    inputs.push(selected);
                }
            }
        }
        inputs.truncate(if *count > MAX_RUNS { 1 } else { MAX_INPUTS });
        *count += inputs.len();
        let mut runs = self.run(query, call, inputs)?;
        for run in &mut runs {
            let mut later = Vec::new();
            if let Some(outputs) = run.outputs.as_ref().filter(|_| template.flow != Flow::Parent) {
                for places in embeddings(&template.locals[shape.outputs.clone()], &template.inputs) {
                    let mut state = states[0].to_vec();
                    places.iter().zip(outputs.iter()).for_each(|(&place, output)| state[place] = output.clone());
                    later.push(state.into());
                }
            }
            later.extend_from_slice(states);
            run.next = self.propagate(query, call + 1, &later, count)?;
        }
        Ok(runs)
    }

    /// `f(x) = f(x)` fits any table.
    fn is_circular(self, query: &Query, call: usize, inputs: &Values) -> bool {
        call == self.template.children && *inputs == query.inputs
    }

    fn run(self, parent: &Query, call: usize, inputs: Vec<Values>) -> Result<Vec<Run>, Halt> {
        let call = &self.template.calls[call];
        let term = match call.term {
            Var::Child(place) => parent.term.fields()[place].as_node().unwrap_or(&parent.term),
            _ => &parent.term,
        };
        let query = |inputs: &Values| Query { relation: call.relation, term: term.clone(), inputs: inputs.clone() };
        let answers = self.task.ask(&inputs.iter().map(query).collect::<Vec<_>>(), self.stop)?;
        let runs = inputs.into_iter().zip(answers);
        Ok(runs.map(|(inputs, answer)| Run { inputs, outputs: answer.outputs().cloned(), next: Vec::new() }).collect())
    }

    /// Runs a solution for some outputs, as in Algorithm 2. Runs that the summary lacks are added to it, and counted.
    pub fn trace(
        self,
        example: &mut Example,
        solution: &Solution,
        outputs: &[usize],
        added: &mut usize,
    ) -> Result<Trace, Halt> {
        // Stands for the output of a child without a result. It has no sort, so no operator takes it.
        let unknown = Value::Node(Node::new("".into(), []));
        let (query, mut runs) = (&example.query, &mut example.summary);
        let (mut locals, mut trace) = (Vec::new(), Trace { flow: Vec::new(), is_right: false });
        let value = |hole, locals: &[Value]| {
            let env = Env { inputs: &query.inputs, subject: Some(&query.term), locals };
            solution[&hole].eval(&env).ok().filter(|value| *value != unknown)
        };
        for (call, shape) in self.template.calls.iter().enumerate() {
            if call == self.template.children && value(Hole::Recurs, &locals) == Some(Value::Bool(false)) {
                break;
            }
            let inputs: Option<Values> = self.template.input_holes(call).map(|hole| value(hole, &locals)).collect();
            let Some(inputs) = inputs.filter(|inputs| !self.is_circular(query, call, inputs)) else { return Ok(trace) };
            let place = runs.iter().position(|run| run.inputs == inputs).unwrap_or(runs.len());
            if place == runs.len() {
                // Only computed flows may leave the summary.
                if self.template.flow != Flow::Computed {
                    return Ok(trace);
                }
                runs.extend(self.run(query, call, vec![inputs.clone()])?);
                *added += 1;
            }
            locals.extend(runs[place].outputs.iter().flat_map(|outputs| outputs.iter().cloned()));
            locals.resize(shape.outputs.end, unknown.clone());
            trace.flow.push(inputs);
            runs = &mut runs[place].next;
        }
        let hole = if trace.flow.len() > self.template.children { Hole::Step } else { Hole::Base };
        trace.is_right = outputs.iter().all(|&it| value(hole(it), &locals).as_ref() == Some(&example.outputs[it]));
        Ok(trace)
    }
}

/// The first few ways to find `part` in `whole`, in order but not necessarily side by side.
fn embeddings(part: &[Sort], whole: &[Sort]) -> Vec<Vec<usize>> {
    // The ways for each prefix of `part`, in as much of `whole` as has been seen.
    let mut ways: Vec<Vec<Vec<usize>>> = vec![Vec::new(); part.len() + 1];
    ways[0].push(Vec::new());
    for (place, sort) in whole.iter().enumerate() {
        for length in (0..part.len()).rev().filter(|&length| part[length] == *sort) {
            let longer: Vec<_> = ways[length].iter().map(|way| [&way[..], &[place]].concat()).collect();
            ways[length + 1].extend(longer);
            ways[length + 1].truncate(MAX_INPUTS);
        }
    }
    ways.pop().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use semlens_language::Sort::{Bool, Int};

    use super::*;

    #[test]
    fn outputs_replace_inputs_of_their_sorts_in_order() {
        assert_eq!(embeddings(&[Int, Int], &[Int, Bool, Int, Int]), [[0, 2], [0, 3], [2, 3]]);
        assert_eq!(embeddings(&[Bool], &[Int, Int]).len(), 0);
        assert_eq!(embeddings(&vec![Int; 20], &vec![Int; 40]).len(), MAX_INPUTS);
    }
}
