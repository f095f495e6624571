//! Functions as the commands that define them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::file::{binder, column, row};
use super::layout::{Sexp, Shape};
use super::smt::Smt;
use super::{Layout, Symbol};
use crate::helpers::unused;
use crate::{Expr, Function, Language, Name, Op, Param, Sort, Var};

/// Names for the parameters that have none.
const PARAMETERS: [&str; 6] = ["a", "b", "c", "d", "e", "f"];

/// The commands that define these functions, without final line ends. Those that call each other are next to each
/// other in `functions`, and share a command.
pub fn definitions(language: &Language, functions: &[Arc<Function>], layout: &Layout) -> Vec<String> {
    commands(language, functions, true).iter().map(|command| command.lay_out(layout)).collect()
}

impl Function {
    /// Its parameters, under names that are not empty and hide nothing that its body uses.
    pub fn parameters(&self) -> Vec<Param> {
        parameters(self).0
    }

    /// The definition for people: `gap(a, b) = a < b ? b - a : a - b`.
    pub fn infix(&self) -> String {
        let names = self.parameters();
        let list: Vec<String> = names.iter().map(|param| Symbol(&param.name).to_string()).collect();
        let list = if list.is_empty() { String::new() } else { format!("({})", list.join(", ")) };
        let name = |var| if let Var::Input(place) = var { names[place].name.clone() } else { Name::default() };
        format!("{}{list} = {}", Symbol(&self.name), self.body.infix(&name))
    }
}

pub(super) fn commands(language: &Language, functions: &[Arc<Function>], has_matches: bool) -> Vec<Sexp> {
    let groups = functions.chunk_by(|left, right| left.group().is_some_and(|group| Some(group) == right.group()));
    let command = |group: &[Arc<Function>]| {
        let (heads, mut bodies): (Vec<_>, Vec<_>) = group.iter().map(|it| parts(language, it, has_matches)).unzip();
        let [head] = &heads[..] else {
            let lists = [column(heads.into_iter().map(row)), column(bodies.into_iter())];
            return Sexp::call(Sexp::atom("define-funs-rec"), lists);
        };
        let keyword = Sexp::atom(if group[0].is_recursive() { "define-fun-rec" } else { "define-fun" });
        Sexp::list(Shape::Hang(4), [keyword].into_iter().chain(head.clone()).chain(bodies.pop()).collect())
    };
    groups.map(command).collect()
}

/// The parameters under names that hide nothing that the body uses, and all names that are then taken.
fn parameters(function: &Function) -> (Vec<Param>, FxHashSet<Name>) {
    let mut taken = FxHashSet::default();
    function.body.walk(&mut |expr| match expr {
        Expr::App(op, _) => _ = taken.insert(Name::from(op.name())),
        Expr::Const(value) => taken.extend(value.to_string().split(['(', ')', ' ']).map(Name::from)),
        Expr::Var(_) => {}
    });
    let params = function.params.iter().enumerate().map(|(place, param)| {
        let stem = if param.name.is_empty() { PARAMETERS[place % PARAMETERS.len()] } else { &param.name };
        let name = unused(stem, |name| taken.contains(name));
        taken.insert(name.clone());
        Param { name, sort: param.sort.clone() }
    });
    (params.collect(), taken)
}

fn parts(language: &Language, function: &Function, has_matches: bool) -> ([Sexp; 3], Sexp) {
    let (params, mut taken) = parameters(function);
    let head = [Sexp::symbol(&function.name), row(params.iter().map(binder)), Sexp::atom(&function.result)];
    if has_matches {
        taken.extend(language.declared_names());
    }
    let mut printer = Body { language, params, fields: vec![], taken, has_matches };
    (head, printer.print(&function.body, &function.result))
}

struct Body<'a> {
    language: &'a Language,
    params: Vec<Param>,
    /// The variables of the patterns so far, as `Var::Local`.
    fields: Vec<Name>,
    taken: FxHashSet<Name>,
    has_matches: bool,
}

impl Body<'_> {
    fn name(&self, var: Var) -> Name {
        match var {
            Var::Input(place) => self.params[place].name.clone(),
            Var::Local(place) => self.fields[place].clone(),
            Var::Child(_) | Var::Subject => Name::default(),
        }
    }

    /// A chain of tests for the constructors of a variable becomes a `match`.
    fn print(&mut self, expr: &Expr, sort: &Sort) -> Sexp {
        let tested = test(expr).filter(|_| self.has_matches);
        let Some((subject, mut left)) = tested
            .and_then(|(var, name, _)| Some((var, self.language.sibling_constructors(name)?)))
            .filter(|(_, all)| all.len() > 1)
        else {
            return Smt::for_file(self.language).expr(expr, Some(sort), &|var| self.name(var));
        };
        let (mut rest, mut arms) = (expr, Vec::new());
        while let Some((_, name, [then, otherwise])) =
            test(rest).filter(|(var, name, _)| *var == subject && left.len() > 1 && left.contains(name))
        {
            left.retain(|other| other != name);
            arms.push(self.arm(subject, name, then, sort));
            rest = otherwise;
        }
        arms.push(match &left[..] {
            [only] => self.arm(subject, only, rest, sort),
            // SMT-LIB 2.6 has no wildcard, and a variable does the same.
            _ => Sexp::list(Shape::Hang(2), vec![Sexp::symbol(&self.fresh("other")), self.print(rest, sort)]),
        });
        let items = vec![Sexp::atom("match"), Sexp::symbol(&self.name(subject)), column(arms.into_iter())];
        Sexp::list(Shape::Hang(2), items)
    }

    fn fresh(&mut self, stem: &str) -> Name {
        let name = unused(stem, |name| self.taken.contains(name));
        self.taken.insert(name.clone());
        name
    }

    fn arm(&mut self, subject: Var, constructor: &Name, body: &Expr, sort: &Sort) -> Sexp {
        let first = self.fields.len();
        for field in self.language.fields_of(constructor).unwrap_or_default() {
            let name = self.fresh(&format!("{}_{}", self.name(subject), field.name));
            self.fields.push(name);
        }
        let pattern = Sexp::call(Sexp::symbol(constructor), self.fields[first..].iter().map(|name| Sexp::symbol(name)));
        let body = self.print(&with_fields(body, subject, constructor, first), sort);
        self.fields.drain(first..).for_each(|name| _ = self.taken.remove(&name));
        Sexp::list(Shape::Hang(1), vec![pattern, body])
    }
}

/// The variable and the constructor that a choice tests, and its two branches.
fn test(expr: &Expr) -> Option<(Var, &Name, [&Expr; 2])> {
    let Expr::App(Op::Ite, args) = expr else { return None };
    let Expr::App(Op::Is(name), tested) = &args[0] else { return None };
    if let [Expr::Var(var)] = **tested { Some((var, name, [&args[1], &args[2]])) } else { None }
}

fn with_fields(expr: &Expr, subject: Var, matched: &Name, first: usize) -> Expr {
    match expr {
        Expr::App(Op::Field { constructor, index, .. }, args)
            if constructor == matched && args[0] == Expr::Var(subject) =>
        {
            Expr::Var(Var::Local(first + index))
        }
        Expr::App(op, args) => Expr::app(op.clone(), args.iter().map(|arg| with_fields(arg, subject, matched, first))),
        _ => expr.clone(),
    }
}
