//! Prints expressions and conjunctions in the portable subset, and collects the functions that they then need.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use semlens_language::print::Symbol;
use semlens_language::{Expr, Function, Language, Name, Op, Param, Sort, Source, Value, Var};

use super::cases::{Case, Substitutes};
use super::operators;
use crate::declarations::binders;
use crate::spelling::unused;

pub(super) struct Rewriter<'a> {
    language: &'a Language,
    /// The names that hold in the whole file, and every name of any scope.
    global: FxHashSet<Name>,
    taken: FxHashSet<Name>,
    /// The file's functions that take a datatype apart or make a constant array, at once or through others.
    impure: FxHashSet<(Name, Vec<Sort>)>,
    /// The functions that were made, by their definitions without a name.
    made: FxHashMap<String, Name>,
    /// The commands that define those which no command needed before.
    pub definitions: Vec<String>,
}

impl<'a> Rewriter<'a> {
    pub fn new(source: &'a Source) -> Rewriter<'a> {
        let symbols = || source.symbols.iter().map(|(_, symbol)| symbol);
        let mut rewriter = Rewriter {
            language: &source.language,
            global: symbols().filter(|it| it.scope.is_none()).map(|it| it.name.clone()).collect(),
            taken: symbols().map(|it| it.name.clone()).collect(),
            impure: FxHashSet::default(),
            made: FxHashMap::default(),
            definitions: Vec::new(),
        };
        for function in &source.language.functions {
            let group = function.recursive_group().unwrap_or_else(|| vec![function.clone()]);
            if group.iter().any(|member| rewriter.must_split(&member.body)) {
                rewriter.impure.insert(key(function));
            }
        }
        rewriter
    }

    pub fn is_impure_function(&self, function: &Function) -> bool {
        self.impure.contains(&key(function))
    }

    pub fn must_split(&self, expr: &Expr) -> bool {
        let mut must = false;
        expr.walk(&mut |part| must |= matches!(part, Expr::App(op, _) if self.is_impure(op)));
        must
    }

    /// A name that nothing in the file has.
    pub fn fresh(&mut self, stem: &str) -> Name {
        unused(stem, |name| Op::is_theory_name(name) || !self.taken.insert(name.clone()))
    }

    /// Formulas of which one holds exactly where the case does. Its first `free` variables are bound elsewhere.
    pub fn formulas(&mut self, case: Case, free: usize) -> Option<Vec<String>> {
        let cases = case.split(self.language, self)?;
        Some(cases.into_iter().map(|case| self.formula(case, free)).collect())
    }

    /// As `formulas`, in one.
    pub fn disjunction(&mut self, case: Case, free: usize) -> Option<String> {
        Some(connect("or", "false", &self.formulas(case, free)?))
    }

    fn formula(&mut self, Case { mut vars, conditions }: Case, free: usize) -> String {
        let conditions: Vec<Expr> = conditions.iter().map(|condition| self.lower(condition, &vars).0).collect();
        let used: FxHashSet<Var> = conditions.iter().flat_map(Expr::vars).collect();
        let bound: Vec<usize> = (free..vars.len()).filter(|&place| used.contains(&Var::Local(place))).collect();
        let mut names: FxHashSet<Name> = vars[..free].iter().map(|var| var.name.clone()).collect();
        for &place in &bound {
            let is_taken =
                |name: &Name| self.global.contains(name) || Op::is_theory_name(name) || !names.insert(name.clone());
            vars[place].name = unused(&vars[place].name, is_taken);
        }
        let body = connect("and", "true", &conditions.iter().map(|it| self.print(it, &vars)).collect::<Vec<_>>());
        match binders(bound.iter().map(|&place| &vars[place])) {
            binders if binders.is_empty() => body,
            binders => format!("(exists ({binders}) {body})"),
        }
    }

    /// An expression over `Var::Local`s that needs no split.
    pub fn term(&mut self, expr: &Expr, vars: &[Param]) -> String {
        let (expr, _) = self.lower(expr, vars);
        self.print(&expr, vars)
    }

    fn print(&self, expr: &Expr, vars: &[Param]) -> String {
        expr.smt(self.language, &|var| if let Var::Local(place) = var { vars[place].name.clone() } else { "?".into() })
    }

    /// The expression with a function for each operator that is not portable, and its sort.
    fn lower(&mut self, expr: &Expr, vars: &[Param]) -> (Expr, Option<Sort>) {
        let Expr::App(op, args) = expr else {
            let sort = |var| if let Var::Local(place) = var { vars[place].sort.clone() } else { Sort::Bool };
            return (expr.clone(), expr.sort(self.language, &sort));
        };
        let (args, sorts): (Vec<Expr>, Vec<Option<Sort>>) = args.iter().map(|arg| self.lower(arg, vars)).unzip();
        let sorts: Vec<Sort> = sorts.into_iter().collect::<Option<_>>().unwrap_or_default();
        let Some(result) = op.result_sort(&sorts, self.language) else { return (Expr::app(op.clone(), args), None) };
        let op = match operators::definition(op, &sorts) {
            Some(body) => {
                let width =
                    sorts.iter().find_map(|sort| if let Sort::BitVec(width) = sort { Some(*width) } else { None });
                let stem =
                    op.indices().into_iter().chain(width).fold(op.name().to_owned(), |stem, it| format!("{stem}_{it}"));
                self.define(&stem, &sorts, &result, &body)
            }
            None => op.clone(),
        };
        (Expr::app(op, args), Some(result))
    }

    /// The call of a function of `a` and `b`, which is defined unless it has been.
    fn define(&mut self, stem: &str, sorts: &[Sort], result: &Sort, body: &str) -> Op {
        let params = ["a", "b"].iter().zip(sorts).map(|(name, sort)| format!("({name} {sort})")).join(" ");
        let definition = format!("({params}) {result} {body}");
        if !self.made.contains_key(&definition) {
            let name = self.fresh(stem);
            self.global.insert(name.clone());
            self.definitions.push(format!("(define-fun {} {definition})", Symbol(&name)));
            self.made.insert(definition.clone(), name);
        }
        named(self.made[&definition].clone(), sorts, result.clone())
    }
}

impl Substitutes for Rewriter<'_> {
    fn is_impure(&self, op: &Op) -> bool {
        match op {
            Op::Is(_) | Op::Field { .. } | Op::ConstArray(_) => true,
            Op::Call(function) => op.theory_name().is_none() && self.is_impure_function(function),
            _ => false,
        }
    }

    fn graph(&mut self, function: &Op, args: Vec<Expr>) -> Expr {
        let Op::Call(function) = function else { return Expr::Const(Value::Bool(false)) };
        let sorts: Vec<Sort> = function.params.iter().map(|it| &it.sort).chain([&function.result]).cloned().collect();
        Expr::app(named(function.name.clone(), &sorts, Sort::Bool), args)
    }

    fn filled(&mut self, sort: &Sort, array: Expr, value: Expr) -> Expr {
        let Sort::Array(keys, values) = sort else { return Expr::Const(Value::Bool(false)) };
        let body = format!("(forall ((key {keys})) (= (select a key) b))");
        Expr::app(self.define("is_filled", &[sort.clone(), Sort::clone(values)], &Sort::Bool, &body), [array, value])
    }
}

fn key(function: &Function) -> (Name, Vec<Sort>) {
    (function.name.clone(), function.params.iter().map(|param| param.sort.clone()).collect())
}

/// An operator that is only printed: a relation, or a function whose definition is text.
pub(super) fn named(name: Name, sorts: &[Sort], result: Sort) -> Op {
    let params = sorts.iter().map(|sort| Param { name: Name::default(), sort: sort.clone() }).collect();
    Op::Call(Arc::new(Function { name, params, result, body: Expr::Const(Value::Bool(false)) }))
}

fn connect(op: &str, unit: &str, parts: &[String]) -> String {
    match parts {
        [] => unit.into(),
        [only] => only.clone(),
        _ => format!("({op} {})", parts.join(" ")),
    }
}
