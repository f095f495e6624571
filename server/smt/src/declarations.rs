//! A language's sorts and functions in standard SMT-LIB, where term types are datatypes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use semlens_language::print::Symbol;
use semlens_language::{Expr, Function, Language, Name, Op, Param, Sort, Value, Var, functions_called};

pub(crate) struct Declarations<'a> {
    language: &'a Language,
    /// The language's, then the tests for where the recursive ones have a value.
    functions: Vec<Arc<Function>>,
    /// By term type and production. SemGuS lets term types share a constructor, and SMT-LIB does not.
    renamed: FxHashMap<(Name, Name), Name>,
    taken: FxHashSet<Name>,
}

impl<'a> Declarations<'a> {
    pub fn new(language: &'a Language) -> Declarations<'a> {
        // A test for a function's domain calls those for its callees, which come before it.
        let mut functions = language.functions.clone();
        for test in language.functions.iter().filter_map(|function| function.domain()) {
            let needed = functions_called([&Expr::app(Op::Call(test), [])]);
            let new: Vec<_> = needed.into_iter().filter(|function| !functions.contains(function)).collect();
            functions.extend(new);
        }
        let mut taken: FxHashSet<Name> = functions.iter().map(|function| function.name.clone()).collect();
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
        Declarations { language, functions, renamed, taken }
    }

    /// Whether a variable of this name would hide something that is declared.
    pub fn declares(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// The commands that declare every datatype, term type and function.
    pub fn commands(&self) -> String {
        let language = self.language;
        let mut types: Vec<(&Name, Vec<String>)> = Vec::new();
        for datatype in &language.datatypes {
            let constructors = datatype.constructors.iter().map(|one| constructor(&one.name, &one.fields));
            types.push((&datatype.name, constructors.collect()));
        }
        for term_type in &language.term_types {
            let constructors = term_type.productions.iter().map(|production| {
                let name = self.constructor_name(&term_type.name, &production.name);
                let fields = production.children.iter().enumerate().map(|(place, sort)| Param {
                    name: unused(&format!("{name}.{}", place + 1), |name| self.declares(name)),
                    sort: sort.clone(),
                });
                constructor(&name, &fields.collect::<Vec<_>>())
            });
            types.push((&term_type.name, constructors.collect()));
        }
        let mut text = String::new();
        if !types.is_empty() {
            let names: Vec<String> = types.iter().map(|(name, _)| format!("({} 0)", Symbol(name))).collect();
            let rows: Vec<String> = types.iter().map(|(_, row)| format!("({})", row.join("\n    "))).collect();
            text += &format!("(declare-datatypes ({})\n  ({}))\n", names.join(" "), rows.join("\n   "));
        }
        let are_mutual =
            |left: &Arc<Function>, right: &Arc<Function>| left.recursive_group().is_some_and(|all| all.contains(right));
        for group in self.functions.chunk_by(are_mutual) {
            let parts = group.iter().map(|function| {
                let params = function.parameters();
                let param = |var| if let Var::Input(place) = var { params.get(place) } else { None };
                let head = format!("{} ({}) {}", Symbol(&function.name), binders(&params), function.result);
                (head, self.expr(&function.body, Some(&function.result), &param))
            });
            let (heads, bodies): (Vec<_>, Vec<_>) = parts.unzip();
            text += &match group {
                [only] if !only.is_recursive() => format!("(define-fun {} {})\n", heads[0], bodies[0]),
                _ => format!("(define-funs-rec (({})) ({}))\n", heads.join(") ("), bodies.join(" ")),
            };
        }
        text
    }

    /// An expression on one line. `sort` is its own, where that is known.
    pub fn expr<'p>(&self, expr: &Expr, sort: Option<&Sort>, param: &dyn Fn(Var) -> Option<&'p Param>) -> String {
        let name = |var| param(var).map_or_else(|| Name::from("?"), |param| param.name.clone());
        let rewritten = (!self.language.datatypes.is_empty()).then(|| self.without_testers(expr));
        let expr = rewritten.as_ref().unwrap_or(expr);
        match (expr, sort) {
            _ if !self.renamed.is_empty() => self.qualified(expr, sort, param).smt(self.language, &name),
            (Expr::Const(value), Some(sort)) => value.smt(self.language, sort),
            _ => expr.smt(self.language, &name),
        }
    }

    /// With `(= s (cons (head s) (tail s)))` for `((_ is cons) s)`, which z3 does not read in Horn clauses.
    fn without_testers(&self, expr: &Expr) -> Expr {
        let Expr::App(op, args) = expr else { return expr.clone() };
        let args: Vec<Expr> = args.iter().map(|arg| self.without_testers(arg)).collect();
        let mut constructors = self.language.datatypes.iter().flat_map(|datatype| &datatype.constructors);
        let tested = if let Op::Is(name) = op { constructors.find(|found| found.name == *name) } else { None };
        let (Some(tested), [value]) = (tested, args.as_slice()) else { return Expr::app(op.clone(), args) };
        let fields = tested.fields.iter().enumerate().map(|(index, field)| {
            let selector = Op::Field { selector: field.name.clone(), constructor: tested.name.clone(), index };
            Expr::app(selector, [value.clone()])
        });
        Expr::app(Op::Eq, [value.clone(), Expr::app(Op::Construct(tested.name.clone()), fields)])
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

/// `stem`, or else `stem` with the lowest number after it that is not taken.
pub(crate) fn unused(stem: &str, mut is_taken: impl FnMut(&Name) -> bool) -> Name {
    let numbered = (2..).map(|number| format!("{stem}_{number}"));
    std::iter::once(stem.to_string()).chain(numbered).map(Name::from).find(|name| !is_taken(name)).unwrap_or_default()
}

/// `(x Int) (y Bool)`
pub(crate) fn binders<'p>(params: impl IntoIterator<Item = &'p Param>) -> String {
    params.into_iter().map(|param| format!("({} {})", Symbol(&param.name), param.sort)).collect::<Vec<_>>().join(" ")
}

fn constructor(name: &str, fields: &[Param]) -> String {
    format!("({}{}{})", Symbol(name), if fields.is_empty() { "" } else { " " }, binders(fields))
}
