//! All that the server holds once it is initialized: the client, its settings and its open documents.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use dashmap::DashMap;
use serde_json::Value;
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::request::WorkspaceConfiguration;
use tower_lsp::lsp_types::{
    ConfigurationItem, ConfigurationParams, DidChangeTextDocumentParams, MessageType, TextDocumentItem, Url,
};

use super::document::{Document, identity};
use super::driver::{Driver, Message};
use super::editor::Editor;
use super::features::Context;
use super::settings::Settings;

pub struct Workspace {
    pub editor: Arc<Editor>,
    /// The defaults, under the initialization options. The client's configuration is laid over these.
    base: Settings,
    /// The client has been asked for its configuration, and has yet to answer for the first time.
    awaits_settings: AtomicBool,
    documents: DashMap<Url, Open>,
    /// Each driver holds a clone until its thread ends.
    alive: mpsc::WeakSender<()>,
}

struct Open {
    document: Arc<Document>,
    driver: Driver,
}

impl Workspace {
    pub fn new(editor: Editor, options: &Value, alive: mpsc::WeakSender<()>) -> Workspace {
        let mut base = Settings::default();
        base.update(options).iter().for_each(|complaint| editor.tell(MessageType::WARNING, complaint));
        editor.set_settings(base.clone());
        let awaits_settings = AtomicBool::new(editor.abilities.configuration);
        Workspace { editor: Arc::new(editor), base, awaits_settings, documents: DashMap::new(), alive }
    }

    pub fn open(&self, item: TextDocumentItem) {
        let key = identity(&item.uri);
        let document = Arc::new(Document::open(item, self.editor.abilities.encoding));
        let awaits_settings = self.awaits_settings.load(Ordering::Relaxed);
        self.documents.remove(&key);
        match Driver::start(document.clone(), self.editor.clone(), awaits_settings, self.alive.upgrade()) {
            Ok(driver) => drop(self.documents.insert(key, Open { document, driver })),
            Err(error) => self.editor.tell(MessageType::ERROR, &format!("Cannot open {}: {error}", document.name())),
        }
    }

    pub fn edit(&self, params: &DidChangeTextDocumentParams) {
        if let Some(open) = self.documents.get(&identity(&params.text_document.uri)) {
            open.document.edit(params.text_document.version, &params.content_changes);
            open.driver.send(Message::Edited);
        }
    }

    pub fn save(&self, uri: &Url) {
        if let Some(document) = self.document(uri) {
            self.send(uri, Message::Saved(document.latest()));
        }
    }

    pub fn close(&self, uri: &Url) {
        self.documents.remove(&identity(uri));
    }

    pub fn close_all(&self) {
        self.documents.clear();
    }

    /// Whether the document is open.
    pub fn send(&self, uri: &Url, message: Message) -> bool {
        self.documents.get(&identity(uri)).map(|open| open.driver.send(message)).is_some()
    }

    pub fn open_documents(&self) -> Vec<Url> {
        self.documents.iter().map(|open| open.document.uri.clone()).collect()
    }

    pub fn broadcast(&self, message: impl Fn() -> Message) {
        self.documents.iter().for_each(|open| open.driver.send(message()));
    }

    /// Works on a snapshot of the text as it is now, on another thread. `None` if the document is not open.
    pub async fn read<T: Send + 'static>(
        &self,
        uri: &Url,
        work: impl FnOnce(&Context) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let open = self.documents.get(&identity(uri)).map(|open| (open.document.clone(), open.driver.mailbox()));
        let Some((document, driver)) = open else { return Ok(None) };
        let (revision, editor) = (document.latest(), self.editor.clone());
        let work = tokio::task::spawn_blocking(move || {
            let snapshot = document.read(&revision).ok_or_else(outdated)?;
            document.session.recall(&editor.settings().options);
            Ok(work(&Context {
                snapshot: &snapshot,
                session: &document.session,
                editor: &editor,
                document: &document,
                driver,
            }))
        });
        work.await.map_err(|_| Error::internal_error())?
    }

    /// Like `read`, for an answer that holds edits: it fails if the text has changed meanwhile.
    pub async fn read_for_edit<T: Send + 'static>(
        &self,
        uri: &Url,
        work: impl FnOnce(&Context) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let serial = || self.document(uri).map(|document| document.latest().serial());
        let before = serial();
        let answer = self.read(uri, work).await?;
        if serial() == before { Ok(answer) } else { Err(outdated()) }
    }

    /// Asks for the client's configuration if it can be asked, and takes it when it comes.
    pub fn pull_settings(self: &Arc<Self>) {
        if !self.editor.abilities.configuration {
            return;
        }
        let item = ConfigurationItem { scope_uri: None, section: Some("semlens".into()) };
        let reply = self.editor.ask::<WorkspaceConfiguration>(ConfigurationParams { items: vec![item] });
        let workspace = self.clone();
        tokio::spawn(async move {
            let sections = reply.await.ok().and_then(Result::ok).unwrap_or_default();
            workspace.configure(sections.first().unwrap_or(&Value::Null));
        });
    }

    pub fn configure(&self, section: &Value) {
        let mut settings = self.base.clone();
        settings.update(section).iter().for_each(|complaint| self.editor.tell(MessageType::WARNING, complaint));
        if settings.hint_length != self.editor.settings().hint_length {
            self.editor.hints_changed();
        }
        self.editor.set_settings(settings);
        self.awaits_settings.store(false, Ordering::Relaxed);
        self.broadcast(|| Message::Configured);
    }

    fn document(&self, uri: &Url) -> Option<Arc<Document>> {
        self.documents.get(&identity(uri)).map(|open| open.document.clone())
    }
}

pub fn outdated() -> Error {
    Error {
        code: ErrorCode::ContentModified,
        message: "The text or its rules have changed since. Try again.".into(),
        data: None,
    }
}

#[cfg(test)]
mod tests {
    use tower_lsp::LspService;

    use super::*;
    use crate::lsp::capabilities::Abilities;
    use crate::lsp::consent::Consent;
    use crate::lsp::server::Server;

    #[tokio::test]
    async fn a_request_that_blocks_or_panics_stops_no_other() {
        let mut client = None;
        let _service = LspService::new(|it| Server::new(client.insert(it).clone()));
        let editor = Editor::new(client.unwrap(), Abilities::default(), Consent::new(false));
        let workspace = Workspace::new(editor, &Value::Null, mpsc::channel(1).0.downgrade());
        let uri = Url::parse("untitled:1").unwrap();
        workspace.open(TextDocumentItem::new(uri.clone(), "semgus".into(), 7, String::new()));

        let (release, released) = std::sync::mpsc::channel();
        let blocked = workspace.read(&uri, move |_| released.recv().ok());
        let others = async {
            assert_eq!(workspace.read::<()>(&uri, |_| panic!("a bug")).await, Err(Error::internal_error()));
            release.send(workspace.read(&uri, |context| Some(context.snapshot.version)).await).unwrap();
        };
        assert_eq!(tokio::join!(blocked, others).0, Ok(Some(Ok(Some(7)))));
    }
}
