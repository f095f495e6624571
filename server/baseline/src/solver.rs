//! cvc5 as a process.

use std::time::Duration;

use semlens_oracle::{Command, RunError, Stop, run_program};

use crate::teacher::Failure;

/// Checks that cvc5 runs. The error says how to get it.
pub fn require() -> Result<(), String> {
    let stop = Stop::default().child(Some(Duration::from_secs(30)));
    match run_program(&Command::new("cvc5", ["--version"]), "", &stop) {
        Ok(output) if output.success => Ok(()),
        Ok(output) => Err(format!("`cvc5 --version` failed: {}", output.stderr.trim())),
        Err(error) => Err(cannot_run(&error)),
    }
}

/// The functions that solve a SyGuS problem, as text, or `None` if cvc5 finds that there are none or gives up.
pub(crate) fn solve<E>(problem: &str, stop: &Stop) -> Result<Option<String>, Failure<E>> {
    let mut command = Command::new("cvc5", ["--lang=sygus2", "--dag-thresh=0", "--strings-exp"]);
    // Unfolding hands the examples' constant arrays to the array solver, which takes seconds over a handful.
    command.args.extend(problem.contains("(Array ").then(|| "--sygus-eval-unfold=none".to_owned()));
    let output = run_program(&command, problem, stop).map_err(|error| match error {
        RunError::Halted(halt) => Failure::Halted(halt),
        _ => Failure::Unsupported(cannot_run(&error)),
    })?;
    tracing::trace!("cvc5 on\n{problem}gave\n{}", output.stdout);
    match output.stdout.trim() {
        "infeasible" | "fail" | "unknown" => Ok(None),
        answer if output.success => Ok(Some(answer.to_owned())),
        answer => Err(failure("failed", &format!("{answer} {}", output.stderr))),
    }
}

/// A fault of cvc5, with the start of what it printed.
pub(crate) fn failure<E>(what: &str, printed: &str) -> Failure<E> {
    let words: Vec<&str> = printed.split_whitespace().take(40).collect();
    Failure::Unsupported(format!("cvc5 {what}: {}", words.join(" ")))
}

fn cannot_run(error: &RunError) -> String {
    match error {
        RunError::NotFound => "the cvc5 back end needs the program `cvc5`, which is not in PATH; install it with \
            `apt install cvc5` or from https://cvc5.github.io/downloads.html, or use the default back end"
            .to_owned(),
        _ => format!("cannot run cvc5: {error}"),
    }
}
