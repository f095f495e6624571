//! `overlap`: two clauses of a written rule that apply at once and give different results.
//!
//! It is first asked of any child values, which clears most pairs. For the rest it takes a term that shows it, or a
//! solver's word that there is one, since children may never give the values that the overlap needs.

use std::ops::Range;
use std::sync::Arc;

use rand::Rng;
use semlens_ide::{Code, Finding, render};
use semlens_language::print::Symbol;
use semlens_language::read::Case;
use semlens_language::{Answer, Application, Clause, Expr, Node, Op, Query, Rule, RuleId, Sort, Value};
use semlens_smt::{Applied, Doubt, Outcome, Scene, Values, all, equal, not};
use semlens_syntax::Span;

use super::context::{Context, RuleName, too_large};
use super::words::{equations, given};
use crate::{Analysis, Fact};

/// How many sampled runs are tried on a pair of clauses, and how many more with values drawn for the pair.
const SAMPLES: usize = 150;
const VARIATIONS: usize = 600;
/// How many pairs of one rule get that search.
const MOST_SEARCHES: usize = 64;

pub(super) fn find(context: &Context) -> Vec<Arc<dyn Fact>> {
    let language = context.language;
    let written = language.rule_ids_with_helpers().filter_map(|id| Some((id, language.written_rule(id)?)));
    let overlap = |(id, rule)| context.attempt(Code::Overlap, id, || first_overlap(context, id, rule));
    let overlaps = written.filter(|(_, rule)| rule.clauses.len() > 1).filter_map(overlap);
    overlaps.map(|overlap| Arc::new(overlap) as Arc<dyn Fact>).collect()
}

fn first_overlap(context: &Context, id: RuleId, rule: &Rule) -> Result<Option<Overlap>, Doubt> {
    let language = context.language;
    let children = context.source.case(id).map_or(&[][..], |case| &case.variables);
    let wanted: Vec<usize> = (0..language.relation(id.relation).outputs.len()).collect();
    let (mut searches, mut none) = (0..MOST_SEARCHES, Ok(None));
    for pair in (1..rule.clauses.len()).flat_map(|later| (0..later).map(move |earlier| [earlier, later])) {
        if context.is_stopped() {
            return Err(Doubt::Stopped);
        }
        let (mut scene, clauses) =
            (Scene::of_production(language, id, children), pair.map(|place| &rule.clauses[place]));
        let shown = match clauses.map(|clause| scene.apply(clause, &wanted, &|run| run.outputs.clone())) {
            [Some(one), Some(other)] => witness(context, id, clauses, scene, [one, other], &mut searches),
            _ => Err(too_large()),
        };
        match shown {
            Ok(Some(witness)) => {
                return Ok(Some(Overlap { name: RuleName::new(language, id), rule: rule.clone(), pair, witness }));
            }
            Ok(None) => {}
            Err(doubt) => none = none.and(Err(doubt)),
        }
    }
    none
}

/// Whether the clauses give the same expressions, or have guards that exclude each other by their form.
fn plainly_agree([one, other]: &[Applied; 2]) -> bool {
    let excludes = |left: &Expr, right: &Expr| match (left, right) {
        (Expr::App(Op::Eq, left), Expr::App(Op::Eq, right)) => match (&**left, &**right) {
            ([a, Expr::Const(first)], [b, Expr::Const(second)]) => a == b && first != second,
            _ => false,
        },
        _ => not(left.clone()) == *right,
    };
    one.outputs == other.outputs || one.guards.iter().any(|left| other.guards.iter().any(|right| excludes(left, right)))
}

fn witness(
    context: &Context,
    id: RuleId,
    clauses: [&Clause; 2],
    mut scene: Scene,
    both: [Applied; 2],
    searches: &mut Range<usize>,
) -> Result<Option<String>, Doubt> {
    if plainly_agree(&both) {
        return Ok(None);
    }
    let language = context.language;
    let [one, other] = both;
    let same = one.outputs.iter().zip(&other.outputs).map(|(left, right)| equal(left.clone(), right.clone()));
    scene.assume_deterministic();
    scene.problem.conditions.extend(one.guards.into_iter().chain(other.guards).chain([not(all(same))]));
    let unknowns = scene.value_unknowns();
    let found = match context.decider.solve(&scene.problem, &[&one.outputs[..], &other.outputs, &unknowns].concat()) {
        Ok(Outcome::Impossible) => return Ok(None),
        Ok(Outcome::Found(values)) => Ok(values),
        Err(doubt) => Err(doubt),
    };
    let results = |[first, second]: [Answer; 2]| {
        let [first, second] = render::disagreement(language, id.relation, [&first, &second]);
        format!("this clause gives {second}, and an earlier one gives {first}")
    };

    let hints: Vec<&Value> = found.iter().flatten().flatten().collect();
    if let Some((query, answers)) = searches.next().and_then(|_| search(context, id, clauses, &hints)) {
        return Ok(Some(format!("{}: {}", render::query(language, &query), results(answers))));
    }
    let found = found?;
    let has_rules = || context.closure(scene.runs.iter().map(|run| run.relation)).is_some();
    if !scene.runs.is_empty() && (context.probe.has_interpreter || has_rules()) {
        if !context.reaches(&scene)? {
            return Ok(None);
        }
        // The solver's derivation takes a new term for each run, so it shows nothing of a term that is run twice.
        if !scene.runs_each_child_once() {
            return Err(Doubt::Undecided("it depends on what one term gives in two runs".into()));
        }
    }
    let (outputs, values) = found.split_at(2 * one.outputs.len());
    let outputs: Option<Vec<Value>> = outputs.iter().cloned().collect();
    let outputs = outputs.ok_or_else(|| Doubt::Undecided("the solver gave a value that cannot be read".into()))?;
    let (first, second) = outputs.split_at(one.outputs.len());
    let names: Vec<_> = unknowns.iter().filter_map(|unknown| scene.problem.name(unknown)).collect();
    let answers = [first, second].map(|outputs| Answer::Outputs(outputs.into()));
    Ok(Some(given(&equations(names.iter().zip(values))) + &results(answers)))
}

/// A small query on which the two clauses differ, among samples and samples with other values put in.
fn search(context: &Context, id: RuleId, clauses: [&Clause; 2], hints: &[&Value]) -> Option<(Query, [Answer; 2])> {
    let (probe, relation) = (context.probe, context.language.relation(id.relation));
    let samples = probe.learner.sample(id, SAMPLES, probe.stop).ok()?;
    let mut queries: Vec<Query> = samples.into_iter().map(|(query, _)| query).collect();
    queries.sort_by_key(|query| query.term.size());
    let mut values = Values::new(context.language, probe.seed);
    values.take_constants(clauses.into_iter().flat_map(Clause::exprs));
    hints.iter().for_each(|hint| values.take(hint));
    let variations = if probe.oracle.is_slow() || queries.is_empty() { 0 } else { VARIATIONS };
    for _ in 0..variations {
        let among = values.random.random_range(1..=queries.len().min(SAMPLES));
        let base = &queries[values.random.random_range(0..among)];
        let inputs: Option<Arc<[Value]>> = relation.input_params().map(|param| values.draw(&param.sort)).collect();
        let term = vary(context, relation.term_type, &base.term, &mut values);
        queries.extend(inputs.map(|inputs| Query { relation: id.relation, term, inputs }));
    }
    queries.sort_by_key(|query| query.term.size());

    let differ = |query: &Query| {
        relation.admits(&query.inputs).then_some(())?;
        let (first, second) = (run_clause(context, clauses[0], query)?, run_clause(context, clauses[1], query)?);
        (first != second).then(|| (query.clone(), [first, second].map(Answer::Outputs)))
    };
    let mut found = queries.iter().take_while(|_| !context.is_stopped()).find_map(differ)?;
    for place in 0..relation.inputs.len() {
        let with = |value| {
            let mut inputs = found.0.inputs.to_vec();
            inputs[place] = value;
            differ(&Query { inputs: inputs.into(), ..found.0.clone() })
        };
        if let Some(plainer) = Values::plainer(&found.0.inputs[place]).into_iter().find_map(with) {
            found = plainer;
        }
    }
    Some(found)
}

/// The term with new values for its children that are values, at any depth.
fn vary(context: &Context, term_type: usize, term: &Node, values: &mut Values) -> Node {
    let language = context.language;
    let productions = language.term_types[term_type].productions.iter();
    let sorts =
        productions.filter(|production| production.name == *term.constructor()).flat_map(|found| &found.children);
    let fields = term.fields().iter().zip(sorts).map(|(field, sort)| {
        let varied = match (field, sort) {
            (Value::Node(child), Sort::Term(name)) => {
                language.term_type_named(name).map(|inner| Value::Node(vary(context, inner, child, values)))
            }
            _ => values.draw(sort),
        };
        varied.unwrap_or_else(|| field.clone())
    });
    Node::new(term.constructor().clone(), fields.collect::<Vec<_>>())
}

/// What one clause gives, with its premises run by the oracle.
fn run_clause(context: &Context, clause: &Clause, query: &Query) -> Option<Arc<[Value]>> {
    let probe = context.probe;
    let ask = |premise: &Query| probe.oracle.ask(std::slice::from_ref(premise), probe.stop).ok()?.pop();
    let answer = |premise: &Query| ask(premise).unwrap_or_else(|| Answer::GaveUp("stopped".into()));
    Application::new(std::slice::from_ref(clause), query.clone()).finish(answer).outputs().cloned()
}

struct Overlap {
    name: RuleName,
    rule: Rule,
    /// Places in the rule's clauses, the earlier first.
    pair: [usize; 2],
    witness: String,
}

impl Fact for Overlap {
    fn finding(&self, analysis: &Analysis) -> Option<Finding> {
        let source = analysis.source();
        let id = self.name.find(&source.language).filter(|&id| source.language.written_rule(id) == Some(&self.rule))?;
        let case = source.case(id)?;
        let [earlier, later] = self.pair.map(|place| clause_span(case, &self.rule.clauses[place]));
        let production = &self.name.production;
        let message = format!("two clauses for {} apply at once and give different results", Symbol(production));
        let finding = Finding::new(Code::Overlap, later, message)
            .with_production(production)
            .with_note(&self.witness)
            .with_help("give the clauses conditions that exclude each other");
        Some(if earlier == later {
            finding.with_note("each way through an `or` is a clause of its own")
        } else {
            finding.with_related(earlier, "the earlier clause")
        })
    }
}

fn clause_span(case: &Case, clause: &Clause) -> Span {
    let mut written = case.clauses.iter();
    let found = written.find(|written| written.formulas.iter().any(|formula| formula.clause.as_ref() == Some(clause)));
    found.map_or(case.span, |written| written.span)
}
