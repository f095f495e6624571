//! Routes each of the client's messages. No handler waits for the client, and none that edits waits at all.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use serde_json::Value;
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::capabilities::{self, Abilities};
use super::consent::Consent;
use super::document::lock;
use super::driver::Message;
use super::editor::Editor;
use super::extensions::{FocusParams, Semantics, SemanticsParams};
use super::features::{
    actions, commands, completion, folding, formatting, goals, hints, hover, navigation, rename, semantics, signature,
    symbols, tokens,
};
use super::workspace::Workspace;

/// How long cancelled runs get to write their cache. Interpreters die with us in any case.
const LAST_WORK: Duration = Duration::from_secs(1);
const NOT_INITIALIZED: ErrorCode = ErrorCode::ServerError(-32002);

pub struct Server {
    client: Client,
    workspace: OnceLock<Arc<Workspace>>,
    editor_process: OnceLock<u32>,
    is_shut_down: AtomicBool,
    /// Nothing is sent here. The channel closes when the last driver has ended.
    drivers: Mutex<Option<(mpsc::Sender<()>, mpsc::Receiver<()>)>>,
}

impl Server {
    pub fn new(client: Client) -> Server {
        Server {
            client,
            workspace: OnceLock::new(),
            editor_process: OnceLock::new(),
            is_shut_down: AtomicBool::new(false),
            drivers: Mutex::new(Some(mpsc::channel(1))),
        }
    }

    pub fn is_shut_down(&self) -> bool {
        self.is_shut_down.load(Ordering::Relaxed)
    }

    /// Why a request cannot be served at this point of the life cycle.
    pub fn untimely(&self, method: &str) -> Option<Error> {
        if self.is_shut_down() {
            return Some(Error { message: "The server has been shut down".into(), ..Error::invalid_request() });
        }
        let is_early = self.workspace.get().is_none() && method != "initialize";
        is_early.then(|| Error { message: "The server is not initialized".into(), ..Error::new(NOT_INITIALIZED) })
    }

    pub fn has_lost_editor(&self) -> bool {
        self.editor_process.get().is_some_and(|&id| !semlens_oracle::process_exists(id))
    }

    pub async fn end(&self) {
        self.with_workspace(|workspace| workspace.close_all());
        let drivers = lock(&self.drivers).take().map(|(_, receiver)| receiver);
        if let Some(mut drivers) = drivers {
            let _ = tokio::time::timeout(LAST_WORK, drivers.recv()).await;
        }
    }

    pub async fn semantics(&self, params: SemanticsParams) -> Result<Option<Semantics>> {
        self.workspace()?.read(&params.text_document.uri, |context| Some(semantics::semantics(context))).await
    }

    pub async fn focus(&self, params: FocusParams) {
        self.with_workspace(|workspace| workspace.send(&params.text_document.uri, Message::Focus(params.range)));
    }

    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.with_workspace(|workspace| workspace.broadcast(|| Message::CancelProgress(params.token.clone())));
    }

    /// tower-lsp lets nothing through before `initialize`, so this does not fail.
    fn workspace(&self) -> Result<&Arc<Workspace>> {
        self.workspace.get().ok_or_else(Error::internal_error)
    }

    fn with_workspace<T>(&self, act: impl FnOnce(&Arc<Workspace>) -> T) {
        self.workspace.get().map(act);
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params.capabilities);
        let capabilities = capabilities::offered(&abilities);
        let options = params.initialization_options.unwrap_or_default();
        let editor = Editor::new(self.client.clone(), abilities, Consent::new(options["trusted"] == true));
        let alive = lock(&self.drivers).as_ref().ok_or_else(Error::internal_error)?.0.downgrade();
        self.workspace.get_or_init(|| Arc::new(Workspace::new(editor, &options, alive)));
        // An editor outside our container has an id that means nothing here.
        if let Some(id) = params.process_id.filter(|&id| semlens_oracle::process_exists(id)) {
            self.editor_process.get_or_init(|| id);
        }
        let server_info = Some(ServerInfo { name: "semlens".into(), version: Some(env!("CARGO_PKG_VERSION").into()) });
        Ok(InitializeResult { capabilities, server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.with_workspace(Workspace::pull_settings);
    }

    async fn shutdown(&self) -> Result<()> {
        self.is_shut_down.store(true, Ordering::Relaxed);
        self.workspace()?.close_all();
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.with_workspace(|workspace| match params.settings.get("semlens") {
            Some(section) => workspace.configure(section),
            None => workspace.pull_settings(),
        });
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.with_workspace(|workspace| workspace.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.with_workspace(|workspace| workspace.edit(&params));
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.with_workspace(|workspace| workspace.save(&params.text_document.uri));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.with_workspace(|workspace| workspace.close(&params.text_document.uri));
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(self.workspace()?, &params.command, &params.arguments).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        self.workspace()?.read(&text_document.uri, move |context| hover::hover(context, position)).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        self.workspace()?
            .read(&text_document.uri, move |context| Some(navigation::definition(context, position)?.into()))
            .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        let with_declaration = params.context.include_declaration;
        self.workspace()?
            .read(&text_document.uri, move |context| navigation::references(context, position, with_declaration))
            .await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        self.workspace()?.read(&text_document.uri, move |context| navigation::highlights(context, position)).await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        let TextDocumentPositionParams { text_document, position } = params;
        self.workspace()?.read(&text_document.uri, move |context| rename::prepare(context, position)).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        self.workspace()?
            .read_for_edit(&text_document.uri, move |context| Some(rename::rename(context, position, &params.new_name)))
            .await?
            .transpose()
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        self.workspace()?
            .read(&text_document.uri, move |context| Some(completion::completion(context, position).into()))
            .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position_params;
        self.workspace()?.read(&text_document.uri, move |context| signature::signature_help(context, position)).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.workspace()?.read(&params.text_document.uri, move |context| Some(symbols::symbols(context))).await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.workspace()?
            .read(&params.text_document.uri, move |context| Some(tokens::tokens(context, None).into()))
            .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let range = Some(params.range);
        self.workspace()?
            .read(&params.text_document.uri, move |context| Some(tokens::tokens(context, range).into()))
            .await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.workspace()?.read(&params.text_document.uri, move |context| Some(folding::folding(context))).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        let DocumentFormattingParams { text_document, options, .. } = params;
        self.workspace()?
            .read_for_edit(&text_document.uri, move |context| formatting::formatting(context, &options))
            .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.workspace()?
            .read(&params.text_document.uri, move |context| Some(hints::hints(context, params.range)))
            .await
    }

    async fn inlay_hint_resolve(&self, hint: InlayHint) -> Result<InlayHint> {
        hints::resolve(self.workspace()?, hint).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.workspace()?.read(&params.text_document.uri, move |context| Some(goals::lenses(context))).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        self.workspace()?.read_for_edit(&uri, move |context| Some(actions::offer(context, &params))).await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        actions::resolve(self.workspace()?, action).await
    }
}
