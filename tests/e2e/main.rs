//! Tests of the `semlens` binary as its users run it, a module for each topic.

mod broken;
mod check;
mod eval;
mod init;
mod support;
mod synth;
#[cfg(unix)]
mod terminal;
mod tutorial;
