//! Which files an interpreter is made of, and whether they have changed.

mod stamp;
mod survey;
mod tracker;

pub(crate) use survey::Sources;
pub(crate) use tracker::Tracker;
