//! The commands and their flags. The comments here are the text of `--help`.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

const EXIT_STATUS: &str = "\
Exit status:
  0  all is well
  1  a production has no rule (synth, export) or something is not portable,
     there is an error or a warning (check), the rules and the interpreter differ (eval),
     it is not proved (prove), or no term was found (solve)
  2  it could not run";

/// Learns the semantics of a SemGuS grammar from its interpreter.
#[derive(Debug, Parser)]
#[command(name = "semlens", version, after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    #[command(flatten)]
    Task(Task),
    /// Run the language server, for an editor
    Lsp {
        /// Talk on standard input and output, as it does anyway
        #[arg(long)]
        stdio: bool,
    },
}

#[derive(Debug, Subcommand)]
pub enum Task {
    /// Write a small grammar and its interpreter, to start from
    Init(Init),
    /// Learn the rules that a file lacks, and print the file with them
    Synth(Synth),
    /// Report all that the editor would show about files
    Check(Check),
    /// Run one term, by the rules and by the interpreter
    Eval(Eval),
    /// Prove that two terms agree on all inputs, or that one meets the file's constraints
    Prove(Prove),
    /// Find a term for each synth-fun that meets the constraints
    Solve(Solve),
    /// Print a file's rules, written or learned, in another format
    Export(Export),
    /// Let editors run a file's interpreter without asking
    Trust(Trust),
}

#[derive(Debug, Args)]
pub struct Init {
    /// Where to write [default: the current folder]
    pub folder: Option<PathBuf>,
    /// The language of the interpreter
    #[arg(long, value_enum, default_value = "python")]
    pub language: Template,
    /// Write an adapter for a command that reads source text, on standard input or from the file `{}`
    #[arg(long, value_name = "COMMAND", conflicts_with = "language")]
    pub wrap: Option<String>,
}

#[derive(Debug, Args)]
pub struct Synth {
    /// A SemGuS file
    pub file: PathBuf,
    /// Replace the file instead of printing it
    #[arg(long)]
    pub write: bool,
    /// Keep running, and show the rules that change when the file or the interpreter is saved
    #[arg(long)]
    pub watch: bool,
    /// The search that proposes rules
    #[arg(long, value_enum, default_value = "native")]
    pub backend: Backend,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Args)]
pub struct Check {
    /// SemGuS files
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Start no interpreter
    #[arg(long)]
    pub no_run: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Args)]
pub struct Eval {
    /// A SemGuS file
    pub file: PathBuf,
    /// A term, such as '($+ $x ($lit 2))'
    pub term: String,
    /// A value for each input, such as x=3
    #[arg(value_name = "NAME=VALUE")]
    pub inputs: Vec<String>,
    /// The relation to run, where the term has several
    #[arg(long, value_name = "NAME")]
    pub relation: Option<String>,
    /// Start no interpreter, and use only the written rules
    #[arg(long)]
    pub no_run: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Args)]
pub struct Prove {
    /// A SemGuS file
    pub file: PathBuf,
    /// A term, such as '($+ $x $x)'
    pub term: String,
    /// The term to compare it with
    pub other: Option<String>,
    /// Compare the terms under this relation only [default: each that takes both]
    #[arg(long, value_name = "NAME", requires = "other")]
    pub relation: Option<String>,
    /// The synth-fun that one term stands for, where it could be several
    #[arg(long, value_name = "NAME", conflicts_with = "other")]
    pub goal: Option<String>,
    /// Start no interpreter, and use only the written rules
    #[arg(long)]
    pub no_run: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Args)]
pub struct Solve {
    /// A SemGuS file
    pub file: PathBuf,
    /// Start no interpreter, and use only the written rules
    #[arg(long)]
    pub no_run: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Args)]
pub struct Export {
    /// A SemGuS file
    pub file: PathBuf,
    /// The format to print
    #[arg(long, value_enum, value_name = "FORMAT")]
    pub to: Target,
    /// Start no interpreter, and use only the written rules
    #[arg(long)]
    pub no_run: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Args)]
pub struct Trust {
    /// A SemGuS file
    pub file: PathBuf,
    /// Withdraw the agreement to every command of this file
    #[arg(long)]
    pub revoke: bool,
}

#[derive(Debug, Args)]
pub struct Common {
    /// Run this interpreter, in the current folder, instead of the one that the file names
    #[arg(long, value_name = "COMMAND", value_parser = command)]
    pub interpreter: Option<Words>,
    /// The seed for sampling: the same seed gives the same rules
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Stop after this long, and report what was found by then
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Give up on one rule after this long [default: 30, or with --timeout, that]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub rule_timeout: Option<Duration>,
    /// How hard rules are tested
    #[arg(long, value_enum, default_value = "normal")]
    pub effort: Effort,
    /// How many productions to work on at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZero<u16>>,
    /// Neither read nor write the cache of learned rules
    #[arg(long)]
    pub no_cache: bool,
    /// Text for people, or one JSON object
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    /// Show the log, with whatever else the interpreter prints
    #[arg(long, short)]
    pub verbose: bool,
}

/// A program and its arguments.
#[derive(Clone, Debug)]
pub struct Words(pub Vec<String>);

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Template {
    Python,
    Javascript,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Backend {
    /// The search of semlens
    Native,
    /// The published method, on the cvc5 solver
    Cvc5,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Effort {
    /// Enough to accept a rule
    Normal,
    /// Then the further tests that the editor makes while it is idle
    Thorough,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Target {
    /// SMT-LIB Horn clauses
    Horn,
    /// SemGuS within what the reference parser reads
    Portable,
    /// Inference rules, as a document for pdflatex
    Latex,
}

fn command(text: &str) -> Result<Words, String> {
    let words = shell_words::split(text).map_err(|error| error.to_string())?;
    if words.is_empty() { Err("the command is empty".into()) } else { Ok(Words(words)) }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or_else(|| "expected a number of seconds above 0".into())
}
