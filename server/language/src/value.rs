use std::sync::Arc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::node::Head;
use crate::{Array, FloatFormat, Node, RoundingMode, Sort};

/// A value of any sort. Cloning is cheap. [`Value::view`] tells the values of all sorts apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Int(IBig),
    BitVec(BitVec),
    String(Arc<str>),
    Array(Arc<Array>),
    /// A term, a datatype value, a regular expression, or a value of a sort that has no variant of its own.
    Node(Node),
}

/// What a value is. A match on this names every sort that has values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View<'a> {
    Bool(bool),
    Int(&'a IBig),
    BitVec(&'a BitVec),
    String(&'a str),
    Array(&'a Array),
    /// A term, a datatype value or a regular expression.
    Node(&'a Node),
    /// With its IEEE 754 bits.
    Float(FloatFormat, u128),
    Rounding(RoundingMode),
    Real(&'a RBig),
    /// The sort of the items, then the items.
    Seq(&'a Sort, &'a [Value]),
}

impl Value {
    #[inline]
    pub fn view(&self) -> View<'_> {
        match self {
            Value::Bool(truth) => View::Bool(*truth),
            Value::Int(number) => View::Int(number),
            Value::BitVec(bits) => View::BitVec(bits),
            Value::String(text) => View::String(text),
            Value::Array(array) => View::Array(array),
            Value::Node(node) => match node.head() {
                Head::Constructor(_) | Head::Mark(_) => View::Node(node),
                Head::Float(format, [high, low]) => View::Float(*format, u128::from(*high) << 64 | u128::from(*low)),
                Head::Rounding(mode) => View::Rounding(*mode),
                Head::Real(number) => View::Real(number),
                Head::Seq(element) => View::Seq(element, node.fields()),
            },
        }
    }

    /// The number with these IEEE 754 bits, in the format of some `Kind::Float`. All NaNs are one value.
    pub fn float(format: FloatFormat, bits: u128) -> Value {
        let bits = format.canonical(bits);
        Value::Node(Node::with_head(Head::Float(format, [(bits >> 64) as u64, bits as u64]), [].into()))
    }

    pub fn rounding(mode: RoundingMode) -> Value {
        Value::Node(Node::with_head(Head::Rounding(mode), [].into()))
    }

    pub fn real(number: RBig) -> Value {
        Value::Node(Node::with_head(Head::Real(number.into()), [].into()))
    }

    pub fn seq(element: &Sort, items: impl IntoIterator<Item = Value>) -> Value {
        Value::Node(Node::with_head(Head::Seq(element.clone().into()), items.into_iter().collect()))
    }

    pub fn int(number: impl Into<IBig>) -> Value {
        Value::Int(number.into())
    }

    /// `bits` modulo `2^width`.
    pub fn bitvec(width: u32, bits: impl Into<UBig>) -> Value {
        Value::BitVec(BitVec::new(width, bits.into()))
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = self { Some(*truth) } else { None }
    }

    pub fn as_int(&self) -> Option<&IBig> {
        if let Value::Int(number) = self { Some(number) } else { None }
    }

    /// The node of a term, a datatype value or a regular expression.
    pub fn as_node(&self) -> Option<&Node> {
        if let View::Node(node) = self.view() { Some(node) } else { None }
    }

    pub fn as_float(&self) -> Option<(FloatFormat, u128)> {
        if let View::Float(format, bits) = self.view() { Some((format, bits)) } else { None }
    }

    pub fn as_rounding(&self) -> Option<RoundingMode> {
        if let View::Rounding(mode) = self.view() { Some(mode) } else { None }
    }

    pub fn as_real(&self) -> Option<RBig> {
        if let View::Real(number) = self.view() { Some(number.clone()) } else { None }
    }

    pub fn as_seq(&self) -> Option<&[Value]> {
        if let View::Seq(_, items) = self.view() { Some(items) } else { None }
    }
}

/// A bit-vector of any width, held as an unsigned number below `2^width`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BitVec {
    width: u32,
    bits: UBig,
}

impl BitVec {
    /// `bits` modulo `2^width`.
    pub fn new(width: u32, mut bits: UBig) -> BitVec {
        bits.clear_high_bits(width as usize);
        BitVec { width, bits }
    }

    /// `number` in two's complement.
    pub fn wrapping(width: u32, number: &IBig) -> BitVec {
        let mask = (UBig::ONE << width as usize) - UBig::ONE;
        BitVec { width, bits: number & mask }
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    pub fn bits(&self) -> &UBig {
        &self.bits
    }

    /// The number that the bits spell in two's complement.
    pub fn signed(&self) -> IBig {
        let modulus = IBig::ONE << self.width as usize;
        let unsigned = IBig::from(self.bits.clone());
        if &unsigned << 1 >= modulus { unsigned - modulus } else { unsigned }
    }
}
