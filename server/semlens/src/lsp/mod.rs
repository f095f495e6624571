//! The language server.

use std::process::ExitCode;

pub fn serve() -> ExitCode {
    eprintln!("error: this build has no language server");
    ExitCode::from(2)
}
