//! The language server, driven through its standard streams.

mod client;
mod connection;
mod findings;
mod protocol;
