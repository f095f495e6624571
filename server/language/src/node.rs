use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock};

use dashu_ratio::RBig;
use rustc_hash::FxBuildHasher;

use crate::function::Mark;
use crate::{FloatFormat, Name, RoundingMode, Sort, Value};

/// A constructor applied to its fields. Hashing takes constant time.
///
/// A regular expression is a node named for its operator, such as `re.*` or `str.to_re`.
#[derive(Clone)]
pub struct Node(Arc<NodeData>);

struct NodeData {
    head: Head,
    fields: Box<[Value]>,
    hash: u64,
    size: u32,
    depth: u32,
}

/// `Value::Node` also carries the values that have no variant of their own. `Value::view` tells them apart.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Head {
    Constructor(Name),
    /// The high and the low half of the bits: a `u128` would pad every node.
    Float(FloatFormat, [u64; 2]),
    Rounding(RoundingMode),
    Real(Box<RBig>),
    /// The sort of its items, which are the fields.
    Seq(Box<Sort>),
    /// No value, but the body of a function that is no definition.
    Mark(Mark),
}

impl Node {
    pub fn new(constructor: Name, fields: impl Into<Box<[Value]>>) -> Node {
        Node::with_head(Head::Constructor(constructor), fields.into())
    }

    pub(crate) fn with_head(head: Head, fields: Box<[Value]>) -> Node {
        let (hash, own) = match &head {
            Head::Constructor(constructor) => (FxBuildHasher.hash_one((constructor, &fields)), 1),
            _ => (FxBuildHasher.hash_one((&head, &fields)), 0),
        };
        let nodes = || fields.iter().filter_map(|field| if let Value::Node(node) = field { Some(node) } else { None });
        let size = nodes().fold(own, |sum: u32, node| sum.saturating_add(node.size()));
        let depth = own + nodes().map(Node::depth).max().unwrap_or(0);
        Node(Arc::new(NodeData { head, fields, hash, size, depth }))
    }

    pub(crate) fn head(&self) -> &Head {
        &self.0.head
    }

    pub fn constructor(&self) -> &Name {
        /// No name holds a bar.
        static NONE: LazyLock<Name> = LazyLock::new(|| "|".into());
        if let Head::Constructor(name) = self.head() { name } else { &NONE }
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
            || self.0.hash == other.0.hash && self.head() == other.head() && self.fields() == other.fields()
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
        (self.head(), self.fields()).cmp(&(other.head(), other.fields()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Node) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Node").field(self.head()).field(&self.fields()).finish()
    }
}
