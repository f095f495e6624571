//! What every machine and language has, and SMT-LIB lacks. General functions only, never one instruction.

mod bits;
mod floats;
mod lists;
mod numbers;
mod registers;
mod text;

use semlens_language::{Kind, Sort};

pub use self::registers::{read_register, write_register};
use crate::theory::Definitions;

pub fn functions(sort: &Sort, out: &mut Definitions) {
    match sort.kind() {
        Kind::Int => numbers::integers(out),
        Kind::Real => numbers::reals(out),
        Kind::BitVec(width) => bits::functions(width, out),
        Kind::Float(format) => floats::functions(format, out),
        Kind::String => text::functions(out),
        Kind::Seq(element) => lists::sequences(sort, element, out),
        Kind::Datatype(_) => lists::datatypes(sort, out),
        Kind::Bool | Kind::RoundingMode | Kind::RegLan | Kind::Array(..) | Kind::Term(_) | Kind::Uninterpreted => {}
    }
}

pub fn conversions(sort: &Sort, other: &Sort, out: &mut Definitions) {
    match (sort.kind(), other.kind()) {
        (Kind::Float(format), Kind::BitVec(width)) => floats::to_integers(format, width, out),
        (Kind::BitVec(width), Kind::BitVec(narrow)) if narrow < width => bits::narrowing(width, narrow, out),
        _ => {}
    }
}
