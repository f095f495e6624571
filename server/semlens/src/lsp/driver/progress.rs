//! The standard progress report of a run, or of a search for a term.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use semlens_session::Event;
use tokio::sync::watch;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

use crate::lsp::editor::{Editor, inert};

/// The least time between two reports.
const GAP: Duration = Duration::from_millis(50);

/// The report ends when this and its meters are dropped.
pub struct Progress {
    token: ProgressToken,
    news: watch::Sender<News>,
}

#[derive(Clone, Default, PartialEq, Eq)]
struct News {
    message: String,
    percentage: Option<u32>,
}

/// Moves a report on from the thread of its run.
pub struct Meter {
    news: watch::Sender<News>,
    total: usize,
}

impl Progress {
    /// Work of unknown length has no `percentage`.
    pub fn begin(editor: &Arc<Editor>, title: &str, percentage: Option<u32>) -> Progress {
        static TOKENS: AtomicU64 = AtomicU64::new(1);
        let token = ProgressToken::String(format!("semlens/run/{}", TOKENS.fetch_add(1, Ordering::Relaxed)));
        let (news, changes) = watch::channel(News::default());
        if editor.abilities.progress {
            editor.spawn(report(editor.clone(), token.clone(), (inert(title), percentage), changes));
        }
        Progress { token, news }
    }

    pub fn has_token(&self, token: &ProgressToken) -> bool {
        self.token == *token
    }

    pub fn meter(&self) -> Meter {
        Meter { news: self.news.clone(), total: 0 }
    }
}

impl Meter {
    pub fn note(&mut self, event: &Event) {
        let finished = match *event {
            Event::Started { total, .. } => {
                self.total = total;
                0
            }
            Event::Rule { finished, .. } => finished,
            Event::Findings => return,
        };
        let percentage = (100 * finished).checked_div(self.total).map(|share| share as u32);
        self.say(format!("{finished}/{} productions", self.total), percentage);
    }

    pub fn say(&self, message: String, percentage: Option<u32>) {
        let now = News { message, percentage };
        self.news.send_if_modified(|news| std::mem::replace(news, now.clone()) != now);
    }
}

async fn report(
    editor: Arc<Editor>,
    token: ProgressToken,
    (title, mut percentage): (String, Option<u32>),
    mut changes: watch::Receiver<News>,
) {
    let created = editor.ask::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() });
    if !matches!(created.await, Ok(Ok(()))) {
        return;
    }
    let send = |progress| {
        let value = ProgressParamsValue::WorkDone(progress);
        editor.notify::<notification::Progress>(ProgressParams { token: token.clone(), value });
    };
    let cancellable = Some(true);
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin { title, cancellable, message: None, percentage }));
    while changes.changed().await.is_ok() {
        let news = changes.borrow_and_update().clone();
        // The percentage may not fall, though a run that replaces another counts from nothing.
        percentage = percentage.max(news.percentage);
        let message = Some(news.message);
        send(WorkDoneProgress::Report(WorkDoneProgressReport { cancellable, message, percentage }));
        tokio::time::sleep(GAP).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
}
