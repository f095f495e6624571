//! The language server, driven through its standard streams.

mod actions;
mod cache;
mod client;
mod connection;
mod editing;
mod findings;
mod fixtures;
mod helping;
mod incremental;
mod learning;
mod protocol;
mod recovery;
mod settings;
mod solving;
mod sources;
mod sync;
mod trust;
mod unsolved;
