//! `workspace/executeCommand`.

use std::sync::Arc;
use std::time::Duration;

use semlens_ide::{TextEdit, edit};
use serde::de::DeserializeOwned;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, MessageType, Url};

use super::Context;
use super::actions::{self, Ticket};
use crate::lsp::driver::{Again, Message};
use crate::lsp::settings::seconds;
use crate::lsp::workspace::{Workspace, outdated};

const LEARN: &str = "semlens.learn";
pub const LEARN_AGAIN: &str = "semlens.learnAgain";
const ACCEPT_ALL: &str = "semlens.acceptAll";
const CANCEL: &str = "semlens.cancel";
const REVOKE_TRUST: &str = "semlens.revokeTrust";
pub const APPLY_ACTION: &str = "semlens.applyAction";
pub const ALL: [&str; 6] = [LEARN, LEARN_AGAIN, ACCEPT_ALL, CANCEL, REVOKE_TRUST, APPLY_ACTION];

/// How much longer than the last one a search may take when it is asked for again.
const MORE_TIME: u32 = 4;

pub async fn execute(workspace: &Arc<Workspace>, command: &str, arguments: &[Value]) -> Result<()> {
    let uri = || argument::<Url>(arguments, 0, "a document's URI");
    let send = |message| {
        let uri = uri()?;
        if workspace.send(&uri, message) { Ok(()) } else { Err(not_open(&uri)) }
    };
    match command {
        LEARN => send(Message::Learn),
        LEARN_AGAIN => send(Message::LearnAgain(again(workspace, &uri()?, arguments).await?)),
        ACCEPT_ALL => {
            let uri = uri()?;
            apply(workspace, &uri, "Accept all learned rules", accept_all).await?.ok_or_else(|| not_open(&uri))
        }
        CANCEL if arguments.is_empty() => {
            workspace.broadcast(|| Message::Cancel);
            Ok(())
        }
        CANCEL => send(Message::Cancel),
        REVOKE_TRUST => send(Message::RevokeTrust),
        APPLY_ACTION => {
            let ticket: Ticket = argument(arguments, 0, "the one that came with the command")?;
            let uri = ticket.uri.clone();
            apply(workspace, &uri, "semlens", move |context| actions::redeem(context, &ticket))
                .await?
                .ok_or_else(outdated)
        }
        _ => Err(Error::invalid_params(format!("there is no command {command}"))),
    }
}

async fn again(workspace: &Workspace, uri: &Url, arguments: &[Value]) -> Result<Again> {
    let relation: String = argument(arguments, 1, "a relation's name")?;
    let production: String = argument(arguments, 2, "a production's name")?;
    let given = arguments.get(3).filter(|value| !value.is_null()).map(seconds).transpose();
    let given = given.map_err(|expected| Error::invalid_params(format!("argument 4 must be {expected}")))?;
    let unknown =
        Error::invalid_params(format!("{uri} has no production {production} under {relation}, or is not open"));
    let again = workspace.read(uri, move |Context { snapshot, session, editor }| {
        let language = snapshot.analysis.language();
        let id = language.rule_id(language.relation_named(&relation)?, &production)?;
        let usual = editor.settings().options.rule_limit;
        let more = usual.map(|usual| usual.max(session.status(&snapshot.analysis, id).limit.unwrap_or_default()));
        let limit = given.or(more.map(|limit| limit.saturating_mul(MORE_TIME))).filter(|limit| !limit.is_zero());
        Some(Again { relation, production, limit: limit.unwrap_or(Duration::MAX) })
    });
    again.await?.ok_or(unknown)
}

fn accept_all(Context { snapshot, session, editor }: &Context) -> Option<Vec<TextEdit>> {
    let edits = edit::accept(snapshot.analysis.source(), &session.results(&snapshot.analysis).acceptable());
    if edits.is_empty() {
        editor.tell(MessageType::INFO, "There is no learned rule to accept. A stale one must be tested again first.");
    }
    Some(edits)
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
