//! Reads the functions that cvc5 prints.

use std::collections::BTreeMap;

use semlens_language::{Expr, Language, Op, Sort, Value, Var, read_value};
use semlens_syntax::Sexp;

use crate::grammar::{FUNCTION_PREFIX, TOTAL_DIVISIONS, variable};
use crate::problem::function_name;
use crate::template::{Hole, Template};

pub(crate) type Solution = BTreeMap<Hole, Expr>;

/// A well-sorted expression for each hole, or `None` if the text lacks one.
pub(crate) fn read(language: &Language, template: &Template, holes: &[Hole], text: &str) -> Option<Solution> {
    let tree = semlens_syntax::parse(text);
    let definitions: Vec<_> = tree.all().filter(|form| form.head() == Some("define-fun")).map(Sexp::items).collect();
    let read_hole = |&hole: &Hole| {
        let name = function_name(hole);
        let definition = definitions.iter().find(|items| items.len() == 5 && items[1].symbol() == Some(&name))?;
        let scope = Scope { language, parameters: template.parameters(hole) };
        let expr = scope.expr(definition[4])?;
        (scope.sort(&expr)? == *template.sort(hole)).then_some((hole, expr))
    };
    holes.iter().map(read_hole).collect()
}

/// `dividend op divisor`, or 0 where the divisor is.
pub(crate) fn total_division(op: Op, dividend: &Expr, divisor: &Expr) -> Expr {
    let zero = Expr::Const(Value::int(0));
    let is_zero = Expr::app(Op::Eq, [divisor.clone(), zero.clone()]);
    Expr::app(Op::Ite, [is_zero, zero, Expr::app(op, [dividend.clone(), divisor.clone()])])
}

struct Scope<'a> {
    language: &'a Language,
    parameters: Vec<(Var, &'a Sort)>,
}

impl Scope<'_> {
    fn expr(&self, form: Sexp) -> Option<Expr> {
        let items = form.items();
        let Some((head, args)) = items.split_first() else { return self.leaf(form) };
        let args: Vec<Expr> = args.iter().map(|&arg| self.expr(arg)).collect::<Option<_>>()?;
        let Some(name) = head.symbol() else {
            // The only head that is a list is `(as const SORT)`.
            let sort = self::sort(*head.items().get(2)?)?;
            return Some(Expr::app(Op::ConstArray(sort), args));
        };
        Some(match (name, &args[..], TOTAL_DIVISIONS.iter().find(|(total, _)| *total == name)) {
            (_, [left, right], Some((_, op))) => total_division(op.clone(), left, right),
            ("-", [Expr::Const(Value::Int(number))], _) => Expr::Const(Value::Int(-number)),
            ("-", [_], _) => Expr::app(Op::Neg, args),
            ("bvuaddo", [left, _], _) => Expr::app(Op::BvUlt, [Expr::app(Op::BvAdd, args.clone()), left.clone()]),
            ("bvumulo", [left, right], _) => self.product_overflows(left, right)?,
            _ => Expr::app(self.function(name).or_else(|| Op::named(name))?, args),
        })
    }

    fn leaf(&self, form: Sexp) -> Option<Expr> {
        let text = form.text();
        if let Some((var, _)) = self.parameters.iter().find(|(var, _)| variable(*var) == text) {
            return Some(Expr::Var(*var));
        } else if let Some(op) = self.function(text) {
            return Some(Expr::app(op, []));
        }
        let sort = match text.as_bytes() {
            [b'"', ..] => Sort::String,
            [b'#', b'b', digits @ ..] => Sort::BitVec(digits.len() as u32),
            [b'#', b'x', digits @ ..] => Sort::BitVec(4 * digits.len() as u32),
            [b'0'..=b'9', ..] => Sort::Int,
            _ => Sort::Bool,
        };
        read_value(self.language, &sort, text).ok().map(Expr::Const)
    }

    fn function(&self, name: &str) -> Option<Op> {
        let place: usize = name.strip_prefix(FUNCTION_PREFIX)?.parse().ok()?;
        self.language.functions.get(place).cloned().map(Op::Call)
    }

    /// `bvumulo` in the operators that every SemGuS parser has.
    fn product_overflows(&self, left: &Expr, right: &Expr) -> Option<Expr> {
        let Sort::BitVec(width) = self.sort(left)? else { return None };
        let zero = Expr::Const(Value::bitvec(width, 0u8));
        let product = Expr::app(Op::BvMul, [left, right].map(|it| Expr::app(Op::Concat, [zero.clone(), it.clone()])));
        Some(Expr::app(Op::BvUgt, [Expr::app(Op::Extract(2 * width - 1, width), [product]), zero]))
    }

    fn sort(&self, expr: &Expr) -> Option<Sort> {
        let sort_of = |var| self.parameters.iter().find(|(other, _)| *other == var).map(|(_, sort)| Sort::clone(sort));
        expr.sort(self.language, &|var| sort_of(var).unwrap_or(Sort::Bool))
    }
}

fn sort(form: Sexp) -> Option<Sort> {
    Some(match (form.symbol().or(form.head())?, &form.items()[..]) {
        ("Bool", []) => Sort::Bool,
        ("Int", []) => Sort::Int,
        ("String", []) => Sort::String,
        ("_", [_, _, width]) => Sort::BitVec(width.text().parse().ok()?),
        ("Array", [_, keys, values]) => Sort::Array(sort(*keys)?.into(), sort(*values)?.into()),
        _ => return None,
    })
}
