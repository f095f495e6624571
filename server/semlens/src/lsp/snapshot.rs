use std::collections::HashMap;

use semlens_lint::Analysis;
use tower_lsp::lsp_types::{
    DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit, TextEdit, Url, WorkspaceEdit,
};

use super::capabilities::Abilities;
use super::text::Text;

/// One version of a document, read and checked.
pub struct Snapshot {
    /// As the client spells it.
    pub uri: Url,
    /// The client's number for this version.
    pub version: i32,
    /// Ours, which no other version of any document shares. A client's numbers start again when a file is reopened.
    pub serial: u64,
    pub text: Text,
    pub analysis: Analysis,
}

impl Snapshot {
    pub fn text_edits(&self, edits: &[semlens_ide::TextEdit]) -> Vec<TextEdit> {
        edits.iter().map(|edit| TextEdit::new(self.text.range(edit.span), edit.text.clone())).collect()
    }

    /// The edit names this version where the client can check that.
    pub fn workspace_edit(&self, edits: &[semlens_ide::TextEdit], abilities: &Abilities) -> WorkspaceEdit {
        let edits = self.text_edits(edits);
        if !abilities.versioned_edits {
            return WorkspaceEdit::new(HashMap::from([(self.uri.clone(), edits)]));
        }
        let edit = TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier::new(self.uri.clone(), self.version),
            edits: edits.into_iter().map(OneOf::Left).collect(),
        };
        WorkspaceEdit { document_changes: Some(DocumentChanges::Edits(vec![edit])), ..WorkspaceEdit::default() }
    }
}
