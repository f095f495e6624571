//! What the client can do, and what we offer.

use tower_lsp::lsp_types::*;

use super::features::{actions, commands, completion, signature, tokens};
use super::text::Encoding;

/// The client's capabilities, as far as they matter here.
#[derive(Clone, Debug, Default)]
pub struct Abilities {
    pub encoding: Encoding,
    pub markdown: bool,
    pub related_information: bool,
    /// It takes code actions, and not only commands.
    pub action_literals: bool,
    /// It asks for an action's edit when the user picks the action.
    pub resolves_edits: bool,
    /// It takes edits that name the version that they are for.
    pub versioned_edits: bool,
    pub applies_edits: bool,
    pub refreshes_hints: bool,
    /// It says that it cannot refresh hints, so it goes on showing old ones.
    pub keeps_hints: bool,
    pub refreshes_lenses: bool,
    pub snippets: bool,
    /// It asks for a hint's tooltip when that is to be shown.
    pub resolves_tooltips: bool,
    pub configuration: bool,
    pub progress: bool,
    pub prepares_rename: bool,
    pub nested_symbols: bool,
    /// It lays semantic tokens over the colours of its own grammar.
    pub highlights_syntax: bool,
    pub fold_limit: Option<u32>,
}

impl Abilities {
    pub fn of(client: &ClientCapabilities) -> Abilities {
        let document = client.text_document.clone().unwrap_or_default();
        let workspace = client.workspace.clone().unwrap_or_default();
        let action = document.code_action.unwrap_or_default();
        let encodings = client.general.as_ref().and_then(|general| general.position_encodings.as_deref());
        let formats = document.hover.and_then(|hover| hover.content_format).unwrap_or_default();
        let resolved = action.resolve_support.map(|support| support.properties).unwrap_or_default();
        let hint = document.inlay_hint.and_then(|hint| hint.resolve_support).unwrap_or_default();
        let refresh = workspace.inlay_hint.and_then(|hint| hint.refresh_support);
        Abilities {
            encoding: Encoding::choose(encodings.unwrap_or_default()),
            markdown: formats.first() == Some(&MarkupKind::Markdown),
            related_information: document.publish_diagnostics.and_then(|it| it.related_information) == Some(true),
            action_literals: action.code_action_literal_support.is_some(),
            resolves_edits: action.data_support == Some(true) && resolved.iter().any(|property| property == "edit"),
            versioned_edits: workspace.workspace_edit.and_then(|edit| edit.document_changes) == Some(true),
            applies_edits: workspace.apply_edit == Some(true),
            refreshes_hints: refresh == Some(true),
            keeps_hints: refresh == Some(false),
            refreshes_lenses: workspace.code_lens.and_then(|lens| lens.refresh_support) == Some(true),
            snippets: document.completion.and_then(|it| it.completion_item?.snippet_support) == Some(true),
            resolves_tooltips: hint.properties.iter().any(|property| property == "tooltip"),
            configuration: workspace.configuration == Some(true),
            prepares_rename: document.rename.and_then(|rename| rename.prepare_support) == Some(true),
            nested_symbols: document.document_symbol.and_then(|it| it.hierarchical_document_symbol_support)
                == Some(true),
            highlights_syntax: document.semantic_tokens.and_then(|it| it.augments_syntax_tokens) == Some(true),
            fold_limit: document.folding_range.and_then(|folding| folding.range_limit),
            progress: client.window.as_ref().and_then(|window| window.work_done_progress) == Some(true),
        }
    }
}

pub fn offered(abilities: &Abilities) -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(SaveOptions { include_text: Some(false) }.into()),
        ..Default::default()
    };
    let actions = CodeActionOptions {
        code_action_kinds: Some(vec![CodeActionKind::QUICKFIX, actions::ACCEPT_ALL]),
        resolve_provider: Some(true),
        ..Default::default()
    };
    let rename = RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    let hints = InlayHintOptions { resolve_provider: Some(true), ..Default::default() };
    ServerCapabilities {
        position_encoding: Some(abilities.encoding.kind()),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(if abilities.prepares_rename { OneOf::Right(rename) } else { OneOf::Left(true) }),
        document_symbol_provider: Some(OneOf::Left(true)),
        completion_provider: Some(completion::options()),
        signature_help_provider: Some(signature::options()),
        semantic_tokens_provider: Some(tokens::options().into()),
        folding_range_provider: Some(true.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        inlay_hint_provider: Some(OneOf::Right(InlayHintServerCapabilities::Options(hints))),
        code_action_provider: Some(if abilities.action_literals { actions.into() } else { true.into() }),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: commands::ALL.map(String::from).into(),
            ..Default::default()
        }),
        ..Default::default()
    }
}
