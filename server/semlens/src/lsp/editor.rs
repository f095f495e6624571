//! The client, as any thread may speak to it.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use futures::future::BoxFuture;
use semlens_ide::render;
use tokio::runtime::Handle;
use tokio::sync::{Notify, mpsc};
use tokio::task::JoinHandle;
use tower_lsp::lsp_types::notification::{Notification, ShowMessage};
use tower_lsp::lsp_types::request::{CodeLensRefresh, Request};
use tower_lsp::lsp_types::{MessageType, ShowMessageParams};
use tower_lsp::{Client, jsonrpc};

use super::capabilities::Abilities;
use super::consent::Consent;
use super::settings::Settings;

/// The least time between two requests to refresh hints. A client answers each by asking for all that it shows.
const REFRESH_GAP: Duration = Duration::from_millis(25);
/// The pauses after which the last request to refresh hints is made again. VS Code does not hear one while it waits for
/// hints, and would go on showing those. The first pause outlasts a usual wait, and the last one that on a busy machine.
const REFRESH_REPEATS: [Duration; 3] = [Duration::from_millis(250), Duration::from_secs(1), Duration::from_secs(4)];

pub struct Editor {
    pub abilities: Abilities,
    pub consent: Consent,
    settings: Mutex<Settings>,
    client: Client,
    runtime: Handle,
    notifications: mpsc::UnboundedSender<BoxFuture<'static, ()>>,
    hints_changed: Arc<Notify>,
}

impl Editor {
    /// Call this on the runtime.
    pub fn new(client: Client, abilities: Abilities, consent: Consent) -> Editor {
        let (notifications, mut queue) = mpsc::unbounded_channel::<BoxFuture<()>>();
        tokio::spawn(async move {
            while let Some(notification) = queue.recv().await {
                notification.await;
            }
        });
        let hints_changed = Arc::new(Notify::new());
        if abilities.refreshes_hints {
            tokio::spawn(refresh_hints(client.clone(), hints_changed.clone()));
        }
        let (settings, runtime) = (Mutex::default(), Handle::current());
        Editor { abilities, consent, settings, client, runtime, notifications, hints_changed }
    }

    pub fn settings(&self) -> Settings {
        self.settings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set_settings(&self, settings: Settings) {
        *self.settings.lock().unwrap_or_else(PoisonError::into_inner) = settings;
    }

    /// Notifications arrive in the order of these calls.
    pub fn notify<N: Notification<Params: Send + 'static>>(&self, params: N::Params) {
        let client = self.client.clone();
        let _ = self.notifications.send(Box::pin(async move { client.send_notification::<N>(params).await }));
    }

    /// The request lives on if its handle is dropped, since tower-lsp panics at a reply that nobody waits for.
    pub fn ask<R: Request<Params: Send + 'static, Result: Send + 'static>>(
        &self,
        params: R::Params,
    ) -> JoinHandle<jsonrpc::Result<R::Result>> {
        let client = self.client.clone();
        self.runtime.spawn(async move { client.send_request::<R>(params).await })
    }

    pub fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.runtime.spawn(task);
    }

    pub fn tell(&self, typ: MessageType, message: &str) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message: inert(message) });
    }

    pub fn hints_changed(&self) {
        self.hints_changed.notify_one();
    }

    pub fn lenses_changed(&self) {
        if self.abilities.refreshes_lenses {
            self.ask::<CodeLensRefresh>(());
        }
    }
}

async fn refresh_hints(client: Client, changed: Arc<Notify>) {
    let mut repeats = [].iter();
    loop {
        let has_changed = match repeats.next() {
            Some(&pause) => tokio::time::timeout(pause, changed.notified()).await.is_ok(),
            None => {
                changed.notified().await;
                true
            }
        };
        if has_changed {
            repeats = REFRESH_REPEATS.iter();
        }
        let client = client.clone();
        tokio::spawn(async move { client.inlay_hint_refresh().await });
        tokio::time::sleep(REFRESH_GAP).await;
    }
}

/// Text for a pop-up, on one line. VS Code would turn `[a](command:b)` there into a link that runs a command.
pub fn inert(text: &str) -> String {
    render::plain(text).replace('\n', "\\n").replace('\t', "\\t").replace("](", "]\\(")
}
