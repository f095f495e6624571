//! What the paper's authors told their tool about each language. Our files carry no such marks, so the interpreter is
//! probed for them.

use dashu_int::ops::{Gcd, UnsignedAbs};
use semlens_language::{Answer, FaultKind, Node, Query, RelationId, Sort, UBig, Value, Var};
use semlens_oracle::{Halt, Stop};

use crate::summary::{Run, Summarizer};
use crate::task::Task;
use crate::template::{Flow, Template, child_runs};

/// In how many parents a child is replaced, and by how many terms.
const PARENTS: usize = 16;
const REPLACEMENTS: usize = 32;
const MAX_FILE_CONSTANTS: usize = 8;

#[derive(Debug)]
pub(crate) struct Hints {
    /// Whether the children seem to run on the parent's inputs alone.
    pub is_pure: bool,
    pub is_recursive: bool,
    /// Whether the language has integers only. The paper gives such languages no conditionals.
    pub is_arithmetic: bool,
    /// Constants for the grammar, besides those of the theories.
    pub constants: Vec<Value>,
}

impl Hints {
    pub fn find(task: &Task, samples: &[(Query, Answer)], stop: &Stop) -> Result<Hints, Halt> {
        let is_recursive = is_recursive(task, samples, stop)?;
        let mut is_pure = !is_recursive && !threads_state(task, samples, stop)?;
        for (relation, child) in child_runs(task.language, task.id) {
            let Var::Child(place) = child else { continue };
            is_pure = is_pure && takes_parents_inputs(task, (relation, place), samples, stop)?;
        }
        let mut params = task.language.relations.iter().flat_map(|relation| &relation.params);
        let is_arithmetic = params.all(|param| matches!(param.sort, Sort::Int | Sort::Term(_)));
        let mut constants = output_constants(samples);
        constants.extend(task.language.constants.iter().take(MAX_FILE_CONSTANTS).cloned());
        Ok(Hints { is_pure, is_recursive, is_arithmetic, constants })
    }
}

/// A production recurs if it runs for ever though its children all end.
fn is_recursive(task: &Task, samples: &[(Query, Answer)], stop: &Stop) -> Result<bool, Halt> {
    fn all_end(runs: &[Run]) -> bool {
        runs.iter().all(|run| run.outputs.is_some() && all_end(&run.next))
    }
    let never_ends = |answer: &Answer| match answer {
        Answer::Error(fault) => fault.kind == FaultKind::Hang,
        _ => !answer.is_definite(),
    };
    let template = Template::new(task.language, task.id, &child_runs(task.language, task.id), Flow::Siblings, false);
    let (mut endless, mut by_itself) = (0, 0);
    for (query, _) in samples.iter().filter(|(_, answer)| never_ends(answer)).take(PARENTS) {
        endless += 1;
        by_itself += usize::from(all_end(&Summarizer { task, template: &template, stop }.summarize(query)?));
    }
    // Now and then, children that each have enough fuel run out of it together.
    Ok(4 * by_itself > endless)
}

/// Whether the result is often that of a child on a sibling's outputs, and of none on the parent's inputs.
fn threads_state(task: &Task, samples: &[(Query, Answer)], stop: &Stop) -> Result<bool, Halt> {
    fn gives(runs: &[Run], test: &impl Fn(&Run) -> bool) -> bool {
        runs.iter().any(|run| test(run) || gives(&run.next, test))
    }
    let template = Template::new(task.language, task.id, &child_runs(task.language, task.id), Flow::Siblings, false);
    let (mut finished, mut threaded) = (0, 0);
    for (query, answer) in samples.iter().filter(|(_, answer)| answer.outputs().is_some()).take(2 * PARENTS) {
        let runs = Summarizer { task, template: &template, stop }.summarize(query)?;
        let is_result = |run: &Run| run.outputs.as_ref() == answer.outputs();
        finished += 1;
        threaded +=
            usize::from(gives(&runs, &is_result) && !gives(&runs, &|run| is_result(run) && run.inputs == query.inputs));
    }
    Ok(4 * threaded > finished)
}

/// Whether terms that agree on the parent's inputs can stand in for each other as this child.
fn takes_parents_inputs(
    task: &Task,
    (relation, place): (RelationId, usize),
    samples: &[(Query, Answer)],
    stop: &Stop,
) -> Result<bool, Halt> {
    let sorts = |id| task.language.relation(id).input_params().map(|param| param.sort.clone()).collect::<Vec<_>>();
    let (own, parents) = (sorts(relation), sorts(task.id.relation));
    if own != parents {
        return Ok(own.is_empty());
    }
    let finished = || samples.iter().filter(|(_, answer)| answer.outputs().is_some()).map(|(query, _)| query);
    let mut terms: Vec<&Node> = finished().filter_map(|query| query.term.fields()[place].as_node()).collect();
    terms.sort_by_key(|term| (term.size(), *term));
    terms.dedup();
    terms.truncate(REPLACEMENTS);
    for parent in finished().step_by(finished().count().div_ceil(PARENTS).max(1)) {
        let alone = terms.iter().map(|&term| Query { relation, term: term.clone(), inputs: parent.inputs.clone() });
        let alone = task.ask(&alone.collect::<Vec<_>>(), stop)?;
        let alike = |(one, other): &(usize, usize)| alone[*one].is_definite() && alone[*one] == alone[*other];
        let pairs = (0..terms.len()).filter_map(|one| (0..one).map(|other| (one, other)).find(alike));
        let within = |term: usize| {
            let mut fields = parent.term.fields().to_vec();
            fields[place] = Value::Node(terms[term].clone());
            Query { term: Node::new(parent.term.constructor().clone(), fields), ..parent.clone() }
        };
        let queries: Vec<Query> = pairs.flat_map(|(one, other)| [within(one), within(other)]).collect();
        if task.ask(&queries, stop)?.chunks(2).any(|pair| pair[0].contradicts(&pair[1])) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// For each output, its value if it has only one, or else the common factor of its values.
fn output_constants(samples: &[(Query, Answer)]) -> Vec<Value> {
    let results: Vec<_> = samples.iter().filter_map(|(_, answer)| answer.outputs()).collect();
    let constant = |(place, first): (usize, &Value)| {
        let mut values = results.iter().map(|outputs| &outputs[place]);
        if values.clone().all(|value| value == first) {
            return Some(first.clone());
        }
        let numbers = values.by_ref().filter_map(Value::as_int).map(UnsignedAbs::unsigned_abs);
        numbers.filter(|number| *number != UBig::ZERO).reduce(Gcd::gcd).map(Value::int)
    };
    results.first().iter().flat_map(|outputs| outputs.iter().enumerate()).filter_map(constant).collect()
}
