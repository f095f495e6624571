use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use dashu_int::{IBig, UBig};
use rustc_hash::FxBuildHasher;

use crate::Name;

/// A value of any sort. Cloning is cheap.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Int(IBig),
    BitVec(BitVec),
    String(Arc<str>),
    Array(Arc<Array>),
    /// A term, a datatype value or a regular expression.
    Node(Node),
}

impl Value {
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

    pub fn as_node(&self) -> Option<&Node> {
        if let Value::Node(node) = self { Some(node) } else { None }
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

/// An array: a default and the keys that differ from it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Array {
    default: Value,
    entries: BTreeMap<Value, Value>,
}

impl Array {
    /// Later entries win over earlier ones with the same key.
    pub fn new(default: Value, entries: impl IntoIterator<Item = (Value, Value)>) -> Array {
        let mut entries: BTreeMap<_, _> = entries.into_iter().collect();
        entries.retain(|_, value| *value != default);
        Array { default, entries }
    }

    pub fn default_value(&self) -> &Value {
        &self.default
    }

    /// The entries that differ from the default, by key.
    pub fn entries(&self) -> &BTreeMap<Value, Value> {
        &self.entries
    }

    pub fn select(&self, key: &Value) -> &Value {
        self.entries.get(key).unwrap_or(&self.default)
    }

    pub fn store(&self, key: Value, value: Value) -> Array {
        let mut stored = self.clone();
        if value == self.default {
            stored.entries.remove(&key);
        } else {
            stored.entries.insert(key, value);
        }
        stored
    }
}

/// A constructor applied to its fields. Hashing takes constant time.
///
/// A regular expression is a node named for its operator, such as `re.*` or `str.to_re`.
#[derive(Clone, Debug)]
pub struct Node(Arc<NodeData>);

#[derive(Debug)]
struct NodeData {
    constructor: Name,
    fields: Box<[Value]>,
    hash: u64,
    size: u32,
    depth: u32,
}

impl Node {
    pub fn new(constructor: Name, fields: impl Into<Box<[Value]>>) -> Node {
        let fields = fields.into();
        let hash = FxBuildHasher.hash_one((&constructor, &fields));
        let nodes = || fields.iter().filter_map(Value::as_node);
        let size = nodes().fold(1u32, |sum, node| sum.saturating_add(node.size()));
        let depth = 1 + nodes().map(Node::depth).max().unwrap_or(0);
        Node(Arc::new(NodeData { constructor, fields, hash, size, depth }))
    }

    pub fn constructor(&self) -> &Name {
        &self.0.constructor
    }

    pub fn fields(&self) -> &[Value] {
        &self.0.fields
    }

    /// The number of constructors in the tree.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    /// The number of constructors on the longest path to a leaf.
    pub fn depth(&self) -> u32 {
        self.0.depth
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.0.hash == other.0.hash
                && self.constructor() == other.constructor()
                && self.fields() == other.fields()
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Node) -> Ordering {
        (self.constructor(), self.fields()).cmp(&(other.constructor(), other.fields()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Node) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
