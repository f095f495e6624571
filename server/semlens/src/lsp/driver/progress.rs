//! The standard progress report of a run.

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
    counts: watch::Sender<Counts>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Counts {
    finished: usize,
    total: usize,
}

/// Moves a report on from the thread of its run.
pub struct Meter {
    counts: watch::Sender<Counts>,
    total: usize,
}

impl Progress {
    pub fn begin(editor: &Arc<Editor>, file: &str) -> Progress {
        static TOKENS: AtomicU64 = AtomicU64::new(1);
        let token = ProgressToken::String(format!("semlens/run/{}", TOKENS.fetch_add(1, Ordering::Relaxed)));
        let (counts, changes) = watch::channel(Counts::default());
        if editor.abilities.progress {
            editor.spawn(report(editor.clone(), token.clone(), format!("Checking {}", inert(file)), changes));
        }
        Progress { token, counts }
    }

    pub fn has_token(&self, token: &ProgressToken) -> bool {
        self.token == *token
    }

    pub fn meter(&self) -> Meter {
        Meter { counts: self.counts.clone(), total: 0 }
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
        let now = Counts { finished, total: self.total };
        self.counts.send_if_modified(|counts| std::mem::replace(counts, now) != now);
    }
}

async fn report(editor: Arc<Editor>, token: ProgressToken, title: String, mut changes: watch::Receiver<Counts>) {
    let created = editor.ask::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token.clone() });
    if !matches!(created.await, Ok(Ok(()))) {
        return;
    }
    let send = |progress| {
        let value = ProgressParamsValue::WorkDone(progress);
        editor.notify::<notification::Progress>(ProgressParams { token: token.clone(), value });
    };
    let cancellable = Some(true);
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin { title, cancellable, message: None, percentage: Some(0) }));
    // The percentage may not fall, though a run that replaces another counts from nothing.
    let mut percentage = Some(0);
    while changes.changed().await.is_ok() {
        let Counts { finished, total } = *changes.borrow_and_update();
        percentage = percentage.max((100 * finished).checked_div(total).map(|share| share as u32));
        let message = Some(format!("{finished}/{total} productions"));
        send(WorkDoneProgress::Report(WorkDoneProgressReport { cancellable, message, percentage }));
        tokio::time::sleep(GAP).await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
}
