//! Which files an interpreter is made of, and whether they have changed.

mod stamp;
mod survey;
mod trace;
mod tracker;

pub(crate) use survey::Sources;
pub(crate) use trace::files_read;
pub(crate) use tracker::Tracker;
