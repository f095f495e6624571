//! Makes a plan's runs on the examples, and tabulates all that a rule with that plan could see.

use std::collections::BTreeSet;
use std::ops::Range;

use semlens_language::{Answer, Env, Expr, Query, Value};
use semlens_oracle::Halt;

use super::{Plan, PlannedRun, Wiring, columns_of};
use crate::ask::{Asker, Example};
use crate::solve::{Bits, Goal, Table};

pub struct Observed<'a> {
    pub plan: &'a Plan,
    pub table: Table<'a>,
    pub runs: Vec<ObservedRun>,
    /// For each output of the relation, on the rows in which the parent has a result.
    pub goals: Vec<Goal>,
    pub parent: Outcomes,
    /// How many columns the plan has. The table may come to have more.
    pub width: usize,
}

pub struct ObservedRun {
    pub columns: Range<usize>,
    pub outcomes: Outcomes,
    /// This run, and those that its inputs come from.
    pub needs: BTreeSet<usize>,
}

/// Rows by how a run ended. In a row that is in none, the run could not be made.
pub struct Outcomes {
    pub results: Bits,
    pub undefined: Bits,
    pub gave_up: Bits,
}

impl Outcomes {
    fn of(answers: &[Option<Answer>]) -> Outcomes {
        let rows =
            |test: fn(&Answer) -> bool| Bits::from_fn(answers.len(), |row| answers[row].as_ref().is_some_and(test));
        Outcomes {
            results: rows(|answer| matches!(answer, Answer::Outputs(_))),
            undefined: rows(|answer| matches!(answer, Answer::Undefined(_))),
            gave_up: rows(|answer| matches!(answer, Answer::GaveUp(_))),
        }
    }

    pub fn failed(&self) -> Bits {
        self.undefined.or(&self.gave_up)
    }
}

impl<'a> Observed<'a> {
    pub fn new(wiring: &Wiring<'a>, plan: &'a Plan, examples: &[Example], asker: &Asker) -> Result<Observed<'a>, Halt> {
        let table = Table::new(wiring.sampler.language, examples.len());
        for (var, sort) in &wiring.given {
            let values: Vec<Option<Value>> =
                examples.iter().map(|example| Expr::Var(*var).eval(&env(&example.query)).ok()).collect();
            table.push(sort.clone(), table.words(values.iter().map(Option::as_ref)));
        }
        let outputs = |answers: &[Option<Answer>], output: usize| {
            table.words(answers.iter().map(|answer| answer.as_ref()?.outputs()?.get(output)))
        };
        let mut parent: Vec<Option<Answer>> = examples.iter().map(|example| Some(example.answer.clone())).collect();
        let (mut runs, mut width) = (Vec::<ObservedRun>::new(), wiring.given.len());
        for run in &plan.runs {
            let answers = answers(run, &table, examples, asker)?;
            for (parent, _) in
                parent.iter_mut().zip(&answers).filter(|(_, answer)| matches!(answer, Some(Answer::Error(_))))
            {
                *parent = None;
            }
            let relation = wiring.relation(run.relation);
            for (output, param) in relation.output_params().enumerate() {
                table.push(param.sort.clone(), outputs(&answers, output));
            }
            let sources = run
                .inputs
                .iter()
                .flat_map(columns_of)
                .filter_map(|place| runs.iter().find(|run| run.columns.contains(&place)));
            let needs = sources.flat_map(|run| run.needs.iter().copied()).chain([runs.len()]).collect();
            runs.push(ObservedRun {
                columns: width..width + relation.outputs.len(),
                outcomes: Outcomes::of(&answers),
                needs,
            });
            width += relation.outputs.len();
        }
        let outcomes = Outcomes::of(&parent);
        let goal = |(output, param): (usize, &semlens_language::Param)| Goal {
            sort: param.sort.clone(),
            rows: outcomes.results.clone(),
            words: outputs(&parent, output),
        };
        let goals = wiring.sampler.relation().output_params().enumerate().map(goal).collect();
        Ok(Observed { plan, table, runs, goals, parent: outcomes, width })
    }

    /// The run that gives a column.
    pub fn owner(&self, column: usize) -> Option<usize> {
        self.runs.iter().position(|run| run.columns.contains(&column))
    }
}

fn env(query: &Query) -> Env<'_> {
    Env { inputs: &query.inputs, subject: Some(&query.term), locals: &[] }
}

fn answers(run: &PlannedRun, table: &Table, examples: &[Example], asker: &Asker) -> Result<Vec<Option<Answer>>, Halt> {
    let mut answers = vec![None; examples.len()];
    let Some(inputs) = run.inputs.iter().map(|input| table.eval(input)).collect::<Option<Vec<_>>>() else {
        return Ok(answers);
    };
    let (mut rows, mut queries) = (Vec::new(), Vec::new());
    for (row, example) in examples.iter().enumerate() {
        let inputs = inputs.iter().map(|input| table.value(input.words[row], &input.sort)).collect();
        let (Some(inputs), Ok(Value::Node(term))) = (inputs, run.term.eval(&env(&example.query))) else { continue };
        let query = Query { relation: run.relation, term, inputs };
        if run.child().is_none() && matches!(example.answer, Answer::GaveUp(_)) {
            // The next turn of a loop that did not end would be as dear, and tell as little.
            answers[row] = Some(example.answer.clone());
        } else if query == example.query {
            answers[row] = Some(Answer::GaveUp("the term needs its own result".into()));
        } else {
            rows.push(row);
            queries.push(query);
        }
    }
    rows.into_iter().zip(asker.ask(&queries)?).for_each(|(row, answer)| answers[row] = Some(answer));
    Ok(answers)
}
