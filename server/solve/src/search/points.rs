//! The inputs on which the terms of each nonterminal are told apart.
//!
//! They flow down from the cases. Where a rule runs its children on inputs that follow from its own, terms that agree
//! on their points can stand for each other. After a statement or in a loop they do not follow, and probes stand in.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use semlens_language::{Env, Expr, Language, RelationId, Rule, Sort, Step, Value, Var};

use crate::read::{Alternative, Grammar};
use crate::sample::Sampler;

/// How many points a nonterminal may have beyond those of the cases. A rule could make new inputs without end.
const MOST_DERIVED: usize = 64;
const PROBES: usize = 4;

pub type Point = (RelationId, Arc<[Value]>);

/// A child, and one of its points. A child that is a value has one.
pub type Read = (usize, usize);

#[derive(Default)]
pub struct Points {
    pub list: Vec<Point>,
    pub places: FxHashMap<Point, usize>,
    /// How many come from the cases. The others come from probes.
    pub firm: usize,
    /// For each point and alternative, all that its result depends on, where that is known.
    pub reads: Vec<Vec<Option<Vec<Read>>>>,
}

struct Flow<'a> {
    language: &'a Language,
    grammar: &'a Grammar,
    points: Vec<Points>,
    limit: usize,
    /// The nonterminals that are run on inputs that are not known.
    unknown: Vec<(usize, RelationId)>,
}

/// The points of each nonterminal. Those of the start begin with `roots`, which are distinct.
pub fn flow(language: &Language, grammar: &Grammar, roots: &[Point], seed: u64) -> Vec<Points> {
    let points = grammar.nonterminals.iter().map(|_| Points::default()).collect();
    let mut flow = Flow { language, grammar, points, limit: 2 * roots.len() + MOST_DERIVED, unknown: Vec::new() };
    roots.iter().for_each(|root| _ = flow.add(0, root.clone()));
    flow.spread();
    flow.points.iter_mut().for_each(|points| points.firm = points.list.len());
    let mut probed = 0;
    while let Some(&(nonterminal, id)) = flow.unknown.get(probed) {
        flow.limit += PROBES;
        // One seed for all, so that relations with the same inputs share their probes.
        let mut sampler = Sampler::new(language, !seed);
        for inputs in (0..PROBES).filter_map(|_| sampler.typical(language.relation(id).input_params())) {
            flow.add(nonterminal, (id, inputs.into()));
        }
        flow.spread();
        probed += 1;
    }
    flow.points
}

impl Flow<'_> {
    fn add(&mut self, nonterminal: usize, point: Point) -> Option<usize> {
        let points = &mut self.points[nonterminal];
        if !points.places.contains_key(&point) && points.list.len() < self.limit {
            points.places.insert(point.clone(), points.list.len());
            points.list.push(point.clone());
        }
        points.places.get(&point).copied()
    }

    fn spread(&mut self) {
        while let Some(place) = self.points.iter().position(|points| points.reads.len() < points.list.len()) {
            let (language, points) = (self.language, &self.points[place]);
            let (id, inputs) = points.list[points.reads.len()].clone();
            let reads = self.grammar.nonterminals[place].alternatives.iter().map(|alternative| {
                let id = language.rule_id(id, &alternative.constructor)?;
                self.reads(alternative, &language.production(id).children, language.written_rule(id)?, &inputs)
            });
            let reads = reads.collect();
            self.points[place].reads.push(reads);
        }
    }

    fn reads(&mut self, alternative: &Alternative, sorts: &[Sort], rule: &Rule, inputs: &[Value]) -> Option<Vec<Read>> {
        let is_term = |child: usize| matches!(sorts[child], Sort::Term(_));
        let mut reads: Vec<Read> = (0..sorts.len()).filter(|&child| !is_term(child)).map(|child| (child, 0)).collect();
        let mut is_known = true;
        for clause in &rule.clauses {
            let mut plain: Vec<&Expr> = clause.outputs.iter().collect();
            for step in &clause.steps {
                let Step::Run(run) = step else {
                    plain.extend(step.exprs());
                    continue;
                };
                plain.extend(&run.inputs);
                let Expr::Var(Var::Child(child)) = run.term else {
                    is_known = false;
                    continue;
                };
                // Without locals and a subject, an input that depends on either has no value.
                let given = run.inputs.iter().map(|input| input.eval(&Env { inputs, ..Env::default() }).ok());
                let nonterminal = alternative.children[child];
                match given.collect::<Option<_>>().and_then(|given| self.add(nonterminal, (run.relation, given))) {
                    Some(point) if reads.contains(&(child, point)) => {}
                    Some(point) => reads.push((child, point)),
                    None => {
                        is_known = false;
                        self.probe(nonterminal, run.relation);
                    }
                }
            }
            for expr in plain {
                expr.walk(&mut |part| match part {
                    Expr::Var(Var::Child(child)) if is_term(*child) => is_known = false,
                    Expr::Var(Var::Subject) => is_known = false,
                    _ => {}
                });
            }
        }
        if !is_known {
            // A loop runs its children again on other inputs, and so may a term that a rule builds.
            for (sort, &nonterminal) in sorts.iter().zip(&alternative.children) {
                let language = self.language;
                let takes =
                    |id: &RelationId| language.relation(*id).params[language.relation(*id).subject].sort == *sort;
                language.relation_ids().filter(takes).for_each(|id| self.probe(nonterminal, id));
            }
        }
        is_known.then_some(reads)
    }

    fn probe(&mut self, nonterminal: usize, id: RelationId) {
        if !self.unknown.contains(&(nonterminal, id)) {
            self.unknown.push((nonterminal, id));
        }
    }
}
