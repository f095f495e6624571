//! Rules that differ a little and that fit all runs so far. The interpreter is asked wherever one gives another result.

use itertools::Itertools;
use semlens_language::{Clause, Expr, Op, Step, Value, Var};

use super::execute::{Execution, execute};
use super::trial::{Probe, Trial};
use crate::build::{number, ring};
use crate::expr::number_in;
use crate::random::pick;
use crate::report::Failure;
use crate::sample::{Sampler, mutants};

/// The most rivals of one clause, and the largest expression that they are made of.
const MOST: usize = 600;
const MAX_SIZE: usize = 40;
/// The rounds of looking for an input on which a rival differs, and the samples of each. Many rivals mean the same as
/// the rule, so this cannot go on until none is left.
const ROUNDS: usize = 3;
const ROUND: usize = 40;

pub struct Rivals;

struct Rival<'r> {
    clause: usize,
    own: &'r Expr,
    other: Expr,
}

impl Rival<'_> {
    fn differs_on(&self, execution: &Execution) -> bool {
        let env = execution.run.env();
        execution.run.clause() == self.clause
            && execution.answer.outputs().is_some()
            && self.own.eval(&env) != self.other.eval(&env)
    }
}

impl Probe for Rivals {
    fn run(&self, trial: &mut Trial) -> Result<(), Failure> {
        let (sampler, rule) = (trial.sampler, trial.rule);
        let mut rivals =
            rule.clauses.iter().enumerate().flat_map(|(place, clause)| rivals(&sampler, place, clause)).collect_vec();
        let (count, mut done) = (rivals.len(), 0);
        for round in 0..=trial.scaled(ROUNDS) {
            let new = trial.records[done..].iter().filter(|record| record.agrees()).collect_vec();
            rivals.retain(|rival| !new.iter().any(|record| rival.differs_on(&record.execution)));
            if rivals.is_empty() || round == trial.scaled(ROUNDS) {
                break;
            }
            let is_rivalled =
                |execution: &&Execution| rivals.iter().any(|rival| rival.clause == execution.run.clause());
            let near = trial
                .agreeing()
                .map(|record| &record.execution)
                .filter(is_rivalled)
                .map(|it| it.query().clone())
                .collect_vec();
            let parents = (0..ROUND).filter_map(|_| pick(&near, &mut trial.rng).cloned()).collect_vec();
            let queries = mutants(&sampler, &parents, ROUND, &mut trial.rng).into_iter().map(|query| (query, true));
            let telling = execute(rule, queries, trial.asker)?
                .into_iter()
                .filter(|it| rivals.iter().any(|rival| rival.differs_on(it)));
            done = trial.records.len();
            if !trial.try_all(telling.map(|execution| execution.query().clone()).collect())? {
                break;
            }
        }
        trial.evidence.rivals = count - rivals.len();
        Ok(())
    }
}

fn rivals<'r>(sampler: &Sampler, place: usize, clause: &'r Clause) -> Vec<Rival<'r>> {
    let (inputs, children) = (sampler.relation().inputs.len(), sampler.production().children.len());
    let vars = (0..inputs)
        .map(Var::Input)
        .chain((0..children).map(Var::Child))
        .chain((0..clause.locals.len()).map(Var::Local));
    let vars = vars.map(Expr::Var).filter_map(|var| Some((sampler.sort_in(clause, &var)?, var))).collect_vec();
    let changes = |expr: &Expr| -> Vec<Expr> {
        let sort = sampler.sort_in(clause, expr);
        match expr {
            Expr::App(op, args) => look_alikes(op).map(|op| Expr::App(op, args.clone())).collect(),
            _ => {
                let others = vars
                    .iter()
                    .filter(|(own, var)| Some(own) == sort.as_ref() && var != expr)
                    .map(|(_, var)| var.clone());
                let value = if let Expr::Const(value) = expr { number_in(value) } else { None };
                let beside = value.zip(sort.as_ref().filter(|sort| ring(sort).is_some()));
                let beside = beside.into_iter().flat_map(|(own, sort)| [&own + 1, own - 1].map(|it| number(sort, it)));
                beside.map(|value: Value| Expr::Const(value)).chain(others).collect()
            }
        }
    };
    let binds = clause.steps.iter().filter_map(|step| if let Step::Bind(_, expr) = step { Some(expr) } else { None });
    let exprs = binds.chain(&clause.outputs).filter(|expr| expr.size() <= MAX_SIZE);
    let all = exprs
        .flat_map(|own| variants(own, &changes).into_iter().map(move |other| Rival { clause: place, own, other }))
        .collect_vec();
    let step = all.len().div_ceil(MOST).max(1);
    all.into_iter().step_by(step).collect()
}

/// The expression with one part changed, in every way.
fn variants(expr: &Expr, changes: &dyn Fn(&Expr) -> Vec<Expr>) -> Vec<Expr> {
    let Expr::App(op, args) = expr else { return changes(expr) };
    let inner = (0..args.len()).flat_map(|place| {
        let with = move |new: Expr| {
            Expr::app(
                op.clone(),
                args.iter().enumerate().map(|(own, old)| if own == place { &new } else { old }.clone()),
            )
        };
        variants(&args[place], changes).into_iter().map(with)
    });
    changes(expr).into_iter().chain(inner).collect()
}

/// The operators that give the same on most small values.
fn look_alikes(op: &Op) -> impl Iterator<Item = Op> {
    use Op::*;
    const FAMILIES: [&[Op]; 8] = [
        &[Lt, Le],
        &[Gt, Ge],
        &[BvUlt, BvUle, BvSlt, BvSle],
        &[BvUgt, BvUge, BvSgt, BvSge],
        &[BvLshr, BvAshr],
        &[BvUdiv, BvSdiv],
        &[BvUrem, BvSrem, BvSmod],
        &[StrReplace, StrReplaceAll],
    ];
    FAMILIES.into_iter().filter(move |family| family.contains(op)).flatten().filter(move |other| *other != op).cloned()
}
