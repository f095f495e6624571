//! Gives code actions to a client, in the form that it takes.

mod menu;

pub use menu::ACCEPT_ALL;
use menu::{Action, Effect, actions};
use semlens_ide::{TextEdit, edit};
use semlens_language::RuleId;
use semlens_session::Scrutiny;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionResponse, Command, Range, Url,
};

use super::{Context, accept, commands, diagnostics};
use crate::lsp::workspace::{Workspace, outdated};

/// Finds an action again, as long as the text is the same and the action still stands.
#[derive(Serialize, Deserialize)]
pub struct Ticket {
    pub uri: Url,
    serial: u64,
    range: Range,
    title: String,
    /// How many earlier actions have the same title.
    namesakes: usize,
}

pub fn offer(context: &Context, params: &CodeActionParams) -> CodeActionResponse {
    let Context { snapshot, session, editor, .. } = context;
    let (abilities, span) = (&editor.abilities, snapshot.text.span(params.range));
    session.focus(&snapshot.analysis, span);
    let results = session.results(&snapshot.analysis);
    let actions = actions(context, &results, span);
    let is_wanted = |kind: &CodeActionKind| {
        let is_under =
            |only: &CodeActionKind| format!("{}.", kind.as_str()).starts_with(&format!("{}.", only.as_str()));
        params.context.only.as_ref().is_none_or(|only| only.is_empty() || only.iter().any(is_under))
    };
    let wanted = || actions.iter().enumerate().filter(|(_, action)| is_wanted(&action.kind));
    // A client that takes the edit with the action never comes back, so this is the last chance to test the rules.
    let comes_back = abilities.resolves_edits || !abilities.action_literals && abilities.applies_edits;
    let accepted = wanted().filter_map(|(_, it)| if let Effect::Accept(ids) = &it.effect { Some(ids) } else { None });
    let mut accepted: Vec<RuleId> = accepted.flatten().copied().collect();
    accepted.sort();
    let hold = comes_back || accept::hold(context, &accept::chosen(&results, &accepted), Scrutiny::Offering);
    let convert = |(place, action): (usize, &Action)| {
        let title = action.title.clone();
        let namesakes = actions[..place].iter().filter(|other| other.title == title).count();
        let (uri, serial, range) = (snapshot.uri.clone(), snapshot.serial, params.range);
        let ticket = json!(Ticket { uri, serial, range, title: title.clone(), namesakes });
        let answered = action.finding.iter().map(|finding| diagnostics::diagnostic(snapshot, finding, abilities));
        let mut literal = CodeAction {
            title: title.clone(),
            kind: Some(action.kind.clone()),
            diagnostics: Some(answered.collect()).filter(|_| action.finding.is_some()),
            ..CodeAction::default()
        };
        match &action.effect {
            Effect::Run(command) if !abilities.action_literals => return CodeActionOrCommand::Command(command.clone()),
            Effect::Run(command) => literal.command = Some(command.clone()),
            // Such a client can only be given an edit by way of a command.
            _ if !abilities.action_literals && abilities.applies_edits => {
                return Command::new(title, commands::APPLY_ACTION.into(), Some(vec![ticket])).into();
            }
            _ if abilities.resolves_edits => literal.data = Some(ticket),
            Effect::Edit(edits) => literal.edit = Some(snapshot.workspace_edit(edits, abilities)),
            Effect::Accept(ids) => {
                let edits = edit::accept(snapshot.analysis.source(), &accept::chosen(&results, ids));
                literal.edit = Some(snapshot.workspace_edit(&edits, abilities));
            }
        }
        literal.into()
    };
    wanted().filter(|(_, action)| hold || !matches!(action.effect, Effect::Accept(_))).map(convert).collect()
}

pub async fn resolve(workspace: &Workspace, action: CodeAction) -> Result<CodeAction> {
    let Some(data) = action.data.clone() else { return Ok(action) };
    let ticket: Ticket = serde_json::from_value(data).map_err(|error| Error::invalid_params(error.to_string()))?;
    let uri = ticket.uri.clone();
    let edit = workspace.read_for_edit(&uri, move |context| {
        Some(context.snapshot.workspace_edit(&redeem(context, &ticket)?, &context.editor.abilities))
    });
    Ok(CodeAction { edit: Some(edit.await?.ok_or_else(outdated)?), ..action })
}

/// The edits of an action that was offered earlier.
pub fn redeem(context: &Context, ticket: &Ticket) -> Option<Vec<TextEdit>> {
    if context.snapshot.serial != ticket.serial {
        return None;
    }
    let results = context.session.results(&context.snapshot.analysis);
    let actions = actions(context, &results, context.snapshot.text.span(ticket.range));
    let action = actions.iter().filter(|action| action.title == ticket.title).nth(ticket.namesakes)?;
    match &action.effect {
        Effect::Accept(ids) => accept::edits(context, &accept::chosen(&results, ids)),
        Effect::Edit(edits) => Some(edits.clone()),
        Effect::Run(_) => None,
    }
}
