//! The language server, driven through its standard streams.

mod actions;
mod cache;
mod client;
mod connection;
mod editing;
mod findings;
mod fixtures;
mod incremental;
mod learning;
mod protocol;
mod recovery;
mod settings;
mod sync;
mod trust;
