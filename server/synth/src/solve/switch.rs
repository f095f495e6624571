//! A choice by the value of one number, with a case for each.

use std::collections::BTreeMap;

use semlens_language::{Expr, Op, Sort};

use super::literals::is_numeric;
use super::table::{Goal, Term};
use super::{Effort, Solver};
use crate::build::{binary, ite};

const MAX_CASES: usize = 32;

impl Solver<'_> {
    pub fn by_switch(&self, goal: &Goal) -> Option<Term> {
        self.atoms
            .iter()
            .filter(|atom| is_numeric(&atom.sort))
            .take(4)
            .find_map(|selector| self.switch_on(goal, selector))
    }

    fn switch_on(&self, goal: &Goal, selector: &Term) -> Option<Term> {
        let mut groups: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
        goal.rows.iter().for_each(|row| groups.entry(selector.words[row]).or_default().push(row));
        let (cases, others): (Vec<_>, Vec<_>) =
            groups.into_iter().partition(|(word, rows)| (0..MAX_CASES as i64).contains(word) && rows.len() >= 3);
        (cases.len() >= 3).then_some(())?;
        let solve = |rows: Vec<usize>| {
            let case = goal.within(goal.rows.only(rows));
            if goal.sort == Sort::Bool {
                self.trivial(&case)
            } else {
                self.direct_with(&case, Effort::Glance).filter(|term| term.expr.size() <= 5)
            }
        };
        let others: Vec<usize> = others.into_iter().flat_map(|(_, rows)| rows).collect();
        let mut chain = if others.is_empty() { None } else { Some(solve(others)?) };
        let default = chain.clone();
        for (word, rows) in cases.into_iter().rev() {
            if default.as_ref().is_some_and(|default| rows.iter().all(|&row| default.words[row] == goal.words[row])) {
                continue;
            }
            let (case, value) = (solve(rows)?, Expr::Const(self.table.value(word, &selector.sort)?));
            let choose = |rest: Term| Term {
                expr: ite(&binary(Op::Eq, &selector.expr, &value), &case.expr, &rest.expr),
                ..rest
            };
            chain = Some(chain.map_or(case.clone(), choose));
        }
        self.table.meeting(goal, &chain?.expr)
    }
}
