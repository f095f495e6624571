//! Sets of rows.

use fixedbitset::FixedBitSet;

/// A set of a table's rows, as a value. Sets that meet in one operation are of the same table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rows(FixedBitSet);

impl Rows {
    pub fn from_fn(rows: usize, mut contains: impl FnMut(usize) -> bool) -> Rows {
        const BLOCK: usize = usize::BITS as usize;
        let block = |start: usize| {
            (start..rows.min(start + BLOCK)).fold(0, |block, row| block | usize::from(contains(row)) << (row - start))
        };
        Rows(FixedBitSet::with_capacity_and_blocks(rows, (0..rows).step_by(BLOCK).map(block)))
    }

    /// The listed rows of the same table.
    pub fn only(&self, rows: impl IntoIterator<Item = usize>) -> Rows {
        let mut set = FixedBitSet::with_capacity(self.0.len());
        set.extend(rows);
        Rows(set)
    }

    pub fn cleared(&self) -> Rows {
        self.only([])
    }

    pub fn filter(&self, mut keep: impl FnMut(usize) -> bool) -> Rows {
        self.only(self.iter().filter(|&row| keep(row)))
    }

    pub fn has(&self, row: usize) -> bool {
        self.0.contains(row)
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.ones()
    }

    pub fn count(&self) -> usize {
        self.0.count_ones(..)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_clear()
    }

    pub fn and(&self, other: &Rows) -> Rows {
        Rows(&self.0 & &other.0)
    }

    pub fn or(&self, other: &Rows) -> Rows {
        Rows(&self.0 | &other.0)
    }

    pub fn xor(&self, other: &Rows) -> Rows {
        Rows(&self.0 ^ &other.0)
    }

    pub fn minus(&self, other: &Rows) -> Rows {
        let mut rest = self.0.clone();
        rest.difference_with(&other.0);
        Rows(rest)
    }

    pub fn meets(&self, other: &Rows) -> bool {
        !self.0.is_disjoint(&other.0)
    }

    pub fn is_within(&self, other: &Rows) -> bool {
        self.0.is_subset(&other.0)
    }

    pub fn count_common(&self, other: &Rows) -> usize {
        self.0.intersection_count(&other.0)
    }

    /// The work of one operation on this set: a unit is good for some thousand rows.
    pub fn work(&self) -> usize {
        1 + self.0.len() / 1024
    }
}
