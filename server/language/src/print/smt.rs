//! Values and expressions in SMT-LIB.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use super::atom::string_literal;
use super::layout::Sexp;
use crate::theory::datatype::child_selector;
use crate::theory::{float, overflow, real};
use crate::{Array, Expr, IBig, Language, Name, Node, Op, Sort, Value, Var, View};

/// An array does not know its sort, so that is guessed from what it holds. [`Value::smt`] is exact.
impl Display for Value {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        Smt::default().value(self, None).fmt(f)
    }
}

impl Display for Node {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        Smt::default().node(self).fmt(f)
    }
}

impl Value {
    /// This value of a known sort, on one line.
    pub fn smt(&self, language: &Language, sort: &Sort) -> String {
        Smt { language: Some(language), is_file: false }.value(self, Some(sort)).to_string()
    }
}

impl Expr {
    /// This expression on one line, with two-argument forms of all operators but `and` and `or`, and with tests for
    /// overflow spelled out for the solvers that lack them.
    pub fn smt(&self, language: &Language, name: &dyn Fn(Var) -> Name) -> String {
        Smt { language: Some(language), is_file: false }.expr(&without_overflow_tests(self), None, name).to_string()
    }
}

fn without_overflow_tests(expr: &Expr) -> Expr {
    let Expr::App(op, args) = expr else { return expr.clone() };
    let args: Vec<Expr> = args.iter().map(without_overflow_tests).collect();
    overflow::spelled_out(op, &args).unwrap_or_else(|| Expr::app(op.clone(), args))
}

#[derive(Clone, Copy, Default)]
pub(super) struct Smt<'a> {
    /// Tells the sorts of arrays where their context does not.
    pub language: Option<&'a Language>,
    /// Whether the text is for a SemGuS file, where terms have no selectors.
    is_file: bool,
}

impl<'a> Smt<'a> {
    pub fn for_file(language: &'a Language) -> Smt<'a> {
        Smt { language: Some(language), is_file: true }
    }

    /// `sort` is the expression's, where it is known.
    pub fn expr(self, expr: &Expr, sort: Option<&Sort>, name: &dyn Fn(Var) -> Name) -> Sexp {
        let (op, args) = match expr {
            Expr::Var(var) => return Sexp::symbol(&name(*var)),
            Expr::Const(value) => return self.value(value, sort),
            Expr::App(op, args) => (op, args),
        };
        let args = args.iter().enumerate().map(|(place, arg)| self.expr(arg, self.operand_sort(op, place, sort), name));
        match self.child_case(op) {
            Some(case) => Sexp::call(Sexp::atom("match"), args.chain([case])),
            None => apply(op, args.collect()),
        }
    }

    /// The cases of a `match` that gives one child of a term.
    fn child_case(self, op: &Op) -> Option<Sexp> {
        let (Op::Field { selector, constructor, index }, true) = (op, self.is_file) else { return None };
        let mut productions = self.language?.term_types.iter().flat_map(|term_type| &term_type.productions);
        let production =
            productions.find(|it| it.name == *constructor && *selector == child_selector(constructor, *index))?;
        let children: String = (1..=production.children.len()).map(|number| format!(" child{number}")).collect();
        Some(Sexp::atom(format_args!("((({}{children}) child{}))", Sexp::symbol(constructor), index + 1)))
    }

    fn operand_sort<'s>(self, op: &'s Op, place: usize, result: Option<&'s Sort>) -> Option<&'s Sort>
    where
        'a: 's,
    {
        match (op, place, result) {
            (Op::Ite, 1 | 2, _) | (Op::Store, 0, _) => result,
            (Op::Store, 1, Some(Sort::Array(key, _))) => Some(key),
            (Op::Store, 2, Some(Sort::Array(_, value))) | (Op::ConstArray(Sort::Array(_, value)), ..) => Some(value),
            (Op::Call(function), ..) => function.params.get(place).map(|param| &param.sort),
            (Op::Construct(constructor), ..) => self.field_sort(constructor, place),
            _ => None,
        }
    }

    fn field_sort(self, constructor: &str, place: usize) -> Option<&'a Sort> {
        let language = self.language?;
        let mut constructors = language.datatypes.iter().flat_map(|datatype| &datatype.constructors);
        let mut productions = language.term_types.iter().flat_map(|term_type| &term_type.productions);
        match constructors.find(|found| *found.name == *constructor) {
            Some(found) => found.fields.get(place).map(|field| &field.sort),
            None => productions.find(|found| *found.name == *constructor)?.children.get(place),
        }
    }

    pub fn value(self, value: &Value, sort: Option<&Sort>) -> Sexp {
        match value.view() {
            View::Bool(truth) => Sexp::atom(truth),
            View::Int(number) if *number < IBig::ZERO => Sexp::atom(format_args!("(- {})", -number)),
            View::Int(number) => Sexp::atom(number),
            View::BitVec(bits) => Sexp::atom(bits),
            View::String(text) => Sexp::Atom(string_literal(text)),
            View::Array(array) => self.array(array, sort),
            View::Node(node) => self.node(node),
            View::Float(format, bits) => Sexp::Atom(float::literal::smt(format, bits)),
            View::Rounding(mode) => Sexp::atom(mode.name()),
            View::Real(number) => Sexp::Atom(real::smt(number)),
            View::Seq(element, []) => Sexp::atom(format_args!("(as seq.empty (Seq {element}))")),
            View::Seq(element, items) => {
                let unit = |item| Sexp::call(Sexp::atom("seq.unit"), [self.value(item, Some(element))]);
                if let [only] = items { unit(only) } else { Sexp::call(Sexp::atom("seq.++"), items.iter().map(unit)) }
            }
        }
    }

    fn node(self, node: &Node) -> Sexp {
        let constructor = node.constructor();
        let (head, fields) = match (&**constructor, node.fields()) {
            ("re.^", [rest @ .., Value::Int(times)]) => (Sexp::atom(format_args!("(_ re.^ {times})")), rest),
            ("re.loop", [rest @ .., Value::Int(low), Value::Int(high)]) => {
                (Sexp::atom(format_args!("(_ re.loop {low} {high})")), rest)
            }
            (_, fields) => (Sexp::symbol(constructor), fields),
        };
        let fields = fields.iter().enumerate().map(|(place, field)| match field {
            Value::Array(array) => self.array(array, self.field_sort(constructor, place)),
            _ => self.value(field, None),
        });
        Sexp::call(head, fields)
    }

    fn array(self, array: &Array, sort: Option<&Sort>) -> Sexp {
        let (key, element) = match sort {
            Some(Sort::Array(key, element)) => (key.clone(), element.clone()),
            _ => self.guess_array(array),
        };
        let head = Sexp::atom(format_args!("(as const (Array {key} {element}))"));
        let constant = Sexp::call(head, [self.value(array.default_value(), Some(&element))]);
        array.entries().iter().fold(constant, |inner, (at, value)| {
            Sexp::call(Sexp::atom("store"), [inner, self.value(at, Some(&key)), self.value(value, Some(&element))])
        })
    }

    /// The key and element sorts. An array without entries is taken for one that the relations carry.
    fn guess_array(self, array: &Array) -> (Arc<Sort>, Arc<Sort>) {
        let element = self.guess(array.default_value());
        let carried = || {
            let params = self.language?.relations.iter().flat_map(|relation| &relation.params);
            params.into_iter().find_map(|param| match &param.sort {
                Sort::Array(key, found) if **found == element => Some(Sort::clone(key)),
                _ => None,
            })
        };
        let key = array.entries().keys().next().map(|key| self.guess(key)).or_else(carried).unwrap_or(Sort::Int);
        (Arc::new(key), Arc::new(element))
    }

    fn guess(self, value: &Value) -> Sort {
        match value {
            Value::Array(array) => {
                let (key, element) = self.guess_array(array);
                Sort::Array(key, element)
            }
            _ => self.language.unwrap_or(&Language::default()).sort_of_value(value),
        }
    }
}

/// The conjunction of any number of formulas.
pub(super) fn conjunction(mut parts: Vec<Sexp>) -> Sexp {
    match parts.len() {
        0 => Sexp::atom(true),
        1 => parts.remove(0),
        _ => Sexp::call(Sexp::atom("and"), parts),
    }
}

/// Spells out the shorthands of SMT-LIB for more than two arguments, which the reference SemGuS parser lacks.
fn apply(op: &Op, mut args: Vec<Sexp>) -> Sexp {
    let head = Sexp::atom(op);
    let pair = |left: Sexp, right: Sexp| Sexp::call(head.clone(), [left, right]);
    match op {
        Op::And => conjunction(args),
        Op::Or if args.is_empty() => Sexp::atom(false),
        _ if args.len() == 1 && (is_left_associative(op) || *op == Op::Or) && *op != Op::Sub => args.remove(0),
        // Spelled out, so many would nest deeper than a file may, and than a stack allows.
        _ if args.len() <= 2 || args.len() > semlens_syntax::MAX_DEPTH => Sexp::call(head, args),
        Op::Eq | Op::Lt | Op::Le | Op::Gt | Op::Ge | Op::StrLt | Op::StrLe => {
            conjunction(args.windows(2).map(|two| pair(two[0].clone(), two[1].clone())).collect())
        }
        Op::Distinct => {
            let pairs = (0..args.len()).flat_map(|left| (left + 1..args.len()).map(move |right| (left, right)));
            conjunction(pairs.map(|(left, right)| pair(args[left].clone(), args[right].clone())).collect())
        }
        Op::Implies => args.into_iter().rev().reduce(|right, left| pair(left, right)).unwrap_or(Sexp::atom(true)),
        _ if is_left_associative(op) => {
            let first = args.remove(0);
            args.into_iter().fold(first, pair)
        }
        _ => Sexp::call(head, args),
    }
}

fn is_left_associative(op: &Op) -> bool {
    use Op::*;
    matches!(op, Xor | Add | Sub | Mul | Div | BvAnd | BvOr | BvXor | BvAdd | BvSub | BvMul | Concat)
        || matches!(op, StrConcat | ReConcat | ReUnion | ReInter | ReDiff)
        || matches!(op, Call(_)) && op.theory_name() == Some("/")
}
