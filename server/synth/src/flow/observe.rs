//! Makes a plan's runs on the examples, and tabulates all that a rule with that plan could see.

use std::collections::BTreeSet;
use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashSet;
use semlens_language::{Answer, Env, Expr, Param, Query, Value, Var};
use semlens_oracle::Halt;

use super::plan::{Plan, PlannedRun};
use super::wiring::Wiring;
use crate::ask::{Asker, Example};
use crate::table::{Goal, Natives, Rows, Table, Term};

pub struct Observed<'a> {
    pub plan: &'a Plan,
    pub table: Table<'a>,
    pub runs: Vec<ObservedRun>,
    /// For each output of the relation, on the rows of `known`.
    pub goals: Vec<Goal>,
    pub parent: Outcomes,
    /// The rows in which the parent has a result, and the interpreter gave up on no child. Giving up says nothing, so
    /// the others only show which runs the parent can do without.
    pub known: Rows,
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
    pub results: Rows,
    pub undefined: Rows,
    pub gave_up: Rows,
}

impl Outcomes {
    fn of(answers: &[Option<Answer>]) -> Outcomes {
        let rows =
            |test: fn(&Answer) -> bool| Rows::from_fn(answers.len(), |row| answers[row].as_ref().is_some_and(test));
        Outcomes {
            results: rows(|answer| matches!(answer, Answer::Outputs(_))),
            undefined: rows(|answer| matches!(answer, Answer::Undefined(_))),
            gave_up: rows(|answer| matches!(answer, Answer::GaveUp(_))),
        }
    }

    pub fn failed(&self) -> Rows {
        self.undefined.or(&self.gave_up)
    }
}

/// What runs are made with.
#[derive(Clone, Copy)]
pub struct Bench<'a> {
    pub wiring: &'a Wiring<'a>,
    pub asker: &'a Asker<'a>,
    pub natives: &'a Natives,
    /// Queries on which a rule agreed with the interpreter's next turn, and yet never came to an end.
    pub endless: &'a FxHashSet<Query>,
}

impl<'a> Observed<'a> {
    pub fn new(bench: Bench<'a>, plan: &'a Plan, examples: &[Example]) -> Result<Observed<'a>, Halt> {
        let wiring = bench.wiring;
        let table = Table::new(wiring.sampler.language, bench.natives, &bench.asker.meter, examples.len());
        for (var, sort) in &wiring.given {
            let values = values(&Expr::Var(*var), &table, examples);
            table.push(sort.clone(), table.words(values.iter().map(Option::as_ref)));
        }
        let outputs = |answers: &[Option<Answer>], output: usize| {
            table.spend_pass();
            table.words(answers.iter().map(|answer| answer.as_ref()?.outputs()?.get(output)))
        };
        let mut parent = examples.iter().map(|example| Some(example.answer.clone())).collect_vec();
        let mut runs: Vec<ObservedRun> = Vec::new();
        for (run, columns) in plan.runs.iter().zip(wiring.ranges(plan)) {
            let answers = answers(bench, run, &table, examples)?;
            answers
                .iter()
                .positions(|answer| matches!(answer, Some(Answer::Error(_))))
                .for_each(|row| parent[row] = None);
            for (output, param) in wiring.relation(run.relation).output_params().enumerate() {
                table.push(param.sort.clone(), outputs(&answers, output));
            }
            let sources = run.columns().filter_map(|place| runs.iter().find(|run| run.columns.contains(&place)));
            let needs = sources.flat_map(|run| run.needs.iter().copied()).chain([runs.len()]).collect();
            runs.push(ObservedRun { columns, outcomes: Outcomes::of(&answers), needs });
        }
        let outcomes = Outcomes::of(&parent);
        let children = runs.iter().zip(&plan.runs).filter(|(_, planned)| !planned.is_next_turn());
        let known = children.fold(outcomes.results.clone(), |known, (run, _)| known.minus(&run.outcomes.gave_up));
        let goal = |(output, param): (usize, &Param)| Goal {
            sort: param.sort.clone(),
            rows: known.clone(),
            words: outputs(&parent, output),
        };
        let goals = wiring.sampler.relation().output_params().enumerate().map(goal).collect();
        let width = runs.last().map_or(wiring.given.len(), |last| last.columns.end);
        Ok(Observed { plan, table, runs, goals, parent: outcomes, known, width })
    }

    /// The run that gives a column.
    pub fn owner(&self, column: usize) -> Option<usize> {
        self.runs.iter().position(|run| run.columns.contains(&column))
    }

    pub fn is_of_next_turn(&self, column: usize) -> bool {
        self.owner(column).is_some_and(|run| self.plan.runs[run].is_next_turn())
    }

    pub fn columns(&self, places: impl IntoIterator<Item = usize>) -> Vec<Term> {
        places.into_iter().map(|place| self.table.column(place)).collect()
    }
}

/// The value in each row of an expression over the columns, the inputs and the term.
fn values(expr: &Expr, table: &Table, examples: &[Example]) -> Vec<Option<Value>> {
    let (vars, is_column) = (expr.vars(), |var: &Var| matches!(var, Var::Local(_)));
    match expr {
        _ if vars.iter().all(is_column) => {
            let term = table.eval(expr);
            (0..examples.len()).map(|row| table.value_at(term.as_ref()?, row)).collect()
        }
        Expr::App(op, args) if vars.iter().any(is_column) => {
            let args = args.iter().map(|arg| values(arg, table, examples)).collect_vec();
            let row = |row: usize| op.apply(&args.iter().map(|arg| arg[row].clone()).collect::<Option<Vec<_>>>()?).ok();
            (0..examples.len()).map(row).collect()
        }
        _ => {
            let value = |Example { query, .. }: &Example| {
                expr.eval(&Env { inputs: &query.inputs, subject: Some(&query.term), locals: &[] })
            };
            examples.iter().map(|example| value(example).ok()).collect()
        }
    }
}

fn answers(bench: Bench, run: &PlannedRun, table: &Table, examples: &[Example]) -> Result<Vec<Option<Answer>>, Halt> {
    let terms = values(&run.term, table, examples);
    let inputs = run.inputs.iter().map(|input| values(input, table, examples)).collect_vec();
    let (mut answers, mut rows, mut queries) = (vec![None; examples.len()], Vec::new(), Vec::new());
    for (row, example) in examples.iter().enumerate() {
        let inputs = inputs.iter().map(|input| input[row].clone()).collect();
        let (Some(inputs), Some(term)) = (inputs, terms[row].as_ref().and_then(Value::as_node)) else { continue };
        let query = Query { relation: run.relation, term: term.clone(), inputs };
        if run.is_next_turn() && matches!(example.answer, Answer::GaveUp(_)) {
            // The next turn of a loop that did not end would be as dear, and tell as little.
            answers[row] = Some(example.answer.clone());
        } else if query == example.query || run.is_next_turn() && bench.endless.contains(&example.query) {
            answers[row] = Some(Answer::GaveUp("the term needs its own result".into()));
        } else {
            rows.push(row);
            queries.push(query);
        }
    }
    rows.into_iter().zip(bench.asker.ask(&queries)?).for_each(|(row, answer)| answers[row] = Some(answer));
    Ok(answers)
}
