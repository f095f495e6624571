//! Which solver there is: z3, cvc5, or none.

use std::fmt;
use std::path::{Path, PathBuf};

use semlens_oracle::Command;

/// Names the solver to use, by its name or its path, or `none`.
const CHOICE: &str = "SEMLENS_SOLVER";
const KINDS: [Kind; 2] = [Kind::Z3, Kind::Cvc5];

#[derive(Clone, Debug)]
pub struct Solver {
    pub(crate) kind: Kind,
    program: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Z3,
    Cvc5,
}

/// Why there is no solver.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoSolver {
    Declined,
    NotInstalled,
    /// The environment names this, which is no program.
    NotFound(String),
    /// The environment names this, which does not say which solver it is.
    NotKnown(String),
}

impl fmt::Display for NoSolver {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            NoSolver::Declined => write!(f, "{CHOICE} is none"),
            NoSolver::NotInstalled => write!(f, "neither z3 nor cvc5 is in PATH"),
            NoSolver::NotFound(name) => write!(f, "{CHOICE} names `{name}`, which was not found"),
            NoSolver::NotKnown(name) => {
                write!(f, "{CHOICE} names `{name}`, whose file name has neither z3 nor cvc5 in it")
            }
        }
    }
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Kind::Z3 => "z3",
            Kind::Cvc5 => "cvc5",
        }
    }

    fn args(self) -> &'static [&'static str] {
        match self {
            // After a `push`, z3 takes its weaker, incremental core. This has it turn to the other on what is hard.
            Kind::Z3 => &["-in", "-smt2", "-memory:500", "combined_solver.solver2_timeout=200"],
            Kind::Cvc5 => &["--lang=smt2", "--incremental", "--strings-exp", "--quiet"],
        }
    }
}

impl Solver {
    /// The solver that the environment names, or else the first of z3 and cvc5 that is installed.
    pub fn find() -> Result<Solver, NoSolver> {
        match std::env::var_os(CHOICE).filter(|choice| !choice.is_empty()) {
            Some(choice) => Solver::named(&choice.to_string_lossy()),
            None => KINDS.iter().find_map(|kind| Solver::named(kind.name()).ok()).ok_or(NoSolver::NotInstalled),
        }
    }

    /// A relative folder in `PATH` is not searched: it could be the one that a stranger's file came in.
    pub fn named(choice: &str) -> Result<Solver, NoSolver> {
        if choice == "none" {
            return Err(NoSolver::Declined);
        }
        let file_name = Path::new(choice).file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let kind = KINDS.into_iter().find(|kind| file_name.contains(kind.name()));
        let kind = kind.ok_or_else(|| NoSolver::NotKnown(choice.into()))?;
        let places: Vec<PathBuf> = if choice.contains(std::path::is_separator) {
            std::path::absolute(choice).into_iter().collect()
        } else {
            let (path, suffix) = (std::env::var_os("PATH").unwrap_or_default(), std::env::consts::EXE_SUFFIX);
            let file = format!("{}{suffix}", choice.trim_end_matches(suffix));
            std::env::split_paths(&path)
                .filter(|folder| folder.is_absolute())
                .map(|folder| folder.join(&file))
                .collect()
        };
        let program = places.into_iter().find(|program| program.is_file());
        Ok(Solver { kind, program: program.ok_or_else(|| NoSolver::NotFound(choice.into()))? })
    }

    pub fn name(&self) -> &'static str {
        self.kind.name()
    }

    pub(crate) fn command(&self) -> Command {
        let command = Command::new(self.program.to_string_lossy(), self.kind.args().iter().copied());
        Command { folder: std::env::temp_dir(), ..command }
    }
}
