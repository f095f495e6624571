//! Faults in the synthesis problem that a file poses: its examples, its grammars and its stated solution.

mod barren;
mod examples;
mod solution;

use semlens_ide::Finding;
use semlens_language::Source;

/// There are none in a file with errors, where what is missing may only be unread.
pub(super) fn check(source: &Source) -> Vec<Finding> {
    if source.has_errors() {
        return Vec::new();
    }
    [barren::check(source), examples::check(source), solution::check(source)].concat()
}
