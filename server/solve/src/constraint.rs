//! The one form of all that is proved or solved for: for all values of some variables, some runs meet a claim.

use std::ops::Range;

use semlens_language::{Answer, Env, Expr, Language, Node, Param, Query, RelationId, Span, Value, Var};
use semlens_smt::equal;

use crate::expr::{and, implies, local};

/// How many rules one run may apply, where it is the only one to be made.
pub(crate) const FUEL: usize = 1_000_000;

#[derive(Clone, Debug)]
pub struct Constraint {
    /// The variables that it holds for all values of. An example has none. `Var::Input` is a place in this list.
    pub vars: Vec<Param>,
    /// Its formula in the file. Empty if it is not from there.
    pub span: Span,
    pub(crate) calls: Vec<Call>,
    /// Reads a call's outputs only where it has a result.
    pub(crate) claim: Expr,
}

/// A run of a term. Its inputs may use the outputs of earlier calls.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub relation: RelationId,
    pub subject: Subject,
    pub inputs: Vec<Expr>,
    /// The first tells whether it has a result, and the others are its outputs.
    pub locals: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// A place among the file's `synth-fun`s.
    Goal(usize),
    Term(Node),
}

/// A constraint on one value for each of its variables.
#[derive(Clone, Debug)]
pub struct Trial {
    pub values: Vec<Value>,
    pub runs: Vec<(Query, Answer)>,
    /// Whether the claim holds, if runs that were cut short have no result. `None` where SMT-LIB leaves it open.
    pub(crate) holds: Option<bool>,
}

impl Trial {
    /// Whether all its runs came to an end.
    pub(crate) fn is_definite(&self) -> bool {
        self.runs.iter().all(|(_, answer)| answer.is_definite())
    }

    pub(crate) fn refutes(&self) -> bool {
        self.holds == Some(false) && self.is_definite()
    }
}

impl Constraint {
    /// Two terms have the same result, or both have none, on all inputs that meet the relation's assumptions.
    pub fn agreement(language: &Language, id: RelationId, terms: [Node; 2]) -> Constraint {
        let relation = language.relation(id);
        let inputs: Vec<Expr> = (0..relation.inputs.len()).map(|place| Expr::Var(Var::Input(place))).collect();
        let width = 1 + relation.outputs.len();
        let call = |(place, term): (usize, Node)| Call {
            relation: id,
            subject: Subject::Term(term),
            inputs: inputs.clone(),
            locals: place * width..(place + 1) * width,
        };
        let same = |place| equal(local(place), local(width + place));
        let assumed = relation.assumptions.iter().flat_map(|it| it.domain().into_iter().chain([it.clone()]));
        Constraint {
            vars: relation.input_params().cloned().collect(),
            span: Span::default(),
            calls: terms.into_iter().enumerate().map(call).collect(),
            claim: implies(and(assumed), and([same(0), implies(local(0), and((1..width).map(same)))])),
        }
    }

    /// The `synth-fun`s that it speaks of, by their place, each once.
    pub fn goals(&self) -> Vec<usize> {
        let goal = |call: &Call| if let Subject::Goal(place) = call.subject { Some(place) } else { None };
        itertools::Itertools::unique(self.calls.iter().filter_map(goal)).collect()
    }

    /// The relation of each of its runs.
    pub fn relations(&self) -> impl Iterator<Item = RelationId> + '_ {
        self.calls.iter().map(|call| call.relation)
    }

    /// This constraint with a term for one `synth-fun`.
    pub fn with_term(&self, goal: usize, term: &Node) -> Constraint {
        let mut closed = self.clone();
        for call in closed.calls.iter_mut().filter(|call| call.subject == Subject::Goal(goal)) {
            call.subject = Subject::Term(term.clone());
        }
        closed
    }

    /// Each run may apply `fuel` rules.
    pub(crate) fn try_on(&self, language: &Language, values: Vec<Value>, fuel: usize) -> Trial {
        let (mut locals, mut runs) = (Vec::new(), Vec::new());
        let mut missing: Vec<Range<usize>> = Vec::new();
        for call in &self.calls {
            let is_missing = |var| matches!(var, Var::Local(place) if missing.iter().any(|it| it.contains(&place)));
            if !call.inputs.iter().flat_map(Expr::vars).any(is_missing) {
                let env = Env { inputs: &values, locals: &locals, subject: None };
                let inputs = call.inputs.iter().map(|input| input.eval(&env)).collect();
                let (Subject::Term(term), Ok(inputs)) = (&call.subject, inputs) else {
                    return Trial { values, runs, holds: None };
                };
                let query = Query { relation: call.relation, term: term.clone(), inputs };
                let answer = language.run(&query, fuel);
                if let Some(outputs) = answer.outputs() {
                    locals.push(Value::Bool(true));
                    locals.extend_from_slice(outputs);
                }
                runs.push((query, answer));
            }
            if locals.len() < call.locals.end {
                locals.resize(call.locals.end, Value::Bool(false));
                missing.push(call.locals.clone());
            }
        }
        let holds = self.claim.holds(&Env { inputs: &values, locals: &locals, subject: None }).ok();
        Trial { values, runs, holds }
    }
}
