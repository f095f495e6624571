//! The theories, as SMT-LIB 2.6 defines them. Each has a file or a folder, and a place in `THEORIES`.

pub(crate) mod array;
pub(crate) mod bitvec;
pub(crate) mod core;
pub(crate) mod datatype;
mod equality;
pub(crate) mod float;
pub(crate) mod integer;
mod operator;
pub(crate) mod overflow;
pub(crate) mod real;
pub(crate) mod regex;
pub(crate) mod sequence;
pub(crate) mod string;

use std::mem::{Discriminant, discriminant};
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub(crate) use operator::{Form, Level, Notation, Operator, Primitive, Shape};

use crate::{Expr, NoValue, Op, Sort, Value};

pub(crate) type Evaluated = Result<Value, NoValue>;

/// The most bits in a computed number or bit-vector. A loop that squares a number would else fill the memory.
const MAX_BITS: usize = 1 << 16;

/// What a theory adds to the language. A new sort also gets a variant in `Kind` and in `View`; the compiler then names
/// each place that prints, sends or draws its values.
trait Theory: Sync {
    fn sorts(&self) -> Vec<SortName>;

    /// The value that is written `NAME` or `(_ NAME INDEX...)`, with its sort.
    fn constant(&self, name: &str, indices: &[u32]) -> Option<(Value, Sort)>;

    /// Each operator's name, sorts, meaning and notation.
    fn operators(&self) -> Vec<Operator>;
}

static THEORIES: &[&dyn Theory] = &[
    &core::Core,
    &integer::Integers,
    &real::Reals,
    &bitvec::BitVectors,
    &overflow::Overflows,
    &array::Arrays,
    &string::Strings,
    &regex::Regexes,
    &sequence::Sequences,
    &float::Floats,
];

/// How a sort is written: `NAME`, `(NAME SORT...)` or `(_ NAME INDEX...)`.
pub(crate) struct SortName {
    pub name: &'static str,
    pub indices: usize,
    pub arity: usize,
    /// Takes that many indices and sorts.
    pub make: fn(&[u32], &[Sort]) -> Sort,
}

impl SortName {
    fn plain(name: &'static str, make: fn(&[u32], &[Sort]) -> Sort) -> SortName {
        SortName { name, indices: 0, arity: 0, make }
    }
}

pub(crate) fn sorts() -> &'static [SortName] {
    static ALL: LazyLock<Vec<SortName>> = LazyLock::new(|| THEORIES.iter().flat_map(|theory| theory.sorts()).collect());
    &ALL
}

pub(crate) fn sort_named(name: &str) -> Option<&'static SortName> {
    sorts().iter().find(|sort| sort.name == name)
}

pub(crate) fn constant(name: &str, indices: &[u32]) -> Option<(Value, Sort)> {
    THEORIES.iter().find_map(|theory| theory.constant(name, indices))
}

pub(crate) fn operators() -> &'static [Operator] {
    static ALL: LazyLock<Vec<Operator>> =
        LazyLock::new(|| THEORIES.iter().flat_map(|theory| theory.operators()).collect());
    &ALL
}

/// The operators that are written with this name and so many indices. Only `-` has two.
pub(crate) fn operators_named(name: &str, indices: usize) -> impl Iterator<Item = &'static Operator> + use<> {
    static BY_NAME: LazyLock<FxHashMap<&str, Vec<&Operator>>> = LazyLock::new(|| {
        let mut by_name: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for operator in operators() {
            for name in operator.aliases.iter().chain([&operator.name]) {
                by_name.entry(*name).or_default().push(operator);
            }
        }
        by_name
    });
    BY_NAME.get(name).into_iter().flatten().copied().filter(move |operator| operator.indices == indices)
}

/// The theory's entry for an operator. Constructors, selectors, testers, functions and constant arrays have none.
pub(crate) fn operator_of(op: &Op) -> Option<&'static Operator> {
    static BY_VARIANT: LazyLock<FxHashMap<Discriminant<Op>, &Operator>> = LazyLock::new(|| {
        let variant = |operator: &Operator| Some(discriminant(&operator.variant(&[0, 0])?));
        operators().iter().filter_map(|operator| Some((variant(operator)?, operator))).collect()
    });
    match op {
        Op::Call(function) => function.primitive().map(|primitive| primitive.operator),
        _ => BY_VARIANT.get(&discriminant(op)).copied(),
    }
}

/// Whether a theory has an operator or a constant of this name.
pub(crate) fn has_name(name: &str) -> bool {
    constant(name, &[]).is_some() || operators_named(name, 0).next().is_some()
}

/// The domain of a division: no argument after the first is this zero.
fn nonzero_divisors(args: &[Expr], zero: Value) -> Option<Vec<Expr>> {
    let zero = Expr::Const(zero);
    let doubtful = args.iter().skip(1).filter(|divisor| !matches!(divisor, Expr::Const(_)) || **divisor == zero);
    Some(doubtful.map(|divisor| Expr::app(Op::Eq, [divisor.clone(), zero.clone()]).negated()).collect())
}

/// The operator of this name, applied to arguments of these sorts.
fn applied<const N: usize>(name: &str, args: [(&Expr, &Sort); N]) -> Option<Expr> {
    let (op, _) = Op::resolve(name, &[], &args.map(|(_, sort)| sort.clone()))?;
    Some(Expr::app(op, args.map(|(arg, _)| arg.clone())))
}

/// The sort of an argument of a `Primitive`.
fn argument_sort(op: &Op, place: usize) -> Option<&Sort> {
    if let Op::Call(function) = op { function.params.get(place).map(|param| &param.sort) } else { None }
}

/// Whether `test` holds of each argument and the next.
fn chain(args: &[Value], test: impl Fn(&Value, &Value) -> Result<bool, NoValue>) -> Evaluated {
    for pair in args.windows(2) {
        if !test(&pair[0], &pair[1])? {
            return Ok(Value::Bool(false));
        }
    }
    Ok(Value::Bool(true))
}
