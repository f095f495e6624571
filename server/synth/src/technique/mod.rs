//! The ways to find an expression for a goal.

mod algebra;
mod amount;
mod atom;
mod bitmap;
mod cases;
mod coercion;
mod concatenation;
mod conjunction;
mod constructor;
mod cover;
mod decision;
mod enumeration;
mod extremum;
mod fields;
mod lanes;
mod linear;
mod parity;
mod polynomial;
mod replacement;
mod scaling;
mod slice;
mod split;
mod stores;
mod thresholds;
mod widening;

pub use self::decision::{Piece, decision_list};
use crate::solver::{Listed, Technique};

const fn listed(name: &'static str, unless: usize, technique: &'static dyn Technique) -> Listed {
    Listed { name, technique, unless, share: None }
}

const fn with_share(share: usize, listed: Listed) -> Listed {
    Listed { share: Some(share), ..listed }
}

/// In the order in which they are tried: cheap searches before dear ones, which may use up the budget.
/// The number is the cost of an expression that makes a technique needless.
pub static TECHNIQUES: &[Listed] = &[
    listed("copy", 0, &atom::Atom),
    listed("test", 2, &cover::OneTest),
    listed("enumeration", 3, &enumeration::Enumeration::Small),
    listed("cover", 3, &cover::Cover),
    listed("parity", 4, &parity::Parity),
    listed("choice", 4, &cases::Cases::Plain),
    listed("stores", 2, &stores::Stores),
    listed("constructor", 2, &constructor::ByFields),
    listed("polynomial", 5, &polynomial::Polynomial),
    listed("bit map", 4, &bitmap::BitMap),
    with_share(4, listed("concatenation", 4, &concatenation::Concatenation)),
    listed("replacement", 6, &replacement::Replacement),
    listed("scaling", 6, &scaling::Scaling),
    listed("slice", 8, &slice::Slice),
    with_share(4, listed("shift amount", 12, &amount::Amount)),
    with_share(6, listed("widening", 12, &widening::Widening)),
    with_share(2, listed("lanes", 12, &lanes::Lanes)),
    with_share(1, listed("coercion", 12, &coercion::Coercion)),
    listed("extremum", 13, &extremum::Extremum),
    listed("cases", 7, &cases::Cases::Enumerated),
    with_share(2, listed("fields", 14, &fields::Fields)),
    listed("split", 12, &split::Split),
    listed("linear form", 13, &linear::LinearForm),
    listed("deep enumeration", 11, &enumeration::Enumeration::Deep),
    listed("fitted cases", 16, &cases::Cases::Fitted),
];
