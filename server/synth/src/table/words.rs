//! Values as machine words, so that the search compares and hashes flat arrays.

use dashu_int::{IBig, UBig};
use rustc_hash::FxHashMap;
use semlens_language::{Sort, Value};

/// A value whose sort is known from elsewhere. Two words of one sort are equal exactly when their values are.
pub type Word = i64;

/// No value: the run had no result, or the operator is unspecified there.
///
/// It is also one of the 2^64 widest bit-vectors. That can cost a candidate, but verification does not use words.
pub const MISSING: Word = i64::MIN + 0x1d87_2b41_5bd1_e995;

/// Integers below this in magnitude are their own words; words from here on number the interned values.
const FIRST_INTERNED: Word = 1 << 62;

/// Whether an integer's word is the integer itself.
pub fn is_small(word: Word) -> bool {
    word.unsigned_abs() < FIRST_INTERNED as u64
}

/// Whether the sort's values are mostly their own words, so that its operators have fast loops.
pub fn fits_word(sort: &Sort) -> bool {
    matches!(sort, Sort::Bool | Sort::Int | Sort::BitVec(..=Word::BITS))
}

pub fn mask(width: u32) -> u64 {
    u64::MAX >> (64 - width.clamp(1, 64))
}

/// Numbers the values that do not fit a word.
#[derive(Default)]
pub struct Interner {
    values: Vec<Value>,
    words: FxHashMap<Value, Word>,
}

impl Interner {
    pub fn word(&mut self, value: &Value) -> Word {
        let immediate = match value {
            Value::Bool(truth) => Some(Word::from(*truth)),
            Value::Int(number) => Word::try_from(number).ok().filter(|&word| is_small(word)),
            Value::BitVec(vector) if vector.width() <= 64 => u64::try_from(vector.bits()).ok().map(|bits| bits as Word),
            _ => None,
        };
        immediate.or_else(|| self.words.get(value).copied()).unwrap_or_else(|| {
            let word = FIRST_INTERNED + self.values.len() as Word;
            self.values.push(value.clone());
            self.words.insert(value.clone(), word);
            word
        })
    }

    pub fn value(&self, word: Word, sort: &Sort) -> Option<Value> {
        match sort {
            _ if word == MISSING => None,
            Sort::Bool => Some(Value::Bool(word != 0)),
            Sort::Int if is_small(word) => Some(Value::Int(IBig::from(word))),
            Sort::BitVec(width) if *width <= 64 => Some(Value::bitvec(*width, UBig::from(word as u64))),
            _ => self.values.get(usize::try_from(word.checked_sub(FIRST_INTERNED)?).ok()?).cloned(),
        }
    }
}
