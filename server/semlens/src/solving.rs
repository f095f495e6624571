//! What the command line and the language server both do to solve a `synth-fun`, and their words for it.

use semlens_ide::{render, rule_name};
use semlens_language::print::Symbol;
use semlens_language::{Answer, Language, Node, Query, RuleId, Sort, Value};
use semlens_oracle::{Halt, Oracle, Stop};
use semlens_solve::{
    Constraint, Goal, Progress, Prover, Solution, Specification, Unsolved, Verdict, blame, rules_used, solve,
};

/// How many rules one run may apply.
const FUEL: usize = 1_000_000;

/// Why there is no answer.
#[derive(Clone)]
pub struct Failure {
    /// There is no solution at all.
    pub is_impossible: bool,
    pub why: String,
}

impl Failure {
    pub fn open(why: impl Into<String>) -> Failure {
        Failure { is_impossible: false, why: why.into() }
    }

    pub fn heading(&self) -> &'static str {
        if self.is_impossible { "no solution" } else { "none found" }
    }
}

/// No term is a solution unless the constraints that name no `synth-fun` hold.
pub fn check_facts(prover: &Prover, specification: &Specification) -> Result<(), Failure> {
    let mut facts = specification.constraints.iter().filter(|constraint| constraint.goals().is_empty());
    facts.try_for_each(|constraint| match prover.prove(constraint) {
        Verdict::Proved(_) => Ok(()),
        Verdict::Refuted(_) => Err(Failure {
            is_impossible: true,
            why: "a constraint that names no `synth-fun` fails by the rules".into(),
        }),
        Verdict::Unknown { why, .. } => Err(Failure::open(format!("a constraint is undecided: {why}"))),
    })
}

/// Solves the `synth-fun` at this place.
pub fn search(
    prover: &Prover,
    specification: &Specification,
    place: usize,
    on_progress: &mut dyn FnMut(Progress),
) -> Result<Solution, Failure> {
    let (name, mut terms) = (Symbol(&specification.goals[place].name), 0);
    let mut count = |progress: Progress| {
        terms = progress.terms;
        on_progress(progress);
    };
    solve(prover, specification, place, &mut count).map_err(|unsolved| {
        let why = match unsolved {
            Unsolved::Impossible => format!("by the rules, every term in the grammar of {name} fails a constraint"),
            Unsolved::Exhausted => format!("the search for {name} ran out of terms, but it was not exhaustive"),
            Unsolved::OutOfMemory => format!("the search for {name} reached its memory limit after {terms} terms"),
            Unsolved::Stopped => format!("time ran out after {terms} terms for {name}"),
            Unsolved::Entangled => format!("a constraint relates {name} to another `synth-fun`"),
        };
        Failure { is_impossible: unsolved == Unsolved::Impossible, why }
    })
}

pub fn counts(progress: Progress) -> String {
    format!("{} terms, {} counterexamples", progress.terms, progress.counterexamples)
}

pub fn term_text(language: &Language, goal: &Goal, term: &Node) -> String {
    let sort = Sort::Term(language.term_types[goal.term_type].name.clone());
    Value::Node(term.clone()).smt(language, &sort).to_string()
}

/// How far an answer is established.
pub fn evidence(solution: &Solution) -> String {
    let doubt = solution.verdicts.iter().find_map(|verdict| match verdict {
        Verdict::Unknown { why, samples, .. } => Some(format!("tested on {samples} samples, not proved: {why}")),
        _ => None,
    });
    doubt.unwrap_or_else(|| match solution.verdicts.first() {
        Some(Verdict::Proved(Some(solver))) => format!("proved by {solver}"),
        _ => "meets each example".into(),
    })
}

/// The constraints on one `synth-fun`, with this term for it.
pub fn constraints_on(specification: &Specification, goal: usize, term: &Node) -> Vec<Constraint> {
    let constraints = specification.constraints.iter().filter(|constraint| constraint.goals().contains(&goal));
    constraints.map(|constraint| constraint.with_term(goal, term)).collect()
}

/// The names of those of the `learned` rules that these constraints rest on.
pub fn learned_in(language: &Language, learned: &[RuleId], constraints: &[Constraint]) -> Vec<String> {
    let used = rules_used(language, constraints).into_iter().filter(|id| learned.contains(id));
    used.map(|id| rule_name(language, id)).collect()
}

/// What "proved" rests on.
pub fn basis(learned: &[String]) -> String {
    match learned {
        [] => "this rests on the file's rules".into(),
        _ => format!("this rests on the rules, of which these were learned from samples: {}", learned.join(" ")),
    }
}

/// What the interpreter says to some runs.
pub enum Comparison {
    Agrees,
    /// It gave no answer to some, in these words.
    Silent(String),
    /// The words say where. If one rule is at fault, it comes with a run that it gets wrong by itself.
    Differs(String, Option<(RuleId, Query)>),
}

/// Makes these runs by the rules of `language` and on the interpreter.
pub fn compare(language: &Language, runs: &[Query], interpreter: &dyn Oracle, stop: &Stop) -> Comparison {
    let ask = |query: &Query| match interpreter.ask(std::slice::from_ref(query), stop) {
        Ok(mut answers) if !answers.is_empty() => answers.remove(0),
        Err(Halt::Broken(fault)) => Answer::Error(fault),
        _ => Answer::GaveUp("time ran out".into()),
    };
    let mut comparison = Comparison::Agrees;
    for query in runs.iter().filter(|query| language.relation(query.relation).admits(&query.inputs)) {
        let (by_rules, answer) = (language.run(query, FUEL), ask(query));
        let is_endless = matches!(by_rules, Answer::GaveUp(_));
        if answer.contradicts(&by_rules) || is_endless && answer.outputs().is_some() {
            let (shown, culprit) =
                (render::counterexample(language, query, &by_rules, &answer), blame(language, query, &ask));
            let words = match &culprit {
                Some((id, _)) => format!("the rule for {} is wrong on {shown}", rule_name(language, *id)),
                None => format!("the rules and the interpreter differ on {shown}"),
            };
            return Comparison::Differs(words, culprit);
        } else if matches!(answer, Answer::Error(_)) || !answer.is_definite() && !is_endless {
            let said = render::answer(language, query.relation, &answer);
            comparison = Comparison::Silent(format!("the interpreter gives {said}"));
        }
    }
    comparison
}
