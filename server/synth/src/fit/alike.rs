//! Many outputs that are each computed from the children's outputs in the same place, as the members of a union are.
//! Few samples show the rarest of them, so those are taken to be computed as the others are.

use itertools::Itertools;
use semlens_language::{Expr, Var};

use crate::expr::{column, columns_of};
use crate::flow::Observed;

/// With fewer outputs, each has samples enough.
const MANY: usize = 8;

/// The expression that most of these share, as it would be for each output.
pub fn common(observed: &Observed, exprs: &[Option<&Expr>]) -> Option<Vec<Expr>> {
    let is_alike = |run: &usize| observed.runs[*run].columns.len() == exprs.len() && exprs.len() >= MANY;
    let moved = |expr: &Expr, from: usize, to: usize| {
        expr.substitute(&|var| if let Var::Local(place) = var { column(place - from + to) } else { Expr::Var(var) })
    };
    let patterns = exprs.iter().enumerate().filter_map(|(output, expr)| {
        let is_own = |place| {
            observed.owner(place).filter(is_alike).is_some_and(|run| observed.runs[run].columns.start + output == place)
        };
        let expr = expr.filter(|expr| !matches!(expr, Expr::Const(_)) && columns_of(expr).all(is_own))?;
        Some(moved(expr, output, 0))
    });
    let (count, pattern) =
        patterns.sorted().dedup_with_count().max_by_key(|(count, pattern)| (*count, pattern.size()))?;
    (2 * count >= exprs.len()).then(|| (0..exprs.len()).map(|output| moved(&pattern, 0, output)).collect())
}
