//! One solver process that answers problem after problem, each between a `push` and a `pop`.

use std::time::Duration;

use semlens_language::{Env, Expr, Language, Param, Sort, Value, Var, functions_called, read_value};
use semlens_oracle::{Dialogue, RunError, Stop};

use crate::declarations::{Declarations, Recursion, Types};
use crate::problem::{Doubt, Outcome, Problem};
use crate::solver::{Kind, Solver};
use crate::spelling::{self, Spelling};

const TIME_LIMIT: Duration = Duration::from_secs(5);
/// After so many problems that took all their time, the rest get a tenth of it, so that each still gets a try.
const FULL_WAITS: usize = 3;
/// A solver that has failed this often in a row is not started again.
const MOST_FAILURES: usize = 2;
/// What the solver is told to print after each reply.
const END: &str = "end-of-reply";

pub(crate) struct Link<'a> {
    pub solver: Solver,
    language: &'a Language,
    declarations: Declarations<'a>,
    to_solver: Spelling,
    from_solver: Spelling,
    /// The process, if it is running, and the types that it has been told of.
    process: Option<(Dialogue, Types)>,
    timeouts: usize,
    failures: Vec<Doubt>,
}

impl<'a> Link<'a> {
    pub fn new(solver: Solver, language: &'a Language) -> Link<'a> {
        let declarations = Declarations::new(language);
        let to_solver = Spelling::plain(&declarations.names());
        let from_solver = to_solver.inverse();
        Link {
            solver,
            language,
            declarations,
            to_solver,
            from_solver,
            process: None,
            timeouts: 0,
            failures: Vec::new(),
        }
    }

    pub fn solve(&mut self, problem: &Problem, shown: &[Expr], stop: &Stop) -> Result<Outcome, Doubt> {
        let rename =
            |(place, param): (usize, &Param)| Param { name: format!("v!{place}").into(), sort: param.sort.clone() };
        let vars: Vec<Param> = problem.vars.iter().enumerate().map(rename).collect();
        let param = |var| if let Var::Local(place) = var { vars.get(place) } else { None };
        let functions = functions_called(problem.conditions.iter().chain(shown));
        let occurring = problem.occurring(shown);
        // A definition that never ends on some arguments can make anything provable, so the solver sees none.
        let mut script = self.declarations.functions(&functions, Recursion::Hidden);
        for &place in &occurring {
            script += &format!("(declare-const {} {})\n", vars[place].name, vars[place].sort);
        }
        for condition in &problem.conditions {
            script += &format!("(assert {})\n", self.declarations.expr(condition, None, &param));
        }
        // cvc5 1.0 simplifies some regular expressions wrongly, so its word on them is no proof.
        if self.solver.kind == Kind::Cvc5 && spelling::names(&script).any(|name| name.starts_with("re.")) {
            return Err(Doubt::Undecided("cvc5 is not trusted on regular expressions".into()));
        }
        if !self.check(&script, stop)? {
            return Ok(Outcome::Impossible);
        }
        if !functions.iter().any(|function| function.is_recursive()) {
            return self.values(shown, &vars, stop).map(Outcome::Found);
        }
        let unknowns: Vec<Expr> = occurring.iter().map(|&place| Expr::Var(Var::Local(place))).collect();
        let mut locals = vec![Value::Bool(false); vars.len()];
        for (place, value) in occurring.into_iter().zip(self.values(&unknowns, &vars, stop)?) {
            locals[place] = value.ok_or_else(|| self.undecided("gave a value that cannot be read"))?;
        }
        let env = Env { locals: &locals, ..Env::default() };
        match problem.conditions.iter().all(|condition| condition.holds(&env) == Ok(true)) {
            true => Ok(Outcome::Found(shown.iter().map(|expr| expr.eval(&env).ok()).collect())),
            false => Err(Doubt::Undecided("the answer depends on a recursive function".into())),
        }
    }

    /// Whether a whole script is satisfiable. It gets a process of its own, since it sets another logic.
    pub fn check_alone(&mut self, script: &str, stop: &Stop) -> Result<bool, Doubt> {
        let shared = self.process.take();
        let verdict = self.exchange(&format!("{script}(check-sat)"), Types::All, stop);
        self.process = shared;
        self.verdict(&verdict?)
    }

    fn check(&mut self, script: &str, stop: &Stop) -> Result<bool, Doubt> {
        let needed = self.declarations.types_in(script);
        self.process.take_if(|(_, declared)| *declared < needed);
        let start = match self.process {
            Some(_) => "(pop 1)".into(),
            None => format!("(set-option :produce-models true)\n(set-logic ALL)\n{}", self.declarations.types(needed)),
        };
        let request = self.to_solver.apply(&format!("{start}\n(push 1)\n{script}(check-sat)"));
        let reply = self.exchange(&request, needed, stop)?;
        // After a complaint, what the solver holds is not known.
        self.verdict(&reply).inspect_err(|_| self.process = None)
    }

    fn verdict(&self, reply: &str) -> Result<bool, Doubt> {
        match reply.trim() {
            "sat" => Ok(true),
            "unsat" => Ok(false),
            "unknown" => Err(self.undecided("gave up")),
            other if other.contains("(error") => {
                Err(self.undecided(&format!("refused the problem: {}", self.gist(other))))
            }
            other => Err(Doubt::Failed(format!("{} gave no verdict: {}", self.solver.name(), self.gist(other)))),
        }
    }

    /// The value of each expression in the last model.
    fn values(&mut self, exprs: &[Expr], vars: &[Param], stop: &Stop) -> Result<Vec<Option<Value>>, Doubt> {
        let param = |var| if let Var::Local(place) = var { vars.get(place) } else { None };
        let ask = |expr| format!("(get-value ({}))\n", self.declarations.expr(expr, None, &param));
        let request = self.to_solver.apply(&exprs.iter().map(ask).collect::<String>());
        let replies = self.exchange(&request, Types::All, stop)?;
        let tree = semlens_syntax::parse(&self.declarations.unaliased(&self.from_solver.apply(&replies)));
        let mut replies = tree.roots();
        let sort_of = |var| param(var).map_or(Sort::Bool, |param| param.sort.clone());
        let value = |expr: &Expr| {
            let text = replies.next()?.children().next()?.children().nth(1)?.text();
            read_value(self.language, &expr.sort(self.language, &sort_of)?, text).ok()
        };
        Ok(exprs.iter().map(value).collect())
    }

    /// Sends commands, to a new process if none is running. `types` are those that a new one then knows.
    fn exchange(&mut self, request: &str, types: Types, stop: &Stop) -> Result<String, Doubt> {
        if let Some(failure) = self.failures.get(MOST_FAILURES - 1) {
            return Err(failure.clone());
        }
        let limit = if self.timeouts < FULL_WAITS { TIME_LIMIT } else { TIME_LIMIT / 10 };
        let start = || Dialogue::start(&self.solver.command(), stop).map(|process| (process, types));
        let reply = self.process.take().map_or_else(start, Ok).and_then(|(mut process, types)| {
            let reply = process.ask(&format!("{request}\n(echo \"{END}\")\n"), END, &stop.child(Some(limit)))?;
            self.process = Some((process, types));
            self.failures.clear();
            Ok(reply)
        });
        reply.map_err(|error| match error {
            RunError::Halted(_) if stop.check().is_err() => Doubt::Stopped,
            RunError::Halted(_) => {
                self.timeouts += 1;
                self.undecided("gave no verdict in time")
            }
            // cvc5 ends on a complaint, and z3 when it is out of memory.
            _ if error.to_string().contains("(error") => {
                self.undecided(&format!("refused the problem: {}", self.gist(&error.to_string())))
            }
            _ => {
                let failure =
                    Doubt::Failed(format!("{} failed: {}", self.solver.name(), self.gist(&error.to_string())));
                self.failures.push(failure.clone());
                failure
            }
        })
    }

    fn undecided(&self, what: &str) -> Doubt {
        Doubt::Undecided(format!("{} {what}", self.solver.name()))
    }

    /// The start of what a solver printed, on one line, and without the place in a script that no user sees.
    fn gist(&self, printed: &str) -> String {
        let complaint = printed.split_once("(error \"").map(|(_, rest)| rest.lines().next().unwrap_or_default());
        let words = complaint.map_or(printed, |line| {
            let line = line.trim_end_matches([')', '"']).trim_start_matches("Parse Error: ");
            line.split_once(": ").filter(|(place, _)| place.ends_with(char::is_numeric)).map_or(line, |(_, rest)| rest)
        });
        words.split_whitespace().take(30).collect::<Vec<_>>().join(" ").chars().take(300).collect()
    }
}
