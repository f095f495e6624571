//! One term, by the rules and by the interpreter.

use std::time::Duration;

use semlens_ide::{QueryPart, read_query_line, render};
use semlens_language::{Answer, Span};
use semlens_lint::Analysis;
use semlens_oracle::Stop;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::MessageType;

use super::Context;

/// How many rules one run may apply.
const FUEL: usize = 1_000_000;
/// Longer than the interpreter's own limits, which tell better what went wrong.
const PATIENCE: Duration = Duration::from_secs(30);
/// The most bytes of a selection or a comment that are tried as a run.
const LONGEST_RUN: usize = 4096;
/// The most characters of a run in the message, which has to leave room for the answers.
const SHOWN_LENGTH: usize = 60;

/// Shows the answers to the user, and gives them to the caller too.
pub fn evaluate(Context { snapshot, session, editor, .. }: &Context, line: &str) -> Result<Value> {
    let (analysis, language) = (&snapshot.analysis, snapshot.analysis.language());
    let query = read_query_line(language, line).map_err(|error| {
        let help = match error.part {
            QueryPart::Relation(names) if !names.is_empty() => Some(format!("put one of {} first", names.join(", "))),
            _ => error.help,
        };
        Error::invalid_params([error.message].into_iter().chain(help).collect::<Vec<_>>().join("; "))
    })?;
    let statuses = session.rules(analysis);
    let learned = |id| statuses.iter().find(|status| status.id == id)?.acceptable();
    let by_rules = language.run_by(&|id| language.written_rule(id).or_else(|| learned(id)), &query, FUEL);
    let by_interpreter = session.ask(analysis, &query, &Stop::default().child(Some(PATIENCE)));
    let differ = by_interpreter.as_ref().is_some_and(|answer| answer.contradicts(&by_rules));

    let show = |answer: &Answer| render::answer(language, query.relation, answer);
    let (rules, interpreter) = (show(&by_rules), by_interpreter.as_ref().map(show));
    let answers = match &interpreter {
        None => format!("the rules give {rules}; no interpreter may run"),
        Some(same) if *same == rules => format!("the rules and the interpreter give {rules}"),
        Some(other) => format!("the rules give {rules}, the interpreter gives {other}"),
    };
    let is_admitted = language.relation(query.relation).admits(&query.inputs);
    let caveat = if is_admitted { "" } else { " (these inputs do not meet the file's :assume)" };
    let run = render::shorten(&render::query(language, &query), SHOWN_LENGTH);
    editor.tell(if differ { MessageType::WARNING } else { MessageType::INFO }, &format!("{run}: {answers}{caveat}"));
    Ok(json!({"rules": rules, "interpreter": interpreter, "differ": differ}))
}

/// The run that is selected, or else that the comment at the cursor consists of.
pub fn run_at(analysis: &Analysis, span: Span) -> Option<&str> {
    let tree = &analysis.source().tree;
    let comment = tree.comments().iter().copied().find(|comment| comment.covers(span));
    let texts = [span].into_iter().chain(comment).map(|span| tree.slice(span).trim_start_matches(';').trim());
    texts.filter(|text| text.len() <= LONGEST_RUN).find(|text| read_query_line(analysis.language(), text).is_ok())
}
