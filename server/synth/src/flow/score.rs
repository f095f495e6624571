//! How much of the parent's results a plan explains by copying alone. A right plan explains the most.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_language::{Expr, Sort, Var};

use super::lab::Lab;
use super::observe::Observed;
use crate::expr::column;
use crate::table::{MISSING, Rows, Term, is_small};

/// A path through the children may have a test that no column shows, and so this many sources for one result.
const SOURCES: usize = 2;
/// The parts of an output that are explained on their own, such as the head and the tail of a list.
const PARTS: usize = 5;
/// The most truth values and constructors that tell paths apart.
const CONTROLS: usize = 4;

/// So many distinct values must be the same distance from a column before that explains them.
const OFFSET_EVIDENCE: usize = 6;

pub struct Score {
    /// How many values follow from the one before them on the same path.
    pub points: usize,
    /// The rows in which some output is equal to no column.
    pub unexplained: Rows,
}

pub fn score(lab: &Lab, observed: &Observed) -> Score {
    let (table, rows) = (&observed.table, &observed.parent.results);
    let atoms = lab.solver(observed, credited(lab, observed), &[]).atoms.clone();
    let paths = paths(lab, observed);
    let mut score = Score { points: 0, unexplained: rows.cleared() };
    for goal in &observed.goals {
        let parts = lab.solver(observed, vec![goal.as_term()], &[]).atoms.clone();
        // A length or the like is a constant on too many rows to tell anything.
        let parts =
            parts.iter().filter(|part| part.cost() == 1 && part.sort != Sort::Bool || part.expr == goal.as_term().expr);
        for (place, part) in parts.take(PARTS).enumerate() {
            let equal =
                |atom: &Term| rows.filter(|row| part.words[row] != MISSING && atom.words[row] == part.words[row]);
            let mut sources = atoms.iter().filter(|atom| atom.sort == part.sort).map(equal).collect_vec();
            sources.extend(
                goal.toward(part)
                    .commonest()
                    .into_iter()
                    .take(SOURCES)
                    .map(|(word, _)| rows.and(&part.rows_where(word))),
            );
            // A number may also be a column and a constant, as a count or a cost is.
            if matches!(part.sort, Sort::Int) {
                sources.extend(
                    atoms.iter().filter(|atom| atom.sort == part.sort).filter_map(|atom| offset(rows, part, atom)),
                );
            }
            table.meter.spend(sources.len() * (paths.len() + table.rows / 8));
            let mut explained = rows.cleared();
            for path in &paths {
                let mut open = path.clone();
                for rank in 1..=SOURCES {
                    let Some(best) = sources.iter().min_by_key(|source| Reverse(source.count_common(&open))) else {
                        break;
                    };
                    // The first source counts double, so that a test which sorts the rows is worth having.
                    score.points += (SOURCES + 1 - rank) * best.count_common(&open).saturating_sub(1);
                    open = open.minus(best);
                }
                explained = explained.or(&path.minus(&open));
            }
            if place == 0 {
                score.unexplained = score.unexplained.or(&rows.minus(&explained));
            }
        }
    }
    score
}

/// The rows in which two columns are the commonest distance apart, other than none, if that is more than chance.
fn offset(rows: &Rows, one: &Term, other: &Term) -> Option<Rows> {
    let distance = |row: usize| {
        let (one, other) = (one.words[row], other.words[row]);
        (is_small(one) && is_small(other) && one != other).then(|| one - other)
    };
    // Only distinct values are evidence: two constants are always the same distance apart.
    let pairs = rows.iter().filter_map(|row| Some((distance(row)?, one.words[row]))).unique();
    let counts = pairs.map(|(distance, _)| distance).counts();
    let (count, commonest) = counts.into_iter().map(|(distance, count)| (count, distance)).max()?;
    (count >= OFFSET_EVIDENCE).then(|| rows.filter(|row| distance(row) == Some(commonest)))
}

/// The columns, less what a next turn gives only because it is the same query in disguise: a variable that it starts
/// from unchanged, and its other outputs where no variable that it got changed comes out right.
fn credited(lab: &Lab, observed: &Observed) -> Vec<Term> {
    let (wiring, mut columns) = (lab.wiring, observed.columns(0..observed.width));
    let Some(run) = observed.plan.next_turn() else { return columns };
    // One that takes nothing from the children has changed only what does not matter, if it is the result.
    if run > 0 && observed.runs[run].needs.len() == 1 && observed.plan.runs[run].term == Expr::Var(Var::Subject) {
        columns.drain(observed.runs[run].columns.clone());
        return columns;
    } else if !wiring.has_state() {
        return columns;
    }
    let (own, inputs) = (&mut columns[observed.runs[run].columns.clone()], &observed.plan.runs[run].inputs);
    let update = |output: usize| wiring.sampler.pool.update(wiring.sampler.id.relation, output);
    let is_changed = |output: usize| update(output).is_some_and(|it| inputs[it.input] != column(it.input));
    let is_right = |row: usize| {
        (0..own.len()).any(|output| is_changed(output) && own[output].words[row] == observed.goals[output].words[row])
    };
    let rows = observed.parent.results.filter(is_right);
    for (output, term) in own.iter_mut().enumerate() {
        let is_kept = update(output).is_some_and(|it| it.is_likely) && !is_changed(output);
        term.words = term
            .words
            .iter()
            .enumerate()
            .map(|(row, &word)| if rows.has(row) && !is_kept { word } else { MISSING })
            .collect();
    }
    columns
}

/// The rows, grouped by the truth values and constructors that the children gave besides their state.
fn paths(lab: &Lab, observed: &Observed) -> Vec<Rows> {
    let (table, pool) = (&observed.table, lab.wiring.sampler.pool);
    let children = observed.plan.runs.iter().zip(&observed.runs).filter(|(planned, _)| !planned.is_next_turn());
    let results = children.flat_map(|(planned, run)| {
        run.columns.clone().filter(|place| pool.variable(planned.relation, place - run.columns.start).is_none())
    });
    let controls = observed.columns(results).into_iter().filter(|it| matches!(it.sort, Sort::Bool | Sort::Datatype(_)));
    let controls = controls.take(CONTROLS).collect_vec();
    let outline = |row: &usize| {
        let each = controls.iter().map(|control| table.value_at(control, *row));
        each.map(|value| value.map(|it| (it.as_bool(), it.as_node().map(|node| node.constructor().clone()))))
            .collect_vec()
    };
    let rows = &observed.parent.results;
    rows.iter().into_group_map_by(outline).into_values().map(|own| rows.only(own)).collect()
}
