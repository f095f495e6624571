//! Gives a name to what the outputs compute several times.

use itertools::Itertools;
use semlens_language::{Clause, Expr, Param, Step};

use crate::expr::{column, parts, replaced};
use crate::order::Order;
use crate::sample::Sampler;

/// What a name costs to declare and define, in nodes.
const DECLARATION: usize = 5;

pub fn shared(sampler: &Sampler, mut clause: Clause) -> Clause {
    // The names go after all other steps, each right after those that it uses.
    let first = clause.steps.len();
    loop {
        let exprs = clause.steps[first..].iter().flat_map(Step::exprs).chain(&clause.outputs);
        let counts = exprs.flat_map(parts).filter(|part| part.size() > 2).ordered().dedup_with_count();
        let saving = |(count, part): &(usize, &Expr)| ((count - 1) * (part.size() - 1)).saturating_sub(DECLARATION);
        // What may have no value must stay behind the test that shields it.
        let best = counts.filter(|it| saving(it) > 0 && it.1.domain().is_empty()).max_by_key(saving);
        let Some((part, sort)) = best.and_then(|(_, part)| Some((part.clone(), sampler.sort_in(&clause, part)?)))
        else {
            return clause;
        };
        let local = clause.locals.len();
        let name = &mut |expr: &Expr| replaced(expr, &|own| (*own == part).then(|| column(local)));
        clause.outputs = clause.outputs.iter().map(&mut *name).collect();
        let mut binds = clause.steps.split_off(first);
        for bind in &mut binds {
            if let Step::Bind(_, expr) = bind {
                *expr = name(expr);
            }
        }
        let is_needed =
            |bind: &Step| matches!(bind, Step::Bind(own, _) if crate::expr::columns_of(&part).contains(own));
        binds.insert(binds.iter().rposition(is_needed).map_or(0, |last| last + 1), Step::Bind(local, part.clone()));
        clause.locals.push(Param { name: "".into(), sort });
        clause.steps.extend(binds);
    }
}
