//! What a theory says of each of its operators.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::RangeBounds;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::Evaluated;
use crate::{Expr, Function, Op, Sort, Value};

pub(crate) struct Operator {
    pub name: &'static str,
    /// Names from other versions of SMT-LIB, which solvers also take.
    pub aliases: &'static [&'static str],
    pub indices: usize,
    pub shape: Shape,
    pub form: Form,
    pub notation: Notation,
    /// `None` for an operator that always has a value.
    pub domain: Option<Domain>,
}

/// The conditions on the arguments under which SMT-LIB gives an application a value.
type Domain = fn(&Op, &[Expr]) -> Option<Vec<Expr>>;

/// How an operator is held in an `Op`.
pub(crate) enum Form {
    /// A variant of its own, which `Op::apply` hands to its theory.
    Variant(Op),
    Indexed(fn(&[u32]) -> Op),
    /// An `Op::Call` of a `Primitive`. Its value follows from the sort of its result and from its arguments.
    Primitive(fn(&Sort, &[Value]) -> Evaluated),
}

/// How an operator is shown to people.
#[derive(Clone, Copy)]
pub(crate) enum Notation {
    /// As a call of this name.
    Call(&'static str),
    Prefix(&'static str),
    Between(&'static str, Level),
    /// `a[i]`.
    Index,
    /// `[a]`.
    Brackets,
}

/// How tightly infix text holds together, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Choice,
    Implies,
    Or,
    And,
    Compare,
    Concat,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Prefix,
    Atom,
}

impl Operator {
    fn new(name: &'static str, indices: usize, shape: &Shape, form: Form) -> Operator {
        Operator {
            name,
            aliases: &[],
            indices,
            shape: shape.clone(),
            form,
            notation: Notation::Call(name),
            domain: None,
        }
    }

    pub(super) fn plain(op: Op, name: &'static str, shape: &Shape) -> Operator {
        Operator::new(name, 0, shape, Form::Variant(op))
    }

    pub(super) fn indexed(make: fn(&[u32]) -> Op, name: &'static str, indices: usize, shape: &Shape) -> Operator {
        Operator::new(name, indices, shape, Form::Indexed(make))
    }

    pub(super) fn primitive(name: &'static str, shape: &Shape, apply: fn(&Sort, &[Value]) -> Evaluated) -> Operator {
        Operator::new(name, 0, shape, Form::Primitive(apply))
    }

    pub(super) fn with_indices(self, indices: usize) -> Operator {
        Operator { indices, ..self }
    }

    pub(super) fn also(self, aliases: &'static [&'static str]) -> Operator {
        Operator { aliases, ..self }
    }

    pub(super) fn shown(self, notation: Notation) -> Operator {
        Operator { notation, ..self }
    }

    pub(super) fn defined(self, domain: Domain) -> Operator {
        Operator { domain: Some(domain), ..self }
    }

    pub(super) fn called(self, name: &'static str) -> Operator {
        self.shown(Notation::Call(name))
    }

    pub(super) fn between(self, sign: &'static str, level: Level) -> Operator {
        self.shown(Notation::Between(sign, level))
    }

    /// The `Op`, if it is one that does not depend on sorts.
    pub fn variant(&self, indices: &[u32]) -> Option<Op> {
        match &self.form {
            Form::Variant(op) => Some(op.clone()),
            Form::Indexed(make) => Some(make(indices)),
            Form::Primitive(_) => None,
        }
    }

    /// The `Op` for arguments of these sorts, and the sort of its result.
    pub fn resolve(&'static self, indices: &[u32], args: &[Sort]) -> Option<(Op, Sort)> {
        let result = self.shape.result(indices, args)?;
        let op = self.variant(indices).unwrap_or_else(|| {
            let primitive = Primitive { operator: self, indices: [0, 1].map(|at| *indices.get(at).unwrap_or(&0)) };
            Op::Call(Function::of_primitive(primitive, args, result.clone()))
        });
        Some((op, result))
    }
}

/// A theory's operator that has no variant in `Op`.
#[derive(Clone, Copy)]
pub(crate) struct Primitive {
    pub operator: &'static Operator,
    indices: [u32; 2],
}

impl Primitive {
    pub fn indices(&self) -> &[u32] {
        &self.indices[..self.operator.indices]
    }

    fn key(&self) -> (&str, [u32; 2]) {
        (self.operator.name, self.indices)
    }
}

impl std::fmt::Debug for Primitive {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.key().fmt(f)
    }
}

impl PartialEq for Primitive {
    fn eq(&self, other: &Primitive) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Primitive {}

impl Hash for Primitive {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl Ord for Primitive {
    fn cmp(&self, other: &Primitive) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Primitive {
    fn partial_cmp(&self, other: &Primitive) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A value can hold an operator, and so has these traits only if this does.
type SortRule = dyn Fn(&[u32], &[Sort]) -> Option<Sort> + Send + Sync + RefUnwindSafe;

/// How the sort of a result follows from the indices and the sorts of the arguments.
#[derive(Clone)]
pub(crate) struct Shape {
    /// For people to read. `{0}` and `{1}` stand for the indices.
    text: String,
    rule: Arc<SortRule>,
}

impl Shape {
    pub(super) fn new(
        text: &str,
        rule: impl Fn(&[u32], &[Sort]) -> Option<Sort> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Shape {
        Shape { text: text.into(), rule: Arc::new(rule) }
    }

    pub(super) fn fixed<const N: usize>(wanted: [Sort; N], result: Sort) -> Shape {
        let text = format!("({}) {result}", wanted.each_ref().map(Sort::to_string).join(" "));
        Shape::new(&text, move |_, args| (*args == wanted).then(|| result.clone()))
    }

    /// At least so many arguments of one sort.
    pub(super) fn many(least: usize, wanted: Sort, result: Sort) -> Shape {
        Shape::new(&format!("({wanted} {wanted} ...) {result}"), move |_, args| {
            (args.len() >= least && args.iter().all(|arg| *arg == wanted)).then(|| result.clone())
        })
    }

    /// So many arguments of one sort, which passes the test. Without a `result`, they give that sort.
    pub(super) fn alike(
        text: &str,
        count: impl RangeBounds<usize> + Send + Sync + RefUnwindSafe + 'static,
        test: fn(&Sort) -> bool,
        result: Option<Sort>,
    ) -> Shape {
        Shape::new(text, move |_, args| {
            let first = args.first().filter(|first| test(first) && count.contains(&args.len()))?;
            args.iter().all(|arg| arg == first).then(|| result.as_ref().unwrap_or(first).clone())
        })
    }

    pub fn result(&self, indices: &[u32], args: &[Sort]) -> Option<Sort> {
        (self.rule)(indices, args)
    }

    pub fn describe(&self, indices: &[u32]) -> String {
        let fill =
            |text: String, (place, index): (usize, &u32)| text.replace(&format!("{{{place}}}"), &index.to_string());
        indices.iter().enumerate().fold(self.text.clone(), fill)
    }
}
