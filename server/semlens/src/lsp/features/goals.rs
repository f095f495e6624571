//! What is offered on a `synth-fun`, as code lenses and as code actions.

use std::collections::BTreeMap;

use semlens_ide::{TextEdit, edit, problem, render};
use semlens_language::print::Symbol;
use semlens_language::{Source, Span};
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{CodeLens, Command};

use super::{Context, commands};
use crate::lsp::attempt::Standing;
use crate::lsp::editor::inert;

/// The most characters of a term in a title.
const TERM_LENGTH: usize = 60;

/// The next step for one `synth-fun`.
pub struct Offer {
    pub title: String,
    pub command: Command,
    /// What the command would write, if anything.
    pub edits: Vec<TextEdit>,
}

pub fn lenses(context: &Context) -> Vec<CodeLens> {
    let (snapshot, standings) = (context.snapshot, context.document.standings(&context.snapshot.analysis));
    let lenses = problem::goals(snapshot.analysis.source()).map(|(goal, command)| {
        let Offer { title, command: action, .. } = offer(context, &standings, goal);
        // VS Code would draw `$(name)` as an icon.
        let action = Command { title: inert(&title).replace("$(", "$ ("), ..action };
        CodeLens { range: snapshot.text.range(Span::empty(command.span().start)), command: Some(action), data: None }
    });
    lenses.collect()
}

/// For each `synth-fun` whose declaration or stated solution touches a span.
pub fn offers_at(context: &Context, span: Span) -> Vec<Offer> {
    let (analysis, source) = (&context.snapshot.analysis, context.snapshot.analysis.source());
    let touches = |other: Span| other.start <= span.end && span.start <= other.end;
    let is_stated_here = |goal| {
        problem::solutions(source)
            .any(|(name, term)| name.symbol() == Some(goal) && touches(name.span().to(term.span())))
    };
    let here = problem::goals(source).filter(|(goal, command)| touches(command.span()) || is_stated_here(goal));
    here.map(|(goal, _)| offer(context, &context.document.standings(analysis), goal)).collect()
}

fn offer(context: &Context, standings: &BTreeMap<String, Standing>, goal: &str) -> Offer {
    let (source, name) = (context.snapshot.analysis.source(), Symbol(goal));
    let mut edits = Vec::new();
    let (title, command) = match standings.get(goal) {
        None => (format!("Solve {name}"), commands::SOLVE),
        Some(Standing::Waiting) => (format!("Waiting to solve {name}… Cancel"), commands::CANCEL),
        Some(Standing::Searching) => (format!("Solving {name}… Cancel"), commands::CANCEL),
        Some(Standing::Failed(heading)) => (format!("Solve {name} again ({heading})"), commands::SOLVE),
        Some(Standing::Found(found)) => {
            edits = changes(source, goal, &found.term);
            let evidence = found.evidence.split(':').next().unwrap_or_default();
            match edits.is_empty() {
                true => (format!("Solve {name} again (its :solution is written: {evidence})"), commands::SOLVE),
                false => {
                    let term = render::shorten(&found.term, TERM_LENGTH);
                    (format!("Write {term} as the :solution of {name} ({evidence})"), commands::WRITE_SOLUTION)
                }
            }
        }
    };
    let arguments = vec![json!(context.snapshot.uri), json!(goal)];
    Offer { command: Command::new(inert(&title), command.into(), Some(arguments)), title, edits }
}

fn changes(source: &Source, goal: &str, term: &str) -> Vec<TextEdit> {
    let edits = edit::write_solution(source, goal, term).into_iter();
    edits.filter(|edit| source.tree.slice(edit.span) != edit.text).collect()
}

/// The `synth-fun` that a command is for. Its name may be left out where the file has one.
pub fn named(context: &Context, name: Option<String>) -> Result<String> {
    let goals: Vec<&str> = problem::goals(context.snapshot.analysis.source()).map(|(goal, _)| goal).collect();
    match (name, &goals[..]) {
        (Some(name), _) if goals.contains(&&*name) => Ok(name),
        (None, [only]) => Ok((*only).into()),
        (_, []) => Err(Error::invalid_params("the file has no `synth-fun`")),
        _ => Err(Error::invalid_params(format!("name one of the file's `synth-fun`s: {}", goals.join(", ")))),
    }
}

/// `None` unless a term was found for the problem and the rules as they are now.
pub fn solution_edits(context: &Context, goal: &str) -> Option<Vec<TextEdit>> {
    match context.document.standings(&context.snapshot.analysis).get(goal)? {
        Standing::Found(found) => Some(changes(context.snapshot.analysis.source(), goal, &found.term)),
        _ => None,
    }
}
