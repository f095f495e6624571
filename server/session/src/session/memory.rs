use std::sync::Arc;

use rustc_hash::FxHashMap;
use semlens_ide::Held;
use semlens_language::{Fault, Language, Query, RuleId};
use semlens_lint::Fact;

use super::Futile;
use super::landmarks::Landmarks;
use super::record::{Activity, Key, Record};
use crate::store::Cached;

/// How many productions are remembered after they have left the grammar, in case they come back.
const ABSENT_KEPT: usize = 256;

/// The state of a session. A clone is a cheap snapshot.
#[derive(Clone, Default)]
pub(crate) struct Memory {
    pub records: FxHashMap<Key, Arc<Record>>,
    /// The version of today's interpreter.
    pub interpreter: Option<u64>,
    /// Faults of the interpreter as a whole.
    pub faults: Vec<Arc<Fault>>,
    pub facts: Vec<Arc<dyn Fact>>,
    /// Why the last test of all rules together did not end.
    pub unaudited: Option<Arc<dyn Fact>>,
    /// The productions under the cursor, and those on the screen.
    pub pointed: Vec<Key>,
    pub visible: Vec<Key>,
    pub landmarks: Option<Arc<Landmarks>>,
    pub recalled: bool,
    /// How many requests the latest run sent to the interpreter.
    pub requests: usize,
    runs: u64,
}

impl Memory {
    pub fn record(&self, language: &Language, id: RuleId) -> Option<&Record> {
        self.records.get(&Key::of(language, id)).map(Arc::as_ref)
    }

    pub fn record_mut(&mut self, language: &Language, id: RuleId) -> &mut Record {
        Arc::make_mut(self.records.entry(Key::of(language, id)).or_default())
    }

    pub fn set_interpreter(&mut self, fingerprint: Option<u64>) {
        self.interpreter = fingerprint;
        if fingerprint.is_none() {
            self.faults.clear();
        }
    }

    pub fn take_in(&mut self, cached: Vec<Cached>, failures: Vec<(Key, Futile)>) {
        self.recalled = true;
        for (key, futile) in failures {
            Arc::make_mut(self.records.entry(key).or_default()).futile.get_or_insert(Arc::new(futile));
        }
        for Cached { rule, witnesses } in cached {
            let record = self.record_mut(&rule.language, rule.id);
            if record.learned.is_none() {
                record.witnesses = Some(Held { language: rule.language.clone(), id: rule.id, value: witnesses });
                record.learned = Some(rule);
            }
        }
    }

    /// The learned rules that fit this version of the language.
    pub fn to_cache(&self, language: &Arc<Language>) -> Vec<Cached> {
        let cached = |id| {
            let record = self.record(language, id)?;
            let value = record.learned.as_ref()?.carry(language, id)?;
            let witnesses = record.witnesses.as_ref().map_or_else(Vec::new, |held| held.carry(language));
            Some(Cached { rule: Held { language: language.clone(), id, value }, witnesses })
        };
        language.rule_ids().filter_map(cached).collect()
    }

    /// A run of each production that has a witness.
    pub fn one_witness_each(&self, language: &Arc<Language>) -> Vec<Query> {
        language
            .rule_ids()
            .filter_map(|id| self.record(language, id)?.witnesses.as_ref()?.carry(language).pop())
            .collect()
    }

    pub fn failures(&self) -> Vec<(Key, Futile)> {
        let failure = |(key, record): (&Key, &Arc<Record>)| Some((key.clone(), Futile::clone(record.futile.as_ref()?)));
        self.records.iter().filter_map(failure).collect()
    }

    pub fn begin_run(&mut self, language: &Language) {
        self.runs += 1;
        let run = self.runs;
        for id in language.rule_ids() {
            let record = self.record_mut(language, id);
            (record.activity, record.candidate) = (Activity::default(), None);
            record.seen = run;
        }
        let absent = self.records.iter().filter(|(_, record)| record.seen != run);
        let mut absent: Vec<(u64, Key)> = absent.map(|(key, record)| (record.seen, key.clone())).collect();
        absent.sort_by_key(|(seen, _)| std::cmp::Reverse(*seen));
        for (_, key) in absent.iter().skip(ABSENT_KEPT) {
            self.records.remove(key);
        }
    }
}
