//! The rules that `prove` and `solve` go by: written ones and learned ones, held to the interpreter.

use std::sync::Arc;

use semlens_ide::{render, rule_name};
use semlens_language::{Answer, Language, Query, RuleId};
use semlens_oracle::{Halt, Oracle};
use semlens_session::{Ending, Interpreter, Session};
use semlens_solve::{Constraint, Specification, blame, rules_used, with_rules};

use super::Trouble;
use super::arguments::Common;
use super::document::{self, Document};
use super::job::Job;
use super::message::Position;
use super::report::Report;

/// How many rules one run may apply.
const FUEL: usize = 1_000_000;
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
        self.language = with_rules(self.document.analysis.language(), &learned);
        self.learned = learned.into_iter().map(|(id, _)| id).collect();
        Ok(())
    }

    pub fn is_interrupted(&self) -> bool {
        self.job.stop().check() == Err(Halt::Cancelled)
    }

    /// Makes these runs on the interpreter. If it differs from a learned rule, that is learned again.
    pub fn confirm(&mut self, runs: &[Query], report: &mut Report) -> Result<Confirmation, Trouble> {
        let Some(interpreter) = &self.interpreter else { return Ok(Confirmation::NotAsked) };
        let original: &Arc<Language> = self.document.analysis.language();
        let (oracle, stop) = (interpreter.launch(original, 1), self.job.stop());
        let ask = |query: &Query| match oracle.ask(std::slice::from_ref(query), stop) {
            Ok(mut answers) if !answers.is_empty() => answers.remove(0),
            Err(Halt::Broken(fault)) => Answer::Error(fault),
            _ => Answer::GaveUp("time ran out".into()),
        };
        let mut confirmation = Confirmation::Agrees;
        for query in runs.iter().filter(|query| original.relation(query.relation).admits(&query.inputs)) {
            let (by_rules, answer) = (self.language.run(query, FUEL), ask(query));
            let is_endless = matches!(by_rules, Answer::GaveUp(_));
            if answer.contradicts(&by_rules) || is_endless && answer.outputs().is_some() {
                let shown = render::counterexample(original, query, &by_rules, &answer);
                let culprit = blame(&self.language, query, &ask);
                drop(oracle);
                return self.repair(culprit, &shown, report);
            } else if matches!(answer, Answer::Error(_)) || !answer.is_definite() && !is_endless {
                let said = render::answer(original, query.relation, &answer);
                confirmation = Confirmation::Silent(format!("the interpreter gives {said}"));
            }
        }
        Ok(confirmation)
    }

    fn repair(
        &mut self,
        culprit: Option<(RuleId, Query)>,
        shown: &str,
        report: &mut Report,
    ) -> Result<Confirmation, Trouble> {
        let Some((id, witness)) = culprit else {
            return Ok(Confirmation::Differs(format!("the rules and the interpreter differ on {shown}")));
        };
        let wrong = format!("the rule for {} is wrong on {shown}", rule_name(self.document.analysis.language(), id));
        if !self.learned.contains(&id) || self.repairs == MOST_REPAIRS {
            return Ok(Confirmation::Differs(wrong));
        }
        report.remark(&format!("note: {wrong}; learning it again"));
        self.repairs += 1;
        self.session.dispute(&self.document.analysis, id, witness);
        self.run(report).map(|()| Confirmation::Relearned)
    }

    /// The names of the learned rules that these constraints rest on.
    pub fn learned_in(&self, constraints: &[Constraint]) -> Vec<String> {
        let used = rules_used(&self.language, constraints).into_iter().filter(|id| self.learned.contains(id));
        used.map(|id| rule_name(&self.language, id)).collect()
    }
}

/// What "proved" rests on.
pub fn basis(learned: &[String]) -> String {
    match learned {
        [] => "this rests on the file's rules".into(),
        _ => format!("this rests on the rules, of which these were learned from samples: {}", learned.join(" ")),
    }
}

pub fn specification(document: &Document) -> Result<Specification, Trouble> {
    let source = document.analysis.source();
    Specification::read(source).map_err(|part| {
        let line = Position::of(&source.tree, part.span.start).line;
        Trouble::at(document.file.path(), format!("line {line}: {}", part.message))
    })
}
