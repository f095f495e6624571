use std::sync::Arc;

use crate::{FloatFormat, Name};

/// The type of a value. [`Sort::kind`] tells all sorts apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Bool,
    Int,
    BitVec(u32),
    String,
    RegLan,
    /// Keys, then values.
    Array(Arc<Sort>, Arc<Sort>),
    Datatype(Name),
    /// A term type of the grammar.
    Term(Name),
    /// Any other sort, such as `Real` or `(Seq Int)`: its name and arguments.
    Opaque(Name, Arc<[Sort]>),
}

/// What a sort is. A match on this names every sort that there is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind<'a> {
    Bool,
    Int,
    BitVec(u32),
    String,
    RegLan,
    /// Keys, then values.
    Array(&'a Sort, &'a Sort),
    Datatype(&'a Name),
    Term(&'a Name),
    Float(FloatFormat),
    RoundingMode,
    Real,
    Seq(&'a Sort),
    /// A sort that is checked but has no values here: a declared one, a set, or a float of more than 128 bits.
    Uninterpreted,
}

/// Ends the name of a declared sort that would else be taken for a theory's. No name holds a bar.
const DECLARED: char = '|';

impl Sort {
    pub fn kind(&self) -> Kind<'_> {
        match self {
            Sort::Bool => Kind::Bool,
            Sort::Int => Kind::Int,
            Sort::BitVec(width) => Kind::BitVec(*width),
            Sort::String => Kind::String,
            Sort::RegLan => Kind::RegLan,
            Sort::Array(keys, values) => Kind::Array(keys, values),
            Sort::Datatype(name) => Kind::Datatype(name),
            Sort::Term(name) => Kind::Term(name),
            Sort::Opaque(name, args) => match (&**name, &**args) {
                ("Real", []) => Kind::Real,
                ("RoundingMode", []) => Kind::RoundingMode,
                ("Seq", [element]) => Kind::Seq(element),
                _ => self.format().filter(|format| format.is_supported()).map_or(Kind::Uninterpreted, Kind::Float),
            },
        }
    }

    pub fn float(format: FloatFormat) -> Sort {
        Sort::Opaque("FloatingPoint".into(), [format.exponent, format.significand].map(Sort::BitVec).into())
    }

    pub fn rounding_mode() -> Sort {
        Sort::Opaque("RoundingMode".into(), [].into())
    }

    pub fn real() -> Sort {
        Sort::Opaque("Real".into(), [].into())
    }

    pub fn seq(element: Sort) -> Sort {
        Sort::Opaque("Seq".into(), [element].into())
    }

    /// The format of a floating-point sort, whether or not its numbers are evaluated.
    pub(crate) fn format(&self) -> Option<FloatFormat> {
        let Sort::Opaque(name, args) = self else { return None };
        let [Sort::BitVec(exponent), Sort::BitVec(significand)] = **args else { return None };
        (&**name == "FloatingPoint").then_some(FloatFormat { exponent, significand })
    }

    /// A sort that a file declares and that has no values here.
    pub(crate) fn uninterpreted(name: &str, args: &[Sort]) -> Sort {
        let sort = Sort::Opaque(name.into(), args.into());
        match sort.kind() {
            Kind::Uninterpreted => sort,
            _ => Sort::Opaque(format!("{name}{DECLARED}").into(), args.into()),
        }
    }

    /// The name of a datatype, a term type or another sort that has no variant of its own.
    pub(crate) fn name(&self) -> Option<&str> {
        let (Sort::Datatype(name) | Sort::Term(name) | Sort::Opaque(name, _)) = self else { return None };
        Some(name.trim_end_matches(DECLARED))
    }
}
