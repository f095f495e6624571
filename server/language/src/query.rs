use std::sync::Arc;

use crate::{Node, RelationId, Value};

/// A term to run under a relation, with a value for each of the relation's inputs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Query {
    pub relation: RelationId,
    pub term: Node,
    pub inputs: Arc<[Value]>,
}

/// What running a term gave, by the interpreter or by rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// A value for each of the relation's outputs.
    Outputs(Arc<[Value]>),
    /// The language gives no result here, for this reason.
    Undefined(Arc<str>),
    /// The run was cut short, which says nothing about its result.
    GaveUp(Arc<str>),
    Error(Arc<Fault>),
}

impl Answer {
    pub fn outputs(&self) -> Option<&Arc<[Value]>> {
        if let Answer::Outputs(outputs) = self { Some(outputs) } else { None }
    }

    /// Whether this tells the term's meaning: a result, or that there is none.
    pub fn is_definite(&self) -> bool {
        matches!(self, Answer::Outputs(_) | Answer::Undefined(_))
    }

    /// Whether both answers are definite and differ in more than their wording, or the spelling of their arrays.
    pub fn contradicts(&self, other: &Answer) -> bool {
        match (self.outputs(), other.outputs()) {
            (Some(first), Some(second)) => !are_alike(first, second),
            (first, second) => self.is_definite() && other.is_definite() && first != second,
        }
    }
}

fn are_alike(first: &[Value], second: &[Value]) -> bool {
    first.len() == second.len() && first.iter().zip(second).all(is_alike)
}

fn is_alike(pair: (&Value, &Value)) -> bool {
    match pair {
        (left, right) if left == right => true,
        (Value::Array(left), Value::Array(right)) => left.paired_cells(right).all(is_alike),
        (Value::Node(left), Value::Node(right)) => {
            left.head() == right.head() && are_alike(left.fields(), right.fields())
        }
        _ => false,
    }
}

/// Something that went wrong in whatever runs the terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    /// One sentence that names the cause.
    pub message: String,
    /// The request at fault, as it was sent.
    pub request: Option<String>,
    /// The end of the interpreter's standard error.
    pub stderr: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    /// The interpreter could not be started, or died before its first reply.
    Start,
    /// It replied with `"error"`, or a rule that a run needs is missing.
    Reported,
    Crash,
    Hang,
    /// Its reply breaks the protocol.
    Protocol,
    /// Its reply is past a documented limit.
    Limit,
}
