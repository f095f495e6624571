//! Members of a child's set that no run shows. Where the interpreter fails on one of the child's productions, that one
//! may give them, so the runs are no reason for a rule to ignore them.

use itertools::Itertools;
use semlens_language::{Expr, RelationId, Run, Var};

use super::trial::{Probe, Trial};
use crate::report::Failure;

pub struct Members;

impl Probe for Members {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let untested = trial.rule.clauses.iter().find_map(|clause| {
            let read = clause.exprs().flat_map(Expr::vars).collect_vec();
            clause.runs().find_map(|run| overlooked(trial, run, &read))
        });
        trial.evidence.untested.extend(untested);
        Ok(())
    }
}

fn overlooked(trial: &Trial, run: &Run, read: &[Var]) -> Option<String> {
    let (language, pool) = (trial.sampler.language, trial.sampler.pool);
    let relation = pool.per_input.contains(&run.relation).then(|| language.relation(run.relation))?;
    let failing = pool.stocks[relation.term_type].faulty.iter().min()?;
    let failing = &language.term_types[relation.term_type].productions[*failing].name;
    let mut ignored = run.outputs.iter().positions(|local| !read.contains(&Var::Local(*local)));
    let member = relation.output_params().nth(ignored.find(|output| is_fixed(trial, run.relation, *output))?)?;
    Some(format!("it ignores a child's {}, which no run changed, and the interpreter fails on {failing}", member.name))
}

fn is_fixed(trial: &Trial, relation: RelationId, output: usize) -> bool {
    let premises = trial.agreeing().flat_map(|record| record.execution.run.premises());
    let answers = premises.filter(|(query, _)| query.relation == relation).map(|(_, answer)| answer);
    answers.filter_map(|answer| answer.outputs()?.get(output)).all_equal()
}
