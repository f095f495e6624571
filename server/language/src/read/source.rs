//! Where each part of a language stands in its file.

use std::sync::Arc;

use semlens_syntax::{Span, Tree};

use super::{Formula, Problem, Symbols};
use crate::{Language, Name, RelationId, RuleId};

/// All that was read from one text.
#[derive(Clone, Debug)]
pub struct Source {
    pub tree: Tree,
    /// What could be read. A production or relation whose declaration has an error is left out.
    pub language: Arc<Language>,
    /// In the order of the text.
    pub problems: Vec<Problem>,
    /// `(set-info :interpreter ...)`, which has at least one word.
    pub interpreter: Option<Words>,
    /// `(set-info :interpreter-sources ...)`.
    pub interpreter_sources: Option<Words>,
    /// One for each of `Language::term_types`.
    pub term_types: Vec<TermTypeSource>,
    /// One for each of `Language::relations`.
    pub relations: Vec<RelationSource>,
    /// Every application of a relation to the right number of arguments, in rules and in constraints.
    pub calls: Vec<CallSite>,
    pub symbols: Symbols,
}

impl Source {
    pub fn text(&self) -> &str {
        self.tree.text()
    }

    pub fn has_errors(&self) -> bool {
        self.problems.iter().any(Problem::is_error)
    }

    pub fn relation(&self, id: RelationId) -> &RelationSource {
        &self.relations[id.0]
    }

    /// Where the production is declared.
    pub fn production(&self, id: RuleId) -> &ProductionSource {
        &self.term_types[self.language.relation(id.relation).term_type].productions[id.production]
    }

    /// The case of the relation's match for this production.
    pub fn case(&self, id: RuleId) -> Option<&Case> {
        self.relation(id.relation).cases[id.production].as_ref()
    }

    pub fn rule_state(&self, id: RuleId) -> RuleState {
        let relation = self.relation(id.relation);
        match (self.case(id), relation.obstacle) {
            (Some(case), _) => case.state,
            (None, Some(obstacle)) => RuleState::NotRunnable(obstacle),
            (None, None) => RuleState::Absent,
        }
    }
}

/// A list of strings in a `set-info`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Words {
    pub words: Vec<String>,
    /// The list.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TermTypeSource {
    /// The whole `declare-term-types`.
    pub command: Span,
    pub name: Span,
    /// The list of its productions.
    pub list: Span,
    /// One for each of `TermType::productions`.
    pub productions: Vec<ProductionSource>,
}

#[derive(Clone, Debug)]
pub struct ProductionSource {
    /// `($+ E E)`.
    pub span: Span,
    pub name: Span,
}

#[derive(Clone, Debug)]
pub struct RelationSource {
    /// The whole `define-funs-rec`.
    pub command: Span,
    /// `(E.Sem ((t E) (r Int)) Bool)`.
    pub signature: Span,
    pub name: Span,
    /// One for each of `Relation::params`.
    pub params: Vec<ParamSource>,
    /// The body, with its `(! ...)` if it has one. The signature again, if the body is missing.
    pub body: Span,
    /// Whether the body is a `(! ...)`.
    pub annotated: bool,
    pub modes: Modes,
    /// The list after `:input`.
    pub input_list: Option<Span>,
    /// The list after `:output`.
    pub output_list: Option<Span>,
    /// The list of the match's cases, with its parentheses. `None` if the body is no match.
    pub case_list: Option<Span>,
    /// For each production of the term type, its case.
    pub cases: Vec<Option<Case>>,
    /// Why productions without a case may yet have a meaning that was not read, so that no rule should be added.
    pub obstacle: Option<Obstacle>,
}

#[derive(Clone, Debug)]
pub struct ParamSource {
    /// `(x Int)`.
    pub span: Span,
    pub name: Span,
}

/// How a relation's parameters came to be inputs and outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modes {
    /// By `:input` or `:output`. Where only one is given, the other has the remaining parameters.
    Declared,
    /// From how the file uses them.
    Inferred,
}

/// One case of a match: a pattern and its clauses.
#[derive(Clone, Debug)]
pub struct Case {
    pub span: Span,
    pub pattern: Span,
    /// The pattern's name for each child.
    pub variables: Vec<Name>,
    pub clauses: Vec<WrittenClause>,
    /// Later cases for the same production. Their clauses are in `clauses` too.
    pub repeats: Vec<Span>,
    /// `Absent` for a pattern with no clause after it.
    pub state: RuleState,
}

#[derive(Clone, Debug)]
pub struct WrittenClause {
    pub span: Span,
    /// One for each way through the `or`s and `ite`s that hold premises or define variables: mostly one.
    /// None where the clause has an error, is unsupported or is `false`.
    pub formulas: Vec<Formula>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleState {
    /// No rule is written.
    Absent,
    /// `Language::written_rule` has it.
    Runnable,
    NotRunnable(Obstacle),
}

/// Why a written rule cannot be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obstacle {
    /// It is not well formed.
    Error,
    /// It uses something that cannot be evaluated, such as `forall` or sequences.
    Unsupported,
    /// Nothing fixes one of its variables: see `Formula::undetermined`.
    Undetermined,
    /// Its conditions may fix a variable, but none says how to compute it.
    Implicit,
}

/// `(E.Sem t1 x r1)`.
#[derive(Clone, Debug)]
pub struct CallSite {
    pub relation: RelationId,
    pub span: Span,
    /// One for each of `Relation::params`.
    pub args: Vec<Span>,
    /// The rule that it is a premise of; `None` in a constraint.
    pub within: Option<RuleId>,
}
