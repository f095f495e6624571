//! Splits the rows by a constructor, a flag or a small number first, solves each cell, and merges equal cells.

use std::cmp::Reverse;

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort};

use crate::build::{binary, connect, ite, not};
use crate::order::Order;
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Rows, Term};
use crate::theory::constructors;

/// The numbers below this may each have a case, if so many rows show each, and there are as many cases.
const MAX_CASE: i64 = 32;
const EVIDENCE: usize = 3;
/// A flag that stays as it was on so many rows of one side does so for a reason.
const KEPT_ROWS: usize = 8;

/// Rows, and the test that holds on them.
type Cell = (Expr, Rows);

pub struct Split;

impl Technique for Split {
    fn applies(&self, _: &Solver, goal: &Goal, scope: Scope) -> bool {
        scope.has_cases && scope.depth > 1 && goal.rows.count() >= 2 * EVIDENCE
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let (inner, beam) = (scope.inner(), scope.budget().beam);
        let mut partial = Vec::new();
        for cells in splits(solver, goal).into_iter().filter(|cells| cells.len() > 1).take(2 * beam) {
            let solved = solve_cells(solver, goal, &cells, vec![None; cells.len()], inner.light().without_cases());
            match joined(solver, goal, &cells, &solved) {
                Some(term) => return Some(term),
                None => partial.push((cells, solved)),
            }
        }
        // Only the splits that explained the most get their other cells searched in earnest.
        let explained = |(cells, solved): &(Vec<Cell>, Vec<Option<Term>>)| {
            let rows = cells.iter().zip(solved).filter(|(_, term)| term.is_some()).map(|((_, rows), _)| rows.count());
            rows.filter(|rows| *rows >= EVIDENCE).map(usize::isqrt).sum::<usize>()
        };
        let promising =
            partial.into_iter().filter(|split| explained(split) > 0).ordered_by(|it| Reverse(explained(it)));
        promising
            .take(beam / 3)
            .find_map(|(cells, solved)| joined(solver, goal, &cells, &solve_cells(solver, goal, &cells, solved, inner)))
    }
}

/// Gives up once half of the cells have failed. The largest cell goes first, since its expression may serve the others.
fn solve_cells(
    solver: &Solver,
    goal: &Goal,
    cells: &[Cell],
    mut solved: Vec<Option<Term>>,
    scope: Scope,
) -> Vec<Option<Term>> {
    let mut spare = if scope.has_cases { 0 } else { cells.len().div_ceil(2).min(EVIDENCE) };
    for place in (0..cells.len()).ordered_by(|&place| Reverse(cells[place].1.count())) {
        let cell = goal.within(&cells[place].1);
        let known = solved.iter().flatten().filter(|term| cell.is_met_by(term)).min_by_key(|term| term.cost()).cloned();
        solved[place] = known.or_else(|| solver.solve(&cell, scope));
        match solved[place] {
            None if spare == 0 => break,
            None => spare -= 1,
            Some(_) => {}
        }
    }
    solved
}

/// The conditional, with the expression that has the most cells as its last branch.
fn joined(solver: &Solver, goal: &Goal, cells: &[Cell], solved: &[Option<Term>]) -> Option<Term> {
    let mut branches: Vec<(&Expr, Vec<Expr>)> = Vec::new();
    for ((test, _), term) in cells.iter().zip(solved) {
        let expr = &term.as_ref()?.expr;
        match branches.iter_mut().find(|(known, _)| *known == expr) {
            Some((_, tests)) => tests.push(test.clone()),
            None => branches.push((expr, vec![test.clone()])),
        }
    }
    // A branch that reads a field must keep its test, and the last cell of a number's split has none of its own.
    let is_last = |(expr, tests): &(&Expr, Vec<Expr>)| {
        let reads_field = crate::expr::any(expr, &|part| matches!(part, Expr::App(Op::Field { .. }, _)));
        (tests.contains(&crate::build::truth(true)), !reads_field, tests.len())
    };
    let (last, _) = branches.remove(branches.iter().position_max_by_key(|branch| is_last(branch))?);
    let whole =
        branches.into_iter().rfold(last.clone(), |rest, (expr, tests)| ite(&connect(Op::Or, tests), expr, &rest));
    solver.meeting(goal, &whole)
}

/// The ways to split, the likeliest first.
fn splits(solver: &Solver, goal: &Goal) -> Vec<Vec<Cell>> {
    let (table, rows) = (solver.table, &goal.rows);
    let atoms = solver.atoms.iter().filter(|atom| atom.is_known_on(rows)).collect_vec();
    let cells = |tests: Vec<Expr>| {
        let cells = tests.into_iter().filter_map(|test| Some((rows.and(&table.eval(&test)?.rows_where(1)), test)));
        cells.filter(|(rows, _)| !rows.is_empty()).map(|(rows, test)| (test, rows)).collect_vec()
    };
    let sides = |test: &Expr| cells(vec![test.clone(), not(test)]);
    let hints =
        solver.hints.borrow().iter().filter(|hint| hint.is_known_on(rows)).map(|hint| sides(&hint.expr)).collect_vec();
    let by_constructor = atoms.iter().map(|atom| {
        let all =
            constructors(table.language, &atom.sort).into_iter().filter(|_| matches!(atom.sort, Sort::Datatype(_)));
        cells(all.map(|constructor| constructor.test(&atom.expr)).collect())
    });
    let flags = atoms.iter().filter(|atom| atom.sort == Sort::Bool).collect_vec();
    let keeps_flag = |side: &Rows| {
        let side = goal.within(side);
        side.rows.count() >= KEPT_ROWS
            && side.rows != *rows
            && side.commonest().len() > 1
            && flags.iter().any(|flag| side.is_met_by(flag))
    };
    let literals = if goal.sort == Sort::Bool && !flags.is_empty() { solver.literals() } else { &[] };
    let keeping =
        literals.iter().filter(|literal| rows.is_within(&literal.yes.or(&literal.no)) && keeps_flag(&literal.yes));
    let keeping =
        keeping.ordered_by(|it| Reverse(it.yes.count_common(rows) / it.cost)).take(2).map(|it| sides(&it.expr));
    let by_number = atoms.iter().filter(|atom| matches!(atom.sort, Sort::Int | Sort::BitVec(_))).map(|atom| {
        let common = goal
            .toward(atom)
            .commonest()
            .into_iter()
            .filter(|&(word, count)| (0..MAX_CASE).contains(&word) && count >= EVIDENCE);
        let values = common.map(|(word, _)| word).ordered().filter_map(|word| table.value(word, &atom.sort));
        let mut cases = cells(values.map(|value| binary(Op::Eq, &atom.expr, &Expr::Const(value))).collect());
        let others = cases.iter().fold(rows.clone(), |others, (_, own)| others.minus(own));
        if cases.len() < EVIDENCE || 2 * others.count() > rows.count() {
            return Vec::new();
        }
        cases.extend((!others.is_empty()).then(|| (crate::build::truth(true), others)));
        cases
    });
    // Covers already choose between many flags.
    let by_flag =
        flags.iter().filter(|_| goal.sort != Sort::Bool || flags.len() < atoms.len()).map(|flag| sides(&flag.expr));
    hints.into_iter().chain(keeping).chain(by_constructor).chain(by_number).chain(by_flag).collect()
}
