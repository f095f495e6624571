//! Several outputs as one choice between copies. Together they tell the conditions from far fewer rows than each alone.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort, Var};

use super::problem::Problem;
use super::states::states;
use crate::build::ite;
use crate::expr::{column, columns_of};
use crate::flow::Observed;
use crate::solver::Scope;
use crate::table::Rows;
use crate::technique::{Piece, decision_list};

/// How many of an output's commonest values are tried as constants, if it is no variable of the state.
const CONSTANTS: usize = 2;

/// A copy that an output may be, with the rows in which it is.
type Source = (Expr, Rows);

/// A conditional whose branches are `Var::Input`s, each the place of an option.
pub struct Choice {
    conditions: Expr,
    /// For each option, the expression of each output that is always a copy.
    options: Vec<Vec<Option<Expr>>>,
}

impl Choice {
    pub fn find(problem: &Problem, open: &[usize]) -> Option<Choice> {
        let (observed, scope) = (problem.observed, Scope::new(problem.context.effort));
        let covers = |sources: &Vec<Source>| {
            sources.iter().fold(observed.known.clone(), |rest, (_, rows)| rest.minus(rows)).is_empty()
        };
        let sources =
            open.iter().map(|&output| (output, sources(problem, output))).filter(|(_, it)| covers(it)).collect_vec();
        // Any truth value is one of two constants, so those alone are no sign of a choice.
        (open.len() > 1 && sources.iter().any(|(output, _)| observed.goals[*output].sort != Sort::Bool))
            .then_some(())?;
        let (states, mut options, mut pieces, mut rest) =
            (states(problem), Vec::new(), Vec::new(), observed.known.clone());
        while !rest.is_empty() {
            let each = states.iter().filter_map(|state| option(observed, &sources, state, &rest));
            let (exprs, rows) = each
                .min_by_key(|(_, rows)| Reverse(rows.count_common(&rest)))
                .filter(|_| options.len() < scope.budget().branches)?;
            rest = rest.minus(&rows);
            pieces.push(Piece { expr: Expr::Var(Var::Input(options.len())), rows, cost: 1 });
            options.push(exprs);
        }
        // Whether a loop goes on cannot depend on its next turn.
        let conditions = problem.views(None).into_iter().find_map(|mut view| {
            view.retain(|place| !observed.is_of_next_turn(*place));
            decision_list(&problem.solver(&[], &view, &Sort::Bool), pieces.clone(), &observed.known, scope)
        })?;
        Some(Choice { conditions, options })
    }

    /// The output as a choice between copies.
    pub fn copied(&self, output: usize) -> Option<Expr> {
        resolved(&self.conditions, &mut |option, _| self.options[option][output].clone(), None)
    }

    /// The same conditions, around whatever `solve` gives for the rows of each branch.
    pub fn around(&self, problem: &Problem, solve: &mut dyn FnMut(&Rows) -> Option<Expr>) -> Option<Expr> {
        resolved(&self.conditions, &mut |_, rows| solve(rows?), Some((problem, problem.observed.known.clone())))
    }
}

fn resolved(
    choice: &Expr,
    branch: &mut dyn FnMut(usize, Option<&Rows>) -> Option<Expr>,
    rows: Option<(&Problem, Rows)>,
) -> Option<Expr> {
    match choice {
        Expr::App(Op::Ite, args) => {
            let side = |word| {
                rows.as_ref().and_then(|(problem, rows)| {
                    Some((*problem, rows.and(&problem.observed.table.eval(&args[0])?.rows_where(word))))
                })
            };
            Some(ite(&args[0], &resolved(&args[1], branch, side(1))?, &resolved(&args[2], branch, side(0))?))
        }
        Expr::Var(Var::Input(option)) => branch(*option, rows.as_ref().map(|(_, rows)| rows)),
        _ => None,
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

/// A source for each output such that together they are right on many of `open`, and the rows where they are. The
/// state's own are kept unless another is right on far more.
fn option(
    observed: &Observed,
    sources: &[(usize, Vec<Source>)],
    state: &[Option<usize>],
    open: &Rows,
) -> Option<(Vec<Option<Expr>>, Rows)> {
    let (mut exprs, mut rows): (_, Option<Rows>) = (vec![None; state.len()], None);
    for (output, own) in sources {
        let left = rows.as_ref().map_or(open.clone(), |rows| rows.and(open));
        let count = |(expr, rows): &&Source| {
            rows.count_common(&left) * if state[*output].map(column).as_ref() == Some(expr) { 4 } else { 3 }
        };
        // A case that ends a loop takes nothing from the next turn.
        let is_usable = |(expr, _): &&Source| {
            columns_of(expr).all(|place| !observed.is_of_next_turn(place) || state[*output] == Some(place))
        };
        let (expr, met) = own
            .iter()
            .filter(is_usable)
            .min_by_key(|source| Reverse(count(source)))
            .filter(|source| count(source) > 0)?;
        (exprs[*output], rows) = (Some(expr.clone()), Some(rows.map_or(met.clone(), |rows| rows.and(met))));
    }
    Some((exprs, rows?))
}
