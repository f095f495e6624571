//! Rewrites what the search found to the form that a person would write. The meaning stays the same.

mod guards;
mod name;
mod rewrite;
mod share;

use semlens_language::Rule;

pub use self::rewrite::rewrite;
use crate::sample::Sampler;

pub fn tidy(sampler: &Sampler, rule: &Rule) -> Rule {
    let clauses = rule.clauses.iter().map(|clause| {
        let sort_of = |expr: &_| sampler.sort_in(clause, expr);
        let clause = guards::without_implied(&clause.map_exprs(&mut rewrite));
        let clause = guards::by_constructors(sampler.language, &clause, &sort_of);
        share::shared(sampler, name::named(sampler.values(), &clause, &sort_of))
    });
    Rule { clauses: clauses.collect() }
}
