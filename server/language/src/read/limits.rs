//! What keeps a small file from taking much time, memory or stack. `docs/file-format.md` lists these.

/// The digits of one number.
pub(super) const MAX_DIGITS: usize = 20_000;
/// The depth of an expression or sort, once `let`s, `match`es, functions and sort names are written out.
pub(super) const MAX_EXPANDED_DEPTH: usize = 512;
/// The operators and leaves that writing those out may add to one file.
pub(super) const MAX_EXPANSION: usize = 10_000_000;
/// The parts of one sort, written out.
pub(super) const MAX_SORT_SIZE: usize = 256;
/// The cases that one clause may split into.
pub(super) const MAX_BRANCHES: usize = 256;
/// The relations of each term type times its productions, in all.
pub(super) const MAX_RULES: usize = 1_000_000;
/// The functions, other than relations, that one command defines.
pub(super) const MAX_GROUP: usize = 256;
/// The problems reported for one file.
pub(super) const MAX_PROBLEMS: usize = 500;
