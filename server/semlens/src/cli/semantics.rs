//! The rules that `prove` and `solve` go by: written ones and learned ones, held to the interpreter.

use semlens_language::{Language, Query, RuleId};
use semlens_oracle::Halt;
use semlens_session::{Ending, Interpreter, Session};
use semlens_solve::{Constraint, Specification, with_rules};

use super::Trouble;
use super::arguments::Common;
use super::document::{self, Document};
use super::job::Job;
use super::message::Position;
use super::report::Report;
use crate::solving::{self, Comparison};

/// How often rules are learned again in one command.
const MOST_REPAIRS: usize = 4;

pub struct Semantics<'a> {
    /// The file's language, with the learned rules.
    pub language: Language,
    learned: Vec<RuleId>,
    document: &'a Document,
    job: &'a Job<'a>,
    interpreter: Option<Interpreter>,
    session: Session,
    repairs: usize,
}

/// What the interpreter says to some runs.
#[derive(Clone, PartialEq, Eq)]
pub enum Confirmation {
    /// There is no interpreter, or it may not run.
    NotAsked,
    Agrees,
    /// It gave no answer to some, in these words.
    Silent(String),
    /// A rule was wrong, and the rules have changed.
    Relearned,
    /// A rule is wrong and stays so, in these words.
    Differs(String),
}

impl<'a> Semantics<'a> {
    pub fn learn(
        document: &'a Document,
        job: &'a Job<'a>,
        common: &Common,
        no_run: bool,
        report: &mut Report,
    ) -> Result<Semantics<'a>, Trouble> {
        let mut semantics = Semantics {
            language: Language::clone(document.analysis.language()),
            learned: Vec::new(),
            document,
            job,
            interpreter: document.interpreter(common).filter(|_| !no_run),
            session: document::session(document.file.path(), common),
            repairs: 0,
        };
        if semantics.interpreter.is_some() && document.analysis.missing_rules().next().is_some() {
            semantics.run(report)?;
        }
        Ok(semantics)
    }

    fn run(&mut self, report: &mut Report) -> Result<(), Trouble> {
        let run = self.job.run(&self.session, self.document, self.interpreter.as_ref());
        self.document.report(report, run.problems());
        if run.ending == Ending::Broken {
            return Err(Trouble::new("no rules can be learned from an interpreter that does not answer"));
        }
        let learned = run.results.acceptable();
        self.language = with_rules(self.document.analysis.language(), &[], &learned);
        self.learned = learned.into_iter().map(|(id, _)| id).collect();
        Ok(())
    }

    pub fn is_interrupted(&self) -> bool {
        self.job.stop().check() == Err(Halt::Cancelled)
    }

    /// Makes these runs on the interpreter. If it differs from a learned rule, that is learned again.
    pub fn confirm(&mut self, runs: &[Query], report: &mut Report) -> Result<Confirmation, Trouble> {
        let Some(interpreter) = &self.interpreter else { return Ok(Confirmation::NotAsked) };
        let process = interpreter.launch(self.document.analysis.language(), 1);
        let comparison = solving::compare(&self.language, runs, &process, self.job.stop());
        drop(process);
        let (wrong, id, witness) = match comparison {
            Comparison::Agrees => return Ok(Confirmation::Agrees),
            Comparison::Silent(why) => return Ok(Confirmation::Silent(why)),
            Comparison::Differs(wrong, Some((id, run)))
                if self.learned.contains(&id) && self.repairs < MOST_REPAIRS =>
            {
                (wrong, id, run)
            }
            Comparison::Differs(wrong, _) => return Ok(Confirmation::Differs(wrong)),
        };
        report.remark(&format!("note: {wrong}; learning it again"));
        self.repairs += 1;
        self.session.dispute(&self.document.analysis, id, witness);
        self.run(report).map(|()| Confirmation::Relearned)
    }

    /// The names of the learned rules that these constraints rest on.
    pub fn learned_in(&self, constraints: &[Constraint]) -> Vec<String> {
        solving::learned_in(&self.language, &self.learned, constraints)
    }
}

pub fn specification(document: &Document) -> Result<Specification, Trouble> {
    let source = document.analysis.source();
    Specification::read(source).map_err(|part| {
        let line = Position::of(&source.tree, part.span.start).line;
        Trouble::at(document.file.path(), format!("line {line}: {}", part.message))
    })
}
