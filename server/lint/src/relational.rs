//! `mismatch` for a rule that describes its result without computing it, such as `2r <= a < 2r + 2`.
//!
//! It cannot be run, so it is given the interpreter's answer and asked whether it holds of that.

use std::sync::Arc;

use semlens_ide::{Code, Finding, Held, render};
use semlens_language::read::{Formula, Obstacle, Premise, RuleState};
use semlens_language::{Answer, Env, Expr, Op, Param, Query, Rule, RuleId, Value, Var};
use semlens_smt::{Doubt, Outcome, Problem, equal};

use super::context::{Context, RuleName};
use crate::{Analysis, Fact, mismatch, with_replacement};

const SAMPLES: usize = 200;
/// How many samples without a result are used. Each takes a search.
const WITHOUT_RESULT: usize = 8;

pub(super) fn find(context: &Context) -> Vec<Arc<dyn Fact>> {
    let is_relational = |&id: &RuleId| context.source.rule_state(id) == RuleState::NotRunnable(Obstacle::Implicit);
    let tested = context.language.rule_ids().filter(|_| context.probe.has_interpreter).filter(is_relational);
    let witnesses: Vec<_> =
        tested.filter_map(|id| Some((id, context.attempt(Code::Mismatch, id, || refute(context, id))?))).collect();
    let (probe, source) = (context.probe, context.source);
    let refuted = |(id, witness): (RuleId, String)| {
        let learned = probe.learner.learn(id, &[], probe.stop).result.ok();
        Some(Arc::new(Refuted {
            rule: RuleName::new(context.language, id),
            text: source.tree.slice(source.case(id)?.span).into(),
            witness,
            learned: learned.map(|rule| Held { language: source.language.clone(), id, value: Arc::new(rule) }),
        }) as Arc<dyn Fact>)
    };
    witnesses.into_iter().filter_map(refuted).collect()
}

/// A run that shows the rule to be wrong.
fn refute(context: &Context, id: RuleId) -> Result<Option<String>, Doubt> {
    let (probe, language) = (context.probe, context.language);
    let Some(case) = context.source.case(id) else { return Ok(None) };
    let formulas: Vec<&Formula> = case.clauses.iter().flat_map(|clause| &clause.formulas).collect();
    let mut samples = probe
        .learner
        .sample(id, SAMPLES, probe.stop)
        .map_err(|_| Doubt::Undecided("no runs could be sampled".into()))?;
    samples.sort_by_cached_key(|(query, _)| (query.term.size(), render::query(language, query).len()));
    let mut searches = 0..WITHOUT_RESULT;
    let show = |answer: &Answer| render::answer(language, id.relation, answer);
    let mut doubt = None;
    let witness = samples.iter().find_map(|(query, answer)| {
        let meet = |formula: &&Formula| Instance::new(formula, query, answer).meet(context, id);
        let mut outcomes = formulas.iter().map(meet).map(|outcome| outcome.map_err(|why| doubt = Some(why)).ok());
        let by_rule = match answer {
            Answer::Outputs(_) => {
                outcomes.all(|it| it == Some(Outcome::Impossible)).then(|| "does not allow that".into())
            }
            Answer::Undefined(_) if searches.next().is_some() => outcomes.find_map(|outcome| {
                let Outcome::Found(values) = outcome? else { return None };
                Some(format!("gives {}", show(&Answer::Outputs(values.into_iter().collect::<Option<_>>()?))))
            }),
            _ => None,
        }?;
        Some(format!("{}: the interpreter gives {}, the rule {by_rule}", render::query(language, query), show(answer)))
    });
    doubt.filter(|_| witness.is_none()).map_or(Ok(witness), Err)
}

/// A clause on one query, with what is known so far of its variables.
struct Instance<'a> {
    formula: &'a Formula,
    query: &'a Query,
    known: Vec<Option<Value>>,
    conditions: Vec<Expr>,
}

impl<'a> Instance<'a> {
    fn new(formula: &'a Formula, query: &'a Query, answer: &Answer) -> Instance<'a> {
        let mut known: Vec<_> = answer.outputs().into_iter().flat_map(|all| all.iter().cloned().map(Some)).collect();
        known.resize(formula.locals.len(), None);
        let conditions = formula.conjuncts.iter().map(|conjunct| conjunct.expr.clone()).collect();
        Instance { formula, query, known, conditions }
    }

    /// Whether the clause can hold, and with which outputs. Its premises are run by the interpreter.
    fn meet(mut self, context: &Context, id: RuleId) -> Result<Outcome, Doubt> {
        let mut pending: Vec<&Premise> = self.formula.premises.iter().collect();
        loop {
            while let Some((local, value)) = self.conditions.iter().find_map(|condition| self.definition(condition)) {
                self.known[local] = Some(value);
            }
            if self.conditions.iter().any(|condition| self.value(condition) == Some(Value::Bool(false))) {
                return Ok(Outcome::Impossible);
            }
            let ready = pending.iter().enumerate().find_map(|(place, premise)| Some((place, self.run(premise)?)));
            let Some((place, run)) = ready else { break };
            match context.probe.oracle.ask(&[run], context.probe.stop).as_deref() {
                Ok([Answer::Outputs(values)]) => {
                    let results = pending.remove(place).outputs.iter().zip(values.iter());
                    self.conditions
                        .extend(results.map(|(expr, value)| equal(expr.clone(), Expr::Const(value.clone()))));
                }
                Ok([Answer::Undefined(_)]) => return Ok(Outcome::Impossible),
                _ => return Err(Doubt::Undecided("the interpreter gave no answer for a premise".into())),
            }
        }
        if !pending.is_empty() {
            return Err(Doubt::Undecided("no equation gives a premise its inputs".into()));
        }
        let vars = self.formula.locals.iter().map(|local| Param { name: local.name.clone(), sort: local.sort.clone() });
        let conditions = self.conditions.iter().flat_map(|it| it.domain().into_iter().chain([it.clone()]));
        let problem = Problem { vars: vars.collect(), conditions: conditions.map(|it| self.ground(&it)).collect() };
        let outputs = 0..context.language.relation(id.relation).outputs.len();
        let shown: Vec<Expr> = outputs.map(|place| self.ground(&Expr::Var(Var::Local(place)))).collect();
        context.decider.solve(&problem, &shown)
    }

    /// The value that an equation gives to a variable that has none yet.
    fn definition(&self, condition: &Expr) -> Option<(usize, Value)> {
        let Expr::App(Op::Eq, sides) = condition else { return None };
        let unknown = sides.iter().find_map(|side| match side {
            Expr::Var(Var::Local(local)) if self.known[*local].is_none() => Some(*local),
            _ => None,
        })?;
        Some((unknown, sides.iter().find_map(|side| self.value(side))?))
    }

    fn run(&self, premise: &Premise) -> Option<Query> {
        let inputs = premise.inputs.iter().map(|input| self.value(input)).collect::<Option<_>>()?;
        Some(Query { relation: premise.relation, term: self.value(&premise.term)?.as_node()?.clone(), inputs })
    }

    fn value(&self, expr: &Expr) -> Option<Value> {
        self.ground(expr).eval(&Env::default()).ok()
    }

    /// The expression with each known variable's value in its place.
    fn ground(&self, expr: &Expr) -> Expr {
        let env = Env { inputs: &self.query.inputs, subject: Some(&self.query.term), locals: &[] };
        expr.substitute(&|var| {
            let value =
                if let Var::Local(local) = var { self.known[local].clone() } else { Expr::Var(var).eval(&env).ok() };
            value.map_or(Expr::Var(var), Expr::Const)
        })
    }
}

struct Refuted {
    rule: RuleName,
    /// The case as it was written.
    text: String,
    witness: String,
    learned: Option<Held<Arc<Rule>>>,
}

impl Fact for Refuted {
    fn finding(&self, analysis: &Analysis) -> Option<Finding> {
        let (source, language) = (analysis.source(), analysis.language());
        let id = self.rule.find(language)?;
        let case = source.case(id).filter(|case| source.tree.slice(case.span) == self.text)?;
        let finding = Finding { span: case.pattern, ..mismatch(language, id, self.witness.clone()) };
        let learned = self.learned.as_ref().and_then(|held| held.carry(language, id));
        Some(with_replacement(finding, source, id, learned.as_deref()))
    }
}
