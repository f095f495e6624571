use semlens_ide::{self as ide, edit};
use semlens_language::Span;
use tower_lsp::lsp_types::{FormattingOptions, TextEdit};

use super::Context;

/// Small edits leave the cursor and marks in place, but editors are slow to make very many.
const MOST_EDITS: usize = 5000;

pub fn formatting(context: &Context, options: &FormattingOptions) -> Option<Vec<TextEdit>> {
    let snapshot = context.snapshot;
    let indent = if options.insert_spaces { " ".repeat(options.tab_size.clamp(1, 16) as usize) } else { "\t".into() };
    let edits = ide::format(&snapshot.analysis.source().tree, &indent)?;
    if edits.len() <= MOST_EDITS {
        return Some(snapshot.text_edits(&edits));
    }
    let text = snapshot.analysis.text();
    Some(vec![TextEdit::new(snapshot.text.range(Span::new(0, text.len())), edit::apply(text, &edits))])
}
