//! A last test of all rules together, on plain random terms.
//!
//! Each rule is tested on children that were chosen for behaving differently. That leaves out look-alikes, and with
//! them any effect that the signatures do not carry. Here the rules run a whole term, so each costs one request.

use itertools::Itertools;
use semlens_language::{Answer, Application, Clause, Expr, Query, Rule, RuleId, Sort};

use super::generator::Generator;
use super::twins::{self, FUEL, Runner};
use crate::ask::differ;
use crate::expr::weight;
use crate::order::Order;
use crate::report::{Counterexample, HiddenState};
use crate::theory::Rigor;

/// The longest result that is put to the interpreter. Loops soon make numbers that few can print.
const LONGEST_VALUE: usize = 200;
/// How many disagreements are traced to their rule.
const TRACED: usize = 12;

/// How many terms to try.
struct Size {
    for_each_production: usize,
    fewest: usize,
    most: usize,
    /// Bounds their number times the size of the largest rule.
    work: usize,
}

const QUICK: Size = Size { for_each_production: 16, fewest: 200, most: 600, work: 400_000 };
const FULL: Size = Size { for_each_production: 300, fewest: 1500, most: 5000, work: 3_000_000 };

/// A rule that is wrong even when the interpreter runs its children.
#[non_exhaustive]
pub struct Refutation {
    pub id: RuleId,
    pub counterexample: Counterexample,
    /// Why no other rule would do either.
    pub hidden: Option<HiddenState>,
}

/// `refute` tests one rule on one query.
pub fn audit(
    runner: &Runner,
    seed: u64,
    rigor: Rigor,
    refute: impl Fn(RuleId, &Rule, Query) -> Option<Counterexample>,
) -> Vec<Refutation> {
    let mut terms = Generator::new(runner.language, |id| runner.rules.contains_key(&id), seed);
    let (queries, expected): (Vec<Query>, Vec<Answer>) =
        samples(runner, &mut terms, if rigor == Rigor::Quick { QUICK } else { FULL }).into_iter().unzip();
    let answers = runner.ask(&queries).into_iter().zip(expected);
    let suspects =
        queries.iter().zip(answers).filter(|(_, (answer, expected))| differ(answer, expected)).map(|(query, _)| query);

    let mut found: Vec<Refutation> = Vec::new();
    for suspect in suspects.ordered_by(|query| query.term.size()).take(TRACED) {
        let culprit = trace(runner, suspect.clone());
        let Some((id, rule)) = rule_of(runner, &culprit).filter(|(id, _)| found.iter().all(|known| known.id != *id))
        else {
            continue;
        };
        if let Some(counterexample) = refute(id, rule, culprit) {
            found.push(Refutation { id, hidden: twins::find(runner, &mut terms, id, &counterexample), counterexample });
        }
    }
    found
}

/// Distinct queries, each with the rules' answer.
fn samples(runner: &Runner, terms: &mut Generator, size: Size) -> Vec<(Query, Answer)> {
    let has_subterms =
        |id: &RuleId| runner.language.production(*id).children.iter().any(|sort| matches!(sort, Sort::Term(_)));
    let roots = runner.rules.keys().copied().filter(has_subterms).collect_vec();
    let sizes =
        runner.rules.values().map(|rule| rule.clauses.iter().flat_map(Clause::exprs).map(Expr::size).sum::<usize>());
    let count = (size.for_each_production * roots.len())
        .clamp(size.fewest, size.most)
        .min(size.work / (sizes.max().unwrap_or(0) + 1));

    let running = roots.iter().cycle().take(count).take_while(|_| runner.stop.check().is_ok());
    let answered = running.filter_map(|&id| terms.query(id)).unique().map(|query| (runner.by_rules(&query), query));
    let is_short = |answer: &Answer| {
        answer.outputs().into_iter().flat_map(|all| all.iter()).all(|value| weight(value) <= LONGEST_VALUE)
    };
    answered
        .filter(|(answer, _)| answer.is_definite() && is_short(answer))
        .map(|(answer, query)| (query, answer))
        .collect()
}

/// Goes down from a run that the rules get wrong to one whose premises they all get right.
fn trace(runner: &Runner, mut query: Query) -> Query {
    for _ in 0..FUEL {
        let Some((_, rule)) = rule_of(runner, &query) else { break };
        let mut application = Application::new(&rule.clauses, query.clone());
        application.finish(|premise| {
            runner.ask(std::slice::from_ref(premise)).pop().unwrap_or(Answer::GaveUp("stopped".into()))
        });
        let Some((premise, _)) =
            application.premises().iter().find(|(premise, answer)| differ(answer, &runner.by_rules(premise)))
        else {
            break;
        };
        query = premise.clone();
    }
    query
}

fn rule_of<'a>(runner: &Runner<'a>, query: &Query) -> Option<(RuleId, &'a Rule)> {
    let id = runner.language.rule_id(query.relation, query.term.constructor())?;
    Some((id, runner.rules.get(&id)?))
}
