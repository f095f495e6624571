//! `workspace/executeCommand`.

use std::sync::Arc;
use std::time::Duration;

use semlens_ide::TextEdit;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, MessageType, Url};

use super::actions::{self, Ticket};
use super::{Context, accept, evaluate, goals};
use crate::lsp::driver::{Again, Message};
use crate::lsp::settings::seconds;
use crate::lsp::workspace::{Workspace, outdated};

const LEARN: &str = "semlens.learn";
pub const LEARN_AGAIN: &str = "semlens.learnAgain";
const ACCEPT_ALL: &str = "semlens.acceptAll";
const REPLACE_ALL: &str = "semlens.replaceAll";
pub const EVALUATE: &str = "semlens.evaluate";
pub const TRUST: &str = "semlens.trust";
pub const SOLVE: &str = "semlens.solve";
pub const WRITE_SOLUTION: &str = "semlens.writeSolution";
pub const CANCEL: &str = "semlens.cancel";
const REVOKE_TRUST: &str = "semlens.revokeTrust";
pub const APPLY_ACTION: &str = "semlens.applyAction";
pub const ALL: [&str; 11] = [
    LEARN,
    LEARN_AGAIN,
    ACCEPT_ALL,
    REPLACE_ALL,
    EVALUATE,
    SOLVE,
    WRITE_SOLUTION,
    CANCEL,
    TRUST,
    REVOKE_TRUST,
    APPLY_ACTION,
];

const NO_ANSWER: &str = "no term was found for the constraints and the rules as they are now; solve first";
/// How much longer than the last one a search may take when it is asked for again.
const MORE_TIME: u32 = 4;

pub async fn execute(workspace: &Arc<Workspace>, command: &str, arguments: &[Value]) -> Result<Option<Value>> {
    match command {
        CANCEL if arguments.is_empty() => workspace.broadcast(|| Message::Cancel),
        APPLY_ACTION => {
            let ticket: Ticket = argument(arguments, 0, "the one that came with the command")?;
            let uri = ticket.uri.clone();
            let applied = apply(workspace, &uri, "semlens", move |context| actions::redeem(context, &ticket));
            applied.await?.ok_or_else(outdated)?;
        }
        _ if ALL.contains(&command) => {
            return on_document(workspace, command, &with_document(workspace, arguments)?).await;
        }
        _ => return Err(Error::invalid_params(format!("there is no command {command}"))),
    }
    Ok(None)
}

/// The arguments with a document's URI first. Helix sends none, so it may be left out where one file is open.
fn with_document(workspace: &Workspace, arguments: &[Value]) -> Result<Vec<Value>> {
    if argument::<Url>(arguments, 0, "").is_ok() {
        return Ok(arguments.into());
    }
    match &workspace.open_documents()[..] {
        [only] => Ok([&[json!(only)], arguments].concat()),
        open => Err(Error::invalid_params(format!(
            "argument 1 must be a document's URI, since {} files are open; a code action needs none",
            open.len()
        ))),
    }
}

async fn on_document(workspace: &Workspace, command: &str, arguments: &[Value]) -> Result<Option<Value>> {
    let uri: Url = argument(arguments, 0, "a document's URI")?;
    let send = |message| workspace.send(&uri, message).then_some(());
    let done = match command {
        LEARN => send(Message::Learn),
        LEARN_AGAIN => send(Message::LearnAgain(again(workspace, &uri, arguments).await?)),
        ACCEPT_ALL => apply(workspace, &uri, accept::ACCEPT_ALL, |it| Some(accept::accept_all(it))).await?,
        REPLACE_ALL => apply(workspace, &uri, accept::REPLACE_ALL, |it| Some(accept::replace_all(it))).await?,
        EVALUATE => {
            let line: String = argument(arguments, 1, "a term and its inputs, such as \"($+ $x $y) x=1 y=2\"")?;
            let answers = workspace.read(&uri, move |context| Some(evaluate::evaluate(context, &line)));
            return answers.await?.ok_or_else(|| not_open(&uri))?.map(Some);
        }
        SOLVE => send(Message::Solve(goal(workspace, &uri, arguments).await?)),
        WRITE_SOLUTION => {
            let goal = goal(workspace, &uri, arguments).await?;
            let written = apply(workspace, &uri, "Write the solution", move |it| goals::solution_edits(it, &goal));
            Some(written.await?.ok_or_else(|| Error::invalid_params(NO_ANSWER))?)
        }
        TRUST if arguments.len() == 1 => send(Message::Trust(None)),
        TRUST => send(Message::Trust(Some(argument(arguments, 1, "the words of a command")?))),
        REVOKE_TRUST => send(Message::RevokeTrust),
        _ => send(Message::Cancel),
    };
    done.map(|()| None).ok_or_else(|| not_open(&uri))
}

async fn goal(workspace: &Workspace, uri: &Url, arguments: &[Value]) -> Result<String> {
    let name = (arguments.len() > 1).then(|| argument(arguments, 1, "the name of a `synth-fun`")).transpose()?;
    workspace.read(uri, move |context| Some(goals::named(context, name))).await?.ok_or_else(|| not_open(uri))?
}

async fn again(workspace: &Workspace, uri: &Url, arguments: &[Value]) -> Result<Again> {
    let relation: String = argument(arguments, 1, "a relation's name")?;
    let production: String = argument(arguments, 2, "a production's name")?;
    let given = arguments.get(3).filter(|value| !value.is_null()).map(seconds).transpose();
    let given = given.map_err(|expected| Error::invalid_params(format!("argument 4 must be {expected}")))?;
    let unknown =
        Error::invalid_params(format!("{uri} has no production {production} under {relation}, or is not open"));
    let again = workspace.read(uri, move |Context { snapshot, session, editor, .. }| {
        let language = snapshot.analysis.language();
        let id = language.rule_id(language.relation_named(&relation)?, &production)?;
        let usual = editor.settings().options.rule_limit;
        let more = usual.map(|usual| usual.max(session.status(&snapshot.analysis, id).limit.unwrap_or_default()));
        let limit = given.or(more.map(|limit| limit.saturating_mul(MORE_TIME))).filter(|limit| !limit.is_zero());
        Some(Again { relation, production, limit: limit.unwrap_or(Duration::MAX) })
    });
    again.await?.ok_or(unknown)
}

/// Sends edits to the client, and does not wait for its reply.
async fn apply(
    workspace: &Workspace,
    uri: &Url,
    label: &str,
    edits: impl FnOnce(&Context) -> Option<Vec<TextEdit>> + Send + 'static,
) -> Result<Option<()>> {
    let editor = workspace.editor.clone();
    if !editor.abilities.applies_edits {
        return Err(Error::invalid_params("this command needs workspace/applyEdit; use the code action instead"));
    }
    let edit = workspace.read_for_edit(uri, |context| {
        let edits = edits(context)?;
        Some((!edits.is_empty()).then(|| context.snapshot.workspace_edit(&edits, &context.editor.abilities)))
    });
    let Some(edit) = edit.await? else { return Ok(None) };
    if let Some(edit) = edit {
        let reply = editor.ask::<ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label: Some(label.into()), edit });
        tokio::spawn(async move {
            if matches!(reply.await, Ok(Ok(reply)) if !reply.applied) {
                editor.tell(
                    MessageType::WARNING,
                    "The editor did not make the edit. The text may have changed; try again.",
                );
            }
        });
    }
    Ok(Some(()))
}

fn argument<T: DeserializeOwned>(arguments: &[Value], place: usize, expected: &str) -> Result<T> {
    let value = arguments.get(place).and_then(|value| T::deserialize(value).ok());
    value.ok_or_else(|| Error::invalid_params(format!("argument {} must be {expected}", place + 1)))
}

fn not_open(uri: &Url) -> Error {
    Error::invalid_params(format!("{uri} is not open"))
}
