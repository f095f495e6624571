//! Sets of rows.

/// A set of a table's rows, 64 to a word. Sets that meet in one operation are of the same table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bits(Vec<u64>);

impl Bits {
    pub fn from_fn(rows: usize, mut contains: impl FnMut(usize) -> bool) -> Bits {
        let mut words = vec![0; rows.div_ceil(64)];
        for (place, word) in words.iter_mut().enumerate() {
            let rows = place * 64..rows.min(place * 64 + 64);
            *word = rows.fold(0, |word, row| word | u64::from(contains(row)) << (row % 64));
        }
        Bits(words)
    }

    /// The empty set of the same table.
    pub fn cleared(&self) -> Bits {
        Bits(vec![0; self.0.len()])
    }

    /// The rows of the same table that are listed.
    pub fn only(&self, rows: impl IntoIterator<Item = usize>) -> Bits {
        let mut bits = self.cleared();
        rows.into_iter().for_each(|row| bits.0[row / 64] |= 1 << (row % 64));
        bits
    }

    pub fn filter(&self, mut keep: impl FnMut(usize) -> bool) -> Bits {
        self.only(self.iter().filter(|&row| keep(row)))
    }

    pub fn has(&self, row: usize) -> bool {
        self.0[row / 64] >> (row % 64) & 1 == 1
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.0.iter().enumerate().flat_map(|(place, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| place * 64 + rest.trailing_zeros() as usize)
        })
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn and(&self, other: &Bits) -> Bits {
        Bits(self.pairs(other).map(|(a, b)| a & b).collect())
    }

    pub fn or(&self, other: &Bits) -> Bits {
        Bits(self.pairs(other).map(|(a, b)| a | b).collect())
    }

    pub fn xor(&self, other: &Bits) -> Bits {
        Bits(self.pairs(other).map(|(a, b)| a ^ b).collect())
    }

    pub fn minus(&self, other: &Bits) -> Bits {
        Bits(self.pairs(other).map(|(a, b)| a & !b).collect())
    }

    pub fn meets(&self, other: &Bits) -> bool {
        self.pairs(other).any(|(a, b)| a & b != 0)
    }

    pub fn is_within(&self, other: &Bits) -> bool {
        self.pairs(other).all(|(a, b)| a & !b == 0)
    }

    pub fn count_common(&self, other: &Bits) -> usize {
        self.pairs(other).map(|(a, b)| (a & b).count_ones() as usize).sum()
    }

    fn pairs<'a>(&'a self, other: &'a Bits) -> impl Iterator<Item = (u64, u64)> + 'a {
        self.0.iter().copied().zip(other.0.iter().copied())
    }
}
