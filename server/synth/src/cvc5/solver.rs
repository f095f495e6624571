//! cvc5 as a process.

use std::time::Duration;

use semlens_oracle::{Command, RunError, Stop, run_program};

/// Checks that cvc5 runs. The error says how to get it.
pub fn require() -> Result<(), String> {
    let stop = Stop::default().child(Some(Duration::from_secs(30)));
    match run_program(&Command::new("cvc5", ["--version"]), "", &stop) {
        Ok(output) if output.success => Ok(()),
        Ok(output) => Err(format!("`cvc5 --version` failed: {}", output.stderr.trim())),
        Err(error) => Err(cannot_run(&error)),
    }
}

fn cannot_run(error: &RunError) -> String {
    match error {
        RunError::NotFound => "the cvc5 back end needs the program `cvc5`, which is not in PATH; install it with \
            `apt install cvc5` or from https://cvc5.github.io/downloads.html, or use the default back end"
            .to_owned(),
        _ => format!("cannot run cvc5: {error}"),
    }
}
