//! Operators by their names, and the sorts of expressions.

use std::sync::LazyLock;

use crate::theory::{self, Form, datatype};
use crate::{Expr, Language, Op, Sort, Value, Var, View};

/// The widest bit-vector that is read.
pub const MAX_WIDTH: u32 = 65_536;

impl Op {
    /// The operators that are written as one symbol and need no sort. [`Op::theory_names`] has those of all theories.
    pub fn plain() -> &'static [Op] {
        static PLAIN: LazyLock<Vec<Op>> = LazyLock::new(|| {
            let plain = |form: &Form| if let Form::Variant(op) = form { Some(op.clone()) } else { None };
            theory::operators().iter().filter_map(|operator| plain(&operator.form)).collect()
        });
        &PLAIN
    }

    /// The operator of [`Op::plain`] that is written as this symbol. For `-` it is `Sub`, not `Neg`.
    pub fn named(name: &str) -> Option<Op> {
        theory::operators_named(name, 0).filter_map(|operator| operator.variant(&[])).last()
    }

    /// The operator that is written `(_ NAME INDEX...)` and needs no sort.
    pub fn indexed(name: &str, indices: &[u32]) -> Option<Op> {
        theory::operators_named(name, indices.len()).next().filter(|_| !indices.is_empty())?.variant(indices)
    }

    /// The operator of any theory that has this name and these indices and takes these sorts, and its result's sort.
    pub fn resolve(name: &str, indices: &[u32], args: &[Sort]) -> Option<(Op, Sort)> {
        theory::operators_named(name, indices.len()).find_map(|operator| operator.resolve(indices, args))
    }

    /// The name of each operator of every theory, with its number of indices and its sorts for people to read.
    pub fn theory_names() -> impl Iterator<Item = (&'static str, usize, String)> {
        let all = theory::operators().iter().filter(|operator| !matches!(operator.form, Form::Variant(Op::Neg)));
        all.map(|operator| {
            (operator.name, operator.indices, operator.shape.describe(&[]).replace("{0}", "i").replace("{1}", "j"))
        })
    }

    /// Whether some theory has an operator or a constant that is written as this symbol.
    pub fn is_theory_name(name: &str) -> bool {
        theory::has_name(name)
    }

    /// The name under which [`Op::resolve`] gives this operator, if it does.
    pub fn theory_name(&self) -> Option<&str> {
        theory::operator_of(self).map(|operator| operator.name)
    }

    /// The SMT-LIB symbol, without indices or bars: `extract`, `const` for a constant array, `is` for a tester.
    pub fn name(&self) -> &str {
        match self {
            Op::ConstArray(_) => "const",
            Op::Is(_) => "is",
            Op::Construct(name) | Op::Field { selector: name, .. } => name,
            Op::Call(function) => &function.name,
            _ => self.theory_name().unwrap_or_default(),
        }
    }

    /// The numbers in `(_ NAME INDEX...)`; none for an operator that is not written so.
    pub fn indices(&self) -> Vec<u32> {
        match *self {
            Op::Extract(first, second) | Op::ReLoop(first, second) => vec![first, second],
            Op::ZeroExtend(index)
            | Op::SignExtend(index)
            | Op::RotateLeft(index)
            | Op::RotateRight(index)
            | Op::Repeat(index)
            | Op::IntToBv(index)
            | Op::RePower(index) => vec![index],
            Op::Call(ref function) => function.primitive().map_or(vec![], |primitive| primitive.indices().to_vec()),
            _ => vec![],
        }
    }

    /// The sorts that a theory's operator takes and gives, for people to read: `(Int Int ...) Bool`.
    pub fn signature(&self) -> String {
        match (self, theory::operator_of(self)) {
            (_, Some(operator)) => operator.shape.describe(&self.indices()),
            (Op::ConstArray(_), _) => "(V) (Array K V)".into(),
            _ => String::new(),
        }
    }

    /// The sort of this operator applied to arguments of these sorts, or `None` where that is ill-sorted.
    ///
    /// Where several term types have a constructor of one name and the same children, it gives the first.
    pub fn result_sort(&self, args: &[Sort], language: &Language) -> Option<Sort> {
        match (self, args) {
            (Op::ConstArray(array @ Sort::Array(_, values)), [value]) => (**values == *value).then(|| array.clone()),
            (Op::Call(function), _) => {
                function.params.iter().map(|param| &param.sort).eq(args).then(|| function.result.clone())
            }
            (Op::Construct(_) | Op::Is(_) | Op::Field { .. }, _) => datatype::result_sort(self, args, language),
            _ => theory::operator_of(self)?.shape.result(&self.indices(), args),
        }
    }
}

impl Expr {
    /// The sort of this expression, given those of its variables; `None` if it is ill-sorted.
    ///
    /// A constant array without entries does not tell the sort of its keys, and is taken to have `Int` keys. The
    /// reader never makes one: it keeps `Op::ConstArray`.
    pub fn sort(&self, language: &Language, var: &impl Fn(Var) -> Sort) -> Option<Sort> {
        language.sort_of(self, var)
    }
}

impl Language {
    /// See [`Expr::sort`].
    pub fn sort_of(&self, expr: &Expr, var: &dyn Fn(Var) -> Sort) -> Option<Sort> {
        match expr {
            Expr::Var(variable) => Some(var(*variable)),
            Expr::Const(value) => Some(self.sort_of_value(value)),
            Expr::App(op, args) => {
                let sorts: Option<Vec<Sort>> = args.iter().map(|arg| self.sort_of(arg, var)).collect();
                op.result_sort(&sorts?, self)
            }
        }
    }

    pub(crate) fn sort_of_value(&self, value: &Value) -> Sort {
        match value.view() {
            View::Bool(_) => Sort::Bool,
            View::Int(_) => Sort::Int,
            View::BitVec(bits) => Sort::BitVec(bits.width()),
            View::String(_) => Sort::String,
            View::Array(array) => {
                let keys = array.entries().keys().next().map_or(Sort::Int, |key| self.sort_of_value(key));
                Sort::Array(keys.into(), self.sort_of_value(array.default_value()).into())
            }
            View::Node(node) => datatype::sort_with(node.constructor(), self).unwrap_or(Sort::RegLan),
            View::Float(format, _) => Sort::float(format),
            View::Rounding(_) => Sort::rounding_mode(),
            View::Real(_) => Sort::real(),
            View::Seq(element, _) => Sort::seq(element.clone()),
        }
    }
}
