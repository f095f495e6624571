//! Tests of the `semlens` binary as its users run it, a module for each topic.

mod init;
mod support;
