//! What the engine knows of each sort: its values, corners and neighbours, and its operators.

mod array;
mod bitvec;
mod boolean;
mod catalogue;
mod datatype;
mod float;
mod integer;
mod real;
mod regex;
mod sequence;
mod spelling;
mod string;
mod values;

use semlens_language::{Kind, Language, Sort, Value};

pub use self::catalogue::{Definitions, Selection, Shelf};
pub use self::datatype::{List, constructors, is_dynamic, items};
pub use self::spelling::{Reading, spellings};
pub use self::values::{Rigor, Scale, Theory, Values};

/// The theory of each sort.
fn theory(sort: &Sort) -> Option<&'static dyn Theory> {
    Some(match sort.kind() {
        Kind::Bool => &boolean::Booleans,
        Kind::Int => &integer::Integers,
        Kind::Real => &real::Reals,
        Kind::BitVec(_) => &bitvec::BitVectors,
        Kind::Float(_) => &float::Floats,
        Kind::RoundingMode => &float::RoundingModes,
        Kind::String => &string::Strings,
        Kind::RegLan => &regex::Regexes,
        Kind::Array(..) => &array::Arrays,
        Kind::Seq(_) => &sequence::Sequences,
        Kind::Datatype(_) | Kind::Term(_) => &datatype::Datatypes,
        Kind::Uninterpreted => return None,
    })
}

/// The values of a language's sorts. Those next to `constants` are drawn often.
pub fn values<'a>(language: &'a Language, constants: &'a [Value]) -> Values<'a> {
    Values::new(language, constants, theory)
}
