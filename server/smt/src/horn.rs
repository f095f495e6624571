//! A semantics as standard SMT-LIB Horn clauses.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use semlens_language::print::{Names, Symbol};
use semlens_language::read::{Formula, Obstacle, RuleState, Source};
use semlens_language::{
    Expr, Function, Helpers, Language, Name, Op, Param, Rule, RuleId, Sort, Step, Var, functions_called,
};

use crate::declarations::{Declarations, Recursion, Types, binders};
use crate::implication::{Atom, Implication};
use crate::logic::equal;
use crate::scene::Scene;
use crate::spelling::{Spelling, leaves_horn_logic};

/// An SMT-LIB script that declares a language and asserts its rules. It asks nothing: a query goes after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Horn {
    pub text: String,
    /// The productions that the script has no rule for, or only a part of one.
    pub missing: Vec<RuleId>,
}

/// The file's written rules, and `learned` rules for the productions that have none.
///
/// A written clause that cannot be run, because it leaves a variable open, is still a Horn clause and is kept.
pub fn export(source: &Source, learned: &[(RuleId, &Rule)]) -> Horn {
    let language = &*source.language;
    let mut helpers = Helpers::for_file(source);
    let learned: FxHashMap<RuleId, Rule> = learned.iter().map(|(id, rule)| (*id, helpers.adopt(rule))).collect();
    let mut script = Script::new(language, &[&language.functions, helpers.added()].concat(), Terms::Kept);
    let mut missing = Vec::new();
    for id in language.rule_ids_with_helpers() {
        match (source.rule_state(id), source.case(id), learned.get(&id)) {
            (RuleState::Absent, _, Some(rule)) => script.rule(id, rule, Some(&Names::new(language, id, rule))),
            (
                RuleState::Runnable | RuleState::NotRunnable(Obstacle::Undetermined | Obstacle::Implicit),
                Some(case),
                _,
            ) => {
                for formula in case.clauses.iter().flat_map(|clause| &clause.formulas) {
                    script.formula(id, &case.variables, formula);
                }
            }
            _ => missing.push(id),
        }
    }
    Horn { text: script.finish(Spelling::readable), missing }
}

/// A script that is satisfiable if no runs meet the conditions of the scene. `None` if it needs a recursive function,
/// whose definition could make it unsatisfiable by itself.
pub(crate) fn forbidding(language: &Language, rules: &[(RuleId, &Rule)], scene: &Scene) -> Option<String> {
    let in_rules = rules.iter().flat_map(|(_, rule)| &rule.clauses).flat_map(|clause| clause.exprs());
    let in_runs = scene.runs.iter().flat_map(|run| &run.inputs);
    let functions = functions_called(in_rules.chain(in_runs).chain(&scene.problem.conditions));
    if functions.iter().any(|function| function.is_recursive()) {
        return None;
    }
    let mut script = Script::new(language, &functions, Terms::Dropped);
    rules.iter().for_each(|(id, rule)| script.rule(*id, rule, None));
    script.forbid(scene);
    Some(script.finish(Spelling::plain))
}

/// Whether relations keep their term. Without it, a relation holds of all that some term gives, and a solver finds
/// invariants far more easily.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Terms {
    Kept,
    Dropped,
}

struct Script<'a> {
    language: &'a Language,
    declarations: Declarations<'a>,
    terms: Terms,
    /// Callees first.
    functions: Vec<Arc<Function>>,
    text: String,
}

impl<'a> Script<'a> {
    fn new(language: &'a Language, functions: &[Arc<Function>], terms: Terms) -> Script<'a> {
        let mut declarations = Declarations::new(language);
        declarations.reserve(functions);
        let mut text = String::new();
        for relation in &language.relations {
            let kept =
                (0..relation.written_params().len()).filter(|&place| terms == Terms::Kept || place != relation.subject);
            let sorts: Vec<String> = kept.map(|place| relation.params[place].sort.to_string()).collect();
            text +=
                &format!("(declare-fun {} ({}) Bool)\n", Symbol(declarations.alias(&relation.name)), sorts.join(" "));
        }
        Script { language, declarations, terms, functions: functions.to_vec(), text }
    }

    /// `names` are for a script that people read.
    fn rule(&mut self, id: RuleId, rule: &Rule, names: Option<&Names>) {
        let outputs = self.language.relation(id.relation).output_params();
        for (place, clause) in rule.clauses.iter().enumerate() {
            let name = |(local, param): (usize, &Param)| Param {
                name: names.map(|names| names.var(place, Var::Local(local))).unwrap_or_default(),
                sort: param.sort.clone(),
            };
            let locals = clause.locals.iter().enumerate().map(name).chain(outputs.clone().cloned());
            let first_output = clause.locals.len();
            let mut implication = self.start(id, names.map_or(&[], Names::children), locals, first_output);
            let local = |place: usize| Expr::Var(Var::Local(place));
            let mut conditions = Vec::new();
            for step in &clause.steps {
                match step {
                    Step::Guard(test) => conditions.push(test.clone()),
                    Step::Bind(place, expr) => conditions.push(equal(local(*place), expr.clone())),
                    Step::Run(run) => implication.premises.push(Atom {
                        relation: run.relation,
                        term: run.term.clone(),
                        inputs: run.inputs.clone(),
                        outputs: run.outputs.iter().copied().map(local).collect(),
                    }),
                }
            }
            conditions.extend((first_output..).zip(&clause.outputs).map(|(at, expr)| equal(local(at), expr.clone())));
            implication.conditions.extend(conditions);
            self.assert(implication);
        }
    }

    fn formula(&mut self, id: RuleId, children: &[Name], formula: &Formula) {
        let locals = formula.locals.iter().map(|local| Param { name: local.name.clone(), sort: local.sort.clone() });
        let mut implication = self.start(id, children, locals, 0);
        implication.conditions.extend(formula.conjuncts.iter().map(|conjunct| conjunct.expr.clone()));
        implication.premises.extend(formula.premises.iter().map(|premise| Atom {
            relation: premise.relation,
            term: premise.term.clone(),
            inputs: premise.inputs.clone(),
            outputs: premise.outputs.clone(),
        }));
        self.assert(implication);
    }

    /// Asserts that no runs meet the conditions of the scene.
    fn forbid(&mut self, scene: &Scene) {
        let vars = scene.problem.vars.iter().enumerate().map(|(place, param)| (Var::Local(place), param.clone()));
        let (premises, conditions) = (scene.runs.clone(), scene.problem.conditions.clone());
        self.assert(Implication { vars: vars.collect(), premises, conditions, head: None });
    }

    /// A clause for a production with nothing in its body. The outputs are the locals
    /// from `first_output` on.
    fn start(
        &self,
        id: RuleId,
        names: &[Name],
        locals: impl Iterator<Item = Param>,
        first_output: usize,
    ) -> Implication {
        let (relation, production) = (self.language.relation(id.relation), self.language.production(id));
        let mut vars = vec![(Var::Subject, relation.params[relation.subject].clone())];
        vars.extend(production.children.iter().enumerate().map(|(place, sort)| {
            (Var::Child(place), Param { name: names.get(place).cloned().unwrap_or("t".into()), sort: sort.clone() })
        }));
        vars.extend(relation.input_params().enumerate().map(|(place, param)| (Var::Input(place), param.clone())));
        vars.extend(locals.enumerate().map(|(place, param)| (Var::Local(place), param)));
        let children = (0..production.children.len()).map(|place| Expr::Var(Var::Child(place)));
        let head = Atom {
            relation: id.relation,
            term: Expr::app(Op::Construct(production.name.clone()), children),
            inputs: (0..relation.inputs.len()).map(|place| Expr::Var(Var::Input(place))).collect(),
            outputs: (first_output..).take(relation.outputs.len()).map(|place| Expr::Var(Var::Local(place))).collect(),
        };
        Implication { vars, premises: Vec::new(), conditions: Vec::new(), head: Some(head) }
    }

    fn assert(&mut self, mut implication: Implication) {
        implication.define_subject();
        implication.require_values();
        implication.cases(self.language).into_iter().for_each(|case| self.write(case));
    }

    /// The whole script.
    fn finish(self, spelling: fn(&FxHashSet<Name>) -> Spelling) -> String {
        let (types, functions) =
            (self.declarations.types(Types::All), self.declarations.functions(&self.functions, Recursion::Defined));
        let text = spelling(&self.declarations.names()).apply(&format!("{types}{functions}\n{}", self.text));
        format!("(set-logic {})\n\n{text}", if leaves_horn_logic(&text) { "ALL" } else { "HORN" })
    }

    fn write(&mut self, Implication { mut vars, premises, conditions, head }: Implication) {
        // The test of where a recursive function has a value is a function too.
        let new: Vec<_> = functions_called(&conditions).into_iter().filter(|it| !self.functions.contains(it)).collect();
        self.declarations.reserve(&new);
        self.functions.extend(new);
        let mut used = FxHashSet::default();
        let args = premises.iter().chain(&head).flat_map(|atom| self.arguments(atom)).map(|(arg, _)| arg);
        for expr in conditions.iter().chain(args) {
            expr.walk(&mut |part| used.extend(if let Expr::Var(var) = part { Some(*var) } else { None }));
        }
        vars.retain(|(var, _)| used.contains(var));
        self.declarations.rename_variables(vars.iter_mut().map(|(_, param)| param));

        let params: FxHashMap<Var, &Param> = vars.iter().map(|(var, param)| (*var, param)).collect();
        let print =
            |expr: &Expr, sort: &Sort| self.declarations.expr(expr, Some(sort), &|var| params.get(&var).copied());
        let apply = |atom: &Atom| {
            let name = Symbol(self.declarations.alias(&self.language.relation(atom.relation).name));
            let args: String =
                self.arguments(atom).iter().map(|(arg, sort)| format!(" {}", print(arg, sort))).collect();
            if args.is_empty() { name.to_string() } else { format!("({name}{args})") }
        };
        let body: Vec<String> =
            premises.iter().map(apply).chain(conditions.iter().map(|test| print(test, &Sort::Bool))).collect();
        let body = match body.as_slice() {
            [] => "true".to_string(),
            [only] => only.clone(),
            _ => format!("(and {})", body.join("\n           ")),
        };
        let clause = format!("(=> {body}\n      {})", head.as_ref().map_or("false".into(), apply));
        self.text += &match binders(vars.iter().map(|(_, param)| param)) {
            binders if binders.is_empty() => format!("\n(assert\n  {clause})\n"),
            binders => format!("\n(assert (forall ({binders})\n  {clause}))\n"),
        };
    }

    /// In the order of the relation's signature.
    fn arguments<'e>(&self, atom: &'e Atom) -> Vec<(&'e Expr, &'a Sort)> {
        let relation = self.language.relation(atom.relation);
        let term = (self.terms == Terms::Kept && !relation.is_helper()).then_some((&relation.subject, &atom.term));
        let values = relation.inputs.iter().zip(&atom.inputs).chain(relation.outputs.iter().zip(&atom.outputs));
        let mut args: Vec<(&usize, &Expr)> = term.into_iter().chain(values).collect();
        args.sort_by_key(|(place, _)| **place);
        args.into_iter().map(|(place, arg)| (arg, &relation.params[*place].sort)).collect()
    }
}
