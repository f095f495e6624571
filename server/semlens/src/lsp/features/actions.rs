//! Code actions: accept rules, mend findings, learn again.

use semlens_ide::{Code, Finding, TextEdit, edit, render, rule_name};
use semlens_language::{RuleId, Span};
use semlens_session::{Results, RuleStatus, State};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, CodeActionResponse, Command, Range, Url,
};

use super::{Context, commands, diagnostics};
use crate::lsp::editor::inert;
use crate::lsp::workspace::{Workspace, outdated};

pub const ACCEPT_ALL: CodeActionKind = CodeActionKind::new("source.acceptRules.semlens");
/// The most characters of a rule in a title.
const RULE_LENGTH: usize = 40;

struct Action {
    title: String,
    kind: CodeActionKind,
    /// The finding that it answers.
    finding: Option<Finding>,
    effect: Effect,
}

enum Effect {
    Accept(Vec<RuleId>),
    Edit(Vec<TextEdit>),
    Run(Command),
}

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
    let Context { snapshot, session, editor } = context;
    let (abilities, span) = (&editor.abilities, snapshot.text.span(params.range));
    session.focus(&snapshot.analysis, span);
    let results = session.results(&snapshot.analysis);
    let actions = actions(context, &results, span);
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
            _ => literal.edit = Some(snapshot.workspace_edit(&edits(context, &results, action), abilities)),
        }
        literal.into()
    };
    let is_wanted = |kind: &CodeActionKind| {
        let is_under =
            |only: &CodeActionKind| format!("{}.", kind.as_str()).starts_with(&format!("{}.", only.as_str()));
        params.context.only.as_ref().is_none_or(|only| only.is_empty() || only.iter().any(is_under))
    };
    actions.iter().enumerate().filter(|(_, action)| is_wanted(&action.kind)).map(convert).collect()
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
    Some(edits(context, &results, action))
}

fn edits(context: &Context, results: &Results, action: &Action) -> Vec<TextEdit> {
    match &action.effect {
        Effect::Accept(ids) => {
            let mut rules = results.acceptable();
            rules.retain(|(id, _)| ids.binary_search(id).is_ok());
            edit::accept(context.snapshot.analysis.source(), &rules)
        }
        Effect::Edit(edits) => edits.clone(),
        Effect::Run(_) => Vec::new(),
    }
}

fn actions(context: &Context, results: &Results, span: Span) -> Vec<Action> {
    let analysis = &context.snapshot.analysis;
    let (language, source) = (analysis.language(), analysis.source());
    let here = analysis.rules_at(span);
    let statuses = || results.rules.iter().filter(|status| here.binary_search(&status.id).is_ok());
    let finding = |code, id| {
        let is_about = |it: &&Finding| it.code == code && source.production(id).span.covers(it.span);
        results.findings.iter().find(is_about).cloned()
    };
    let quickfix =
        |title: &str, finding, effect| Action { title: inert(title), kind: CodeActionKind::QUICKFIX, finding, effect };
    let mut actions = Vec::new();
    for status in statuses().filter(|status| edit::can_accept(source, status.id)) {
        let Some(rule) = status.acceptable() else { continue };
        let (name, hint) = (rule_name(language, status.id), render::hint(language, status.id, rule, RULE_LENGTH));
        let title = format!("Accept the rule for {name}: {hint}");
        actions.push(quickfix(&title, finding(Code::MissingRule, status.id), Effect::Accept(vec![status.id])));
    }
    // A finding on a written rule is offered from its production, and from anywhere in its case.
    let patterns: Vec<Span> = here.iter().filter_map(|&id| Some(source.case(id)?.pattern)).collect();
    let is_near = |it: &&Finding| it.span.start <= span.end && span.start <= it.span.end || patterns.contains(&it.span);
    for finding in results.findings.iter().filter(is_near) {
        let fixes = finding.fixes.iter().filter(|fix| !fix.edits.is_empty());
        actions.extend(fixes.map(|fix| quickfix(&fix.title, Some(finding.clone()), Effect::Edit(fix.edits.clone()))));
    }
    let signatures = edit::write_signature(source, span).into_iter();
    actions.extend(signatures.map(|fix| quickfix(&fix.title, None, Effect::Edit(fix.edits))));
    for status in statuses().filter(|status| can_learn_again(status)) {
        let title = inert(&format!("Learn the rule for {} again, with more time", rule_name(language, status.id)));
        let (relation, production) =
            (&language.relation(status.id.relation).name, &language.production(status.id).name);
        let arguments = vec![json!(context.snapshot.uri), json!(relation), json!(production)];
        let command = Command::new(title.clone(), commands::LEARN_AGAIN.into(), Some(arguments));
        actions.push(quickfix(&title, finding(Code::Unsolved, status.id), Effect::Run(command)));
    }
    let all: Vec<RuleId> =
        results.acceptable().iter().map(|(id, _)| *id).filter(|&id| edit::can_accept(source, id)).collect();
    if !all.is_empty() {
        let title = "Accept all learned rules".into();
        actions.push(Action { title, kind: ACCEPT_ALL, finding: None, effect: Effect::Accept(all) });
    }
    actions
}

fn can_learn_again(status: &RuleStatus) -> bool {
    match status.state {
        State::Learned | State::Unsolved => !status.written,
        State::Mismatch => status.learned.is_none(),
        _ => false,
    }
}
