use std::fs::File;
use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::protocol::excerpt;

/// Names a file to which every request is appended, so that a run can be replayed.
const REQUEST_LOG_VARIABLE: &str = "SEMLENS_REQUEST_LOG";
/// An interpreter that prints on every request would else drown the log.
const MAX_PRINTS: usize = 200;

/// The record of one interpreter's traffic.
pub(super) struct Log {
    requests: Option<File>,
    prints: AtomicUsize,
}

impl Log {
    pub fn new() -> Log {
        let requests = std::env::var_os(REQUEST_LOG_VARIABLE).filter(|path| !path.is_empty()).and_then(|path| {
            let file = File::options().append(true).create(true).open(path);
            file.inspect_err(|error| tracing::warn!("cannot write to {REQUEST_LOG_VARIABLE}: {error}")).ok()
        });
        Log { requests, prints: AtomicUsize::new(0) }
    }

    pub fn requests(&self, lines: &[u8]) {
        if let Some(mut file) = self.requests.as_ref() {
            let _ = file.write_all(lines);
        }
    }

    /// Logs what the interpreter printed besides replies.
    pub fn printed(&self, bytes: &[u8]) {
        if self.prints.load(Ordering::Relaxed) > MAX_PRINTS {
            return;
        }
        for line in String::from_utf8_lossy(bytes).lines() {
            match self.prints.fetch_add(1, Ordering::Relaxed) {
                ..MAX_PRINTS => {
                    tracing::info!("interpreter: {}", excerpt(line, 500).replace(char::is_control, " "));
                }
                MAX_PRINTS => tracing::info!("the interpreter goes on printing; the rest is left out"),
                _ => break,
            }
        }
    }
}
