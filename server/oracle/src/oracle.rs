use std::sync::Arc;

use semlens_language::{Answer, Fault, Query};

use crate::Stop;

/// Runs terms. Many threads may ask at once.
pub trait Oracle: Send + Sync {
    /// One answer for each query, in order. A query that was answered before may be answered from memory.
    ///
    /// A fault on some queries only is an `Answer::Error` for each of them.
    fn ask(&self, queries: &[Query], stop: &Stop) -> Result<Vec<Answer>, Halt>;

    /// Like `ask`, but runs every query afresh and leaves the remembered answers as they are.
    fn ask_again(&self, queries: &[Query], stop: &Stop) -> Result<Vec<Answer>, Halt> {
        self.ask(queries, stop)
    }

    /// Whether even trivial queries take milliseconds. Settled by the first replies, and fixed from then on.
    fn is_slow(&self) -> bool {
        false
    }
}

/// Why work ended early.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    Cancelled,
    TimedOut,
    /// The interpreter answers nothing at all.
    Broken(Arc<Fault>),
}
