//! One production to learn.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use semlens_language::{Answer, Language, Query, RuleId};
use semlens_oracle::{Halt, Oracle, Stop};

pub(crate) struct Task<'a> {
    pub oracle: &'a dyn Oracle,
    pub language: &'a Arc<Language>,
    pub id: RuleId,
    pub queries: AtomicUsize,
}

impl Task<'_> {
    pub fn ask(&self, queries: &[Query], stop: &Stop) -> Result<Vec<Answer>, Halt> {
        self.count_queries(queries.len());
        self.oracle.ask(queries, stop)
    }

    pub fn count_queries(&self, count: usize) {
        self.queries.fetch_add(count, Ordering::Relaxed);
    }
}
