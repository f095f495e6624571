//! Examples as columns of machine words, and operators that work on whole columns.

mod columns;
mod kernel;
mod operator;
mod rows;
mod words;

pub use self::columns::{Goal, Table, Term};
pub use self::kernel::{Column, apply_in_words, signed};
pub use self::operator::{Kernel, MAX_ARITY, Native, Natives, Operator, Role};
pub use self::rows::Rows;
#[cfg(test)]
pub use self::words::Interner;
pub use self::words::{MISSING, Word, fits_word, is_small, mask};
