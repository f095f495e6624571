//! Reads what a file asks for: its `synth-fun`s and its constraints.

mod formulas;
mod grammar;
mod quantifiers;

pub(crate) use grammar::{Alternative, Grammar};
use semlens_language::{Name, Source, Span};

use crate::Constraint;

#[derive(Clone, Debug)]
pub struct Specification {
    pub goals: Vec<Goal>,
    pub constraints: Vec<Constraint>,
}

/// A `synth-fun`.
#[derive(Clone, Debug)]
pub struct Goal {
    pub name: Name,
    /// A place in `Language::term_types`.
    pub term_type: usize,
    /// Its name in the file.
    pub span: Span,
    pub(crate) grammar: Grammar,
}

/// A part of a file that is well formed, but that nothing can be proved of or solved for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unsupported {
    pub span: Span,
    pub message: String,
}

impl Unsupported {
    fn new(span: Span, message: impl Into<String>) -> Unsupported {
        Unsupported { span, message: message.into() }
    }
}

impl Specification {
    /// The source must have no errors. No constraint is ever left out: one that cannot be used is an error.
    pub fn read(source: &Source) -> Result<Specification, Unsupported> {
        let commands = source.tree.roots().filter(|command| command.head() == Some("synth-fun"));
        let goals = commands.map(|command| grammar::goal(&source.language, command)).collect::<Result<Vec<_>, _>>()?;
        let mut constraints = Vec::new();
        for formula in formulas::read(source, &goals)? {
            constraints.extend(quantifiers::eliminate(&source.language, &goals, &formula)?);
        }
        Ok(Specification { goals, constraints })
    }
}
