//! A language's sorts and functions in standard SMT-LIB, where term types are datatypes.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use semlens_language::print::Symbol;
use semlens_language::{Array, Expr, Function, Language, Name, Node, Op, Param, Sort, Value, Var, View};

use crate::spelling::{self, Spelling, unused};

pub(crate) struct Declarations<'a> {
    language: &'a Language,
    /// By term type and production. SemGuS lets term types share a constructor, and SMT-LIB does not.
    renamed: FxHashMap<(Name, Name), Name>,
    /// For the declared names that a theory also has. cvc5 lets no script declare those.
    aliases: FxHashMap<Name, Name>,
    /// The term types and their productions.
    of_terms: FxHashSet<Name>,
    taken: FxHashSet<Name>,
}

/// Which types a script declares. A large grammar takes a solver long to read, and few problems speak of terms.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Types {
    Datatypes,
    All,
}

/// What a script says of a recursive function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Recursion {
    Defined,
    /// Only its sorts.
    Hidden,
}

impl<'a> Declarations<'a> {
    pub fn new(language: &'a Language) -> Declarations<'a> {
        let mut taken: FxHashSet<Name> = language.functions.iter().map(|function| function.name.clone()).collect();
        taken.extend(language.relations.iter().map(|relation| relation.name.clone()));
        for constructor in language.datatypes.iter().flat_map(|datatype| &datatype.constructors) {
            taken.insert(constructor.name.clone());
            taken.extend(constructor.fields.iter().map(|field| field.name.clone()));
        }
        let mut clashes = Vec::new();
        for term_type in &language.term_types {
            let clashing = term_type.productions.iter().filter(|production| !taken.insert(production.name.clone()));
            clashes.extend(clashing.map(|production| (term_type.name.clone(), production.name.clone())));
        }
        let rename = |key: (Name, Name)| {
            let name = unused(&format!("{}.{}", key.0, key.1), |name| !taken.insert(name.clone()));
            (key, name)
        };
        let renamed = clashes.into_iter().map(rename).collect();
        let mut clashing: Vec<Name> = taken.iter().filter(|name| Op::is_theory_name(name)).cloned().collect();
        clashing.sort();
        let alias = |name: Name| (name.clone(), unused(&name, |name| !taken.insert(name.clone())));
        let aliases: FxHashMap<Name, Name> = clashing.into_iter().map(alias).collect();
        let mut declarations = Declarations { language, renamed, aliases, of_terms: FxHashSet::default(), taken };
        for term_type in &language.term_types {
            for production in &term_type.productions {
                let name =
                    declarations.alias(&declarations.constructor_name(&term_type.name, &production.name)).clone();
                declarations.of_terms.insert(name);
            }
            declarations.of_terms.insert(term_type.name.clone());
        }
        declarations
    }

    /// Whether a variable of this name would hide something that is declared.
    pub fn declares(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// Keeps variables from hiding these functions, which the language lacks.
    pub fn reserve(&mut self, helpers: &[Arc<Function>]) {
        self.taken.extend(helpers.iter().map(|function| function.name.clone()));
    }

    /// The names that a script declares, of sorts too.
    pub fn names(&self) -> FxHashSet<Name> {
        let language = self.language;
        let sorts = language.datatypes.iter().map(|it| &it.name).chain(language.term_types.iter().map(|it| &it.name));
        self.taken.iter().filter(|name| !self.aliases.contains_key(*name)).chain(sorts).cloned().collect()
    }

    /// The name that a script declares for one of the language.
    pub fn alias<'n>(&'n self, name: &'n Name) -> &'n Name {
        self.aliases.get(name).unwrap_or(name)
    }

    /// A solver's values, with the names that the language has.
    pub fn unaliased(&self, reply: &str) -> String {
        let renamed = self.renamed.iter().map(|((_, old), new)| (new.clone(), old.clone()));
        Spelling(self.aliases.iter().map(|(old, new)| (new.clone(), old.clone())).chain(renamed).collect()).apply(reply)
    }

    /// The types that must be declared before these commands.
    pub fn types_in(&self, script: &str) -> Types {
        if spelling::names(script).any(|name| self.of_terms.contains(name)) { Types::All } else { Types::Datatypes }
    }

    pub fn types(&self, wanted: Types) -> String {
        let language = self.language;
        let mut types: Vec<(&Name, Vec<String>)> = Vec::new();
        for datatype in &language.datatypes {
            let constructors = datatype.constructors.iter().map(|one| {
                let fields =
                    one.fields.iter().map(|it| Param { name: self.alias(&it.name).clone(), sort: it.sort.clone() });
                constructor(self.alias(&one.name), &fields.collect::<Vec<_>>())
            });
            types.push((&datatype.name, constructors.collect()));
        }
        let holds_terms = types.iter().flat_map(|(_, row)| row).any(|one| self.types_in(one) == Types::All);
        let term_types = language.term_types.iter().enumerate().filter(|(place, _)| !language.is_helper_type(*place));
        for (_, term_type) in term_types.filter(|_| wanted == Types::All || holds_terms) {
            let constructors = term_type.productions.iter().map(|production| {
                let name = self.constructor_name(&term_type.name, &production.name);
                let fields = production.children.iter().enumerate().map(|(place, sort)| Param {
                    name: unused(&format!("{name}.{}", place + 1), |name| self.declares(name)),
                    sort: sort.clone(),
                });
                constructor(self.alias(&name), &fields.collect::<Vec<_>>())
            });
            types.push((&term_type.name, constructors.collect()));
        }
        let mut text = String::new();
        if !types.is_empty() {
            let names: Vec<String> = types.iter().map(|(name, _)| format!("({} 0)", Symbol(name))).collect();
            let rows: Vec<String> = types.iter().map(|(_, row)| format!("({})", row.join("\n    "))).collect();
            text += &format!("(declare-datatypes ({})\n  ({}))\n", names.join(" "), rows.join("\n   "));
        }
        text
    }

    /// The commands for these functions. Callees come first, and those that call each other are next to each other.
    pub fn functions(&self, functions: &[Arc<Function>], recursion: Recursion) -> String {
        let head = |function: &Function| {
            let name = Symbol(self.alias(&function.name));
            format!("{name} ({}) {}", binders(&self.parameters(function)), function.result)
        };
        let body = |function: &Function| {
            let params = self.parameters(function);
            let param = |var| if let Var::Input(place) = var { params.get(place) } else { None };
            self.expr(&function.body, Some(&function.result), &param)
        };
        let declare = |function: &Arc<Function>| {
            let sorts = function.params.iter().map(|param| &param.sort).join(" ");
            format!("(declare-fun {} ({sorts}) {})\n", Symbol(self.alias(&function.name)), function.result)
        };
        let groups =
            functions.chunk_by(|left, right| left.recursive_group().is_some_and(|group| group.contains(right)));
        let command = |group: &[Arc<Function>]| match group {
            [only] if !only.is_recursive() => format!("(define-fun {} {})\n", head(only), body(only)),
            _ if recursion == Recursion::Hidden => group.iter().map(declare).collect(),
            _ => {
                let heads = group.iter().map(|function| format!("({})", head(function))).join(" ");
                format!("(define-funs-rec ({heads})\n  ({}))\n", group.iter().map(|it| body(it)).join("\n   "))
            }
        };
        groups.map(command).collect()
    }

    fn parameters(&self, function: &Function) -> Vec<Param> {
        let mut params = function.parameters();
        self.rename_variables(params.iter_mut());
        params
    }

    /// Gives variables names that differ, and that hide nothing.
    pub fn rename_variables<'p>(&self, variables: impl Iterator<Item = &'p mut Param>) {
        let mut names = FxHashSet::default();
        for variable in variables {
            let stem = if variable.name.is_empty() { "v".into() } else { variable.name.replace('\\', "_") };
            variable.name =
                unused(&stem, |name| self.declares(name) || Op::is_theory_name(name) || !names.insert(name.clone()));
        }
    }

    /// An expression on one line. `sort` is its own, where that is known.
    pub fn expr<'p>(&self, expr: &Expr, sort: Option<&Sort>, param: &dyn Fn(Var) -> Option<&'p Param>) -> String {
        let name = |var| param(var).map_or_else(|| Name::from("?"), |param| param.name.clone());
        let rewritten = self.without_testers(expr);
        let expr = &rewritten;
        let qualified = (!self.renamed.is_empty()).then(|| self.qualified(expr, sort, param));
        let expr = qualified.as_ref().unwrap_or(expr);
        let aliased = (!self.aliases.is_empty()).then(|| self.aliased(expr));
        match (aliased.as_ref().unwrap_or(expr), sort) {
            (Expr::Const(value), Some(sort)) => value.smt(self.language, sort),
            (expr, _) => expr.smt(self.language, &name),
        }
    }

    fn aliased(&self, expr: &Expr) -> Expr {
        let (op, args) = match expr {
            Expr::Var(_) => return expr.clone(),
            Expr::Const(value) => return Expr::Const(self.aliased_value(value)),
            Expr::App(op, args) => (op, args),
        };
        let name = || self.alias(&op.name().into()).clone();
        let op = match op {
            Op::Is(constructor) => Op::Is(self.alias(constructor).clone()),
            // Only the name of what is applied is printed.
            _ if op.theory_name().is_none() && !matches!(op, Op::ConstArray(_)) && *name() != *op.name() => {
                Op::Construct(name())
            }
            _ => op.clone(),
        };
        Expr::app(op, args.iter().map(|arg| self.aliased(arg)))
    }

    fn aliased_value(&self, value: &Value) -> Value {
        let each = |values: &[Value]| values.iter().map(|value| self.aliased_value(value)).collect::<Vec<_>>();
        match value.view() {
            View::Node(node) => Value::Node(Node::new(self.alias(node.constructor()).clone(), each(node.fields()))),
            View::Seq(sort, items) => Value::seq(sort, each(items)),
            View::Array(array) => {
                let entries =
                    array.entries().iter().map(|(at, cell)| (self.aliased_value(at), self.aliased_value(cell)));
                Value::Array(Array::new(self.aliased_value(array.default_value()), entries).into())
            }
            _ => value.clone(),
        }
    }

    /// With `(= s (cons (head s) (tail s)))` for `((_ is cons) s)`, which z3 does not read in Horn clauses.
    fn without_testers(&self, expr: &Expr) -> Expr {
        let Expr::App(op, args) = expr else { return expr.clone() };
        let args: Vec<Expr> = args.iter().map(|arg| self.without_testers(arg)).collect();
        let (Op::Is(name), [value]) = (op, args.as_slice()) else { return Expr::app(op.clone(), args) };
        let Some(selectors) = self.language.selectors(name) else { return Expr::app(op.clone(), args) };
        let fields = selectors.into_iter().map(|selector| Expr::app(selector, [value.clone()]));
        Expr::app(Op::Eq, [value.clone(), Expr::app(Op::Construct(name.clone()), fields)])
    }

    fn constructor_name(&self, term_type: &Name, production: &Name) -> Name {
        self.renamed.get(&(term_type.clone(), production.clone())).unwrap_or(production).clone()
    }

    /// The expression with each shared constructor under the name that it has in its own term type.
    fn qualified<'p>(&self, expr: &Expr, sort: Option<&Sort>, param: &dyn Fn(Var) -> Option<&'p Param>) -> Expr {
        let each = |args: &[Expr], sort| args.iter().map(|arg| self.qualified(arg, sort, param)).collect::<Vec<_>>();
        let sort_among = |args: &[Expr]| {
            args.iter().find_map(|arg| if let Expr::Var(var) = arg { Some(&param(*var)?.sort) } else { None })
        };
        match (expr, sort) {
            (Expr::Const(Value::Node(node)), Some(Sort::Term(_))) => {
                let fields = node.fields().iter().cloned().map(Expr::Const);
                self.qualified(&Expr::app(Op::Construct(node.constructor().clone()), fields), sort, param)
            }
            (Expr::App(Op::Construct(name), args), Some(Sort::Term(term_type))) => {
                let mut productions = (self.language.term_type_named(term_type).into_iter())
                    .flat_map(|place| &self.language.term_types[place].productions);
                let children = productions.find(|found| found.name == *name).map_or(&[][..], |found| &found.children);
                let args = args.iter().enumerate().map(|(place, arg)| self.qualified(arg, children.get(place), param));
                Expr::app(Op::Construct(self.constructor_name(term_type, name)), args)
            }
            (Expr::App(op @ Op::Is(name), args), _) => match sort_among(args) {
                Some(Sort::Term(term_type)) => Expr::App(Op::Is(self.constructor_name(term_type, name)), args.clone()),
                _ => Expr::app(op.clone(), each(args, None)),
            },
            (Expr::App(op @ (Op::Eq | Op::Distinct), args), _) => Expr::app(op.clone(), each(args, sort_among(args))),
            (Expr::App(Op::Ite, args), _) => Expr::app(Op::Ite, each(args, sort)),
            (Expr::App(op, args), _) => Expr::app(op.clone(), each(args, None)),
            _ => expr.clone(),
        }
    }
}

/// `(x Int) (y Bool)`
pub(crate) fn binders<'p>(params: impl IntoIterator<Item = &'p Param>) -> String {
    params.into_iter().map(|param| format!("({} {})", Symbol(&param.name), param.sort)).join(" ")
}

fn constructor(name: &str, fields: &[Param]) -> String {
    format!("({}{}{})", Symbol(name), if fields.is_empty() { "" } else { " " }, binders(fields))
}
