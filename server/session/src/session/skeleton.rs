//! The rule that a user can start from where the search found none.

use std::sync::Arc;

use semlens_language::print::{self, Names};
use semlens_language::{
    Clause, Expr, Function, Language, Name, Op, Param, Rule, RuleId, Run, Sort, Step, Value, Var, read,
};
use semlens_synth::{Outcome, Unsolved};
use serde::{Deserialize, Serialize};

/// A rule that is not accepted.
#[derive(Clone, Debug)]
pub struct Skeleton {
    pub rule: Arc<Rule>,
    /// The functions that it calls for the outputs that were not found. Their bodies are placeholders.
    pub stubs: Vec<Arc<Function>>,
    /// It fits every run, and lacks only evidence.
    pub is_draft: bool,
}

/// A skeleton as SemGuS text, which outlasts edits and can be stored.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct StoredSkeleton {
    /// The language, with the skeleton as its one written rule.
    semantics: String,
    stubs: Vec<Name>,
    is_draft: bool,
}

impl Skeleton {
    pub(super) fn of(language: &Language, id: RuleId, unsolved: &Unsolved, outcome: &Outcome) -> Option<Skeleton> {
        if let Some(draft) = &outcome.draft {
            return Some(Skeleton { rule: Arc::new(draft.clone()), stubs: Vec::new(), is_draft: true });
        }
        let relation = language.relation(id.relation);
        let known = outcome.runs.iter().chain(&unsolved.example).find_map(|(_, answer)| answer.outputs())?;
        let partial = unsolved.partial.clone().filter(|rule| !rule.clauses.is_empty());
        let missing = if partial.is_some() { unsolved.missing.clone() } else { (0..known.len()).collect() };
        let mut rule = partial.unwrap_or_else(|| Rule { clauses: vec![each_child_once(language, id, known)] });
        let (names, mut stubs) = (Names::new(language, id, &rule), Vec::<Arc<Function>>::new());
        for (place, clause) in rule.clauses.iter_mut().enumerate() {
            for &output in &missing {
                let args = arguments(language, id, clause, outcome.dependencies.get(output));
                let params = args.iter().map(|(var, sort)| Param { name: names.var(place, *var), sort: sort.clone() });
                let Param { name, sort } = &relation.params[relation.outputs[output]];
                let production = language.production(id).name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
                let words = ["todo", production.trim_matches('_'), name].into_iter().filter(|word| !word.is_empty());
                let mut stub = Function {
                    name: words.collect::<Vec<_>>().join("_").into(),
                    params: params.collect(),
                    result: sort.clone(),
                    body: Expr::Const(known[output].clone()),
                };
                // One that the user has begun to fill in is called again, if it takes the same arguments.
                let stub = loop {
                    match stubs.iter().chain(&language.functions).find(|other| other.name == stub.name) {
                        Some(other) if (&other.params, &other.result) == (&stub.params, sort) => break other.clone(),
                        Some(_) => stub.name = format!("{}_", stub.name).into(),
                        None => break Arc::new(stub),
                    }
                };
                stubs.extend((!stubs.contains(&stub)).then(|| stub.clone()));
                clause.outputs[output] = Expr::app(Op::Call(stub), args.iter().map(|(var, _)| Expr::Var(*var)));
            }
        }
        Some(Skeleton { rule: Arc::new(rule), stubs, is_draft: false })
    }

    pub(super) fn store(&self, language: &Language, id: RuleId) -> StoredSkeleton {
        let mut alone = language.clone();
        alone.relations.iter_mut().for_each(|relation| relation.rules.fill(None));
        alone.relations[id.relation.0].rules[id.production] = Some(Rule::clone(&self.rule));
        alone.functions.extend(self.stubs.iter().filter(|stub| !language.functions.contains(stub)).cloned());
        let stubs = self.stubs.iter().map(|stub| stub.name.clone()).collect();
        StoredSkeleton { semantics: print::file(&alone), stubs, is_draft: self.is_draft }
    }
}

impl StoredSkeleton {
    /// With the language that it is in terms of, and its place there.
    pub fn read(&self) -> Option<(Arc<Language>, RuleId, Skeleton)> {
        let language = read(&self.semantics).language;
        let (id, rule) = language.rule_ids().find_map(|id| Some((id, language.written_rule(id)?)))?;
        let stubs = rule.functions().into_iter().filter(|function| self.stubs.contains(&function.name)).collect();
        let skeleton = Skeleton { rule: Arc::new(semlens_ide::anonymous(rule)), stubs, is_draft: self.is_draft };
        Some((language, id, skeleton))
    }
}

/// Runs each child whose relation takes only inputs that the parent has too.
fn each_child_once(language: &Language, id: RuleId, outputs: &[Value]) -> Clause {
    let own = language.relation(id.relation);
    let mut clause = Clause { outputs: outputs.iter().cloned().map(Expr::Const).collect(), ..Clause::default() };
    for (child, sort) in language.production(id).children.iter().enumerate() {
        let run = [id.relation].into_iter().chain(language.relation_ids()).find_map(|relation| {
            let called = language.relation(relation);
            let input = |param| Some(Expr::Var(Var::Input(own.input_params().position(|own| own == param)?)));
            let inputs = called.input_params().map(input).collect::<Option<_>>()?;
            let outputs = (clause.locals.len()..).take(called.outputs.len()).collect();
            (called.params[called.subject].sort == *sort).then_some(Run {
                relation,
                term: Expr::Var(Var::Child(child)),
                inputs,
                outputs,
            })
        });
        let Some(run) = run else { continue };
        let results = language.relation(run.relation).output_params();
        clause.locals.extend(results.map(|param| Param { name: Name::default(), sort: param.sort.clone() }));
        clause.steps.push(Step::Run(run));
    }
    clause
}

/// What a clause can see of the things that an output depends on. Where those are not known, all that it can see.
fn arguments(language: &Language, id: RuleId, clause: &Clause, depends_on: Option<&Vec<Var>>) -> Vec<(Var, Sort)> {
    let matters = |var: &Var| *var == Var::Subject || depends_on.is_none_or(|vars| vars.contains(var));
    let inputs = language.relation(id.relation).input_params().map(|param| param.sort.clone());
    let inputs = inputs.enumerate().map(|(place, sort)| (Var::Input(place), sort));
    let children = language.production(id).children.iter().cloned().enumerate();
    let literals = children.filter(|(_, sort)| !matches!(sort, Sort::Term(_))).map(|(at, sort)| (Var::Child(at), sort));
    let results = clause.runs().filter(|run| run.term.vars().iter().any(matters)).flat_map(|run| &run.outputs);
    let results = results.map(|&local| (Var::Local(local), clause.locals[local].sort.clone()));
    inputs.chain(literals).filter(|(var, _)| matters(var)).chain(results).collect()
}
