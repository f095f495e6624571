//! The language server.
//!
//! One thread takes the client's messages in order, and applies edits at once. Requests are answered on other threads,
//! each from a snapshot of the text. Each open document has a driver, which starts runs and reports what they find.

mod attempt;
mod capabilities;
mod consent;
mod document;
mod driver;
mod editor;
mod extensions;
mod features;
mod framing;
mod memory;
mod server;
mod settings;
mod snapshot;
mod text;
mod transport;
mod workspace;

use std::process::ExitCode;

use semlens_session::STACK_SIZE;
use server::Server;
use tower_lsp::LspService;

pub fn serve() -> ExitCode {
    memory::configure();
    let log = tracing_subscriber::fmt().with_writer(std::io::stderr).with_target(false).log_internal_errors(false);
    let _ = log.with_max_level(tracing::Level::INFO).try_init();
    let runtime =
        match tokio::runtime::Builder::new_current_thread().enable_time().thread_stack_size(STACK_SIZE).build() {
            Ok(runtime) => runtime,
            Err(error) => {
                eprintln!("error: the language server cannot start: {error}");
                return ExitCode::from(2);
            }
        };
    let status = runtime.block_on(async {
        let (mut service, socket) = LspService::build(Server::new)
            .custom_method("semlens/semantics", Server::semantics)
            .custom_method("semlens/focus", Server::focus)
            .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
            .finish();
        let status = transport::serve(&mut service, socket).await;
        service.inner().end().await;
        status
    });
    runtime.shutdown_background();
    status
}
