//! Whole states: the parent's inputs, or all that one run leaves. Control constructs only choose between them.

use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Var};

use crate::build::ite;
use crate::flow::{Observed, Wiring, column};
use crate::solve::{Bits, Goal, Solver};

/// For the inputs and then each run: for each output of the parent, the column that holds it in that state.
pub fn states(wiring: &Wiring, observed: &Observed) -> Vec<Vec<Option<usize>>> {
    let (own, outputs) = (wiring.sampler.id.relation, 0..observed.goals.len());
    let variable = |output| wiring.update(own, output).filter(|update| update.is_likely).map(|update| update.input);
    let mut states = vec![outputs.clone().map(variable).collect()];
    for (planned, run) in observed.plan.runs.iter().zip(&observed.runs) {
        let sources = wiring.sources(planned.relation, true);
        let holds = |place: &usize, input| {
            wiring
                .update(planned.relation, place - run.columns.start)
                .is_some_and(|update| sources[update.input] == Some(input))
        };
        let place = |output| match variable(output) {
            _ if planned.relation == own => Some(run.columns.start + output),
            Some(input) => run.columns.clone().find(|place| holds(place, input)),
            None => None,
        };
        states.push(outputs.clone().map(place).collect());
    }
    states
}

/// All outputs as one choice between states. Together they tell the conditions from far fewer rows than each alone.
pub fn choice(wiring: &Wiring, observed: &Observed, solver: &Solver) -> Option<Vec<Expr>> {
    let states = states(wiring, observed).into_iter().filter(|state| state.iter().any(Option::is_some));
    let options: Vec<(Vec<Expr>, Bits)> = states.filter_map(|state| option(observed, &state)).collect();
    let rows: Vec<Bits> = options.iter().map(|(_, rows)| rows.clone()).collect();
    let chosen = solver.choose(&rows, &observed.parent.results)?;
    let output = |(output, goal): (usize, &Goal)| {
        let expr = resolved(&chosen, &|option| options[option].0[output].clone());
        Some(observed.table.meeting(goal, &expr)?.expr)
    };
    observed.goals.iter().enumerate().map(output).collect()
}

/// A state's outputs, with the commonest constant for one that it lacks, and the rows in which all are right.
fn option(observed: &Observed, state: &[Option<usize>]) -> Option<(Vec<Expr>, Bits)> {
    let (table, mut rows) = (&observed.table, observed.parent.results.clone());
    for (place, goal) in state.iter().zip(&observed.goals).filter_map(|(place, goal)| Some((*place.as_ref()?, goal))) {
        rows = rows.and(&goal.rows_met_by(&table.column(place)));
    }
    let mut exprs = Vec::new();
    for (place, goal) in state.iter().zip(&observed.goals) {
        if let Some(place) = place {
            exprs.push(column(*place));
            continue;
        }
        let mut counts: FxHashMap<_, usize> = FxHashMap::default();
        rows.iter().for_each(|row| *counts.entry(goal.words[row]).or_default() += 1);
        let (word, _) = counts.into_iter().max_by_key(|&(word, count)| (count, word))?;
        rows = rows.filter(|row| goal.words[row] == word);
        exprs.push(Expr::Const(table.value(word, &goal.sort)?));
    }
    Some((exprs, rows))
}

fn resolved(choice: &Expr, option: &dyn Fn(usize) -> Expr) -> Expr {
    match choice {
        Expr::App(Op::Ite, args) => ite(&args[0], &resolved(&args[1], option), &resolved(&args[2], option)),
        Expr::Var(Var::Input(place)) => option(*place),
        _ => choice.clone(),
    }
}
