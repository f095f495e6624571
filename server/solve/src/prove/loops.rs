//! Loops: Horn clauses for what they give, and ranking functions for that they end.
//!
//! Each loop of the term gets a predicate of its own, over values alone. On the language's own relations, which take
//! the term as a datatype, a Horn solver seldom finds an invariant.

use std::collections::BTreeMap;

use itertools::Itertools;
use semlens_language::{
    Clause, Expr, Language, Op, Param, Production, Relation, RelationId, Rule, RuleId, Run, Sort, Step, TermType,
    Value, Var,
};
use semlens_smt::{Atom, Decider, Outcome, Scene, equal, not};

use super::unfold::{Cut, Key, Unfolder};
use super::{Prover, explain};
use crate::expr::{FALSE, and, local};

/// A clause is split into one case for each set of the loops that it may run.
const MOST_LOOPS_IN_A_CLAUSE: usize = 6;
/// Any bound below makes a falling integer a ranking function. A distant one allows for the constants in a test.
const LOWEST_RANK: i64 = -(1 << 32);
const PREDICATE: &str = "loop!";

/// Conditions on the results of some loops.
#[derive(Clone)]
pub struct Body<'a> {
    pub unfolder: Unfolder<'a>,
    /// Where each of the folded runs is come to.
    pub reaches: BTreeMap<usize, Expr>,
    pub inputs: Vec<Expr>,
    pub outputs: Vec<Expr>,
}

pub struct Loops<'a, 'p> {
    prover: &'a Prover<'p>,
    keys: &'a [Key],
    /// One turn of each. Its first output is whether it has a result.
    turns: Vec<Body<'a>>,
}

impl<'a, 'p> Loops<'a, 'p> {
    pub fn new(prover: &'a Prover<'p>, keys: &'a [Key]) -> Result<Loops<'a, 'p>, String> {
        let turn = |key: &Key| {
            let mut unfolder = Unfolder::new(prover.language, Cut::At(keys));
            let inputs =
                prover.language.relation(key.0).input_params().map(|it| unfolder.unknown(&it.sort)).collect_vec();
            let turn = unfolder.expand(key, &inputs)?;
            let outputs = [turn.has_result].into_iter().chain(turn.outputs).collect();
            Ok(Body { unfolder, reaches: turn.reaches, inputs, outputs })
        };
        Ok(Loops { prover, keys, turns: keys.iter().map(turn).collect::<Result<_, String>>()? })
    }

    /// Whether it is proved that the conditions cannot be met by loops that end. With `may_diverge`, also not by those
    /// that never do, and so have no result.
    pub fn exclude(&self, body: &Body, may_diverge: bool) -> Result<bool, String> {
        let original = self.prover.language;
        let mut language = Language { relations: Vec::new(), ..original.clone() };
        let productions = vec![Production { name: format!("{PREDICATE}turn").into(), children: Vec::new() }];
        language.term_types.push(TermType { name: PREDICATE.into(), productions });
        let mut rules = Vec::new();
        for (key, turn) in self.keys.iter().zip(&self.turns) {
            let relation = original.relation(key.0);
            let has_result = Param { name: "ends".into(), sort: Sort::Bool };
            let outputs = [has_result].into_iter().chain(relation.output_params().cloned()).collect_vec();
            let mut rule = self.rule(turn)?;
            if may_diverge {
                let any = [FALSE].into_iter().chain((1..outputs.len()).map(local)).collect();
                rule.clauses.push(Clause { locals: outputs.clone(), steps: Vec::new(), outputs: any });
            }
            declare(&mut language, relation.input_params().cloned().collect(), outputs);
            rules.push(rule);
        }
        let goal = declare(&mut language, Vec::new(), Vec::new());
        rules.push(self.rule(&Body { inputs: Vec::new(), outputs: Vec::new(), ..body.clone() })?);
        let id = |place| RuleId { relation: RelationId(place), production: 0 };
        let rules = rules.iter().enumerate().map(|(place, rule)| (id(place), rule)).collect_vec();
        let mut scene = Scene::new(&language, goal);
        scene.runs.push(Atom { relation: goal, term: FALSE, inputs: Vec::new(), outputs: Vec::new() });
        let decider = Decider::new(&language, self.prover.solver.clone().ok(), self.prover.seed, self.prover.stop);
        if decider.solver_name().is_some_and(|name| name != "z3") {
            return Err("a proof about a loop takes z3; install that".into());
        }
        decider.reaches(&rules, &scene).map(|is_reached| !is_reached).map_err(|it| explain(it, &self.prover.solver))
    }

    fn rule(&self, body: &Body) -> Result<Rule, String> {
        if body.reaches.len() > MOST_LOOPS_IN_A_CLAUSE {
            return Err(format!("there are more than {MOST_LOOPS_IN_A_CLAUSE} loops in a row"));
        }
        let problem = &body.unfolder.problem;
        let clause = |taken: Vec<&usize>| {
            let inputs = body.inputs.iter().enumerate().map(|(at, it)| equal(it.clone(), Expr::Var(Var::Input(at))));
            let path =
                body.reaches.iter().map(|(at, it)| if taken.contains(&at) { it.clone() } else { not(it.clone()) });
            let guards = inputs.chain(problem.conditions.iter().cloned()).chain(path).map(Step::Guard);
            let runs = taken.iter().filter_map(|&&place| {
                let folded = &body.unfolder.folded[place];
                let unknown = |it: &Expr| if let Expr::Var(Var::Local(place)) = it { Some(*place) } else { None };
                Some(Step::Run(Run {
                    relation: RelationId(self.keys.iter().position(|key| *key == folded.key)?),
                    term: Expr::Var(Var::Subject),
                    inputs: folded.inputs.clone(),
                    outputs: folded.results.iter().filter_map(unknown).collect(),
                }))
            });
            Clause { locals: problem.vars.clone(), steps: guards.chain(runs).collect(), outputs: body.outputs.clone() }
        };
        Ok(Rule { clauses: body.reaches.keys().powerset().map(clause).collect() })
    }

    /// A loop that is not proved to end on all inputs, if there is one.
    pub fn unranked(&self) -> Option<&Key> {
        let mut open = (0..self.keys.len()).collect_vec();
        // Inner loops go first: the ranking of an outer one may rest on what they give.
        while let Some(&first) = open.first() {
            let is_innermost = |&place: &usize| {
                let mut callees = self.turns[place].unfolder.folded.iter();
                callees.all(|callee| open.iter().all(|&other| other == place || self.keys[other] != callee.key))
            };
            let Some(next) = open.iter().position(is_innermost) else { return Some(&self.keys[first]) };
            let place = open.remove(next);
            if !self.is_ranked(place) {
                return Some(&self.keys[place]);
            }
        }
        None
    }

    fn is_ranked(&self, place: usize) -> bool {
        let (key, turn) = (&self.keys[place], &self.turns[place]);
        let (again, inner): (BTreeMap<_, _>, BTreeMap<_, _>) =
            turn.reaches.clone().into_iter().partition(|(at, _)| turn.unfolder.folded[*at].key == *key);
        let failure = |rank: &Rank| {
            let fails = again.iter().map(|(&at, reached)| {
                and([reached.clone(), not(rank.falls(&turn.inputs, &turn.unfolder.folded[at].inputs))])
            });
            let mut body = Body { reaches: inner.clone(), ..turn.clone() };
            body.unfolder.problem.conditions.push(crate::expr::or(fails));
            body
        };
        let ranks = Rank::all(&self.prover.language.relation(key.0).input_params().map(|it| &it.sort).collect_vec());
        let is_plainly_ranked =
            |rank| self.prover.decider.solve(&failure(rank).unfolder.problem, &[]) == Ok(Outcome::Impossible);
        ranks.iter().any(is_plainly_ranked)
            || !inner.is_empty() && ranks.iter().any(|rank| self.exclude(&failure(rank), false) == Ok(true))
    }
}

fn declare(language: &mut Language, inputs: Vec<Param>, outputs: Vec<Param>) -> RelationId {
    let (id, count) = (language.relations.len(), inputs.len());
    let subject = Param { name: "t".into(), sort: Sort::Term(PREDICATE.into()) };
    let params = [subject].into_iter().chain(inputs).chain(outputs).collect_vec();
    language.relations.push(Relation {
        name: format!("{PREDICATE}{id}").into(),
        term_type: language.term_types.len() - 1,
        subject: 0,
        inputs: (1..=count).collect(),
        outputs: (count + 1..params.len()).collect(),
        params,
        assumptions: Vec::new(),
        rules: vec![None],
    });
    RelationId(id)
}

/// One input less another, of which either may be zero instead.
struct Rank {
    sort: Sort,
    sides: [Option<usize>; 2],
}

impl Rank {
    fn all(sorts: &[&Sort]) -> Vec<Rank> {
        let numeric = sorts.iter().filter(|sort| matches!(sort, Sort::Int | Sort::BitVec(_))).unique();
        let ranks = numeric.flat_map(|&sort| {
            let sides = sorts.iter().positions(move |other| *other == sort).map(Some).chain([None]);
            sides.permutations(2).map(move |pair| Rank { sort: sort.clone(), sides: [pair[0], pair[1]] })
        });
        ranks.collect()
    }

    fn falls(&self, before: &[Expr], after: &[Expr]) -> Expr {
        let (minus, zero) = match self.sort {
            Sort::BitVec(width) => (Op::BvSub, Value::bitvec(width, 0u8)),
            _ => (Op::Sub, Value::int(0)),
        };
        let [before, after] = [before, after].map(|inputs| {
            Expr::app(
                minus.clone(),
                self.sides.map(|side| side.map_or(Expr::Const(zero.clone()), |at| inputs[at].clone())),
            )
        });
        match self.sort {
            Sort::BitVec(_) => Expr::app(Op::BvUlt, [after, before]),
            _ => and([
                Expr::app(Op::Lt, [after, before.clone()]),
                Expr::app(Op::Ge, [before, Expr::Const(Value::int(LOWEST_RANK))]),
            ]),
        }
    }
}
