//! One search for the term of a `synth-fun`, and what its result holds for.

use semlens_ide::problem::Digest;
use semlens_language::{Language, RuleId};
use semlens_lint::Analysis;
use semlens_oracle::Stop;
use semlens_session::{Results, Session, State};
use semlens_smt::Solver;
use semlens_solve::{Progress, Prover, Specification, with_rules};

use crate::solving::{self, Comparison, Failure};

/// Where a `synth-fun` stands, once the user has asked for its term.
#[derive(Clone, PartialEq, Eq)]
pub enum Standing {
    /// For the rules to be learned, or for another search to end.
    Waiting,
    Searching,
    Found(Found),
    /// In a few words.
    Failed(&'static str),
}

#[derive(Clone, PartialEq, Eq)]
pub struct Found {
    pub term: String,
    pub evidence: String,
    /// The rules that it rests on, and whether the interpreter has confirmed it.
    pub remarks: String,
}

/// The problem and the rules that a search goes by.
pub struct Basis {
    posed: u64,
    /// Without the written rules that are known to be wrong, and with the learned ones that are current.
    language: Language,
    learned: Vec<RuleId>,
}

impl Basis {
    pub fn new(session: &Session, analysis: &Analysis) -> Basis {
        let results = Results { rules: session.rules(analysis), findings: Vec::new() };
        let wrong = results.rules.iter().filter(|status| status.state == State::Mismatch);
        let wrong: Vec<RuleId> = wrong.map(|status| status.id).collect();
        let learned = [results.acceptable(), results.replacements()].concat();
        Basis {
            posed: Digest::of(analysis.source()).posed,
            language: with_rules(analysis.language(), &wrong, &learned),
            learned: learned.into_iter().map(|(id, _)| id).collect(),
        }
    }

    /// Whether what is found by one holds by the other. The file's literals only guide a search.
    pub fn is_like(&self, other: &Basis) -> bool {
        let (a, b) = (&self.language, &other.language);
        self.posed == other.posed
            && (&a.term_types, &a.datatypes, &a.functions, &a.relations)
                == (&b.term_types, &b.datatypes, &b.functions, &b.relations)
    }
}

pub struct Attempt<'a> {
    pub session: &'a Session,
    pub analysis: &'a Analysis,
    pub basis: &'a Basis,
    pub seed: u64,
    pub stop: &'a Stop,
}

impl Attempt<'_> {
    /// A rule that the interpreter shows to be wrong on the answer is disputed in the session.
    pub fn solve(&self, goal: &str, on_progress: &mut dyn FnMut(Progress)) -> Result<Found, Failure> {
        let Attempt { session, analysis, basis: Basis { language, learned, .. }, seed, stop } = *self;
        if analysis.source().has_errors() {
            return Err(Failure::open("the file has errors"));
        }
        let specification = Specification::read(analysis.source()).map_err(|part| {
            Failure::open(format!(
                "line {}: {}",
                analysis.source().tree.lines().line(part.span.start) + 1,
                part.message
            ))
        })?;
        let place = specification.goals.iter().position(|it| *it.name == *goal);
        let place = place.ok_or_else(|| Failure::open("the file no longer has that `synth-fun`"))?;
        let prover = Prover::new(language, Solver::find(), seed, stop);
        let solution = solving::check_facts(&prover, &specification)
            .and_then(|()| solving::search(&prover, &specification, place, on_progress))
            .map_err(|failure| self.with_missing_rules(failure))?;

        let constraints = solving::constraints_on(&specification, place, &solution.term);
        let mut remarks = solving::basis(&solving::learned_in(language, learned, &constraints));
        match session.consult(analysis, |oracle| solving::compare(language, &solution.runs, oracle, stop)) {
            None | Some(Comparison::Agrees) => {}
            Some(Comparison::Silent(why)) => remarks += &format!("; the answer is not confirmed: {why}"),
            Some(Comparison::Differs(why, culprit)) => {
                culprit.into_iter().for_each(|(id, run)| session.dispute(analysis, id, run));
                return Err(Failure::open(why));
            }
        }
        let term = solving::term_text(language, &specification.goals[place], &solution.term);
        Ok(Found { term, evidence: solving::evidence(&solution), remarks })
    }

    fn with_missing_rules(&self, failure: Failure) -> Failure {
        let language = &self.basis.language;
        match language.rule_ids().filter(|&id| language.written_rule(id).is_none()).count() {
            0 => failure,
            1 => Failure { why: failure.why + "; 1 production has no rule", ..failure },
            count => Failure { why: format!("{}; {count} productions have no rule", failure.why), ..failure },
        }
    }
}
