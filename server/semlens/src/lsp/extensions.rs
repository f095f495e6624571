//! The messages that semlens adds to the protocol.

use semlens_ide::render::Inference;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{Range, TextDocumentIdentifier, Url};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Status {
    pub uri: Url,
    pub version: i32,
    pub done: bool,
    pub total: usize,
    pub interpreter: InterpreterState,
    pub interpreter_folders: Vec<Url>,
    pub productions: Vec<ProductionStatus>,
}

impl Notification for Status {
    type Params = Status;
    const METHOD: &'static str = "semlens/status";
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum InterpreterState {
    None,
    Untrusted,
    Trusted,
    Broken,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProductionStatus {
    pub relation: String,
    pub name: String,
    pub range: Range,
    pub state: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    pub searched: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SemanticsParams {
    pub text_document: TextDocumentIdentifier,
}

#[derive(Serialize)]
pub struct Semantics {
    pub uri: Url,
    pub version: i32,
    pub productions: Vec<ProductionSemantics>,
}

#[derive(Serialize)]
pub struct ProductionSemantics {
    #[serde(flatten)]
    pub status: ProductionStatus,
    pub written: bool,
    pub runs: usize,
    pub hint: Option<String>,
    pub inference: Vec<Inference>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proposal: Option<Proposal>,
    pub notes: Vec<String>,
}

/// A rule to show beside the production's own, or for want of one.
#[derive(Serialize)]
pub struct Proposal {
    pub title: &'static str,
    pub hint: String,
    pub inference: Vec<Inference>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct FocusParams {
    pub text_document: TextDocumentIdentifier,
    pub range: Range,
}
