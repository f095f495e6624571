//! Looks for hidden state behind a counterexample: a child that can be swapped for a look-alike, to another result.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use semlens_language::{Answer, Language, Node, Query, Rule, RuleId, Sort, Value};
use semlens_oracle::{Oracle, Stop};

use super::diagnose::holds_terms;
use super::generator::Generator;
use crate::order::Order;
use crate::report::{Counterexample, HiddenState};
use crate::theory;

/// How many terms are drawn as look-alikes of one child, and how many of those that are go to the interpreter.
const DRAWN: usize = 600;
const TRIED: usize = 16;
/// How many inputs are drawn to compare children on.
const INPUTS: usize = 200;
/// A look-alike is less than this much deeper than the child.
const SLACK: usize = 3;
/// How many rules one term may apply. Terms that take more are not put to the interpreter.
pub const FUEL: usize = 120;

/// Runs whole terms, by the rules and by the oracle.
pub struct Runner<'a> {
    pub language: &'a Language,
    pub oracle: &'a dyn Oracle,
    pub rules: &'a BTreeMap<RuleId, Arc<Rule>>,
    pub stop: &'a Stop,
}

impl Runner<'_> {
    pub fn by_rules(&self, query: &Query) -> Answer {
        self.language.run_by(&|id| self.rules.get(&id).map(|rule| &**rule), query, FUEL)
    }

    /// No answers, if the run is being stopped.
    pub fn ask(&self, queries: &[Query]) -> Vec<Answer> {
        self.oracle.ask(queries, self.stop).unwrap_or_default()
    }
}

pub fn find(audit: &Runner, terms: &mut Generator, id: RuleId, found: &Counterexample) -> Option<HiddenState> {
    let language = audit.language;
    (!holds_terms(theory::values(language, &[]), language.relation(id.relation))).then_some(())?;
    language.production(id).children.iter().enumerate().find_map(|(place, sort)| {
        let Sort::Term(name) = sort else { return None };
        let (term_type, child) = (language.term_type_named(name)?, found.query.term.fields()[place].as_node()?);
        let runs = runs(audit, terms, (term_type, child), &found.query);
        let runs_of =
            |term: &Node| runs.iter().map(|run| Query { term: term.clone(), ..run.clone() }).collect::<Vec<_>>();

        let expected: Vec<_> = runs.iter().map(|run| audit.by_rules(run)).collect();
        let seems_alike = |term: &Node| {
            let by_rules = |run: &Query| audit.by_rules(&Query { term: term.clone(), ..run.clone() });
            runs.iter().zip(&expected).all(|(run, answer)| by_rules(run).outputs() == answer.outputs())
        };
        let depth = child.depth() as usize;
        let mut drawn: Vec<Node> = (0..DRAWN).filter_map(|n| terms.term(term_type, depth + n % SLACK)).collect();
        drawn = drawn.into_iter().ordered_by(|term| (term.size(), term.to_string())).collect();
        drawn.dedup();
        let running = drawn.into_iter().take_while(|_| audit.stop.check().is_ok());
        running.filter(seems_alike).take(TRIED).find_map(|twin| {
            let mut fields = found.query.term.fields().to_vec();
            fields[place] = Value::Node(twin.clone());
            let parent =
                Query { term: Node::new(found.query.term.constructor().clone(), fields), ..found.query.clone() };
            let answer = audit.ask(std::slice::from_ref(&parent)).pop().filter(|it| it.contradicts(&found.oracle))?;
            let [left, right] = [child, &twin].map(|term| audit.ask(&runs_of(term)));
            let is_alike = [left.len(), right.len()] == [runs.len(); 2]
                && left.iter().zip(&right).all(|(left, right)| left.outputs() == right.outputs());
            is_alike.then(|| HiddenState {
                children: [child.clone(), twin],
                inputs_tried: runs.len(),
                parents: [(found.query.clone(), found.oracle.clone()), (parent, answer)],
            })
        })
    })
}

/// Distinct runs of a child under each of its relations: on its parent's inputs where they fit, and on others.
fn runs(audit: &Runner, terms: &mut Generator, (term_type, child): (usize, &Node), parent: &Query) -> Vec<Query> {
    let language = audit.language;
    let sorts = |id| language.relation(id).input_params().map(|param| &param.sort);
    let (mut runs, mut seen) = (Vec::new(), FxHashSet::default());
    for relation in language.relation_ids().filter(|&id| language.relation(id).term_type == term_type) {
        let own = sorts(relation).eq(sorts(parent.relation)).then(|| parent.inputs.clone());
        let inputs = own.into_iter().chain((0..INPUTS).filter_map(|_| terms.inputs(relation)));
        let queries = inputs.map(|inputs| Query { relation, term: child.clone(), inputs });
        runs.extend(queries.filter(|query| seen.insert(query.clone())));
    }
    runs
}
