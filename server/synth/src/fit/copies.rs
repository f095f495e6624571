//! The outputs that are, in every row, a copy of some column or a constant.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_language::{Expr, Sort};

use super::problem::Problem;
use super::states::states;
use crate::expr::{column, columns_of};
use crate::flow::Observed;
use crate::table::Rows;

/// How many of an output's commonest values are tried as constants, if it is no variable of the state.
const CONSTANTS: usize = 2;

/// A copy that an output may be, with the rows in which it is.
type Source = (Expr, Rows);
/// For each output that is always a copy, which one.
pub type Leaf = Vec<Option<Expr>>;

pub struct Copies<'a> {
    observed: &'a Observed<'a>,
    /// Each such output with its sources.
    sources: Vec<(usize, Vec<Source>)>,
    states: Vec<Vec<Option<usize>>>,
}

impl<'a> Copies<'a> {
    /// `None` where these outputs show no sign of a choice between copies.
    pub fn new(problem: &Problem<'a>, outputs: &[usize]) -> Option<Copies<'a>> {
        let observed = problem.observed;
        let covers = |sources: &Vec<Source>| {
            sources.iter().fold(observed.known.clone(), |rest, (_, rows)| rest.minus(rows)).is_empty()
        };
        let sources =
            outputs.iter().map(|&output| (output, sources(problem, output))).filter(|(_, it)| covers(it)).collect_vec();
        // Any truth value is one of two constants.
        let has_value = sources.iter().any(|(output, _)| observed.goals[*output].sort != Sort::Bool);
        has_value.then(|| Copies { observed, sources, states: states(problem) })
    }

    pub fn count(&self) -> usize {
        self.sources.len()
    }

    /// Whether each output has one source for all of these rows.
    pub fn cover(&self, rows: &Rows) -> bool {
        self.sources.iter().all(|(_, own)| own.iter().any(|(_, met)| rows.is_within(met)))
    }

    /// Sources for all of these rows, as many as possible from one state, and that the earliest.
    pub fn leaf(&self, rows: &Rows) -> Option<Leaf> {
        self.cover(rows).then_some(())?;
        let each = self.states.iter().filter_map(|state| {
            let (mut leaf, mut foreign) = (vec![None; state.len()], 0);
            for (output, own) in &self.sources {
                let usable = own.iter().filter(|(expr, met)| rows.is_within(met) && self.suits(state, *output, expr));
                let rank = |expr: &Expr| match expr {
                    _ if state[*output].map(column).as_ref() == Some(expr) => 0,
                    Expr::Const(_) => usize::from(state[*output].is_some()),
                    _ => 2,
                };
                let (expr, _) = usable.min_by_key(|(expr, _)| rank(expr))?;
                foreign += rank(expr);
                leaf[*output] = Some(expr.clone());
            }
            Some((foreign, leaf))
        });
        // A case that can end a loop does, since one that goes on might never end.
        let goes_on =
            |leaf: &Leaf| leaf.iter().flatten().flat_map(columns_of).any(|it| self.observed.is_of_next_turn(it));
        each.min_by_key(|(foreign, leaf)| (goes_on(leaf), *foreign)).map(|(_, leaf)| leaf)
    }

    /// A case that ends a loop takes nothing from the next turn.
    fn suits(&self, state: &[Option<usize>], output: usize, expr: &Expr) -> bool {
        columns_of(expr).all(|place| !self.observed.is_of_next_turn(place) || state[output] == Some(place))
    }

    /// Sources that together are right on many of `open`, and the rows where they are.
    pub fn likeliest(&self, open: &Rows) -> Option<(Leaf, Rows)> {
        let each = self.states.iter().filter_map(|state| self.around(state, open));
        each.min_by_key(|(_, rows)| Reverse(rows.count_common(open)))
    }

    /// The state's own columns are kept unless another is right on far more.
    fn around(&self, state: &[Option<usize>], open: &Rows) -> Option<(Leaf, Rows)> {
        let (mut exprs, mut rows): (_, Option<Rows>) = (vec![None; state.len()], None);
        for (output, own) in &self.sources {
            let left = rows.as_ref().map_or(open.clone(), |rows| rows.and(open));
            let count = |(expr, rows): &&Source| {
                rows.count_common(&left) * if state[*output].map(column).as_ref() == Some(expr) { 4 } else { 3 }
            };
            let usable = own.iter().filter(|(expr, _)| self.suits(state, *output, expr));
            let (expr, met) = usable.min_by_key(|source| Reverse(count(source))).filter(|source| count(source) > 0)?;
            (exprs[*output], rows) = (Some(expr.clone()), Some(rows.map_or(met.clone(), |rows| rows.and(met))));
        }
        Some((exprs, rows?))
    }
}

fn sources(problem: &Problem, output: usize) -> Vec<Source> {
    let (table, goal) = (&problem.observed.table, &problem.observed.goals[output]);
    let is_variable = problem.wiring.variable(problem.wiring.sampler.id.relation, output).is_some();
    let values = goal.commonest().into_iter().take(if is_variable { 0 } else { CONSTANTS });
    let constants =
        values.filter_map(|(word, _)| Some(table.constant(table.value(word, &goal.sort)?, goal.sort.clone())));
    let terms = problem.observed.columns(problem.related(Some(output))).into_iter().chain(constants);
    terms.filter(|term| term.sort == goal.sort).map(|term| (term.expr.clone(), goal.rows_met_by(&term))).collect()
}
