//! A child mostly ends alike from two states, so a fit can take one output from a run of it that never happens.

use itertools::Itertools;
use semlens_language::{Clause, Expr, Rule, Run, Step, Var};

use crate::expr::are_twins;

/// The rules that run a term once where a clause of `rule` runs it twice, and use the one result for both.
pub fn with_one_run_less(rule: &Rule) -> Vec<Rule> {
    let mut rules = Vec::new();
    for (place, clause) in rule.clauses.iter().enumerate() {
        let runs = clause.steps.iter().enumerate();
        let runs = runs.filter_map(|(at, step)| if let Step::Run(run) = step { Some((at, run)) } else { None });
        for (one, other) in runs.tuple_combinations().filter(|((_, one), (_, other))| are_twins(one, other)) {
            for leaner in [merged(clause, one, other), merged(clause, other, one)].into_iter().flatten() {
                let mut rule = rule.clone();
                rule.clauses[place] = leaner;
                rules.push(rule);
            }
        }
    }
    rules
}

/// `None` where a result of the run that goes is needed before the other is made.
fn merged(clause: &Clause, (gone_at, gone): (usize, &Run), (kept_at, kept): (usize, &Run)) -> Option<Clause> {
    let mut early = clause.steps[..=kept_at].iter().flat_map(Step::exprs).flat_map(Expr::vars);
    if early.any(|var| matches!(var, Var::Local(local) if gone.outputs.contains(&local))) {
        return None;
    }
    let renumbered = |local: usize| {
        let local = gone.outputs.iter().position(|own| *own == local).map_or(local, |output| kept.outputs[output]);
        local - gone.outputs.iter().filter(|own| **own < local).count()
    };
    let var = |var: Var| Expr::Var(if let Var::Local(local) = var { Var::Local(renumbered(local)) } else { var });
    let mut merged = clause.map_exprs(&mut |expr| expr.substitute(&var));
    merged.steps.remove(gone_at);
    for step in &mut merged.steps {
        match step {
            Step::Run(Run { outputs, .. }) => outputs.iter_mut().for_each(|local| *local = renumbered(*local)),
            Step::Bind(local, _) => *local = renumbered(*local),
            Step::Guard(_) => {}
        }
    }
    let locals = clause.locals.iter().enumerate().filter(|(local, _)| !gone.outputs.contains(local));
    Some(Clause { locals: locals.map(|(_, param)| param.clone()).collect(), ..merged })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rule(locals: &str, body: &str) -> Rule {
        let text = format!(
            "(declare-term-types ((S 0)) ((($it S S))))
            (define-funs-rec ((Sem ((t S) (x Int) (r Int)) Bool))
              ((! (match t ((($it p q) (exists ({locals}) (and {body}))))) :input (x) :output (r))))"
        );
        let language = semlens_language::read(&text).language;
        language.written_rule(language.rule_ids().next().unwrap()).unwrap().clone()
    }

    #[test]
    fn either_of_two_runs_of_a_child_may_go() {
        let twice = rule("(a Int) (b Int) (c Int)", "(Sem p x a) (Sem q x b) (Sem q a c) (= r (+ b c))");
        let later = rule("(a Int) (c Int)", "(Sem p x a) (Sem q a c) (= r (+ c c))");
        let earlier = rule("(a Int) (b Int)", "(Sem p x a) (Sem q x b) (= r (+ b b))");
        assert_eq!(with_one_run_less(&twice), [later, earlier]);
    }

    #[test]
    fn a_run_stays_that_the_other_starts_from() {
        let chained = rule("(a Int) (b Int)", "(Sem p x a) (Sem p a b) (= r (+ b 1))");
        assert_eq!(with_one_run_less(&chained), [rule("(a Int)", "(Sem p x a) (= r (+ a 1))")]);
    }
}
