//! Tests of the `semlens` binary as its users run it, a module for each topic.

mod baseline;
mod broken;
mod check;
mod diagnostics;
mod engines;
mod eval;
mod examples;
mod false_alarms;
mod helpers;
mod honesty;
mod horn;
mod init;
#[cfg(target_os = "linux")]
mod limits;
mod lsp;
mod portable;
mod proving;
mod support;
mod synth;
#[cfg(unix)]
mod terminal;
mod tutorial;
