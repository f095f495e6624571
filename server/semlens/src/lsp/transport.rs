//! Carries messages between the standard streams and the service.
//!
//! This stands in for `tower_lsp::Server`, which ends at the first malformed message, lives on after `exit`, lets four
//! waiting handlers stall the rest, and dies with a handler that panics.

use std::panic::AssertUnwindSafe;
use std::process::ExitCode;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use serde_json::Value;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tower::Service;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, LspService};

use super::framing;
use super::server::Server;

/// How long requests that are under way may take once the client has said its last word.
const LAST_REPLIES: Duration = Duration::from_millis(500);
/// How often to look whether the editor still lives. Mostly its death closes our input, which is seen at once.
const EDITOR_POLL: Duration = Duration::from_secs(1);

enum Incoming {
    Call(Request),
    Reply(Response),
    Invalid(Response),
}

/// Serves until `exit`, the end of the input or the death of the editor.
pub async fn serve(service: &mut LspService<Server>, socket: ClientSocket) -> ExitCode {
    let (calls, mut replies) = socket.split();
    tokio::spawn(calls.for_each(|call| async move { send(&call) }));
    let mut input = listen();
    let mut handlers = JoinSet::new();
    let mut poll = tokio::time::interval(EDITOR_POLL);
    loop {
        let message = tokio::select! {
            message = input.recv() => message,
            Some(_) = handlers.join_next() => continue,
            _ = poll.tick() => if service.inner().has_lost_editor() { None } else { continue },
        };
        match message {
            None => break,
            Some(Incoming::Call(call)) if call.method() == "exit" => break,
            Some(Incoming::Call(call)) => {
                // The first poll is made here, so that each handler sees the edits that came before it and no others.
                let mut handler = Box::pin(handle(service, call));
                if handler.as_mut().now_or_never().is_none() {
                    handlers.spawn(handler);
                }
            }
            Some(Incoming::Reply(reply)) => drop(replies.send(reply).await),
            Some(Incoming::Invalid(refusal)) => send(&refusal),
        }
    }
    let _ = tokio::time::timeout(LAST_REPLIES, handlers.join_all()).await;
    if service.inner().is_shut_down() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn handle(service: &mut LspService<Server>, call: Request) -> impl Future<Output = ()> + use<> {
    let id = call.id().cloned();
    // tower-lsp looks at the method before the life cycle, so it would say "not found" too early and too late.
    let untimely = service.inner().untimely(call.method());
    let outcome = AssertUnwindSafe(service.call(call)).catch_unwind();
    async move {
        let outcome = outcome.await;
        let Some(id) = id else { return };
        if let Some(error) = untimely {
            return send(&Response::from_error(id, error));
        }
        send(&match outcome {
            Ok(Ok(Some(response))) => response,
            // tower-lsp leaves an unknown request unanswered if its name starts with `$/`.
            Ok(Ok(None)) => Response::from_error(id, Error::method_not_found()),
            Ok(Err(_)) | Err(_) => Response::from_error(id, Error::internal_error()),
        });
    }
}

fn send(message: &impl Serialize) {
    if let Err(error) = framing::write(message) {
        tracing::debug!("cannot write to the client: {error}");
    }
}

/// The queue has no bound, so that a client that writes without reading cannot deadlock with us.
fn listen() -> mpsc::UnboundedReceiver<Incoming> {
    let (sender, receiver) = mpsc::unbounded_channel();
    std::thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        while let Some(message) = framing::read(&mut input) {
            let message = message.map_or_else(|why| refuse(Id::Null, Error::parse_error(), &why), classify);
            if sender.send(message).is_err() {
                break;
            }
        }
    });
    receiver
}

fn classify(mut message: Value) -> Incoming {
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok()).unwrap_or(Id::Null);
    let Some(fields) = message.as_object_mut() else {
        return refuse(id, Error::invalid_request(), "a message must be an object");
    };
    if !fields.contains_key("method") {
        // A client in Lua leaves a null result out.
        return Incoming::Reply(match fields.remove("error").filter(|error| !error.is_null()) {
            Some(error) => Response::from_error(id, serde_json::from_value(error).unwrap_or(Error::internal_error())),
            None => Response::from_ok(id, fields.remove("result").unwrap_or_default()),
        });
    }
    // Clients spell "no parameters" in several ways, and tower-lsp takes one.
    if fields["method"] == "shutdown" || fields.get("params").is_some_and(Value::is_null) {
        fields.remove("params");
    }
    match serde_json::from_value(message) {
        Ok(call) => Incoming::Call(call),
        Err(why) => refuse(id, Error::invalid_request(), &why.to_string()),
    }
}

fn refuse(id: Id, error: Error, why: &str) -> Incoming {
    tracing::warn!("refusing a message: {why}");
    Incoming::Invalid(Response::from_error(id, Error { message: format!("{}: {why}", error.message).into(), ..error }))
}
