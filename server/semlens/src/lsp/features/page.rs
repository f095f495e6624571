//! Text for a hover or a tooltip, in Markdown or plain as the client likes. What goes in is always shown as it is.

use semlens_ide::render;
use tower_lsp::lsp_types::{MarkupContent, MarkupKind};

pub struct Page {
    markdown: bool,
    blocks: Vec<String>,
}

impl Page {
    pub fn new(markdown: bool) -> Page {
        Page { markdown, blocks: Vec::new() }
    }

    /// Two names as code, with words between them.
    pub fn heading(&mut self, first: &str, words: &str, second: &str) {
        self.blocks.push(match self.markdown {
            true => format!("{} {} {}", render::code_span(first), render::prose(words), render::code_span(second)),
            false => render::plain(&format!("{first} {words} {second}")),
        });
    }

    pub fn paragraph(&mut self, text: &str) {
        self.blocks.push(if self.markdown { render::prose(text) } else { render::plain(text) });
    }

    pub fn code(&mut self, language: &str, text: &str) {
        self.blocks.push(if self.markdown { render::code_block(language, text) } else { render::plain(text) });
    }

    pub fn finish(self) -> MarkupContent {
        let kind = if self.markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value: self.blocks.join("\n\n") }
    }
}
