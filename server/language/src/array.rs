use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};

use crate::{RoundingMode, Value, View};

/// An array: a default and the keys that differ from it.
///
/// Over few keys the same cells can be spelled with several defaults. Such arrays are equal, and hash alike. Keys of
/// a datatype do not tell how many they are: answers are compared by their cells if one of the two arrays is from
/// [`Language::array`](crate::Language::array).
#[derive(Clone, Debug)]
pub struct Array {
    default: Value,
    entries: BTreeMap<Value, Value>,
    key_count: Option<usize>,
}

impl Array {
    /// Later entries win over earlier ones with the same key.
    pub fn new(default: Value, entries: impl IntoIterator<Item = (Value, Value)>) -> Array {
        let mut entries: BTreeMap<_, _> = entries.into_iter().collect();
        entries.retain(|_, value| *value != default);
        Array { default, entries, key_count: None }
    }

    pub(crate) fn with_key_count(self, key_count: Option<usize>) -> Array {
        Array { key_count, ..self }
    }

    /// Each pair of cells that may differ between two arrays.
    pub(crate) fn paired_cells<'a>(&'a self, other: &'a Array) -> impl Iterator<Item = (&'a Value, &'a Value)> {
        let keys: BTreeSet<&Value> = self.entries.keys().chain(other.entries.keys()).collect();
        let key_count = self.key_count.or(other.key_count).or_else(|| Some(rank(keys.first()?)?.1));
        // Where the entries cover every key, the defaults are never seen.
        let defaults = (key_count != Some(keys.len())).then_some((&self.default, &other.default));
        defaults.into_iter().chain(keys.into_iter().map(|key| (self.select(key), other.select(key))))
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

/// What is the same for all spellings of an array.
#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Content<'a> {
    /// The value of more than half of the cells, and the other cells with their keys.
    Mostly(&'a Value, Vec<(Key<'a>, &'a Value)>),
    /// Every cell, in the order of the keys.
    Cells(Vec<&'a Value>),
}

#[derive(PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Key<'a> {
    Nth(usize),
    Any(&'a Value),
}

/// A key's place among all of its sort, and their number, if those are few enough to count.
fn rank(key: &Value) -> Option<(usize, usize)> {
    match key.view() {
        View::Bool(truth) => Some((truth.into(), 2)),
        View::BitVec(bits) => usize::try_from(bits.bits()).ok().zip(1usize.checked_shl(bits.width())),
        View::Rounding(mode) => Some((mode as usize, RoundingMode::ALL.len())),
        _ => None,
    }
}

impl Array {
    /// The number of keys, if at least half of them have entries.
    fn dense_length(&self) -> Option<usize> {
        rank(self.entries.keys().next()?).map(|(_, count)| count).filter(|count| *count <= 2 * self.entries.len())
    }

    fn content(&self) -> Content<'_> {
        let Some(length) = self.dense_length() else {
            let key = |key| rank(key).map_or(Key::Any(key), |(place, _)| Key::Nth(place));
            return Content::Mostly(&self.default, self.entries.iter().map(|(at, value)| (key(at), value)).collect());
        };
        let mut cells = vec![&self.default; length];
        for (key, value) in &self.entries {
            if let Some(cell) = rank(key).and_then(|(place, _)| cells.get_mut(place)) {
                *cell = value;
            }
        }
        // Boyer and Moore's vote.
        let (leader, _) = cells.iter().fold((cells[0], 0), |(leader, lead), &cell| match lead {
            0 => (cell, 1),
            _ => (leader, if cell == leader { lead + 1 } else { lead - 1 }),
        });
        let others = || cells.iter().copied().enumerate().filter(|(_, cell)| *cell != leader);
        if 2 * others().count() < length {
            return Content::Mostly(leader, others().map(|(place, cell)| (Key::Nth(place), cell)).collect());
        }
        Content::Cells(cells)
    }
}

impl PartialEq for Array {
    fn eq(&self, other: &Array) -> bool {
        if self.default == other.default {
            return self.entries == other.entries;
        }
        self.dense_length().or(other.dense_length()).is_some() && self.content() == other.content()
    }
}

impl Eq for Array {}

impl Hash for Array {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.content().hash(state);
    }
}

impl Ord for Array {
    fn cmp(&self, other: &Array) -> Ordering {
        self.content().cmp(&other.content())
    }
}

impl PartialOrd for Array {
    fn partial_cmp(&self, other: &Array) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
