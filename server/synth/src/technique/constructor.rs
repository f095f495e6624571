//! One constructor, applied to an expression for each field.

use itertools::Itertools;
use semlens_language::{Expr, Node, Op, Sort, Value};

use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Term};
use crate::theory::constructors;

pub struct ByFields;

impl Technique for ByFields {
    fn applies(&self, _: &Solver, goal: &Goal, _: Scope) -> bool {
        matches!(goal.sort, Sort::Datatype(_) | Sort::RegLan)
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let table = solver.table;
        let node = |row: usize| table.value(goal.words[row], &goal.sort)?.as_node().cloned();
        let wanted: Vec<Node> = goal.rows.iter().map(node).collect::<Option<_>>()?;
        let name = wanted.iter().map(Node::constructor).all_equal_value().ok()?;
        let (op, sorts) = match constructors(table.language, &goal.sort).into_iter().find(|it| it.name == name) {
            Some(own) => {
                (Op::Construct(name.clone()), own.fields.iter().map(|(_, sort)| (*sort).clone()).collect_vec())
            }
            // A regular expression is a node that is named for its operator.
            None => {
                let sort = |field: &Value| if field.as_node().is_some() { Sort::RegLan } else { Sort::String };
                (Op::named(name)?, wanted[0].fields().iter().map(sort).collect())
            }
        };
        // A field is smaller than its value, so this ends without using up depth.
        let fields = sorts.into_iter().enumerate().rev().map(|(place, sort)| {
            let field = table.subgoal(goal, sort, |_, value| value.as_node()?.fields().get(place).cloned());
            Some(
                solver
                    .solve(&field, scope.within(scope.limit.saturating_sub(usize::from(scope.limit < usize::MAX))))?
                    .expr,
            )
        });
        let fields = fields.collect::<Option<Vec<_>>>()?;
        table.meeting(goal, &Expr::app(op, fields.into_iter().rev()))
    }
}
