//! Terms: their sorts are checked as they are turned into expressions.

use semlens_syntax::{Kind, Sexp};

use super::limits::MAX_EXPANDED_DEPTH;
use super::reader::{Reader, brief, opening};
use super::{Obstacle, ProblemCode};
use crate::{Expr, Op, Sort, Value, Var};

/// A term that was read. Its expression means nothing once the reader has met an obstacle.
#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub expr: Expr,
    /// `None` after an error, and for operators of other theories. It then fits wherever it stands.
    pub sort: Option<Sort>,
    /// Those of the expression with every shared part and function written out.
    pub size: usize,
    pub depth: usize,
}

impl Typed {
    pub fn unknown() -> Typed {
        Typed::leaf(Expr::Const(Value::Bool(false)), None)
    }

    pub fn leaf(expr: Expr, sort: Option<Sort>) -> Typed {
        Typed { expr, sort, size: 1, depth: 1 }
    }

    pub fn var(var: Var, sort: Option<Sort>) -> Typed {
        Typed::leaf(Expr::Var(var), sort)
    }

    /// This term, or the real that it stands for if it is an integer.
    pub fn widened(self) -> Typed {
        match (&self.sort, &self.expr) {
            (Some(Sort::Int), Expr::Const(Value::Int(number))) => {
                Typed::leaf(Expr::Const(Value::real(number.clone().into())), Some(Sort::real()))
            }
            (Some(Sort::Int), _) => match Op::resolve("to_real", &[], &[Sort::Int]) {
                Some((op, sort)) => Typed::app(op, vec![self], Some(sort)),
                None => self,
            },
            _ => self,
        }
    }

    pub fn app(op: Op, args: Vec<Typed>, sort: Option<Sort>) -> Typed {
        let size = args.iter().fold(1usize, |sum, arg| sum.saturating_add(arg.size));
        let depth = 1 + args.iter().map(|arg| arg.depth).max().unwrap_or(0);
        Typed { expr: Expr::app(op, args.into_iter().map(|arg| arg.expr)), sort, size, depth }
    }
}

impl From<Var> for Typed {
    fn from(var: Var) -> Typed {
        Typed::var(var, None)
    }
}

/// What the place of a term calls for.
#[derive(Clone, Copy, Default)]
pub(super) struct Want<'s> {
    /// It picks among constructors that share a name.
    pub sort: Option<&'s Sort>,
    /// Whether the clause can only gain by this term being true, so that an `exists` here is one of the clause's own.
    pub is_asserted: bool,
}

impl<'a> Reader<'a> {
    /// Reads a term that must have this sort.
    pub(super) fn check(&mut self, form: Sexp<'a>, sort: Option<&Sort>) -> Typed {
        self.term_of(form, Want { sort, is_asserted: false })
    }

    /// Reads a term that must have the wanted sort.
    pub(super) fn term_of(&mut self, form: Sexp<'a>, want: Want) -> Typed {
        let typed = self.term(form, want);
        self.fits(form, &typed, want.sort);
        typed
    }

    pub(super) fn fits(&mut self, form: Sexp, typed: &Typed, wanted: Option<&Sort>) -> bool {
        match (&typed.sort, wanted) {
            (Some(found), Some(wanted)) if !fits(found, wanted) => {
                let message = format!("`{}` has sort {found}, but {wanted} is needed here", brief(form));
                self.report(ProblemCode::Sort, opening(form), message, conversion(form, found, wanted));
                false
            }
            _ => true,
        }
    }

    /// Reads a term of any sort.
    pub(super) fn term(&mut self, form: Sexp<'a>, want: Want) -> Typed {
        let typed = match form.kind() {
            Kind::Symbol => self.name(form, want),
            Kind::List => {
                let typed = self.compound(form, want);
                if typed.depth > MAX_EXPANDED_DEPTH { self.too_deep(form) } else { typed }
            }
            _ => self.literal(form, want),
        };
        if want.sort.is_some_and(is_real) { typed.widened() } else { typed }
    }

    fn name(&mut self, form: Sexp<'a>, want: Want) -> Typed {
        let Some(binding) = form.symbol().and_then(|name| self.scope.get(name)) else {
            return self.application(form, form, want);
        };
        let (symbol, value) = (binding.symbol, binding.value.clone());
        self.refer(form, symbol);
        if value.size == 1 || self.expand(form.span(), value.size) { value } else { Typed::unknown() }
    }

    fn compound(&mut self, form: Sexp<'a>, want: Want) -> Typed {
        let Some(head) = form.children().next() else { return self.malformed(form, "a term") };
        // Between bars, these are plain names.
        match head.text() {
            "let" | "exists" | "forall" => self.binder(form, want),
            "match" => self.match_term(form, want),
            "_" => self.indexed_literal(form),
            "as" => self.ascription(form, form),
            "!" => match form.children().nth(1) {
                Some(inner) => self.term(inner, want),
                None => self.malformed(form, "`(! TERM :ATTRIBUTE ...)`"),
            },
            _ if head.head() == Some("_") => self.indexed_application(form, head),
            _ if head.head() == Some("as") => self.ascription(form, head),
            _ if head.kind() == Kind::Symbol => self.application(form, head, want),
            _ => self.malformed(head, "the name of an operator"),
        }
    }

    pub(super) fn malformed(&mut self, form: Sexp, what: &str) -> Typed {
        self.expected(form, what);
        Typed::unknown()
    }

    /// A term with an error that has been reported.
    pub(super) fn broken(&mut self, sort: Option<Sort>) -> Typed {
        self.block(Obstacle::Error);
        Typed { sort, ..Typed::unknown() }
    }

    pub(super) fn too_deep(&mut self, form: Sexp) -> Typed {
        let message = format!("written out, this term is nested more than {MAX_EXPANDED_DEPTH} deep");
        self.error(ProblemCode::Limit, opening(form), message);
        Typed::unknown()
    }
}

pub(super) fn is_real(sort: &Sort) -> bool {
    sort.kind() == crate::Kind::Real
}

/// Solvers take an integer where a real is needed.
pub(super) fn fits(found: &Sort, wanted: &Sort) -> bool {
    found == wanted || *found == Sort::Int && is_real(wanted)
}

fn conversion(form: Sexp, found: &Sort, wanted: &Sort) -> Option<String> {
    match (found, wanted) {
        (Sort::Int, Sort::BitVec(width)) if form.kind() == Kind::Numeral => {
            Some(format!("write `(_ bv{} {width})`", brief(form)))
        }
        (Sort::Term(_), Sort::Bool | Sort::Int | Sort::BitVec(_) | Sort::String) => {
            Some("a subterm has no value by itself: apply its relation to it, and use the output".into())
        }
        _ => None,
    }
}
