//! Bounds what an interpreter that crashes or hangs on many terms can cost.
//!
//! Each such failure takes a restart, and a hang takes a time limit too. So each is blamed on one constructor, and
//! terms with a constructor that keeps failing are no longer sent.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use semlens_language::{Fault, FaultKind, Name, Node, Value};

/// A constructor may fail this often, and twice more for each term with it that is answered after its first failure.
const FREE_FAILURES: usize = 12;
const MAX_FAILURES_EACH: usize = 200;
const MAX_FAILURES_IN_ALL: usize = 600;
/// A term that has hung this often is not sent again, alone or inside another.
const MAX_HANGS_OF_A_TERM: usize = 2;

#[derive(Default)]
pub(super) struct Quarantine {
    records: FxHashMap<Name, Record>,
    hung: FxHashMap<Node, (usize, Arc<Fault>)>,
    failures: usize,
    /// Counts terms, so that a constructor counts once in each.
    serial: u64,
}

#[derive(Default)]
struct Record {
    last_seen: u64,
    answered: usize,
    failed: usize,
    blamed: usize,
    answered_since_blamed: usize,
    fault: Option<Arc<Fault>>,
}

impl Quarantine {
    pub fn answered(&mut self, term: &Node) {
        self.count(term, &mut |_, record| {
            record.answered += 1;
            record.answered_since_blamed += usize::from(record.blamed > 0);
        });
    }

    pub fn failed(&mut self, term: &Node, fault: &Arc<Fault>) {
        self.failures += 1;
        let (mut suspect, mut highest_rate) = (term.constructor().clone(), 0.0);
        self.count(term, &mut |name, record| {
            record.failed += 1;
            let rate = record.failed as f64 / (record.failed + record.answered) as f64;
            if rate > highest_rate {
                (suspect, highest_rate) = (name.clone(), rate);
            }
        });
        let record = self.records.entry(suspect).or_default();
        record.blamed += 1;
        record.fault.get_or_insert_with(|| fault.clone());
        if fault.kind == FaultKind::Hang && term.depth() > 1 {
            self.hung.entry(term.clone()).or_insert_with(|| (0, fault.clone())).0 += 1;
        }
    }

    /// The earlier fault for which this term is held back, if it is.
    pub fn holds(&self, term: &Node) -> Option<&Arc<Fault>> {
        if self.failures == 0 {
            return None;
        }
        let by_term = self.hung.get(term).filter(|(hangs, _)| *hangs >= MAX_HANGS_OF_A_TERM).map(|(_, fault)| fault);
        let by_constructor = || {
            let record = self.records.get(term.constructor())?;
            let allowed = (FREE_FAILURES + 2 * record.answered_since_blamed).min(MAX_FAILURES_EACH);
            record.fault.as_ref().filter(|_| record.blamed >= allowed || self.failures >= MAX_FAILURES_IN_ALL)
        };
        by_term.or_else(by_constructor).or_else(|| children(term).find_map(|child| self.holds(child)))
    }

    /// Calls `update` once for each constructor in `term`, outer ones first.
    fn count(&mut self, term: &Node, update: &mut impl FnMut(&Name, &mut Record)) {
        self.serial += 1;
        self.count_within(term, update);
    }

    fn count_within(&mut self, term: &Node, update: &mut impl FnMut(&Name, &mut Record)) {
        let name = term.constructor();
        let record = match self.records.get_mut(name) {
            Some(record) => record,
            None => self.records.entry(name.clone()).or_default(),
        };
        if std::mem::replace(&mut record.last_seen, self.serial) != self.serial {
            update(name, record);
        }
        children(term).for_each(|child| self.count_within(child, update));
    }
}

fn children(term: &Node) -> impl Iterator<Item = &Node> {
    term.fields().iter().filter_map(Value::as_node)
}
