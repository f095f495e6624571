//! The `semlens` program: a command line and a language server.

mod cli;
mod lsp;
mod solving;

use std::process::ExitCode;

use clap::Parser;
use cli::{Arguments, Command};

fn main() -> ExitCode {
    semlens_oracle::fit_address_space();
    match Arguments::parse().command {
        Command::Lsp { .. } => lsp::serve(),
        Command::Task(task) => cli::run(task),
    }
}
