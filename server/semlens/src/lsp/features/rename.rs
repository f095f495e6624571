use semlens_ide as ide;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::{Position, PrepareRenameResponse, WorkspaceEdit};

use super::Context;
use crate::lsp::editor::inert;

/// LSP's `RequestFailed`: the request was well formed, and cannot be done.
const REFUSED: ErrorCode = ErrorCode::ServerError(-32803);

pub fn prepare(context: &Context, position: Position) -> Option<PrepareRenameResponse> {
    let found = context.snapshot.analysis.source().symbols.at(context.snapshot.text.offset(position))?;
    Some(PrepareRenameResponse::Range(context.snapshot.text.range(found.span)))
}

pub fn rename(context: &Context, position: Position, name: &str) -> Result<WorkspaceEdit> {
    let snapshot = context.snapshot;
    match ide::rename(snapshot.analysis.source(), snapshot.text.offset(position), name) {
        Ok(edits) => Ok(snapshot.workspace_edit(&edits, &context.editor.abilities)),
        Err(error) => Err(Error { code: REFUSED, message: inert(&error.to_string()).into(), data: None }),
    }
}
