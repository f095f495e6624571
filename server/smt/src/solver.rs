//! z3 or cvc5, as a process. Whatever goes wrong with one is no answer, and never an error for the user.

use std::path::PathBuf;
use std::time::Duration;

use semlens_language::{Expr, Language, Param, Rule, RuleId, Sort, Var, read_value};
use semlens_oracle::{Command, Stop, run_program};

use crate::declarations::Declarations;
use crate::horn::{Script, Terms};
use crate::problem::{Outcome, Problem};
use crate::scene::Scene;
use crate::text::quote_command_names;

/// Names the solver to use, or `none`.
const CHOICE: &str = "SEMLENS_SOLVER";
const KINDS: [Kind; 2] = [Kind::Z3, Kind::Cvc5];
const TIME_LIMIT: Duration = Duration::from_secs(5);

#[derive(Clone, Debug)]
pub struct Solver {
    kind: Kind,
    program: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Z3,
    Cvc5,
}

/// Whether any terms at all bring a scene about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Proved not.
    Never,
    /// Some do, if each run in a derivation may take a term of its own.
    Reached,
    Unknown,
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
            Kind::Z3 => &["-in", "-smt2", "-memory:500"],
            Kind::Cvc5 => &["--lang=smt2", "--strings-exp", "--quiet"],
        }
    }
}

impl Solver {
    /// The solver that the environment names, or else the first of z3 and cvc5 that is installed.
    pub fn find() -> Option<Solver> {
        match std::env::var(CHOICE) {
            Ok(name) if !name.is_empty() => Solver::named(&name),
            _ => KINDS.iter().find_map(|kind| Solver::named(kind.name())),
        }
    }

    /// A relative folder in `PATH` is not searched: it could be the one that a stranger's file came in.
    pub fn named(name: &str) -> Option<Solver> {
        let kind = KINDS.into_iter().find(|kind| kind.name() == name)?;
        let (path, file) = (std::env::var_os("PATH")?, format!("{name}{}", std::env::consts::EXE_SUFFIX));
        let folders = std::env::split_paths(&path).filter(|folder| folder.is_absolute());
        let program = folders.map(|folder| folder.join(&file)).find(|program| program.is_file())?;
        Some(Solver { kind, program })
    }

    pub fn name(&self) -> &'static str {
        self.kind.name()
    }

    pub(crate) fn solve(&self, language: &Language, problem: &Problem, shown: &[Expr], stop: &Stop) -> Outcome {
        let declarations = Declarations::new(language);
        let rename =
            |(place, param): (usize, &Param)| Param { name: format!("v!{place}").into(), sort: param.sort.clone() };
        let vars: Vec<Param> = problem.vars.iter().enumerate().map(rename).collect();
        let param = |var| if let Var::Local(place) = var { vars.get(place) } else { None };
        let mut script = format!("(set-option :produce-models true)\n(set-logic ALL)\n{}", declarations.commands());
        for place in problem.occurring(shown) {
            script += &format!("(declare-const {} {})\n", vars[place].name, vars[place].sort);
        }
        for condition in &problem.conditions {
            script += &format!("(assert {})\n", declarations.expr(condition, None, &param));
        }
        script += "(check-sat)\n";
        for expr in shown {
            script += &format!("(get-value ({}))\n", declarations.expr(expr, None, &param));
        }
        match self.ask(&quote_command_names(&script), stop) {
            None => Outcome::Unknown,
            Some((false, _)) => Outcome::Impossible,
            Some((true, replies)) => {
                let tree = semlens_syntax::parse(&replies);
                let mut replies = tree.roots();
                let sort_of = |var| param(var).map_or(Sort::Bool, |param| param.sort.clone());
                let value = |expr: &Expr| {
                    let text = replies.next()?.children().next()?.children().nth(1)?.text();
                    read_value(language, &expr.sort(language, &sort_of)?, text).ok()
                };
                Outcome::Found(shown.iter().map(value).collect())
            }
        }
    }

    /// Whether terms that are run by `rules` can give the results that a scene asks of its runs. Only z3 can tell.
    pub fn reach(&self, language: &Language, rules: &[(RuleId, &Rule)], scene: &Scene, stop: &Stop) -> Reach {
        if self.kind != Kind::Z3 {
            return Reach::Unknown;
        }
        let mut script = Script::new(language, Terms::Dropped);
        rules.iter().for_each(|(id, rule)| script.rule(*id, rule));
        script.forbid(scene);
        match self.ask(&(script.finish() + "(check-sat)\n"), stop) {
            Some((true, _)) => Reach::Never,
            Some((false, _)) => Reach::Reached,
            None => Reach::Unknown,
        }
    }

    /// Whether the script is satisfiable, and what the solver wrote after saying so.
    fn ask(&self, script: &str, stop: &Stop) -> Option<(bool, String)> {
        // Some solvers take these for escapes, so the rest of a name or a string would be read as commands.
        if script.contains("\\|") || script.contains("\\\"") {
            return None;
        }
        // cvc5 1.0 simplifies some regular expressions wrongly, so its word on them is no proof.
        if self.kind == Kind::Cvc5 && ["(re.", " re."].iter().any(|operator| script.contains(operator)) {
            return None;
        }
        let args = self.kind.args().iter().map(|arg| arg.to_string()).collect();
        let command = Command { program: self.program.to_str()?.into(), args, folder: std::env::temp_dir() };
        let output = run_program(&command, script, &stop.child(Some(TIME_LIMIT))).ok()?;
        // A complaint comes before the verdict, which is then about some other problem.
        let (verdict, rest) = output.stdout.split_once('\n')?;
        match verdict.trim() {
            "sat" => Some((true, rest.into())),
            "unsat" => Some((false, String::new())),
            _ => {
                tracing::debug!("{} gave no verdict: {verdict}", self.name());
                None
            }
        }
    }
}
